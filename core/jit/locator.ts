import { signExtend, sizeOfMask } from '../cpu/instruction.js';
import { accessKind } from '../cpu/paging.js';
import { type Reg, Seg, Slot } from '../layout.js';
import { Watch } from '../memory.js';
import type { FunctionBuilder, Label, Local } from '../wasm/function.js';
import { i32, load, type Value } from '../wasm/value.js';
import { FLAT_ACCESS, FlatField, flatEntry, flatField } from './flat-tlb.js';
import type { Flow } from './flow.js';
import { Mode, mayExpandDown, wholeBitOf } from './mode.js';
import { segmentSlot, throughTlb, tlbEntry, tlbMisses } from './state.js';
import type { Step } from './step.js';

/** The longer a span is, the likelier it is to run over the end of a page. */
const MAX_SPAN = 128;
const WATCH_STRIDE = 8;

export interface Access {
  /** Only a careful run may have a segment that is not known yet, which is given times four. */
  readonly seg: Seg | Value;
  readonly offset: Value;
  /** The bits of an offset. */
  readonly mask: number;
  readonly size: number;
  readonly writes: boolean;
  /** Given if the offset is a register, or Slot.Zero, plus a constant. */
  readonly anchor?: { readonly reg: number; readonly distance: number };
}

/** A physical address, as a local plus a constant. It lasts until the end of the instruction. */
export interface Address {
  readonly local: Local;
  readonly distance: number;
}

class Range {
  low = 0;
  high = 0;

  get length(): number {
    return this.high - this.low;
  }

  include(at: number, size: number): void {
    if (this.length === 0) this.low = this.high = at;
    this.low = Math.min(this.low, at);
    this.high = Math.max(this.high, at + size);
  }
}

/** Accesses that are checked together, before the first of them. Distances count from that one. */
class Span {
  readonly range = new Range();
  /** The written bytes that are looked up in the watch map together. */
  readonly written = new Range();
  count = 0;
  reads = false;

  /** `origin` is the first access's distance from what its register holds now. */
  constructor(
    readonly first: Access,
    readonly address: Local,
    readonly isFlat: boolean,
    public origin: number,
  ) {}
}

/**
 * Writes the way from segment and offset to RAM: the fast path of `Mmu.locate`, with the watch map for a write.
 *
 * It guesses in two ways. Accesses near one register in a straight run, such as a row of pushes, are checked as one
 * span; and a flat mode uses the flat TLB. A wrong guess only hands the run to the interpreter early. Where that keeps
 * happening, the run is translated again as a careful one, which makes no guesses.
 */
export class Locator {
  private spans: Span[] = [];
  private readonly locals: Local[] = [];
  private localsUsed = 0;
  private readonly start: Local;
  private readonly entry: Local;
  private isCareful = false;
  /** The depth of blocks at which code is sure to have run before the rest of the straight run. */
  private depth = 0;

  constructor(
    private readonly f: FunctionBuilder,
    private readonly flow: Flow,
    private readonly mode: number,
    private readonly watchMap: number,
  ) {
    [this.start, this.entry] = [f.local(), f.local()];
  }

  begin({ isEntry, isCareful }: Step): void {
    this.isCareful = isCareful || (this.isCareful && !isEntry) || (this.mode & Mode.Window) !== 0;
    if (isEntry || isCareful) this.spans = [];
    if (this.spans.length === 0) this.localsUsed = 0;
    this.depth = this.f.depth;
  }

  locate(access: Access): Address {
    const { seg, mask, size, writes } = access;
    const anchor = this.isCareful || this.f.depth !== this.depth ? undefined : access.anchor;
    for (const span of this.spans) {
      const { first, range, origin } = span;
      if (anchor === undefined || first.anchor?.reg !== anchor.reg || first.seg !== seg || first.mask !== mask)
        continue;
      const distance = signExtend(anchor.distance - origin, sizeOfMask(mask));
      if (Math.max(range.high, distance + size) - Math.min(range.low, distance) <= MAX_SPAN)
        return this.join(span, distance, size, writes);
    }
    const span = this.open(access);
    if (anchor) this.spans.push(span);
    return this.join(span, 0, size, writes);
  }

  /** A register has changed: by a constant within `mask`, or if that is not given, in some other way. */
  noteRegister(reg: Reg, mask?: number, change = 0): void {
    this.spans = this.spans.filter(({ first }) => first.anchor?.reg !== reg || first.mask === mask);
    for (const span of this.spans) if (span.first.anchor?.reg === reg) span.origin -= change;
  }

  noteSegment(seg: Seg): void {
    this.spans = this.spans.filter(({ first }) => first.seg !== seg);
  }

  private open(access: Access): Span {
    const { f, flow } = this;
    const { seg, mask, anchor } = access;
    const isFlat =
      (this.mode & Mode.Flat) !== 0 && !this.isCareful && mask === -1 && (seg === Seg.DS || seg === Seg.SS);
    this.locals[this.localsUsed] ??= f.local();
    const span = new Span(access, this.locals[this.localsUsed++], isFlat, anchor?.distance ?? 0);
    const { sure, guessed } = flow.prepareToBail();
    f.later(() => (isFlat ? this.checkFlat(span, guessed) : this.check(span, span.count > 1 ? guessed : sure)));
    return span;
  }

  private join(span: Span, distance: number, size: number, writes: boolean): Address {
    const { written, address } = span;
    span.count++;
    span.range.include(distance, size);
    span.reads ||= !writes;
    const isAdjacent = written.length === 0 || (distance <= written.high && distance + size >= written.low);
    if (writes && (isAdjacent || span.isFlat)) written.include(distance, size);
    else if (writes) this.checkWatch(address, distance, size, this.flow.prepareToBail().sure);
    return { local: address, distance };
  }

  private startOf({ first: { offset, mask }, range }: Span): Value {
    if (offset.known !== undefined) return i32((offset.known + range.low) & mask);
    return this.start.set(range.low === 0 ? offset : offset.add(range.low).and(mask));
  }

  private checkFlat(span: Span, exit: Label): void {
    const { range, written, address } = span;
    const start = this.startOf(span);
    const entry = this.entry.set(flatEntry(start));
    const bound = flatField(entry, written.length > 0 ? FlatField.WriteBound : FlatField.ReadBound);
    this.f.branch(exit, start.add(range.length - FLAT_ACCESS).aboveOrEqual(bound));
    address.set(flatField(entry, FlatField.Distance).add(span.first.offset));
  }

  private check(span: Span, exit: Label): void {
    const { f, mode } = this;
    const { first, range, written, address } = span;
    const { length } = range;
    const writes = written.length > 0;
    const start = this.startOf(span);
    const isWhole = first.mask !== -1 && typeof first.seg === 'number' && (mode & wholeBitOf(first.seg)) !== 0;
    const ends = isWhole ? [] : [...(span.reads ? [Slot.ReadEnd] : []), ...(writes ? [Slot.WriteEnd] : [])];
    for (const end of ends.map((each) => segmentSlot(each, first.seg))) {
      if (first.mask === -1) f.branch(exit, start.widen().add(length).above(end.widen()));
      else f.branch(exit, length === 1 ? start.aboveOrEqual(end) : start.add(length).above(end));
    }
    if (mayExpandDown(mode)) f.branch(exit, start.below(segmentSlot(Slot.Start, first.seg)));
    if (first.mask !== -1 && (isWhole || span.count > 1) && (start.known ?? 0xffff) + length > 0x10000)
      f.branch(exit, start.above(0x10000 - length));
    address.set(segmentSlot(Slot.Base, first.seg).add(start));
    if (mode & Mode.Paged) {
      const entry = this.entry.set(tlbEntry(address));
      for (const miss of tlbMisses(entry, address, length, accessKind(writes, (mode & Mode.Level) === 3)))
        f.branch(exit, miss);
      address.set(throughTlb(entry, address));
    }
    if (range.low !== 0) address.set(address.sub(range.low));
    this.checkWatch(address, written.low, written.length, exit);
  }

  private checkWatch(address: Local, distance: number, length: number, exit: Label): void {
    const stride = Math.min(WATCH_STRIDE, 2 ** (31 - Math.clz32(length)));
    for (let at = 0; at < length; at += stride) {
      const reasons = load(stride, this.watchMap + distance + Math.min(at, length - stride), address);
      // The emitter deals with a device.
      if (this.mode & Mode.Window && stride < WATCH_STRIDE)
        this.f.branch(exit, reasons.and(~(Watch.Device * 0x01010101)));
      else this.f.branch(exit, stride < WATCH_STRIDE ? reasons : reasons.ne(0));
    }
  }
}
