import { linear, type Memory } from '../../core/memory.js';

export const PAGE_SIZE = 0x4000;
export const FRAME_SEGMENT = 0xe000;
export const FRAME_PAGES = 4;
export const MAX_HANDLES = 255;

export const enum EmsStatus {
  BadHandle = 0x83,
  UnknownFunction = 0x84,
  OutOfHandles = 0x85,
  MapStillSaved = 0x86,
  MoreThanTotal = 0x87,
  MoreThanFree = 0x88,
  ZeroPages = 0x89,
  BadLogicalPage = 0x8a,
  BadPhysicalPage = 0x8b,
  MapAlreadySaved = 0x8d,
  NoSavedMap = 0x8e,
  UnknownSubfunction = 0x8f,
  BadAttribute = 0x90,
  Unsupported = 0x91,
  MovedOverlapping = 0x92,
  RegionTooLong = 0x93,
  BadOffset = 0x95,
  OverOneMegabyte = 0x96,
  ExchangeOverlaps = 0x97,
  BadMemoryType = 0x98,
  NameNotFound = 0xa0,
  /** It is in use, or was looked for and is empty. */
  BadName = 0xa1,
  WrapsAround = 0xa2,
  CorruptMap = 0xa3,
  AccessDenied = 0xa4,
}

export class EmsError extends Error {
  constructor(readonly status: EmsStatus) {
    super('expanded memory error');
  }
}

export interface EmsHandle {
  /** The number of each of its logical pages among all pages. */
  readonly pages: number[];
  name: string;
  savedMap?: readonly number[];
}

export const UNMAPPED = 0xffff;
export const NO_NAME = '\0'.repeat(8);

/**
 * The pages and the frame of LIM EMS. Mapping copies, which keeps every other memory access free of a page table. A
 * page that is mapped twice has its two copies reconciled at each call that maps or moves.
 */
export class ExpandedMemory {
  /** Handle 0 is the operating system's, and always exists. */
  readonly handles = new Map<number, EmsHandle>([[0, { pages: [], name: NO_NAME }]]);
  /** The page in each part of the frame. */
  readonly map: number[] = Array(FRAME_PAGES).fill(UNMAPPED);
  readonly free: number[];
  private readonly contents: Uint8Array[] = [];

  constructor(
    private readonly memory: Memory,
    readonly total: number,
  ) {
    this.free = Array.from({ length: total }, (_, i) => total - 1 - i);
  }

  handle(number: number): EmsHandle {
    const handle = this.handles.get(number);
    if (handle === undefined) throw new EmsError(EmsStatus.BadHandle);
    return handle;
  }

  allocate(count: number): number {
    let number = 1;
    while (this.handles.has(number)) number++;
    if (number >= MAX_HANDLES) throw new EmsError(EmsStatus.OutOfHandles);
    const handle = { pages: [], name: NO_NAME };
    this.resize(handle, count);
    this.handles.set(number, handle);
    return number;
  }

  resize({ pages }: EmsHandle, count: number): void {
    if (count > this.total) throw new EmsError(EmsStatus.MoreThanTotal);
    if (count > pages.length + this.free.length) throw new EmsError(EmsStatus.MoreThanFree);
    if (count > pages.length) pages.push(...this.free.splice(pages.length - count).reverse());
    else this.free.push(...pages.splice(count).reverse());
  }

  mapLogical(handle: EmsHandle, logical: number, physical: number): void {
    if (!(physical in this.map)) throw new EmsError(EmsStatus.BadPhysicalPage);
    if (logical !== UNMAPPED && logical >= handle.pages.length) throw new EmsError(EmsStatus.BadLogicalPage);
    this.mapPage(handle.pages[logical] ?? UNMAPPED, physical);
  }

  mapPage(page: number, physical: number): void {
    const old = this.map[physical];
    if (page === old && this.places(page).length === 1) return;
    this.collect(old);
    this.collect(page);
    this.map[physical] = page < this.total ? page : UNMAPPED;
    if (page < this.total) this.memory.writeBytes(addressOf(physical), this.storeOf(page));
  }

  /** Gives a handle's bytes to `action` page by page, with their distance from `offset`, to read or change. */
  visit({ pages }: EmsHandle, offset: number, length: number, action: (bytes: Uint8Array, at: number) => void): void {
    for (let at = 0; at < length; ) {
      const page = pages[Math.floor((offset + at) / PAGE_SIZE)];
      const start = (offset + at) % PAGE_SIZE;
      const bytes = this.storeOf(page).subarray(start, start + length - at);
      this.collect(page);
      action(bytes, at);
      this.publish(page);
      at += bytes.length;
    }
  }

  private storeOf(page: number): Uint8Array {
    this.contents[page] ??= new Uint8Array(PAGE_SIZE);
    return this.contents[page];
  }

  private places(page: number): number[] {
    return page === UNMAPPED
      ? []
      : this.map.flatMap((mapped, physical) => (mapped === page ? [addressOf(physical)] : []));
  }

  /** Brings what the program has written in the frame into a page's store. */
  private collect(page: number): void {
    const copies = this.places(page).map((address) => this.memory.readBytes(address, PAGE_SIZE));
    if (copies.length === 0) return;
    const store = this.storeOf(page);
    if (copies.length === 1) store.set(copies[0]);
    else {
      for (let i = 0; i < PAGE_SIZE; i++) store[i] = copies.find((copy) => copy[i] !== store[i])?.[i] ?? store[i];
      this.publish(page);
    }
  }

  private publish(page: number): void {
    for (const address of this.places(page)) this.memory.writeBytes(address, this.storeOf(page));
  }
}

function addressOf(physical: number): number {
  return linear(FRAME_SEGMENT, physical * PAGE_SIZE);
}
