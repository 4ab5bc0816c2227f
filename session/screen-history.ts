/** What the screen has shown since the last key, so that a wait cannot miss text that came and went. */
import type { Frame } from '../core/devices/video/frame.js';
import type { Dos } from '../dos/dos.js';
import { Screen } from './screen.js';

/** Of 4 KB each, as a rule. Beyond this many, the oldest are forgotten. */
const MAX_KEPT = 4096;
/** Scrolling is looked at as it begins, and after each such share of its window, so no line goes unseen. */
const WORTH_A_LOOK = 0.5;
// The least time between looks, in guest microseconds.
/** On the host's clock, a busy program gets through a slice in far less than this. */
const TEXT_INTERVAL = 2000;
/** Text takes milliseconds to read from a picture. */
const PICTURE_INTERVAL = 50_000;

/** Something to wait for. */
export interface Condition {
  /** The same for waits that mean the same. */
  readonly name: string;
  /** Whether it needs text to be absent, which half-drawn screens are no evidence of. */
  readonly isAboutAbsence?: boolean;
  holds(screen: Screen): boolean;
}

export function showing(wanted: string | RegExp): Condition {
  return { name: typeof wanted === 'string' ? `"${wanted}"` : String(wanted), holds: (screen) => screen.shows(wanted) };
}

interface Sight {
  readonly screen: Screen;
  /** Whether it was caught only on the point of being erased. */
  readonly isFleeting: boolean;
}

/** How far the sights have been searched for a condition, and how it stood at that point. */
interface Search {
  next: number;
  held: boolean;
  hasComeTrue: boolean;
}

function hasSameText({ cells, columns }: Frame, other: Frame): boolean {
  if (columns !== other.columns || cells.length !== other.cells.length) return false;
  for (let i = 0; i < cells.length; i++) if ((cells[i] ^ other.cells[i]) & 0xff) return false;
  return true;
}

/** A picture would take a hundred times the room, and is not needed. */
function noPicture(): never {
  throw new Error('the history keeps only the text of a picture');
}

export class ScreenHistory {
  /** Whether it is kept. If not, a wait sees only the present. */
  isOn = false;
  /** Whether any wait has been met by a screen that had gone. */
  hasRecalled = false;
  private sights: Sight[] = [];
  private count = 0;
  private erased = 0;
  private readonly searches = new Map<string, Search>();
  private lastMet: Search | undefined;
  private nextLookAt = 0;
  private nextPictureAt = 0;

  constructor(
    private readonly present: () => Screen,
    private readonly dos: Pick<Dos, 'bios' | 'codepage'>,
  ) {
    const { display } = dos.bios;
    display.eraseListeners.push(({ top, bottom }, lines) =>
      this.beforeErasing(Math.abs(lines) / (bottom - top + 1) || 1),
    );
    display.onOverwrite = () => this.beforeErasing(1);
  }

  /** Call when a key or a mouse button goes to the program. */
  restart(): void {
    this.sights = [];
    this.searches.clear();
    this.lastMet = undefined;
    this.nextLookAt = this.nextPictureAt = 0;
    this.look();
  }

  /** Call between slices. */
  look(): void {
    if (!this.isOn) return;
    const { clock } = this.dos.bios.pc;
    if (!clock.isRepeatable) {
      const now = clock.now();
      if (now < this.nextLookAt) return;
      this.nextLookAt = now + TEXT_INTERVAL;
    }
    this.keep(false);
  }

  /**
   * Whether a condition holds, or has come true since the last key. What was there before the key, and had only not
   * been erased yet, is no answer to it.
   */
  hasSeen(condition: Condition): boolean {
    return this.search(condition).hasComeTrue || condition.holds(this.present());
  }

  /** As `hasSeen`, for a wait that then ends. After another wait, the same one needs a new appearance. */
  meets(condition: Condition): boolean {
    const search = this.search(condition);
    if (!condition.holds(this.present())) {
      if (!search.hasComeTrue) return false;
      this.hasRecalled = true;
    }
    if (this.lastMet && this.lastMet !== search) this.lastMet.hasComeTrue = false;
    this.lastMet = search;
    return true;
  }

  private beforeErasing(share: number): void {
    if (this.isOn && this.erased + share > WORTH_A_LOOK) this.keep(true);
    this.erased += share;
  }

  /** Undefined if it is too soon to read another picture. */
  private presentText(): Screen | undefined {
    const now = this.dos.bios.pc.clock.now();
    if (now < this.nextPictureAt) return undefined;
    const screen = this.present();
    if (!screen.graphics) return screen;
    this.nextPictureAt = now + PICTURE_INTERVAL;
    return new Screen({ ...screen.frame, cells: screen.frame.cells, picture: noPicture }, this.dos.codepage);
  }

  private keep(isFleeting: boolean): void {
    const screen = this.presentText();
    if (screen === undefined) return;
    const last = this.sights.at(-1);
    this.erased = isFleeting ? 0 : WORTH_A_LOOK;
    if (last && (isFleeting || !last.isFleeting) && hasSameText(screen.frame, last.screen.frame)) return;
    this.count++;
    if (this.sights.push({ screen, isFleeting }) > MAX_KEPT) this.sights.shift();
  }

  private search({ name, holds, isAboutAbsence }: Condition): Search {
    const search = this.searches.get(name) ?? { next: 0, held: true, hasComeTrue: false };
    this.searches.set(name, search);
    const first = this.count - this.sights.length;
    for (const { screen, isFleeting } of this.sights.slice(Math.max(0, search.next - first))) {
      if (isFleeting && isAboutAbsence) continue;
      const held = holds(screen);
      search.hasComeTrue ||= held && !search.held;
      search.held = held;
    }
    search.next = this.count;
    return search;
  }
}
