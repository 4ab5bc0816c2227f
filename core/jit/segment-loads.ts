/** Protected-mode segment loads, in WebAssembly. */
import type { Cpu } from '../cpu/cpu.js';
import { Attribute, LOCAL_SELECTOR } from '../cpu/descriptors.js';
import { Generation } from '../cpu/models.js';
import { Access } from '../cpu/paging.js';
import { Area, MAX_INT32, Seg, Slot } from '../layout.js';
import type { FunctionBuilder, Local } from '../wasm/function.js';
import { ModuleBuilder, type WasmFunction } from '../wasm/module.js';
import { i32, load, Type, type Value } from '../wasm/value.js';
import { Mode } from './mode.js';
import { lesser, setSlot, slot, throughTlb, tlbEntry, tlbMisses } from './state.js';

/** `loadData(seg, selector)` and `loadCode(selector, offset)` return 1, with nothing changed, unless the load is plain. */
export type SegmentLoads = Record<'loadData' | 'loadCode', WasmFunction>;

const PLAIN = Attribute.Present | Attribute.Segment | Attribute.Accessed;

interface Descriptor {
  readonly base: Value;
  readonly limit: Local;
  readonly attributes: Local;
}

/** Gives up unless it is a present, accessed segment that grows upwards and does not conform. */
function readDescriptor(f: FunctionBuilder, selector: Value, is386: boolean): Descriptor {
  const isLocal = selector.and(LOCAL_SELECTOR);
  f.returnIf(
    selector.below(4).or(selector.or(7).above(isLocal.choose(slot(Slot.Limit + Seg.Ldt), slot(Slot.GdtLimit)))),
    1,
  );
  const address = f.let(isLocal.choose(slot(Slot.Base + Seg.Ldt), slot(Slot.GdtBase)).add(selector.and(0xfff8)));
  f.if(
    slot(Slot.Mode).and(Mode.Paged),
    () => {
      const entry = f.let(tlbEntry(address));
      for (const miss of tlbMisses(entry, address, 8, Access.Read)) f.returnIf(miss, 1);
      address.set(throughTlb(entry, address));
    },
    () => f.returnIf(address.above(slot(Slot.LinearEnd).sub(8)), 1),
  );
  const low = f.let(load(4, Area.Ram, address));
  const high = f.let(load(is386 ? 4 : 2, Area.Ram + 4, address));
  const attributes = f.let(high.shr(8).and(0xf0ff));
  f.returnIf(attributes.and(PLAIN | Attribute.ExpandDown).ne(PLAIN), 1);
  const limit = f.let(low.and(0xffff).or(high.and(0xf0000)));
  limit.set(attributes.and(Attribute.Granular).choose(limit.shl(12).or(0xfff), limit));
  return { base: low.shr(16).or(high.and(0xff).shl(16)).or(high.and(0xff000000)), limit, attributes };
}

/** As `setSegment` and `Mmu.refreshSegment` do. */
function setSegment(f: FunctionBuilder, seg: Value, selector: Value, descriptor: Descriptor): void {
  const { limit, attributes } = descriptor;
  const base = f.let(descriptor.base);
  const linearEnd = slot(Slot.LinearEnd);
  const limitEnd = f.let(attributes.choose(limit.aboveOrEqual(MAX_INT32).choose(MAX_INT32, limit.add(1)), 0));
  const room = f.let(
    slot(Slot.Mode)
      .and(Mode.Paged)
      .choose(linearEnd, base.below(linearEnd).choose(linearEnd.sub(base), 0)),
  );
  const end = f.let(lesser(limitEnd, room));
  const rights = f.let(attributes.and(Attribute.Code | Attribute.Writable));
  setSlot(f, Slot.Selector, selector, seg);
  setSlot(f, Slot.Base, base, seg);
  setSlot(f, Slot.Limit, limit, seg);
  setSlot(f, Slot.Attributes, attributes, seg);
  setSlot(f, Slot.Start, 0, seg);
  setSlot(f, Slot.LimitEnd, limitEnd, seg);
  const isPolled = base.sub(1).shr(4).below(slot(Slot.PolledBelow));
  setSlot(f, Slot.ReadEnd, rights.eq(Attribute.Code).or(isPolled).choose(0, end), seg);
  setSlot(f, Slot.WriteEnd, rights.eq(Attribute.Writable).choose(end, 0), seg);
  f.return(0);
}

function loadData(f: FunctionBuilder, seg: Value, selector: Value, is386: boolean): void {
  f.if(selector.below(4), () =>
    setSegment(f, seg, selector, { base: i32(0), limit: f.local(), attributes: f.local() }),
  );
  const descriptor = readDescriptor(f, selector, is386);
  const level = f.let(descriptor.attributes.shr(5).and(3));
  const isUnreadable = descriptor.attributes.and(Attribute.Code | Attribute.Readable).eq(Attribute.Code);
  f.returnIf(isUnreadable.or(level.below(slot(Slot.Cpl))).or(level.below(selector.and(3))), 1);
  setSegment(f, seg, selector, descriptor);
}

/** The privilege level and the code size have to stay as they are. */
function loadCode(f: FunctionBuilder, selector: Value, offset: Value, is386: boolean): void {
  const descriptor = readDescriptor(f, selector, is386);
  const size = slot(Slot.Attributes + Seg.CS).and(Attribute.Big);
  const wanted = size.or(slot(Slot.Cpl).shl(5)).or(Attribute.Code);
  const isOther = descriptor.attributes.and(Attribute.Big | Attribute.Dpl | Attribute.Code).ne(wanted);
  f.returnIf(isOther.or(selector.and(3).ne(slot(Slot.Cpl))).or(offset.above(descriptor.limit)), 1);
  setSegment(f, i32(Seg.CS), selector, descriptor);
}

export function buildSegmentLoads(cpu: Cpu): SegmentLoads {
  const is386 = cpu.isAtLeast(Generation.I386);
  const module = new ModuleBuilder(cpu.memory.wasm);
  module.define('loadData', [Type.I32, Type.I32], (f, seg, selector) => loadData(f, seg, selector, is386));
  module.define('loadCode', [Type.I32, Type.I32], (f, selector, offset) => loadCode(f, selector, offset, is386));
  return module.instantiate() as SegmentLoads;
}
