import { Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';
import { selectorFault, Vector } from './faults.js';
import { Generation } from './models.js';

/** Bits of a descriptor's access byte and, above it, its granularity byte. */
export const enum Attribute {
  Accessed = 0x01,
  /** Of data. The same bit makes code readable, and a task busy. */
  Writable = 0x02,
  Readable = Writable,
  Busy = Writable,
  /** Of data. The same bit makes code conforming. */
  ExpandDown = 0x04,
  Conforming = ExpandDown,
  Code = 0x08,
  /** Code or data, rather than a system object. */
  Segment = 0x10,
  Dpl = 0x60,
  Present = 0x80,
  Big = 0x4000,
  Granular = 0x8000,
  RealMode = Present | Segment | Writable | Accessed,
}

/** The low five bits of the access byte, for system objects. */
export const enum SystemType {
  Task16 = 1,
  Ldt = 2,
  BusyTask16 = 3,
  CallGate16 = 4,
  TaskGate = 5,
  InterruptGate16 = 6,
  TrapGate16 = 7,
  Task32 = 9,
  BusyTask32 = 11,
  CallGate32 = 12,
  InterruptGate32 = 14,
  TrapGate32 = 15,
}

export const LOCAL_SELECTOR = 4;
const TYPE_32_BIT = 8;

export function isNull(selector: number): boolean {
  return (selector & 0xfffc) === 0;
}

export function isCode(attributes: number): boolean {
  return (attributes & (Attribute.Segment | Attribute.Code)) === (Attribute.Segment | Attribute.Code);
}

export function isConforming(attributes: number): boolean {
  return isCode(attributes) && (attributes & Attribute.Conforming) !== 0;
}

export function isReadable(attributes: number): boolean {
  return (attributes & Attribute.Segment) !== 0 && (!isCode(attributes) || (attributes & Attribute.Readable) !== 0);
}

export function isWritable(attributes: number): boolean {
  const mask = Attribute.Segment | Attribute.Code | Attribute.Writable;
  return (attributes & mask) === (Attribute.Segment | Attribute.Writable);
}

export function isExpandDown(attributes: number): boolean {
  const mask = Attribute.Segment | Attribute.Code | Attribute.ExpandDown;
  return (attributes & mask) === (Attribute.Segment | Attribute.ExpandDown);
}

/** The highest offset of a segment that expands down, signed as a limit is. */
export function expandDownTop(attributes: number): number {
  return attributes & Attribute.Big ? -1 : 0xffff;
}

export function dplOf(attributes: number): number {
  return (attributes >> 5) & 3;
}

/** 2 or 4: the size of the words that a gate pushes, or that a task state segment holds. */
export function systemWordSize(attributes: number): number {
  return attributes & TYPE_32_BIT ? 4 : 2;
}

export function isWithinLimit(attributes: number, limit: number, offset: number, size: number): boolean {
  const first = offset >>> 0;
  if (!isExpandDown(attributes)) return first + size - 1 <= limit >>> 0;
  return first > limit >>> 0 && first + size - 1 <= expandDownTop(attributes) >>> 0;
}

/** An entry of the GDT, LDT or IDT, as it was when read. */
export class Descriptor {
  private readonly low: number;
  private readonly high: number;
  /** The low five bits of the access byte, or 0 for a type that this processor does not know. */
  readonly type: number;

  constructor(
    private readonly cpu: Cpu,
    private readonly address: number,
  ) {
    const is286 = cpu.model.generation === Generation.I286;
    this.low = cpu.mmu.readSystem(address, 4);
    this.high = cpu.mmu.readSystem(address + 4, is286 ? 2 : 4);
    const type = (this.high >> 8) & 0x1f;
    this.type = is286 && (type & 0x18) === TYPE_32_BIT ? 0 : type;
  }

  get attributes(): number {
    return (this.high >> 8) & 0xf0ff;
  }

  get base(): number {
    return (this.low >>> 16) | ((this.high & 0xff) << 16) | (this.high & 0xff000000);
  }

  get limit(): number {
    const limit = (this.low & 0xffff) | (this.high & 0xf0000);
    return this.attributes & Attribute.Granular ? (limit << 12) | 0xfff : limit;
  }

  get dpl(): number {
    return dplOf(this.attributes);
  }

  /** What LAR returns. */
  get accessRights(): number {
    return this.high & 0x00ffff00;
  }

  get gateSelector(): number {
    return this.low >>> 16;
  }

  get gateOffset(): number {
    return (this.low & 0xffff) | (this.type & TYPE_32_BIT ? this.high & 0xffff0000 : 0);
  }

  get gateParameters(): number {
    return this.high & 0x1f;
  }

  get isPresent(): boolean {
    return (this.attributes & Attribute.Present) !== 0;
  }

  requirePresent(selector: number, vector = Vector.NotPresent): void {
    if (!this.isPresent) throw selectorFault(vector, selector);
  }

  /** Sets or clears a bit of the access byte in the table. */
  mark(bit: Attribute, on: boolean): void {
    const access = this.attributes & 0xff;
    if (((access & bit) !== 0) !== on) this.cpu.mmu.writeSystem(this.address + 5, 1, access ^ bit);
  }
}

/** The descriptor that a selector names, unless it is null or lies beyond its table. */
export function findDescriptor(cpu: Cpu, selector: number): Descriptor | undefined {
  const { state } = cpu;
  const local = (selector & LOCAL_SELECTOR) !== 0;
  const limit = state[local ? Slot.Limit + Seg.Ldt : Slot.GdtLimit];
  if (isNull(selector) || (selector | 7) > limit >>> 0) return undefined;
  return new Descriptor(cpu, (state[local ? Slot.Base + Seg.Ldt : Slot.GdtBase] + (selector & 0xfff8)) | 0);
}

export function readDescriptor(cpu: Cpu, selector: number, vector = Vector.Protection): Descriptor {
  const descriptor = findDescriptor(cpu, selector);
  if (descriptor === undefined) throw selectorFault(vector, selector);
  return descriptor;
}

/** Reads a descriptor that has to be in the GDT, and of one of the given types. */
export function readGlobal(cpu: Cpu, selector: number, types: readonly SystemType[], vector: Vector): Descriptor {
  const descriptor = selector & LOCAL_SELECTOR ? undefined : findDescriptor(cpu, selector);
  if (descriptor === undefined || !types.includes(descriptor.type)) throw selectorFault(vector, selector);
  return descriptor;
}
