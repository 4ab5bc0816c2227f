import { Code } from '../../bios/rom.js';
import { assign, byte, dword, struct, word } from '../../bios/struct.js';
import { farPointer, linear, type Memory } from '../../core/memory.js';
import { DosVector } from '../vectors.js';

export const PSP_SIZE = 0x100;
export const PSP_PARAGRAPHS = 0x10;
export const STANDARD_HANDLES = 20;
export const SAVED_VECTORS_SIZE = 12;
export const MAX_TAIL_LENGTH = 126;
/** Where CALL 5 leads, by wrapping round at 1 MB. */
export const CPM_ENTRY = 0xc0;

export const enum PspOffset {
  /** INT 22h, 23h and 24h as they were when the process began. */
  SavedVectors = 0x0a,
  Handles = 0x18,
  HandleCount = 0x32,
  HandleTable = 0x34,
  DosCall = 0x50,
  FirstFcb = 0x5c,
  SecondFcb = 0x6c,
  Tail = 0x80,
}

/** The program segment prefix. */
export class Psp extends struct({
  memoryEnd: word(0x02),
  parent: word(0x16),
  environment: word(0x2c),
  /** SS:SP while a child runs. */
  stack: dword(0x2e),
  handleCount: word(PspOffset.HandleCount),
  handleTable: dword(PspOffset.HandleTable),
  previous: dword(0x38),
  version: word(0x40),
  tailLength: byte(PspOffset.Tail),
}) {
  static at(memory: Memory, segment: number): Psp {
    return new Psp(memory, linear(segment));
  }

  /** Whether there is one here, to judge by the INT 20h that it begins with. */
  get isValid(): boolean {
    return Code.int(0x20).every((value, i) => this.memory.read8(this.address + i) === value);
  }

  get segment(): number {
    return this.address >> 4;
  }

  get tail(): string {
    return this.memory.readText(this.address + PspOffset.Tail + 1, Math.min(this.tailLength, MAX_TAIL_LENGTH + 1));
  }

  /** Fills in all that does not come from the parent. */
  format(memoryEnd: number, version: number): void {
    const { memory, address, segment } = this;
    // The offset of the CALL 5 target doubles as CP/M's size of the segment.
    const room = Math.max(0, Math.min(memoryEnd - segment, 0xfff) - PSP_PARAGRAPHS);
    memory.writeBytes(address, Code.int(0x20));
    memory.writeBytes(address + 5, Code.callFar(farPointer((CPM_ENTRY / 16 - room) & 0xffff, 16 * room)));
    memory.writeBytes(address + PspOffset.DosCall, [...Code.int(0x21), ...Code.retf]);
    memory.copy(address + PspOffset.SavedVectors, 4 * DosVector.Terminate, SAVED_VECTORS_SIZE);
    const handleTable = farPointer(segment, PspOffset.Handles);
    assign<Psp>(this, { memoryEnd, handleCount: STANDARD_HANDLES, handleTable, previous: 0xffffffff, version });
  }
}
