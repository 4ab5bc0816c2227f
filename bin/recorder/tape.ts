/**
 * Notes what a person does. The machine runs on the repeatable clock, held back to real time, and gets each input as a
 * timed step of a script. So the same steps, played again, give the same run.
 */
import { hostNow } from '../../session/host/clock.js';
import type { InputEvent } from '../../session/input/keys.js';
import { stepOf } from '../../session/input/notation.js';
import type { Screen } from '../../session/screen.js';
import type { Session } from '../../session/session.js';

// In microseconds.
const SHORTEST_SLEEP = 1000;
/** Time lost beyond this, to the menu or a slow host, is not made up for. */
const MAX_CATCH_UP = 20_000;

export interface Entry {
  /** In guest milliseconds. */
  readonly at: number;
  /** In host milliseconds since the entry before. Guest time stands still while only a key can move a program on. */
  readonly pause: number;
  /** Missing for a snapshot. */
  readonly event?: InputEvent;
  /** What the person saw. */
  screen: Screen;
  /** The guest's time of day, as in "9:05". */
  readonly timeOfDay: string;
}

export class Tape {
  readonly entries: Entry[] = [];
  /** The screen as the last key or button went to the program. */
  beforeLastInput: Screen | undefined;
  /** The host time at which guest time was 0. */
  private origin = hostNow();
  private lastEntry = hostNow();
  private snapshotTime: number | undefined;

  constructor(private readonly session: Session) {
    const { typist } = session;
    session.pace = () => this.lead();
    typist.divert = (event) => typist.addScript([{ at: this.note(event).at }, stepOf(event)]);
    typist.onInput = () => {
      this.beforeLastInput = session.screen;
    };
  }

  /** Takes the screen at the very moment at which a replay will. */
  async snapshot(): Promise<void> {
    const { session } = this;
    const entry = this.note();
    session.typist.addScript([{ at: entry.at }]);
    await session.until(() => session.pc.clock.now() >= 1000 * entry.at);
    entry.screen = session.screen;
    this.snapshotTime = session.pc.clock.now();
  }

  /** The moment at which the machine stopped. If it was stopped at a snapshot, that is taken off the tape. */
  lastMoment(hasExited: boolean): Entry {
    const isAtSnapshot = !hasExited && this.snapshotTime === this.session.pc.clock.now();
    return (isAtSnapshot && this.entries.at(-1)?.event === undefined && this.entries.pop()) || this.entryNow();
  }

  /** Its time is one that no slice has reached yet. */
  private entryNow(event?: InputEvent): Entry {
    const { pc, screen } = this.session;
    const time = new Date(pc.clock.wallTime());
    return {
      at: Math.floor(pc.clock.now() / 1000) + 1,
      pause: (hostNow() - this.lastEntry) / 1000,
      event,
      screen,
      timeOfDay: `${time.getUTCHours() % 12 || 12}:${String(time.getUTCMinutes()).padStart(2, '0')}`,
    };
  }

  private note(event?: InputEvent): Entry {
    const entry = this.entryNow(event);
    this.entries.push(entry);
    this.lastEntry = hostNow();
    return entry;
  }

  private lead(): number {
    const lead = this.session.pc.clock.now() - (hostNow() - this.origin);
    if (lead < -MAX_CATCH_UP) this.origin -= lead + MAX_CATCH_UP;
    return lead >= SHORTEST_SLEEP ? lead : 0;
  }
}
