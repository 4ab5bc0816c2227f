import { NO_SLACK, SECOND, type Slack } from '../clock.js';

// In microseconds.
/** How long the host stays quick to wake after input. */
const ALERT = 100_000;
/** How long after input, or after the screen last moved, nobody would notice that it wakes less often. */
const DROWSY = 2 * SECOND;
/** The screen moves if it changes more often than a clock's seconds do. */
const MOVING = 600_000;
const SCREEN_INTERVAL = 100_000;

const FRAME = 16_000;
const SLACKS = {
  /** As often as a terminal is drawn. */
  usual: { any: FRAME, ticks: FRAME },
  drowsy: { any: FRAME, ticks: 150_000 },
  deaf: { any: FRAME, ticks: 500_000 },
};

/** Decides how long the host may leave a sleeping program's interrupts waiting. */
export class Drowsiness {
  private inputAt = -ALERT;
  private movedAt = 0;
  private screen = { version: 0, lookedAt: 0, changedAt: -MOVING };

  constructor(private readonly screenVersion: () => number) {}

  noteInput(now: number): void {
    this.inputAt = this.movedAt = now;
  }

  /** `isDeaf` says that the program will hear of no tick before it has its key. */
  slack(now: number, wantsInput: boolean, isDeaf: boolean): Slack {
    if (now - this.inputAt < ALERT) return NO_SLACK;
    if (isDeaf) return SLACKS.deaf;
    if (!wantsInput) return SLACKS.usual;
    if (now - this.screen.lookedAt >= SCREEN_INTERVAL) this.look(now);
    return now - this.movedAt < DROWSY ? SLACKS.usual : SLACKS.drowsy;
  }

  private look(now: number): void {
    const version = this.screenVersion();
    const hasChanged = version !== this.screen.version;
    if (hasChanged && now - this.screen.changedAt < MOVING) this.movedAt = now;
    this.screen = { version, lookedAt: now, changedAt: hasChanged ? now : this.screen.changedAt };
  }
}
