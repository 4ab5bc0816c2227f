import { Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';
import type { ByteSource, Decoder } from './decoder.js';
import { EXECUTORS } from './execute/index.js';
import { Instruction, sizeMask } from './instruction.js';

/** The longest instruction that is cached. */
export const MARGIN = 12;
/** The cache stays small, and cheap to collect, until it has lost this many instructions. */
const CACHE_SIZE = { first: 0x400, grown: 0x8000 };
const GROW_AFTER = 5000;

/**
 * Fetches and decodes instructions, through a cache. An entry is checked against the bytes in memory each time it is
 * used, so nothing ever has to be invalidated, whoever changes the code.
 */
export class Fetcher {
  /** The physical address of the last instruction, or -1 if it is not in the cache. */
  address = -1;
  private codeSize = 2;
  private readonly blank = new Instruction();
  private cache: Instruction[] = new Array(CACHE_SIZE.first).fill(this.blank);
  private losses = 0;
  private readonly uncached = new Instruction();
  private readonly view: DataView;
  private readonly fromMemory: ByteSource = (at) =>
    at < MARGIN ? this.view.getUint8(this.address + at) : this.fromQueue(at);
  private readonly fromQueue: ByteSource = (at) => this.cpu.queue.fetch((this.cpu.eip + at) | 0);

  constructor(
    private readonly cpu: Cpu,
    private readonly decoder: Decoder,
  ) {
    this.view = cpu.memory.view;
  }

  /** The instruction at CS:EIP. */
  next(): Instruction {
    const { cpu } = this;
    const address = cpu.mmu.locate(Seg.CS, cpu.eip, MARGIN, Slot.ReadEnd);
    this.codeSize = cpu.codeSize;
    this.address = cpu.queue.isStale ? -1 : address;
    if (this.address < 0) return this.decode(this.uncached, this.fromQueue);
    const insn = this.cache[address & (this.cache.length - 1)];
    return insn.codeSize === this.codeSize && this.isCurrent(insn, address) ? insn : this.refill(address);
  }

  private isCurrent({ head, headMask, tail, tailMask, rest, length }: Instruction, address: number): boolean {
    if ((this.view.getInt32(address, true) & headMask) !== head) return false;
    return (
      (this.view.getInt32(address + 4, true) & tailMask) === tail &&
      (length <= 8 || this.wordOf(address, 8, length) === rest)
    );
  }

  private wordOf(address: number, at: number, length: number): number {
    return this.view.getInt32(address + at, true) & sizeMask(Math.max(0, length - at));
  }

  private refill(address: number): Instruction {
    if (++this.losses === GROW_AFTER) this.cache = new Array(CACHE_SIZE.grown).fill(this.blank);
    const index = address & (this.cache.length - 1);
    if (this.cache[index] === this.blank) this.cache[index] = new Instruction();
    const insn = this.cache[index];
    insn.codeSize = 0;
    const { length } = this.decode(insn, this.fromMemory);
    if (length > MARGIN) {
      this.address = -1;
      return insn;
    }
    insn.codeSize = this.codeSize;
    insn.headMask = sizeMask(length);
    insn.tailMask = sizeMask(Math.max(0, length - 4));
    insn.head = this.wordOf(address, 0, length);
    insn.tail = this.wordOf(address, 4, length);
    insn.rest = this.wordOf(address, 8, length);
    return insn;
  }

  private decode(insn: Instruction, source: ByteSource): Instruction {
    this.decoder.decode(insn, source, this.codeSize);
    insn.execute = EXECUTORS[insn.opcode.operation];
    return insn;
  }
}
