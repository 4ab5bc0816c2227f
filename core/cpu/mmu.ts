import { MAX_INT32, Seg, Slot } from '../layout.js';
import { type DeviceWindow, type Memory, Watch } from '../memory.js';
import type { Cpu } from './cpu.js';
import { expandDownTop, isExpandDown, isReadable, isWithinLimit, isWritable } from './descriptors.js';
import { Fault, GENERAL_PROTECTION, Vector } from './faults.js';
import { Generation } from './models.js';
import { Access, Page, Paging } from './paging.js';

const STACK_FAULT = new Fault(Vector.Stack, 0);
const MISALIGNED = new Fault(Vector.Alignment, 0);
/** By an operand's size, the bits of its address that the 486 wants clear. */
const ALIGNMENTS: Readonly<Record<number, number>> = { 2: 1, 4: 3, 8: 7, 10: 7 };

/** The fast path has only the offsets that are positive as signed numbers. */
function offsetAfter(offset: number): number {
  return offset < 0 || offset === MAX_INT32 ? MAX_INT32 : offset + 1;
}

/**
 * From segment and offset to memory. The fast path compares the offset with two bounds that the segment register
 * caches; everything unusual (limits, rights, wraps, ROM, breakpoints) is arranged to fail that comparison and is
 * handled byte by byte on the slow path. Translated code has the same fast path, and leaves the rest to this class.
 */
export class Mmu {
  readonly paging: Paging;
  /** Whether linear addresses go through the TLB. */
  paged = false;
  /** Hears of reads through the segments below Slot.PolledBelow. `isFlat` is for a descriptor with a base of 0. */
  onPolledRead: (address: number, isFlat: boolean) => void = () => {};
  private readonly state: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly watch: DataView;
  /** Nonzero while every write has to take the slow path. */
  private slowWrites = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly memory: Memory,
  ) {
    this.paging = new Paging(memory, cpu.breakpoints);
    this.state = cpu.state;
    this.bytes = memory.bytes;
    this.view = memory.view;
    this.watch = memory.watchView;
  }

  /** The physical address of an access that may take the fast path, or -1. */
  locate(seg: Seg, offset: number, size: number, end: Slot.ReadEnd | Slot.WriteEnd): number {
    if (offset < this.state[Slot.Start + seg] || offset > this.state[end + seg] - size) return -1;
    const address = (this.state[Slot.Base + seg] + offset) | 0;
    return this.paged ? this.lookUp(address, size, end === Slot.ReadEnd ? Access.Read : Access.Write) : address;
  }

  /** Bytes and words come back zero-extended, doublewords signed. */
  read(seg: Seg, offset: number, size: number): number {
    const at = this.locate(seg, offset, size, Slot.ReadEnd);
    if (at < 0 || this.memory.touchesWindow(at, size)) return this.readSlowly(seg, offset, size);
    if (size === 2) return this.view.getUint16(at, true);
    return size === 1 ? this.bytes[at] : this.view.getInt32(at, true);
  }

  write(seg: Seg, offset: number, size: number, value: number): void {
    const at = this.locate(seg, offset, size, Slot.WriteEnd);
    if (at < 0 || ((this.watch.getInt32(at, true) << (32 - 8 * size)) | this.slowWrites) !== 0) {
      this.writeSlowly(seg, offset, size, value);
    } else if (size === 2) this.view.setUint16(at, value, true);
    else if (size === 1) this.bytes[at] = value;
    else this.view.setInt32(at, value, true);
  }

  /** Faults now if a write would fault later. */
  checkWrite(seg: Seg, offset: number, size: number): void {
    if (this.locate(seg, offset, size, Slot.WriteEnd) >= 0) return;
    this.checkPages(this.checkSegment(seg, offset, size, true), size, true, this.cpu.cpl === 3);
  }

  fetch(offset: number): number {
    const { state, cpu } = this;
    const base = state[Slot.Base + Seg.CS];
    if (cpu.model.generation < Generation.I286) return this.memory.read8(base + (offset & 0xffff));
    if (offset >>> 0 > state[Slot.Limit + Seg.CS] >>> 0) throw GENERAL_PROTECTION;
    return this.memory.read8(this.physical((base + offset) | 0, false, cpu.cpl === 3));
  }

  /** Reads a linear address, by default with the processor's own privilege, as for a descriptor table. */
  readSystem(address: number, size: number, user = false): number {
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.memory.read8(this.physical((address + i) | 0, false, user)) << (8 * i);
    return value;
  }

  writeSystem(address: number, size: number, value: number, user = false): void {
    this.checkPages(address, size, true, user);
    for (let i = 0; i < size; i++) this.memory.write8(this.physical((address + i) | 0, true, user), value >> (8 * i));
  }

  /** Faults if any page of a range of at most 4 KB would. */
  checkPages(address: number, size: number, write: boolean, user: boolean): void {
    if (!this.paged) return;
    this.paging.translate(address, write, user);
    const lastPage = (address + size - 1) & ~Page.OffsetMask;
    if (lastPage !== (address & ~Page.OffsetMask)) this.paging.translate(lastPage, write, user);
  }

  setA20(open: boolean): void {
    if (open === this.memory.a20) return;
    this.memory.a20 = open;
    this.paging.flush();
    this.refresh();
  }

  /** Only an instruction that ends at a checkpoint, such as OUT or a service, may do this. */
  setWindow(window: DeviceWindow | undefined): void {
    const { memory } = this;
    if (memory.window) memory.setWatch(memory.window.start, memory.window.size, Watch.Device, false);
    if (window) memory.setWatch(window.start, window.size, Watch.Device, true);
    memory.window = window;
    this.state[Slot.WindowStart] = window?.start ?? 0;
    this.state[Slot.WindowSize] = window?.size ?? 0;
    this.cpu.requestAttention();
  }

  /** Recomputes the fast path, after a change of mode or of who is watching. */
  refresh(): void {
    const { cpu, memory } = this;
    this.slowWrites = cpu.model.prefetchBytes > 0 || memory.journal !== undefined ? 1 : 0;
    this.paged = this.paging.isEnabled || cpu.breakpoints.watchesData;
    this.state[Slot.LinearEnd] = this.paged ? MAX_INT32 : memory.contiguousEnd;
    for (let seg = Seg.ES; seg <= Seg.GS; seg++) this.refreshSegment(seg);
  }

  refreshSegment(seg: Seg): void {
    const { state } = this;
    const attributes = state[Slot.Attributes + seg];
    const limit = state[Slot.Limit + seg];
    const expandsDown = isExpandDown(attributes);
    const last = expandsDown ? expandDownTop(attributes) : limit;
    state[Slot.Start + seg] = expandsDown ? offsetAfter(limit) : 0;
    state[Slot.LimitEnd + seg] = attributes === 0 || this.cpu.checksAlignment ? 0 : offsetAfter(last);
    const room = state[Slot.LinearEnd] - (this.paged ? 0 : state[Slot.Base + seg] >>> 0);
    const end = Math.max(0, Math.min(state[Slot.LimitEnd + seg], room));
    const checked = this.cpu.usesDescriptors;
    const readable = (!checked || isReadable(attributes)) && !this.isPolled(seg);
    state[Slot.ReadEnd + seg] = readable ? end : 0;
    state[Slot.WriteEnd + seg] = !checked || isWritable(attributes) ? end : 0;
  }

  /** Flat programs reach all their memory from a base of 0, so that counts only while there is a journal. */
  private isPolled(seg: Seg): boolean {
    const { state } = this;
    if (!this.cpu.usesDescriptors) return state[Slot.Selector + seg] < state[Slot.PolledBelow];
    if (state[Slot.Base + seg] === 0) return this.memory.journal !== undefined;
    return (state[Slot.Base + seg] - 1) >>> 4 < state[Slot.PolledBelow];
  }

  private lookUp(address: number, size: number, access: Access): number {
    const entry = this.paging.tlb[address >>> Page.Shift];
    const offset = address & Page.OffsetMask;
    const allowed = entry & (this.state[Slot.Cpl] === 3 ? access << 2 : access);
    return allowed !== 0 && offset <= Page.Size - size ? ((entry & ~Page.OffsetMask) + address) | 0 : -1;
  }

  private physical(address: number, write: boolean, user: boolean): number {
    return this.paged || address >>> 0 >= this.paging.end ? this.paging.translate(address, write, user) : address;
  }

  /** Returns the linear address. */
  private checkSegment(seg: Seg, offset: number, size: number, write: boolean): number {
    const { state, cpu } = this;
    const { generation } = cpu.model;
    if (generation >= Generation.I286) {
      const attributes = state[Slot.Attributes + seg];
      if (cpu.usesDescriptors && !(write ? isWritable(attributes) : isReadable(attributes))) throw GENERAL_PROTECTION;
      if (!isWithinLimit(attributes, state[Slot.Limit + seg], offset, size)) {
        throw seg === Seg.SS && (cpu.isProtected || generation >= Generation.I386) ? STACK_FAULT : GENERAL_PROTECTION;
      }
    }
    const address = (state[Slot.Base + seg] + offset) | 0;
    if (cpu.checksAlignment && cpu.cpl === 3 && address & (ALIGNMENTS[size] ?? 0)) throw MISALIGNED;
    return address;
  }

  /** Whether this is a word that the 8086 takes from both ends of its segment. */
  private wraps(offset: number, size: number): boolean {
    return offset === 0xffff && size === 2 && this.cpu.model.generation === Generation.I8086;
  }

  private checkBreakpoints(address: number, size: number, write: boolean): void {
    const { breakpoints } = this.cpu;
    if (!breakpoints.watchesData) return;
    breakpoints.noteAccess(address, size, write);
    if (breakpoints.pending !== 0) this.cpu.requestAttention();
  }

  private readSlowly(seg: Seg, offset: number, size: number): number {
    const { cpu } = this;
    if (this.wraps(offset, size)) return this.read(seg, offset, 1) | (this.read(seg, 0, 1) << 8);
    const address = this.checkSegment(seg, offset, size, false);
    this.checkBreakpoints(address, size, false);
    if (this.isPolled(seg)) this.onPolledRead(address, cpu.usesDescriptors && this.state[Slot.Base + seg] === 0);
    return this.readSystem(address, size, cpu.cpl === 3);
  }

  private writeSlowly(seg: Seg, offset: number, size: number, value: number): void {
    const { cpu } = this;
    if (this.wraps(offset, size)) {
      this.write(seg, offset, 1, value);
      this.write(seg, 0, 1, value >> 8);
      return;
    }
    const address = this.checkSegment(seg, offset, size, true);
    this.checkBreakpoints(address, size, true);
    if (cpu.model.prefetchBytes > 0) cpu.queue.beforeWrite(address, size);
    this.writeSystem(address, size, value, cpu.cpl === 3);
  }
}
