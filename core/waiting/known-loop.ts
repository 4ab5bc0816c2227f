/** In clocks: about what an interrupt's handlers take, and how many rounds may go by before one is recognised. */
const HANDLER_CLOCKS = 3000;
const ROUNDS = 4;

/**
 * A loop that has been proved idle. After an interrupt, a round from the same place that takes exactly as many clocks
 * has all but surely gone the same way, which saves proving it again. Zmiy is interrupted a thousand times a second.
 */
export class KnownLoop {
  private seenAt: number;
  private expectedUntil: number;

  constructor(
    private readonly site: number,
    private readonly round: number,
    /** What it polls, and how much work had been done by then. */
    readonly polled: number,
    readonly work: number,
    now: number,
  ) {
    this.seenAt = now;
    this.expectedUntil = this.deadlineFrom(now);
  }

  /** Whether it is too early to give up on it. */
  isExpected(now: number): boolean {
    return now < this.expectedUntil;
  }

  /** Call at each poll. */
  hasGoneRound(site: number, now: number): boolean {
    const clocks = now - this.seenAt;
    if (site !== this.site || clocks < this.round) return false;
    this.seenAt = now;
    if (clocks === this.round) this.expectedUntil = this.deadlineFrom(now);
    return clocks === this.round;
  }

  private deadlineFrom(now: number): number {
    return now + HANDLER_CLOCKS + ROUNDS * this.round;
  }
}
