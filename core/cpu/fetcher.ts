import { Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';
import type { ByteSource, Decoder } from './decoder.js';
import { EXECUTORS } from './execute/index.js';
import { Instruction, sizeMask } from './instruction.js';

const CACHE_MASK = 0x7fff;
/** The longest instruction that is cached. */
const WINDOW = 16;

/**
 * Fetches and decodes the instruction at CS:EIP, through a cache. An entry is checked against the bytes in memory
 * each time it is used, so nothing ever has to be invalidated, whoever changes the code.
 */
export class Fetcher {
  private readonly blank = new Instruction();
  private readonly cache: Instruction[] = new Array(CACHE_MASK + 1).fill(this.blank);
  private readonly uncached = new Instruction();
  private readonly view: DataView;
  private readonly source: ByteSource = (position) => this.cpu.queue.fetch((this.cpu.eip + position) | 0);

  constructor(
    private readonly cpu: Cpu,
    private readonly decoder: Decoder,
  ) {
    this.view = cpu.memory.view;
  }

  next(): Instruction {
    const { cpu } = this;
    const at = cpu.mmu.locate(Seg.CS, cpu.eip, WINDOW, Slot.ReadEnd);
    if (at < 0) return this.decodeUncached();
    const insn = this.cache[at & CACHE_MASK];
    return this.matches(insn, at, cpu.codeSize) ? insn : this.refill(at);
  }

  decodeUncached(): Instruction {
    return this.decode(this.uncached);
  }

  /** Whether the instruction at a physical address has been executed lately. */
  hasSeen(at: number, codeSize: number): boolean {
    const insn = this.cache[at & CACHE_MASK];
    return insn.codeSize === codeSize && (insn.head & 0xff) === this.view.getUint8(at);
  }

  private matches(insn: Instruction, at: number, codeSize: number): boolean {
    if ((this.view.getInt32(at, true) & insn.headMask) !== insn.head || insn.codeSize !== codeSize) return false;
    for (let i = 4; i < insn.length; i++) if (insn.tail[i - 4] !== this.view.getUint8(at + i)) return false;
    return true;
  }

  private refill(at: number): Instruction {
    const index = at & CACHE_MASK;
    if (this.cache[index] === this.blank) this.cache[index] = new Instruction();
    const insn = this.cache[index];
    insn.codeSize = 0;
    this.decode(insn);
    if (insn.length > WINDOW) return insn;
    insn.codeSize = this.cpu.codeSize;
    insn.headMask = sizeMask(insn.length);
    insn.head = this.view.getInt32(at, true) & insn.headMask;
    for (let i = 4; i < insn.length; i++) insn.tail[i - 4] = this.view.getUint8(at + i);
    return insn;
  }

  private decode(insn: Instruction): Instruction {
    this.decoder.decode(insn, this.source, this.cpu.codeSize);
    insn.execute = EXECUTORS[insn.opcode.operation];
    return insn;
  }
}
