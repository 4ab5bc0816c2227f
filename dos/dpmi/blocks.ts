import type { Cpu } from '../../core/cpu/cpu.js';
import { Page } from '../../core/cpu/paging.js';
import { Failure, Refusal } from './errors.js';
import { Entry, frameOf, type Pages, type Range, roundUp } from './pages.js';

/**
 * Linear memory that a client has asked for. One that lies in RAM has the physical pages at the same address, committed
 * or not. One that lies above RAM is sparse: it has a page from anywhere for each that is committed.
 */
export interface Block<Owner> extends Range {
  readonly owner: Owner;
  readonly handle: number;
  /** Whether it came from DPMI 1.0's call, whose blocks are meant to be managed page by page. */
  readonly isLinear: boolean;
}

/** Where sparse blocks go unless the client says: above the most RAM, and within the processor's fast path. */
export const SPARSE: Range = { address: 0x20000000, size: 0x5f000000 };
const ADDRESS_SPACE_END = 0xff000000;
const MAX_BLOCKS = 0x4000;
const PAGE_CLOCKS = 40;

function endOf({ address, size }: Range): number {
  return address + size;
}

/** The memory blocks of all clients, which share one address space. */
export class Blocks<Owner> {
  private readonly blocks = new Map<number, Block<Owner>>();
  private lastHandle = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly pages: Pages,
  ) {}

  get all(): Block<Owner>[] {
    return [...this.blocks.values()];
  }

  get(handle: number): Block<Owner> {
    const block = this.blocks.get(handle);
    if (block === undefined) throw new Refusal(Failure.BadHandle);
    return block;
  }

  /** `address` is 0 if any will do. */
  allocate(owner: Owner, bytes: number, { address = 0, commits = true, isLinear = false } = {}): Block<Owner> {
    if (bytes === 0) throw new Refusal(Failure.BadValue);
    if (address & Page.OffsetMask) throw new Refusal(Failure.BadAddress);
    if (this.blocks.size >= MAX_BLOCKS) throw new Refusal(Failure.NoHandle);
    const size = roundUp(bytes);
    const wanted = address === 0 ? this.findRoom(owner, size, commits) : { address, size };
    if (!this.claim(wanted)) throw new Refusal(Failure.NoLinearMemory);
    const block = { ...wanted, owner, handle: ++this.lastHandle, isLinear };
    this.fill(block, commits, () => this.vacate(block));
    this.blocks.set(block.handle, block);
    return block;
  }

  /** The block moves if it has to. Returns it as it then is. */
  resize(block: Block<Owner>, bytes: number, commits = true): Block<Owner> {
    if (bytes === 0) throw new Refusal(Failure.BadValue);
    const size = roundUp(bytes);
    const growth = { address: endOf(block), size: size - block.size };
    let { address } = block;
    if (size <= block.size) this.vacate({ address: address + size, size: block.size - size });
    else if (this.isSparse(growth) === this.isSparse(block) && this.claim(growth))
      this.fill(growth, commits, () => this.vacate(growth));
    else address = this.isSparse(block) ? this.remap(block, size, commits) : this.move(block, size, commits);
    const resized = { ...block, address, size };
    this.blocks.set(block.handle, resized);
    return resized;
  }

  free(block: Block<Owner>): void {
    this.blocks.delete(block.handle);
    this.vacate(block);
  }

  /** Gives a page of a block memory of its own, if it has none. */
  commit(address: number, bits: number): void {
    const { pages } = this;
    const entry = pages.entryOf(address);
    const isSparse = this.isSparse({ address });
    if (isSparse && !isCommitted(entry) && pages.free < Page.Size + pages.costOfMapping(0))
      throw new Refusal(Failure.NoPhysicalMemory);
    const frame = !isSparse ? address : isCommitted(entry) ? frameOf(entry) : pages.claimFromTop(Page.Size).address;
    pages.setEntry(address, frame | bits);
  }

  /** Takes away a page's memory, and leaves nothing there or another's. */
  decommit(address: number, replacement = 0): void {
    const entry = this.pages.entryOf(address);
    this.pages.setEntry(address, replacement);
    if (this.isSparse({ address }) && isCommitted(entry))
      this.pages.release({ address: frameOf(entry), size: Page.Size });
  }

  *pagesOf({ address, size }: Range): Generator<number> {
    this.cpu.charge((PAGE_CLOCKS * size) / Page.Size);
    for (let page = address; page < address + size; page += Page.Size) yield page;
  }

  private isSparse({ address }: Pick<Range, 'address'>): boolean {
    return address >= this.cpu.memory.size;
  }

  private findRoom(owner: Owner, size: number, commits: boolean): Range {
    if (!commits) return this.findSparseRoom(size);
    // DJGPP reaches a block below its first by offsets that wrap round, which are slow.
    const floor = this.all.find((block) => block.owner === owner && !this.isSparse(block))?.address ?? 0;
    const gaps = [...this.pages.gapsInXms, ...this.pages.gaps].filter((gap) => gap.size >= size);
    const gap = gaps.find(({ address }) => address >= floor) ?? gaps[0];
    if (gap) return { address: gap.address, size };
    if (size > this.largest) throw new Refusal(Failure.NoPhysicalMemory);
    return this.findSparseRoom(size);
  }

  /** The most bytes that one block can have. With paging, it can be pieced together. */
  get largest(): number {
    const { gaps, free, directory } = this.pages;
    return Math.max(directory === 0 ? 0 : free - this.pages.costOfMapping(free), 0, ...gaps.map(({ size }) => size));
  }

  private findSparseRoom(size: number): Range {
    let { address } = SPARSE;
    for (const block of this.all.sort((a, b) => a.address - b.address))
      if (block.address < address + size) address = Math.max(address, endOf(block));
    if (address + size > endOf(SPARSE)) throw new Refusal(Failure.NoLinearMemory);
    return { address, size };
  }

  private claim(range: Range): boolean {
    if (!this.isSparse(range)) return this.pages.claim(range);
    const overlaps = (block: Range): boolean => block.address < endOf(range) && range.address < endOf(block);
    return endOf(range) <= ADDRESS_SPACE_END && !this.all.some(overlaps);
  }

  /** Commits a range that has just been claimed, or not. If there is no memory for that, it calls `undo` and refuses. */
  private fill(range: Range, commits: boolean, undo: () => void): void {
    const { pages } = this;
    const isSparse = this.isSparse(range);
    if (commits && !isSparse) return;
    if (pages.free < (commits ? range.size : 0) + pages.costOfMapping(commits || !isSparse ? range.size : 0)) {
      undo();
      throw new Refusal(Failure.NoPhysicalMemory);
    }
    if (isSparse && !commits) pages.requirePaging();
    else for (const page of this.pagesOf(range)) commits ? this.commit(page, Entry.Ordinary) : this.decommit(page);
  }

  private vacate(range: Range): void {
    const { pages } = this;
    const isSparse = this.isSparse(range);
    if (pages.directory !== 0)
      for (const page of this.pagesOf(range)) this.decommit(page, isSparse ? 0 : page | Entry.Ordinary);
    if (!isSparse) pages.release(range);
  }

  private remap(block: Block<Owner>, size: number, commits: boolean): number {
    const { pages } = this;
    const { address } = this.findSparseRoom(size);
    const growth = { address: address + block.size, size: size - block.size };
    if (pages.free < (commits ? growth.size : 0) + 2 * pages.costOfMapping(size))
      throw new Refusal(Failure.NoPhysicalMemory);
    this.fill(growth, commits, () => {});
    for (const page of this.pagesOf(block)) {
      pages.setEntry(page - block.address + address, pages.entryOf(page));
      pages.setEntry(page, 0);
    }
    return address;
  }

  /** The new place may overlap the old, so that a block can grow into all the room that it and its neighbours leave. */
  private move(block: Block<Owner>, size: number, commits: boolean): number {
    const { pages } = this;
    const entries = pages.directory === 0 ? [] : Array.from(this.pagesOf(block), (page) => pages.entryOf(page));
    pages.release(block);
    const address = pages.gaps.find((gap) => gap.size >= size)?.address;
    const hasRoom = address !== undefined && (commits || pages.free >= size + pages.costOfMapping(size));
    pages.claim(block);
    if (!hasRoom) throw new Refusal(Failure.NoPhysicalMemory);
    this.vacate(block);
    pages.claim({ address, size });
    this.cpu.memory.copy(address, block.address, block.size);
    this.cpu.charge(block.size / 4);
    for (const [i, entry] of entries.entries()) {
      const page = address + i * Page.Size;
      pages.setEntry(page, isCommitted(entry) ? page | (entry & Page.OffsetMask) : entry);
    }
    this.fill({ address: address + block.size, size: size - block.size }, commits, () => {});
    return address;
  }
}

export function isCommitted(entry: number): boolean {
  return (entry & (Entry.Present | Entry.Mapped)) === Entry.Present;
}
