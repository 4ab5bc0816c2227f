import type { Cpu } from '../cpu/cpu.js';
import { Seg, Slot } from '../layout.js';
import type { Placement, Placements } from './placements.js';
import type { Quirks } from './program.js';
import { type Region, WINDOW_SIZE } from './region.js';
import type { Sites } from './sites.js';

/** A byte that has been stored to this often under translated code is expected to change again. */
const VOLATILE_AFTER = 2;
/** Code that has changed in this many bytes was replaced, and not patched. */
const REPLACED = 12;
/** So many wrong guesses at one instruction take about as long as translating it again. */
const CAREFUL_AFTER = 5000;
/** In one segment. The oldest are forgotten. */
const MAX_QUIRKS = 200;
const MAX_COUNTS = 10_000;

/** What is done with the lessons. */
export interface Pupil {
  quirksOf(mode: number, base: number): Quirks;
  /** The region takes something for granted that has proved wrong. */
  discard(region: Region, base: number): void;
}

function remember(offsets: number[], offset: number): void {
  if (!offsets.includes(offset) && offsets.push(offset) > MAX_QUIRKS) offsets.shift();
}

/** Learns from the regions that fail: which bytes a program keeps changing, and where guesses keep being wrong. */
export class Lessons {
  /** By linear address. */
  private readonly stores = new Map<number, number>();
  private readonly wrongGuesses = new Map<number, number>();
  /** Stores that have removed a placement, and are yet to be looked into. */
  private readonly pending: [Placement, number][] = [];
  /** The count of the TLB's changes at the last wrong guess. */
  private tlbChanges = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly sites: Sites,
    private readonly placements: Placements,
    private readonly pupil: Pupil,
  ) {
    placements.onStore = (placement, offset) => this.pending.push([placement, offset]);
  }

  /** For when another program takes over. */
  startAfresh(): void {
    this.examineStores();
    this.stores.clear();
    this.wrongGuesses.clear();
  }

  /** By now it shows whether they patched some code, or were the first of many that put other code in its place. */
  examineStores(): void {
    for (let store = this.pending.pop(); store !== undefined; store = this.pending.pop()) {
      const [{ region, base }, offset] = store;
      const changed = this.placements.differences(region, base, REPLACED);
      if (changed.length >= REPLACED) {
        this.sites.forget(base + region.start, WINDOW_SIZE);
        continue;
      }
      const { volatile } = this.pupil.quirksOf(region.mode, base);
      const offsets = [...new Set([offset, ...changed])];
      for (const at of offsets) if (count(this.stores, base + at) >= VOLATILE_AFTER) remember(volatile, at);
      if (offsets.some((at) => volatile.includes(at))) this.pupil.discard(region, base);
    }
  }

  /** One that follows a change in the TLB does not count, as it may only be a page that is not there yet. */
  noteWrongGuess(mode: number): void {
    const { state, eip, mmu } = this.cpu;
    const base = state[Slot.Base + Seg.CS];
    const isCounted = mmu.paging.changes === this.tlbChanges;
    this.tlbChanges = mmu.paging.changes;
    if (!isCounted || count(this.wrongGuesses, base + eip) % CAREFUL_AFTER !== 0) return;
    remember(this.pupil.quirksOf(mode, base).careful, eip);
    for (const { region } of this.placements.holding(mode, base, eip)) this.pupil.discard(region, base);
  }
}

function count(counts: Map<number, number>, address: number): number {
  const total = (counts.get(address) ?? 0) + 1;
  if (counts.size >= MAX_COUNTS) counts.clear();
  counts.set(address, total);
  return total;
}
