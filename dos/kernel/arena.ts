import { assign, byte, struct, text, word } from '../../bios/struct.js';
import type { Cpu } from '../../core/cpu/cpu.js';
import { linear } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';

const MORE = 0x4d;
const LAST = 0x5a;
const MCB_CLOCKS = 20;
export const FREE = 0;
export const SYSTEM_OWNER = 8;

/** INT 21h/5801h. */
export const enum Strategy {
  FirstFit = 0,
  BestFit = 1,
  LastFit = 2,
  UpperOnly = 0x40,
  UpperFirst = 0x80,
}

/** The paragraph in front of each block of memory. */
export class Mcb extends struct({ type: byte(0), owner: word(1), size: word(3), name: text(8, 8) }) {
  /** The segment of the memory that it heads. */
  get block(): number {
    return (this.address >> 4) + 1;
  }

  get end(): number {
    return this.block + this.size;
  }

  get isValid(): boolean {
    return (this.type === MORE || this.type === LAST) && this.end <= 0xffff;
  }
}

export class OutOfMemory extends DosError {
  constructor(readonly largest: number) {
    super(Errno.NotEnoughMemory);
  }
}

/** DOS's memory allocator. Its only state is the chain of MCBs in guest memory, and the strategy. */
export class Arena {
  strategy: number = Strategy.FirstFit;
  /** The MCB that bridges video memory and leads to the upper blocks, if there are any. */
  upperLink: number | undefined;

  constructor(
    private readonly cpu: Cpu,
    readonly first: number,
  ) {}

  /** Makes one free block up to `end`, and another of `upper`'s paragraphs. */
  format(end: number, upper: { start: number; size: number }): void {
    this.upperLink = upper.size > 0 ? end - 1 : undefined;
    assign(this.mcbAt(this.first), { type: LAST, owner: FREE, size: (this.upperLink ?? end) - this.first - 1 });
    if (this.upperLink === undefined) return;
    assign(this.mcbAt(this.upperLink), { type: MORE, owner: SYSTEM_OWNER, size: upper.start - end, name: 'SC' });
    assign(this.mcbAt(upper.start), { type: LAST, owner: FREE, size: upper.size - 1, name: '' });
  }

  get isUpperLinked(): boolean {
    return this.lastLowerBlock()?.type === MORE;
  }

  linkUpper(linked: boolean): void {
    const last = this.lastLowerBlock();
    if (last === undefined) throw new DosError(Errno.InvalidFunction);
    last.type = linked ? MORE : LAST;
  }

  headerOf(block: number): Mcb {
    const mcb = this.mcbAt(block - 1);
    if (!mcb.isValid) throw new DosError(Errno.InvalidBlock);
    return mcb;
  }

  /** Throws if the chain is broken. */
  *chain(from = this.first): Generator<Mcb> {
    for (let mcb = this.mcbAt(from); ; mcb = this.mcbAt(mcb.end)) {
      if (!mcb.isValid) throw new DosError(Errno.ArenaTrashed);
      yield mcb;
      if (mcb.type === LAST) return;
    }
  }

  /** Returns the block's segment. Freed memory keeps its contents. */
  allocate(size: number, owner: number): number {
    const areas = this.freeAreas();
    const fitting = areas.map((area) => area.filter((mcb) => mcb.size >= size)).find((area) => area.length > 0);
    if (fitting === undefined) throw new OutOfMemory(largestOf(areas.flat()));
    const fit = this.strategy & 3;
    let mcb =
      fit === Strategy.BestFit ? fitting.reduce((best, next) => (next.size < best.size ? next : best)) : fitting[0];
    if (fit >= Strategy.LastFit) {
      mcb = fitting[fitting.length - 1];
      if (mcb.size > size) mcb = this.split(mcb, mcb.size - size - 1);
    } else if (mcb.size > size) this.split(mcb, size);
    mcb.owner = owner;
    return mcb.block;
  }

  /** The largest block that the strategy offers, from the first area that has at least `minimum`. */
  largest(minimum = 0): number {
    const sizes = this.freeAreas().map(largestOf);
    return sizes.find((size) => size >= minimum) ?? Math.max(...sizes);
  }

  /** A block that cannot grow enough grows as far as it can. */
  resize(block: number, size: number): void {
    const mcb = this.mcbAt(block - 1);
    if (!mcb.isValid) throw new DosError(Errno.ArenaTrashed);
    this.absorbFreeNeighbours(mcb);
    if (size > mcb.size) throw new OutOfMemory(mcb.size);
    if (size < mcb.size) this.split(mcb, size);
  }

  free(block: number): void {
    this.headerOf(block).owner = FREE;
  }

  freeAllOf(owner: number): void {
    const upper = this.upperLink === undefined ? [] : this.chain(this.upperLink);
    for (const mcb of [...this.chain(), ...upper]) if (mcb.owner === owner) mcb.owner = FREE;
  }

  private mcbAt(segment: number): Mcb {
    this.cpu.charge(MCB_CLOCKS);
    return new Mcb(this.cpu.memory, linear(segment));
  }

  private lastLowerBlock(): Mcb | undefined {
    for (const mcb of this.chain()) if (mcb.end === this.upperLink) return mcb;
    return undefined;
  }

  /** The free blocks, merged, in the groups in which the strategy tries them. */
  private freeAreas(): Mcb[][] {
    const free: Mcb[] = [];
    for (const mcb of this.chain()) {
      if (mcb.owner !== FREE) continue;
      this.absorbFreeNeighbours(mcb);
      free.push(mcb);
    }
    if (this.strategy < Strategy.UpperOnly || !this.isUpperLinked) return [free];
    const upper = free.filter((mcb) => mcb.block > (this.upperLink ?? 0));
    return this.strategy & Strategy.UpperFirst ? [upper, free] : [upper];
  }

  private absorbFreeNeighbours(mcb: Mcb): void {
    while (mcb.type === MORE) {
      const next = this.mcbAt(mcb.end);
      if (!next.isValid) throw new DosError(Errno.ArenaTrashed);
      if (next.owner !== FREE) return;
      assign(mcb, { type: next.type, size: mcb.size + 1 + next.size });
    }
  }

  /** Leaves `size` paragraphs in a block, and returns the free remainder. */
  private split(mcb: Mcb, size: number): Mcb {
    const rest = assign(this.mcbAt(mcb.block + size), { type: mcb.type, owner: FREE, size: mcb.size - size - 1 });
    assign(mcb, { type: MORE, size });
    return rest;
  }
}

function largestOf(blocks: readonly Mcb[]): number {
  return blocks.reduce((largest, mcb) => Math.max(largest, mcb.size), 0);
}

export function paragraphs(bytes: number): number {
  return Math.ceil(bytes / 16);
}
