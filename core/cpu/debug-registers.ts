import { Page } from './paging.js';

/** Bits of DR6. */
export const enum DebugStatus {
  RegisterAccess = 0x2000,
  SingleStep = 0x4000,
  TaskSwitch = 0x8000,
}

const STATUS = 6;
const CONTROL = 7;
const LOCAL_ENABLE_BITS = 0x155;
const GUARD_REGISTERS = 0x2000;

const enum Trigger {
  Execute = 0,
  Write = 1,
  ReadOrWrite = 3,
}

/** The 386's DR0 to DR7: four breakpoints on code or data. */
export class DebugRegisters {
  /** Whether any breakpoint is enabled on an instruction, and on data. */
  watchesCode = false;
  watchesData = false;
  /** DR6 bits for which a trap is due after the current instruction. */
  pending = 0;
  private readonly values = new Int32Array(8);

  reset(): void {
    this.values.fill(0);
    this.values[STATUS] = 0xffff0ff0;
    this.watchesCode = this.watchesData = false;
    this.pending = 0;
  }

  /** Whether touching a debug register raises a debug fault. */
  get guarded(): boolean {
    return (this.values[CONTROL] & GUARD_REGISTERS) !== 0;
  }

  /** DR4 and DR5 are other names for DR6 and DR7. */
  read(index: number): number {
    return this.values[index < 4 ? index : index | 2];
  }

  write(index: number, value: number): void {
    this.values[index < 4 ? index : index | 2] = value;
    const triggers = [0, 1, 2, 3]
      .filter((i) => this.isEnabled(i))
      .map((i) => (this.values[CONTROL] >>> (16 + 4 * i)) & 3);
    this.watchesCode = triggers.includes(Trigger.Execute);
    this.watchesData = triggers.some((trigger) => trigger !== Trigger.Execute);
  }

  /** Records why a debug exception is being raised. */
  report(status: number): void {
    this.values[STATUS] |= status;
    this.values[CONTROL] &= ~GUARD_REGISTERS;
  }

  leaveTask(): void {
    this.write(CONTROL, this.values[CONTROL] & ~LOCAL_ENABLE_BITS);
  }

  /** The DR6 bits of the breakpoints on an instruction. */
  matchInstruction(address: number): number {
    return this.match(address, 1, Trigger.Execute);
  }

  noteAccess(address: number, size: number, write: boolean): void {
    this.pending |=
      this.match(address, size, Trigger.ReadOrWrite) | (write ? this.match(address, size, Trigger.Write) : 0);
  }

  /** Whether a breakpoint lies in the same page as a linear address. */
  isNear(address: number): boolean {
    return [0, 1, 2, 3].some((i) => this.isEnabled(i) && (this.values[i] ^ address) >>> Page.Shift === 0);
  }

  private isEnabled(index: number): boolean {
    return ((this.values[CONTROL] >> (2 * index)) & 3) !== 0;
  }

  private match(address: number, size: number, trigger: Trigger): number {
    const control = this.values[CONTROL];
    let hits = 0;
    for (let i = 0; i < 4; i++) {
      const field = control >>> (16 + 4 * i);
      if (!this.isEnabled(i) || (field & 3) !== trigger) continue;
      const span = (field >> 2) & 3;
      const distance = (address - (this.values[i] & ~span)) | 0;
      if (distance <= span && distance > -size) hits |= 1 << i;
    }
    return hits;
  }
}
