import { Area } from '../layout.js';
import type { Memory } from '../memory.js';
import type { DebugRegisters } from './debug-registers.js';
import { Fault, Vector } from './faults.js';

export const enum Page {
  Size = 0x1000,
  OffsetMask = 0xfff,
  Shift = 12,
}

/** The low bits of a TLB entry: the kinds of access that need no further check. The rest is added to the address. */
export const enum Access {
  Read = 1,
  Write = 2,
  UserRead = 4,
  UserWrite = 8,
  All = 15,
}

const enum Entry {
  Present = 0x01,
  Writable = 0x02,
  User = 0x04,
  Accessed = 0x20,
  Dirty = 0x40,
}

export function accessKind(write: boolean, user: boolean): Access {
  return (write ? Access.Write : Access.Read) << (user ? 2 : 0);
}

/**
 * The 386's two-level page tables, behind a TLB that has room for every page and so never evicts. Data breakpoints
 * use the TLB too, even with paging off: a page that has one is never entered, so only its accesses are slow.
 */
export class Paging {
  readonly tlb: Int32Array;
  isEnabled = false;
  /** CR0's WP bit. Without it, the supervisor may write to any page that is present. */
  protectsWrites = false;
  /** While paging is off, a supervisor may have linear addresses from here on fault as if their pages were absent. */
  end = Number.POSITIVE_INFINITY;
  /** CR2 and CR3. */
  faultAddress = 0;
  directory = 0;
  /** Counts flushes, so that others can tell when mappings may have changed. */
  generation = 0;
  /** Counts flushes and fills. */
  changes = 0;
  /** The pages whose entries have changed since the last flush, in order. */
  readonly filled: number[] = [];

  constructor(
    private readonly memory: Memory,
    private readonly breakpoints: DebugRegisters,
  ) {
    this.tlb = new Int32Array(memory.wasm.buffer, Area.Tlb, 1 << (32 - Page.Shift));
  }

  flush(): void {
    for (const page of this.filled) this.tlb[page] = 0;
    this.filled.length = 0;
    this.generation++;
    this.changes++;
  }

  /** Returns the physical address, or throws a page fault. */
  translate(address: number, write: boolean, user: boolean): number {
    const cached = this.tlb[address >>> Page.Shift];
    if (cached & accessKind(write, user)) return ((cached & ~Page.OffsetMask) + address) | 0;
    return this.walk(address, write, user) | (address & Page.OffsetMask);
  }

  /**
   * Translates as the processor would, stale TLB and all, but with no fault or side effect, or returns -1. With `user`
   * given, the page must also be one that could be read at that privilege without its accessed bits changing.
   */
  peek(address: number, user?: boolean): number {
    if (!this.isEnabled) return (address & this.memory.addressMask) >>> 0;
    const cached = this.tlb[address >>> Page.Shift];
    if (cached & accessKind(false, user ?? false)) return ((cached & ~Page.OffsetMask) + address) >>> 0;
    const needed = Entry.Present | (user === undefined ? 0 : Entry.Accessed) | (user ? Entry.User : 0);
    const table = this.memory.read32(this.directoryEntry(address));
    const page = this.memory.read32(tableEntry(table, address));
    if ((table & page & needed) !== needed) return -1;
    return (((page & ~Page.OffsetMask) | (address & Page.OffsetMask)) & this.memory.addressMask) >>> 0;
  }

  private directoryEntry(address: number): number {
    return (this.directory & ~Page.OffsetMask) + 4 * (address >>> 22);
  }

  private walk(address: number, write: boolean, user: boolean): number {
    if (!this.isEnabled) {
      if (address >>> 0 >= this.end) this.fault(address, 0, write, user);
      return this.remember(address, address, Access.All);
    }
    const { memory } = this;
    const tableAt = this.directoryEntry(address);
    const table = memory.read32(tableAt);
    const pageAt = tableEntry(table, address);
    const page = table & Entry.Present ? memory.read32(pageAt) : 0;
    const rights = table & page;
    const needed =
      Entry.Present | (user ? Entry.User : 0) | ((user || this.protectsWrites) && write ? Entry.Writable : 0);
    if ((rights & needed) !== needed) this.fault(address, rights, write, user);
    const marked = page | Entry.Accessed | (write ? Entry.Dirty : 0);
    memory.write8(tableAt, table | Entry.Accessed);
    memory.write8(pageAt, marked);

    // Writes are cached only once the page is dirty, so that the first one comes here to say so.
    const isWritable = (rights & Entry.Writable) !== 0 || !this.protectsWrites;
    let access: number = marked & Entry.Dirty && isWritable ? Access.Read | Access.Write : Access.Read;
    if (rights & Entry.User) access |= (rights & Entry.Writable ? access : Access.Read) << 2;
    return this.remember(address, page, access);
  }

  private fault(address: number, rights: number, write: boolean, user: boolean): never {
    this.faultAddress = address;
    throw new Fault(Vector.Page, (rights & Entry.Present) | (write ? 2 : 0) | (user ? 4 : 0));
  }

  private remember(address: number, physical: number, access: number): number {
    const { memory, breakpoints } = this;
    const frame = physical & ~Page.OffsetMask & memory.addressMask;
    if (frame >>> 0 < memory.size && !(breakpoints.watchesData && breakpoints.isNear(address))) {
      const index = address >>> Page.Shift;
      const entry = (frame - (address & ~Page.OffsetMask)) | access;
      if (this.tlb[index] === entry) return frame;
      if (this.filled.length >= this.tlb.length) this.flush();
      this.filled.push(index);
      this.changes++;
      this.tlb[index] = entry;
    }
    return frame;
  }
}

function tableEntry(table: number, address: number): number {
  return (table & ~Page.OffsetMask) + 4 * ((address >>> Page.Shift) & 0x3ff);
}
