import { byte, struct, word } from '../../bios/struct.js';
import { Attribute, isWithinLimit, LOCAL_SELECTOR } from '../../core/cpu/descriptors.js';
import { GENERAL_PROTECTION } from '../../core/cpu/faults.js';
import type { Memory } from '../../core/memory.js';
import { Failure, Refusal } from './errors.js';

/** Access bytes for ring 3: present and accessed, and writable or readable. */
export const enum Rights {
  Data = 0xf3,
  Code = 0xfb,
}

export const DESCRIPTOR_SIZE = 8;
export const LDT_ENTRIES = 8192;
/** These are kept for clients that ask for them by number. */
const RESERVED_ENTRIES = 16;
export const MAX_BYTE_LIMIT = 0xfffff;
const GRANULAR = Attribute.Granular >> 8;

/** An entry of the GDT or LDT. */
export class Segment extends struct({
  limitLow: word(0),
  baseLow: word(2),
  baseMiddle: byte(4),
  access: byte(5),
  flags: byte(6),
  baseHigh: byte(7),
}) {
  get base(): number {
    return (this.baseLow | (this.baseMiddle << 16) | (this.baseHigh << 24)) >>> 0;
  }

  set base(base: number) {
    this.baseLow = base;
    this.baseMiddle = base >> 16;
    this.baseHigh = base >> 24;
  }

  get limit(): number {
    const limit = this.limitLow | ((this.flags & 0x0f) << 16);
    return this.flags & GRANULAR ? ((limit << 12) | 0xfff) >>> 0 : limit;
  }

  set limit(bytes: number) {
    const isGranular = bytes > MAX_BYTE_LIMIT;
    const limit = isGranular ? bytes >>> 12 : bytes;
    this.limitLow = limit;
    this.flags = (this.flags & 0x70) | (isGranular ? GRANULAR : 0) | (limit >> 16);
  }

  get attributes(): number {
    return this.access | ((this.flags & 0xf0) << 8);
  }

  set attributes(attributes: number) {
    this.access = attributes;
    this.flags = (this.flags & 0x0f) | ((attributes >> 8) & 0xf0);
  }

  define(base: number, limit: number, attributes: number): void {
    this.attributes = attributes;
    this.base = base;
    this.limit = limit;
  }
}

/** A selector and an offset, or in real mode a segment and an offset. */
export interface Pointer {
  readonly selector: number;
  readonly offset: number;
}

export function selectorAt(index: number): number {
  return (index << 3) | LOCAL_SELECTOR | 3;
}

/** The GDT, and the one LDT that all clients share. */
export class Descriptors<Owner> {
  private readonly owners: (Owner | undefined)[] = [];
  /** No entry below this one is free. */
  private firstFree = RESERVED_ENTRIES;

  constructor(
    private readonly memory: Memory,
    private readonly gdt: { readonly base: number; readonly limit: number },
    private readonly ldt: number,
  ) {}

  /** Whatever the table holds there. */
  at(selector: number): Segment {
    return new Segment(this.memory, (selector & LOCAL_SELECTOR ? this.ldt : this.gdt.base) + (selector & 0xfff8));
  }

  ownerOf(selector: number): Owner | undefined {
    return selector & LOCAL_SELECTOR ? this.owners[selector >> 3] : undefined;
  }

  /** A descriptor that a client may change. */
  owned(selector: number): Segment {
    if (this.ownerOf(selector) === undefined) throw new Refusal(Failure.BadSelector);
    return this.at(selector);
  }

  /** A descriptor that a client may look at. */
  visible(selector: number): Segment {
    return selector & LOCAL_SELECTOR || !this.isSegment(selector) ? this.owned(selector) : this.at(selector);
  }

  isSegment(selector: number): boolean {
    const isInTable = selector & LOCAL_SELECTOR || (selector | 7) <= this.gdt.limit;
    return Boolean(isInTable && this.at(selector).access & Attribute.Segment);
  }

  /** A stack pointer as the processor would use it with this segment. */
  wrap(selector: number, offset: number): number {
    return this.at(selector).attributes & Attribute.Big ? offset >>> 0 : offset & 0xffff;
  }

  /** The linear address of some bytes. It faults as the processor would, except that code may be written to. */
  locate({ selector, offset }: Pointer, length: number): number {
    if (!this.isSegment(selector)) throw GENERAL_PROTECTION;
    const { attributes, base, limit } = this.at(selector);
    if (!(attributes & Attribute.Present) || !isWithinLimit(attributes, limit, offset, length))
      throw GENERAL_PROTECTION;
    return (base + offset) >>> 0;
  }

  /** Returns the first of some neighbouring selectors, each for an empty data segment. */
  allocate(owner: Owner, count: number, attributes: number = Rights.Data): number {
    while (this.owners[this.firstFree] !== undefined) this.firstFree++;
    for (let first = this.firstFree, next = first; next < LDT_ENTRIES; next++) {
      if (this.owners[next] !== undefined) first = next + 1;
      else if (next + 1 - first === count) {
        this.claim(owner, selectorAt(first), count, attributes);
        return selectorAt(first);
      }
    }
    throw new Refusal(Failure.NoDescriptor);
  }

  create(owner: Owner, base: number, limit: number, attributes: number = Rights.Data): number {
    const selector = this.allocate(owner, 1);
    this.at(selector).define(base, limit, attributes);
    return selector;
  }

  areFree(selector: number, count: number): boolean {
    const first = selector >> 3;
    return (
      first + count <= LDT_ENTRIES && this.owners.slice(first, first + count).every((owner) => owner === undefined)
    );
  }

  claim(owner: Owner, selector: number, count: number, attributes: number = Rights.Data): void {
    if (!this.areFree(selector, count)) throw new Refusal(Failure.NoDescriptor);
    for (let index = selector >> 3; index < (selector >> 3) + count; index++) {
      this.owners[index] = owner;
      this.at(selectorAt(index)).define(0, 0, attributes);
    }
  }

  free(selector: number): void {
    const index = selector >> 3;
    this.owners[index] = undefined;
    this.at(selector).define(0, 0, 0);
    if (index >= RESERVED_ENTRIES) this.firstFree = Math.min(this.firstFree, index);
  }

  freeAllOf(owner: Owner): void {
    for (const [index, each] of this.owners.entries()) if (each === owner) this.free(selectorAt(index));
  }
}
