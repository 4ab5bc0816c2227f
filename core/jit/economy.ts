/**
 * Decides whether translating would pay. Times are in microseconds on the host of docs/performance.md. They are worked
 * out from counts and never measured, so only their ratios matter.
 */
import type { Account, Notes } from './program.js';

/** The quick loop stops for a sample after this many jumps. It is a prime, so as not to keep step with a loop. */
export const JUMPS_PER_SAMPLE = 2039;
const SAMPLE = 60;
/** A clock in translated code. */
const CLOCK = 0.0004;

interface Price {
  readonly each: number;
  readonly perInstruction: number;
}

/** To write a region; to compile it quickly, which each process has to; and to write and optimise a larger one. */
const WRITING: Price = { each: 300, perInstruction: 10 };
const STARTING: Price = { each: 150, perInstruction: 3 };
const OPTIMISING: Price = { each: 3000, perInstruction: 100 };

/** What may be spent at once, which is little beside Node's own start. */
const FIRST_ALLOWANCE = 8000;
/** The shares of the time in the quick loop, and in regions, that may go on translating. Regions have saved as much. */
const SHARE = { interpreted: 0.08, translated: 0.5 };
/** A program's earlier runs pay for more whenever its time has grown by this factor, so most runs are left in peace. */
const GROWTH = 4;
/** Each time that a window is translated again it has to wait twice as long, up to this many doublings. */
const MAX_DOUBLINGS = 8;

function priceOf({ each, perInstruction }: Price, instructions: number): number {
  return each + perInstruction * instructions;
}

/** A window of code, as one process has seen it. */
export interface Heat {
  readonly notes: Notes;
  /** The time in the quick loop since it was last translated. */
  recent: number;
}

export class Economy {
  private allowance = FIRST_ALLOWANCE;

  /** With `alwaysOptimises`, the host cannot be kept from optimising all that is written. */
  constructor(readonly alwaysOptimises: boolean) {}

  noteProgram(account: Account): void {
    if (account.earned < GROWTH * account.spent) return;
    this.allowance += account.earned - account.spent;
    account.spent = account.earned;
  }

  noteSample(heat: Heat, account: Account): void {
    heat.recent += SAMPLE;
    heat.notes.interpreted += SAMPLE;
    account.earned += SAMPLE;
    this.allowance += SHARE.interpreted * SAMPLE;
  }

  noteTranslated({ notes }: Heat, account: Account, clocks: number): void {
    const time = Math.ceil(CLOCK * clocks);
    notes.translated += time;
    account.earned += time;
    this.allowance += SHARE.translated * time;
  }

  /** For a region that has been written, but not yet compiled in this process. */
  isWorthStarting({ recent }: Heat, instructions: number): boolean {
    return 5 * recent >= priceOf(STARTING, instructions);
  }

  /** The recent time matters too: it shows that each run will repay the start, and that the usual paths are known. */
  isWorthWriting({ recent, notes }: Heat, instructions: number): boolean {
    const price = priceOf(this.alwaysOptimises ? OPTIMISING : WRITING, instructions);
    const due = price * 2 ** Math.min(notes.translations, MAX_DOUBLINGS);
    return this.allowance > 0 && notes.interpreted >= due && recent >= 1 * priceOf(STARTING, instructions);
  }

  isWorthOptimising({ notes }: Heat, instructions: number): boolean {
    return this.allowance > 0 && notes.translated >= priceOf(OPTIMISING, instructions);
  }

  noteWriting(heat: Heat, instructions: number, isForOptimiser: boolean): void {
    // The optimiser has a thread of its own, so most of its time is not waited for.
    this.allowance -= isForOptimiser
      ? priceOf(OPTIMISING, instructions) / 2
      : priceOf(WRITING, instructions) + priceOf(STARTING, instructions);
    heat.recent = heat.notes.interpreted = heat.notes.translated = 0;
  }
}
