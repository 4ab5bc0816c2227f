/** The tables by which WebAssembly notes where code has run, and finds the translations of it. */
import { Area } from '../layout.js';

/** Sites and marks are indexed by the low bits of a linear address. */
export const SITE_MASK = 0xfffff;

/**
 * A site is a 16-bit count of the jumps that have gone there, which stops at this. Anything higher is this plus the
 * number of the placement that has an entry there.
 */
export const MAX_VISITS = 0xff;

/** The words of a placement: a region, and the code segment in which memory holds its code. */
export const enum PlacementField {
  Base,
  Mode,
  /** An offset within `MAX_DISTANCE` of all its entries, which tells them from others that share their sites. */
  Start,
  /** The region's place in the table of functions. */
  Function,
  Count,
}

export const MAX_PLACEMENTS = 4096;
export const MAX_FUNCTIONS = 2048;
export const MAX_DISTANCE = (SITE_MASK + 1) / 2;

export class Sites {
  readonly counts: Uint16Array;
  /** Marks the instructions that have run after a branch that was not taken. */
  readonly marks: Uint8Array;
  private readonly wideCounts: Float64Array;
  private readonly wideMarks: Float64Array;
  readonly placements: Int32Array;

  constructor(buffer: ArrayBuffer) {
    this.counts = new Uint16Array(buffer, Area.Sites, SITE_MASK + 1);
    this.marks = new Uint8Array(buffer, Area.Executed, SITE_MASK + 1);
    this.wideCounts = new Float64Array(buffer, Area.Sites, this.counts.byteLength / 8);
    this.wideMarks = new Float64Array(buffer, Area.Executed, this.marks.byteLength / 8);
    this.placements = new Int32Array(buffer, Area.Placements, MAX_PLACEMENTS * PlacementField.Count);
  }

  /** Takes back the visits to a place, unless it is a region's entry. */
  discount(address: number): void {
    if (this.counts[address & SITE_MASK] <= MAX_VISITS) this.counts[address & SITE_MASK] = 0;
  }

  /** For code that is being replaced. */
  forget(address: number, length: number): void {
    const start = address & SITE_MASK;
    // A shared memory is filled an element at a time, so wide elements are much faster.
    this.wideCounts.fill(0, start >> 2, (start + length + 3) >> 2);
    this.wideMarks.fill(0, start >> 3, (start + length + 7) >> 3);
  }
}
