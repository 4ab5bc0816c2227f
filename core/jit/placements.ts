import type { Cpu } from '../cpu/cpu.js';
import { Page } from '../cpu/paging.js';
import { MEGABYTE } from '../layout.js';
import { Mode } from './mode.js';
import { Chunk, type Region } from './region.js';
import { MAX_PLACEMENTS, MAX_VISITS, PlacementField, SITE_MASK, type Sites } from './sites.js';

/** The BIOS writes to video memory without telling anyone. */
const VIDEO_MEMORY = { start: 0xa0000, end: 0xc0000 };
/** In the watch map, the top bit of each count. No more regions are placed on a byte that has it set. */
const CROWDED = 0x80;

/** The physical address of a byte of code, or -1 if it cannot be translated there. */
export function codeAddress({ mmu, memory }: Cpu, mode: number, linear: number): number {
  const address = mmu.paging.peek(linear | 0, (mode & Mode.Level) === 3);
  const isWrapped = !(mode & Mode.Paged) && address !== linear >>> 0;
  const isVideo = address >= VIDEO_MEMORY.start && address < VIDEO_MEMORY.end;
  return isWrapped || isVideo || address >= memory.size ? -1 : address;
}

/** A region, in a code segment that holds its bytes. */
export interface Placement {
  readonly region: Region;
  readonly base: number;
  readonly number: number;
  /** Of each chunk of its footprint. */
  readonly addresses: Int32Array;
  /** By linear address, the physical pages of its code. */
  readonly pages: ReadonlyMap<number, number>;
}

/** The regions that may run: their entries, and the watch on each byte that they were made from. */
export class Placements {
  /** Hears that a placement has gone because of a store to one of its bytes. */
  onStore: (placement: Placement, offset: number) => void = () => {};
  private readonly byNumber: (Placement | undefined)[] = [undefined];
  private readonly freeNumbers: number[] = [];
  private readonly byWindow = new Map<string, Placement>();
  private readonly byPage = new Map<number, Set<Placement>>();
  /** Those that paging or the A20 gate could move. */
  private readonly movable = new Set<Placement>();
  private readonly checked = { generation: -1, paged: false };

  constructor(
    private readonly cpu: Cpu,
    private readonly sites: Sites,
  ) {
    cpu.memory.onCodeChange = (address) => this.noteStore(address);
    cpu.memory.onLoad = (address, length) => {
      if (this.removeWithin(address, length)) sites.forget(address, length);
    };
  }

  inWindow(mode: number, base: number, start: number): Placement | undefined {
    return this.byWindow.get(`${mode}:${base}:${start}`);
  }

  /** The one that the dispatcher would take for an offset, if any. */
  at(mode: number, base: number, offset: number): Placement | undefined {
    const count = this.sites.counts[(base + offset) & SITE_MASK];
    const placement = count > MAX_VISITS ? this.byNumber[count - MAX_VISITS] : undefined;
    return placement?.base === base && placement.region.mode === mode ? placement : undefined;
  }

  /** Those that have code at an offset. */
  holding(mode: number, base: number, offset: number): Placement[] {
    const address = codeAddress(this.cpu, mode, base + (offset & ~3));
    const near = [...(this.byPage.get(address & ~Page.OffsetMask) ?? [])];
    return near.filter((each) => each.base === base && each.region.mode === mode && each.addresses.includes(address));
  }

  /** With paging, no chunk may lie in two pages. */
  allows(mode: number, base: number): boolean {
    return !(mode & Mode.Paged && base & 3);
  }

  fits(region: Region, base: number): boolean {
    return this.allows(region.mode, base) && this.differences(region, base, 1).length === 0;
  }

  /** The offsets at which memory differs from what a region was made from. It gives up at `most` of them. */
  differences({ footprint, mode }: Region, base: number, most: number): number[] {
    const { view } = this.cpu.memory;
    const offsets: number[] = [];
    let [page, distance] = [-1, 0];
    for (let at = 0; at < footprint.length && offsets.length < most; at += Chunk.Size) {
      const linear = (base + footprint[at]) | 0;
      if (linear >>> Page.Shift !== page) {
        const address = codeAddress(this.cpu, mode, linear);
        if (address < 0) return Array(most).fill(footprint[at]);
        page = linear >>> Page.Shift;
        distance = address - linear;
      }
      const bits = (view.getInt32(linear + distance, true) & footprint[at + Chunk.Mask]) ^ footprint[at + Chunk.Value];
      for (let i = 0; bits !== 0 && i < 4; i++) if ((bits >>> (8 * i)) & 0xff) offsets.push(footprint[at] + i);
    }
    return offsets;
  }

  /** The region has to fit, and to have a slot. It takes the place of any other for its window. */
  add(region: Region, base: number): void {
    const { footprint, mode, start } = region;
    const { memory } = this.cpu;
    const old = this.inWindow(mode, base, start);
    if (old) this.remove(old);
    const addresses = new Int32Array(footprint.length / Chunk.Size);
    const pages = new Map<number, number>();
    let [page, frame] = [-1, 0];
    for (let i = 0; i < addresses.length; i++) {
      const linear = (base + footprint[i * Chunk.Size]) | 0;
      if ((linear & ~Page.OffsetMask) !== page) {
        page = linear & ~Page.OffsetMask;
        frame = codeAddress(this.cpu, mode, page);
        // What an 8086 would prefetch may lie beyond the memory that can hold regions.
        if (frame < 0) return;
        pages.set(page, frame);
      }
      addresses[i] = frame + (linear & Page.OffsetMask);
      if (memory.watchView.getInt32(addresses[i], true) & (CROWDED * 0x01010101)) return;
    }
    if (this.freeNumbers.length === 0 && this.byNumber.length === MAX_PLACEMENTS) this.remove(this.leastUsed);
    const placement = { region, base, number: this.freeNumbers.pop() ?? this.byNumber.length, addresses, pages };
    this.byNumber[placement.number] = placement;
    this.byWindow.set(`${mode}:${base}:${start}`, placement);
    for (const frame of pages.values()) {
      this.byPage.set(frame, (this.byPage.get(frame) ?? new Set()).add(placement));
      if (mode & Mode.Paged || frame & MEGABYTE) this.movable.add(placement);
    }
    this.sites.placements.set([base, mode, start, region.slot], placement.number * PlacementField.Count);
    this.watch(placement, 1);
    this.enter(placement);
  }

  /** Makes its entries lead to it. Those outside its window give way to any other region's. */
  enter({ region, base, number }: Placement): void {
    const { counts } = this.sites;
    const { entries } = region;
    for (let i = 0; i < entries.length; i++) {
      const site = (base + entries[i]) & SITE_MASK;
      if (counts[site] <= MAX_VISITS || region.owns(entries[i])) counts[site] = MAX_VISITS + number;
    }
  }

  removeRegion(region: Region): void {
    for (const placement of this.byNumber) if (placement?.region === region) this.remove(placement);
  }

  /** Returns whether there were any. */
  removeWithin(address: number, length: number): boolean {
    const before = this.byWindow.size;
    const isWithin = (chunk: number): boolean => chunk > address - 4 && chunk < address + length;
    for (let page = (address - 3) & ~Page.OffsetMask; page < address + length; page += Page.Size)
      for (const placement of this.byPage.get(page) ?? [])
        if (placement.addresses.some(isWithin)) this.remove(placement);
    return this.byWindow.size < before;
  }

  /** Removes those whose pages have moved since the TLB was last flushed. */
  checkMappings(): void {
    const { cpu } = this;
    const { paging, paged } = cpu.mmu;
    if (paging.generation === this.checked.generation && paged === this.checked.paged) return;
    this.checked.generation = paging.generation;
    this.checked.paged = paged;
    for (const placement of this.movable) {
      const { mode } = placement.region;
      // One for the other kind of mode cannot run until the next check.
      if (((mode & Mode.Paged) !== 0) !== paged) continue;
      for (const [page, frame] of placement.pages) if (codeAddress(cpu, mode, page) !== frame) this.remove(placement);
    }
  }

  private get leastUsed(): Placement {
    return [...this.byWindow.values()].reduce((a, b) => (b.region.lastUse < a.region.lastUse ? b : a));
  }

  private remove(placement: Placement): void {
    const { region, base, number, pages } = placement;
    if (this.byNumber[number] !== placement) return;
    const { counts } = this.sites;
    const { entries } = region;
    for (let i = 0; i < entries.length; i++) {
      const site = (base + entries[i]) & SITE_MASK;
      if (counts[site] === MAX_VISITS + number) counts[site] = MAX_VISITS;
    }
    this.watch(placement, -1);
    for (const frame of pages.values()) this.byPage.get(frame)?.delete(placement);
    this.movable.delete(placement);
    this.byWindow.delete(`${region.mode}:${base}:${region.start}`);
    this.byNumber[number] = undefined;
    this.freeNumbers.push(number);
  }

  private watch({ region: { footprint }, addresses }: Placement, change: 1 | -1): void {
    const { memory } = this.cpu;
    for (let i = 0; i < addresses.length; i++)
      memory.countCode(addresses[i], footprint[i * Chunk.Size + Chunk.Watched], change);
  }

  private noteStore(address: number): void {
    // A chunk may begin in the page before.
    for (const page of new Set([address & ~Page.OffsetMask, (address - 3) & ~Page.OffsetMask]))
      for (const placement of this.byPage.get(page) ?? []) {
        const { region, base, addresses } = placement;
        const byte = (address - base) & 3;
        for (let i = addresses.indexOf(address - byte); i >= 0; i = addresses.indexOf(address - byte, i + 1)) {
          if (((region.footprint[i * Chunk.Size + Chunk.Mask] >>> (8 * byte)) & 0xff) === 0) continue;
          this.remove(placement);
          this.onStore(placement, region.footprint[i * Chunk.Size] + byte);
        }
      }
  }
}
