import type { Cpu } from '../cpu/cpu.js';
import { accessKind, Page } from '../cpu/paging.js';
import { Area, Seg, Slot } from '../layout.js';
import { load, type Value } from '../wasm/value.js';

/** The words of an entry. A doubleword may be read, or written, at the offsets below these bounds. */
export const enum FlatField {
  /** From an offset to its physical address. */
  Distance,
  ReadBound,
  WriteBound,
  Count = 4,
}

/** Higher pages share the entries, and are above their bounds. The last entry stays empty, so that wraps fail too. */
const ENTRIES = 0x10000;
const ENTRY_SHIFT = 4;
export const FLAT_ACCESS = 4;

export function flatEntry(offset: Value): Value {
  return offset.shr(Page.Shift - ENTRY_SHIFT).and((ENTRIES - 1) << ENTRY_SHIFT);
}

export function flatField(entry: Value, field: FlatField): Value {
  return load(4, Area.FlatTlb + 4 * field, entry);
}

/**
 * A second TLB, for paged programs that keep their data and stack in one segment. It is indexed by offset, and has the
 * segment's base and limit, the page's rights and the watch map folded in, so that an access takes one comparison.
 * It only ever repeats what the real TLB holds.
 */
export class FlatTlb {
  private readonly words: Int32Array;
  private readonly used: number[] = [];
  /** How many of the real TLB's fills have been copied, and what the copies assume. */
  private copied = 0;
  private base = 0;
  private end = 0;
  private level = 0;
  private flushes = -1;
  private watchChanges = -1;

  constructor(private readonly cpu: Cpu) {
    this.words = new Int32Array(cpu.memory.wasm.buffer, Area.FlatTlb, ENTRIES * FlatField.Count);
  }

  /** To be called before translated code runs in a flat mode. */
  update(): void {
    const { state, memory, mmu } = this.cpu;
    const { filled, generation } = mmu.paging;
    const isSameSegment = this.base === state[Slot.Base + Seg.SS] && this.end === state[Slot.WriteEnd + Seg.SS];
    const isSameMemory = this.flushes === generation && this.watchChanges === memory.watchChanges;
    if (!isSameSegment || !isSameMemory || this.level !== state[Slot.Cpl]) this.restart();
    while (this.copied < filled.length) this.copy(filled[this.copied++]);
  }

  private restart(): void {
    const { state, memory, mmu } = this.cpu;
    for (const at of this.used) this.words[at + FlatField.ReadBound] = this.words[at + FlatField.WriteBound] = 0;
    this.used.length = this.copied = 0;
    this.base = state[Slot.Base + Seg.SS];
    this.end = state[Slot.WriteEnd + Seg.SS];
    this.level = state[Slot.Cpl];
    this.flushes = mmu.paging.generation;
    this.watchChanges = memory.watchChanges;
  }

  private copy(page: number): void {
    const { words } = this;
    const offset = ((page << Page.Shift) - this.base) >>> 0;
    const bound = Math.min(offset + Page.Size, this.end) - FLAT_ACCESS + 1;
    if (offset >>> Page.Shift >= ENTRIES - 1 || bound <= offset) return;
    const entry = this.cpu.mmu.paging.tlb[page];
    const frame = ((entry & ~Page.OffsetMask) + (page << Page.Shift)) | 0;
    const at = (offset >>> Page.Shift) * FlatField.Count;
    const user = this.level === 3;
    words[at + FlatField.Distance] = frame - offset;
    words[at + FlatField.ReadBound] = entry & accessKind(false, user) ? bound : 0;
    words[at + FlatField.WriteBound] =
      entry & accessKind(true, user) && this.cpu.memory.isUnwatched(frame, Page.Size) ? bound : 0;
    this.used.push(at);
  }
}
