/**
 * Decides whether translating would pay. Times are in microseconds of processor time, the optimiser's on its own thread
 * included, on the host of docs/performance.md. They are worked out from counts, so only their ratios matter.
 */
import type { Account, Notes } from './program.js';

/** From one jump to the next in the quick loop. */
const JUMP = 0.027;
/** What a clock in a region has saved. */
const SAVING = 0.0007;

interface Price {
  readonly each: number;
  readonly perInstruction: number;
}

/** To write, compile and optimise a region; and to load it from a store, which each process has to. */
const TRANSLATING: Price = { each: 2000, perInstruction: 70 };
const LOADING: Price = { each: 400, perInstruction: 2 };
/** A region saves about half of its time, and has to do better than repay its loading. */
const MARGIN = 3;

/** A process's first translation costs this much more, as V8 has yet to compile the translator. */
const WARMING_UP = 60_000;
/** A window that has run for this many times its price is such a good bet that it need not wait for an allowance. */
const SURE_BET = { times: 3, more: 15_000 };
/** Nor need one that has run for twice its price and has had this share of all the time, which no compiler's window has. */
const DOMINANT = 0.8;
/**
 * The share of the time in the quick loop that may go on translating. A job that ends before it is repaid waits for over
 * half of that, as the optimiser's thread slows the main one where cores are few.
 */
const SHARE = 0.16;
/**
 * A program is likely to run for as long again as it has so far, so its earlier runs pay for as much as translations
 * would have saved them. On compilers that is this share.
 */
const SHARE_OF_PAST = 1 / 5;
/** They pay whenever its time has grown by this factor, and only for a lot that is worth the warming up. */
const GROWTH = 3;
const LEAST_LOT = 2 * WARMING_UP;
/** Each time that a window is translated again it has to wait twice as long, up to this many doublings. */
const MAX_DOUBLINGS = 8;

function priceOf({ each, perInstruction }: Price, instructions: number): number {
  return each + perInstruction * instructions;
}

/** A window of code, as one process has seen it. */
export interface Heat {
  readonly notes: Notes;
  /** Its time in the quick loop since it was last translated, or the program was loaded. */
  recent: number;
}

export class Economy {
  private allowance = -WARMING_UP;
  /** The time in the quick loop since the last translation of any window: in all, and by window. */
  private interpreted = 0;
  private shares = new WeakMap<Heat, number>();

  noteProgram(account: Account): void {
    const allowance = this.allowance + SHARE_OF_PAST * (account.earned - account.spent);
    if (account.earned < GROWTH * account.spent || allowance < LEAST_LOT) return;
    this.allowance = allowance;
    account.spent = account.earned;
  }

  noteInterpreted(heat: Heat, account: Account, jumps: number): void {
    const time = Math.ceil(JUMP * jumps);
    this.interpreted += time;
    this.shares.set(heat, this.shareOf(heat) + time);
    heat.recent += time;
    heat.notes.time += time;
    account.earned += time;
    this.allowance += SHARE * time;
  }

  noteTranslated(clocks: number): void {
    this.allowance += SAVING * clocks;
  }

  /** A region that was worth writing will probably be worth loading, so it has little to prove. */
  isWorthLoading({ recent }: Heat, instructions: number): boolean {
    return 4 * recent >= priceOf(LOADING, instructions);
  }

  /** The recent time matters too: it shows that each run will repay the loading, and that the usual paths are known. */
  isWorthTranslating(heat: Heat, instructions: number): boolean {
    const { recent, notes } = heat;
    const due = priceOf(TRANSLATING, instructions) * 2 ** Math.min(notes.translations, MAX_DOUBLINGS);
    if (recent >= SURE_BET.times * due + SURE_BET.more) return true;
    if (this.shareOf(heat) >= Math.max(2 * due, DOMINANT * this.interpreted)) return true;
    const isAffordable = this.allowance >= priceOf(TRANSLATING, instructions);
    return isAffordable && notes.time >= due && recent >= MARGIN * priceOf(LOADING, instructions);
  }

  /** How many instructions from beyond the window its time has paid for too. */
  spareInstructions({ notes }: Heat, instructions: number): number {
    return Math.max(0, notes.time - priceOf(TRANSLATING, instructions)) / TRANSLATING.perInstruction;
  }

  /** A region that was lost for a reason that is now known does not count in full against the next. */
  noteLesson({ notes }: Heat): void {
    notes.translations = Math.max(0, notes.translations - 0.75);
  }

  noteTranslation(heat: Heat, instructions: number): void {
    this.allowance -= priceOf(TRANSLATING, instructions);
    this.interpreted = heat.recent = heat.notes.time = 0;
    this.shares = new WeakMap();
    heat.notes.translations++;
  }

  private shareOf(heat: Heat): number {
    return this.shares.get(heat) ?? 0;
  }
}
