import type { Cpu } from '../../core/cpu/cpu.js';
import { Generation } from '../../core/cpu/models.js';
import { Page } from '../../core/cpu/paging.js';
import { clip, type ExtendedMemory, type Span } from '../memory/extended-memory.js';
import { Failure, Refusal } from './errors.js';

/** Bits of a page table entry. */
export const enum Entry {
  Present = 0x01,
  Writable = 0x02,
  User = 0x04,
  Accessed = 0x20,
  Dirty = 0x40,
  /** Our own: the frame is a device's or DOS's, and not the block's. */
  Mapped = 0x200,
  Ordinary = Present | Writable | User | Accessed | Dirty,
}

/** A run of whole pages, in bytes. */
export interface Range {
  readonly address: number;
  readonly size: number;
}

const ENTRIES = 1024;
const PAGE_KB = Page.Size / 1024;

export function roundUp(bytes: number): number {
  return Math.ceil(bytes / Page.Size) * Page.Size;
}

export function frameOf(entry: number): number {
  return (entry & ~Page.OffsetMask) >>> 0;
}

function toSpan({ address, size }: Range): Span {
  return { start: address / 1024, size: size / 1024 };
}

function toRanges(spans: readonly Span[]): Range[] {
  return spans
    .map(({ start, size }) => {
      const address = roundUp(1024 * start);
      return { address, size: Math.floor((start + size) / PAGE_KB) * Page.Size - address };
    })
    .filter(({ size }) => size > 0);
}

/**
 * Physical pages, and the page tables. Clients run faster without paging, so there are no tables until some page has to
 * be other than plain RAM at its own address. The rest of RAM stays where it is, and so a client notices no change.
 */
export class Pages {
  /** For CR3, or 0 while there is no paging. */
  directory = 0;
  private tables: number[] = [];

  constructor(
    private readonly cpu: Cpu,
    private readonly extended: ExtendedMemory,
    private readonly onPagingStart: () => void,
  ) {}

  /** In order of address. */
  get gaps(): Range[] {
    return toRanges(this.extended.aboveHma);
  }

  /** Better to use than the rest, which a program may have taken through INT 15h without telling anyone. */
  get gapsInXms(): Range[] {
    return toRanges(clip(this.extended.aboveHma, this.extended.xms));
  }

  /** In bytes. */
  get free(): number {
    return this.gaps.reduce((sum, { size }) => sum + size, 0);
  }

  claim(range: Range): boolean {
    const isFree = ({ address, size }: Range): boolean =>
      address <= range.address && range.address + range.size <= address + size;
    return this.gaps.some(isFree) && this.extended.claim(toSpan(range));
  }

  /** For the host's own use and for single pages, out of the way of blocks that may grow. */
  claimFromTop(size: number): Range {
    const gap = this.gaps.findLast((each) => each.size >= size);
    if (gap === undefined) throw new Refusal(Failure.NoPhysicalMemory);
    const range = { address: gap.address + gap.size - size, size };
    this.extended.claim(toSpan(range));
    return range;
  }

  release(range: Range): void {
    this.extended.release(toSpan(range));
  }

  entryOf(address: number): number {
    const { memory } = this.cpu;
    if (this.directory === 0) return address < memory.size ? frameOf(address) | Entry.Ordinary : 0;
    const table = memory.read32(this.directory + 4 * (address >>> 22));
    return table & Entry.Present ? memory.read32(slotIn(table, address)) | 0 : 0;
  }

  /** Starts paging if it has to. */
  setEntry(address: number, entry: number): void {
    if (this.entryOf(address) === (entry | 0)) return;
    this.requirePaging();
    this.cpu.memory.write32(slotIn(this.tableFor(address), address), entry);
    this.cpu.mmu.paging.flush();
  }

  /** At most how many bytes the tables for a range would add. */
  costOfMapping(size: number): number {
    const tablesFor = (bytes: number): number => Math.ceil(bytes / Page.Size / ENTRIES) + 1;
    return Page.Size * (tablesFor(size) + (this.directory === 0 ? tablesFor(this.cpu.memory.size) : 0));
  }

  stopPaging(): void {
    for (const address of this.tables) this.release({ address, size: Page.Size });
    this.tables = [];
    this.directory = 0;
  }

  requirePaging(): void {
    const { memory } = this.cpu;
    if (this.directory !== 0) return;
    if (!this.cpu.isAtLeast(Generation.I386)) throw new Refusal(Failure.Unsupported);
    if (this.free < this.costOfMapping(0)) throw new Refusal(Failure.NoPhysicalMemory);
    this.directory = this.newTable();
    for (let start = 0; start < memory.size; start += ENTRIES * Page.Size) {
      const count = Math.min(ENTRIES, Math.ceil((memory.size - start) / Page.Size));
      const entries = new DataView(new ArrayBuffer(4 * count));
      for (let i = 0; i < count; i++) entries.setInt32(4 * i, (start + i * Page.Size) | Entry.Ordinary, true);
      memory.writeBytes(frameOf(this.tableFor(start)), new Uint8Array(entries.buffer));
    }
    this.onPagingStart();
  }

  private tableFor(address: number): number {
    const { memory } = this.cpu;
    const slot = this.directory + 4 * (address >>> 22);
    if (!(memory.read32(slot) & Entry.Present)) memory.write32(slot, this.newTable() | Entry.Ordinary);
    return memory.read32(slot);
  }

  private newTable(): number {
    const { address } = this.claimFromTop(Page.Size);
    this.cpu.memory.fill(address, Page.Size, 0);
    this.tables.push(address);
    return address;
  }
}

function slotIn(table: number, address: number): number {
  return frameOf(table) + 4 * ((address >>> Page.Shift) % ENTRIES);
}
