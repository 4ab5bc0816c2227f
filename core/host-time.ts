/** In microseconds. More than this of a host's absence is lost to the guest, not made up for. */
const MAX_LAG = 1_000_000;

/**
 * Guest time that flows with the host's, in microseconds since power-on. It stops at the next alarm while the host
 * sleeps, so that oversleeping loses no interrupt, and a program that waits by polling may push it a little ahead.
 */
export class HostTime {
  /** When the latest sleep ended, by the host's clock. */
  wokeAt = 0;
  /** Whether guest time was ahead of the host's when it was last set. */
  mayBeAhead = false;
  private origin: number;
  private pausedAt: number | undefined;
  private lag = 0;
  private floor = 0;
  private ceiling = Number.POSITIVE_INFINITY;

  constructor(private readonly source: { hostNow(): number }) {
    this.origin = source.hostNow();
  }

  /** By the host's clock, less the pauses. */
  get elapsed(): number {
    return (this.pausedAt ?? this.source.hostNow()) - this.origin;
  }

  get guestTime(): number {
    return this.guestTimeAt(this.elapsed);
  }

  /** How far guest time is behind the host's. */
  get arrears(): number {
    return this.ceiling === Number.POSITIVE_INFINITY ? this.lag : this.elapsed - this.guestTime;
  }

  get isLagging(): boolean {
    return this.lag > 0;
  }

  /** Guest time stops at `due` until `wake`. */
  sleep(due: number): void {
    this.ceiling = due;
  }

  wake(): void {
    if (this.ceiling === Number.POSITIVE_INFINITY) return;
    this.wokeAt = this.elapsed;
    this.set(this.guestTimeAt(this.wokeAt), this.wokeAt);
  }

  /** Moves guest time on to `due`, or as near to it as the host's has got. */
  catchUp(due: number): void {
    const { elapsed } = this;
    this.set(Math.max(this.guestTimeAt(elapsed), Math.min(due, elapsed)), elapsed);
  }

  /** Returns how far ahead of the host the guest then is. */
  advance(microseconds: number): number {
    const { elapsed } = this;
    this.set(this.guestTimeAt(elapsed) + microseconds, elapsed);
    return this.floor - elapsed;
  }

  pause(): void {
    this.pausedAt ??= this.source.hostNow();
  }

  resume(): void {
    if (this.pausedAt !== undefined) this.origin += this.source.hostNow() - this.pausedAt;
    this.pausedAt = undefined;
  }

  private guestTimeAt(elapsed: number): number {
    return Math.max(this.floor, Math.min(elapsed - this.lag, this.ceiling));
  }

  private set(time: number, elapsed: number): void {
    this.floor = time;
    this.mayBeAhead = time > elapsed;
    this.lag = Math.max(0, Math.min(elapsed - time, MAX_LAG));
    this.ceiling = Number.POSITIVE_INFINITY;
  }
}
