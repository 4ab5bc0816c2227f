/** Looking at a machine from outside: nothing here faults, or changes anything that the guest could see. */
import type { Cpu } from '../cpu/cpu.js';
import type { Decoder } from '../cpu/decoder.js';
import { Attribute, LOCAL_SELECTOR } from '../cpu/descriptors.js';
import { Seg, Slot } from '../layout.js';
import { type Disassembly, disassemble, type Namer } from './disassembler.js';
import { hex } from './syntax.js';

/** A place in the guest's memory. */
export interface Address {
  readonly selector: number;
  readonly offset: number;
  /** The segment's linear address, and its default operand size. */
  readonly base: number;
  readonly codeSize: number;
}

export function addressIn({ state }: Cpu, seg: Seg, offset: number): Address {
  const codeSize = state[Slot.Attributes + seg] & Attribute.Big ? 4 : 2;
  return { selector: state[Slot.Selector + seg], offset: offset >>> 0, base: state[Slot.Base + seg], codeSize };
}

export function realAddress(segment: number, offset: number): Address {
  return { selector: segment, offset, base: segment << 4, codeSize: 2 };
}

/** Reads a selector as the processor now would. Undefined if it names no segment. */
export function addressOf(cpu: Cpu, selector: number, offset: number): Address | undefined {
  if (!cpu.usesDescriptors) return realAddress(selector, offset);
  const local = selector & LOCAL_SELECTOR;
  const entry = cpu.state[local ? Slot.Base + Seg.Ldt : Slot.GdtBase] + (selector & ~7);
  const [, , low, middle, high, access, flags, top] = Array.from({ length: 8 }, (_, i) => peek(cpu, entry + i) ?? 0);
  if ((selector | 7) > cpu.state[local ? Slot.Limit + Seg.Ldt : Slot.GdtLimit] || !(access & Attribute.Segment))
    return undefined;
  return {
    selector,
    offset,
    base: low | (middle << 8) | (high << 16) | (top << 24),
    codeSize: (flags << 8) & Attribute.Big ? 4 : 2,
  };
}

export function linearOf({ base, offset }: Address): number {
  return (base + offset) >>> 0;
}

/** An offset that fitted 16 bits in a 16-bit segment wraps round. */
export function advance(address: Address, distance: number): Address {
  const wraps = address.codeSize === 2 && address.offset <= 0xffff;
  return { ...address, offset: ((address.offset + distance) & (wraps ? 0xffff : -1)) >>> 0 };
}

export function formatAddress({ selector, offset, codeSize }: Address): string {
  return `${hex(selector, 4)}:${hex(offset, 2 * codeSize)}`;
}

/** Undefined if the page is not present. */
export function physicalOf({ mmu }: Cpu, linear: number): number | undefined {
  const physical = mmu.paging.peek(linear);
  return physical < 0 ? undefined : physical;
}

export function peek(cpu: Cpu, linear: number): number | undefined {
  const physical = physicalOf(cpu, linear);
  return physical === undefined ? undefined : cpu.memory.read8(physical);
}

export function disassembleAt(cpu: Cpu, decoder: Decoder, address: Address, name?: Namer): Disassembly {
  const source = (position: number): number => peek(cpu, linearOf(advance(address, position))) ?? 0xff;
  return disassemble(decoder, source, address.offset, address.codeSize, name);
}
