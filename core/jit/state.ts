/** The processor's state, and the way from an address to RAM, as WebAssembly sees them. */
import { Page } from '../cpu/paging.js';
import { Area, type Seg, type Slot } from '../layout.js';
import type { FunctionBuilder } from '../wasm/function.js';
import { type Input, load, type Value } from '../wasm/value.js';

export function slot(index: number): Value {
  return load(4, Area.State + 4 * index);
}

/** For a slot that begins an array. A segment that is not known yet is given times four. */
export function segmentSlot(first: Slot, seg: Seg | Value): Value {
  return typeof seg === 'number' ? slot(first + seg) : load(4, Area.State + 4 * first, seg);
}

/** `seg` is for a slot that begins an array, when the segment is only known at run time. */
export function setSlot(f: FunctionBuilder, index: number, value: Input, seg?: Value): void {
  f.store(4, Area.State + 4 * index, value, seg?.shl(2));
}

export function tlbEntry(linear: Value): Value {
  return load(4, Area.Tlb, linear.shr(Page.Shift).shl(2));
}

/** The ways in which an access can miss: it is not in the TLB, or it runs over the end of its page. */
export function tlbMisses(entry: Value, linear: Value, size: number, access: number): Value[] {
  return [entry.and(access).isZero(), ...(size === 1 ? [] : [linear.and(Page.OffsetMask).above(Page.Size - size)])];
}

export function throughTlb(entry: Value, linear: Value): Value {
  return entry.and(~Page.OffsetMask).add(linear);
}

export function lesser(a: Value, b: Value): Value {
  return a.less(b).choose(a, b);
}
