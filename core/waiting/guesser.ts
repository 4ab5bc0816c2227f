import { type Alarm, type Clock, SECOND } from '../clock.js';
import type { Cpu } from '../cpu/cpu.js';
import { Audit, type Loop, signatureOf } from './audit.js';
import { PATIENCE, Sign, signOfPort, weigh } from './evidence.js';
import { Poll, siteOf } from './poll.js';

// In microseconds.
/** Audits come at doubling intervals. One costs a slow loop as much as seconds of rest do. */
const AUDIT_INTERVAL = { mostAwake: 4 * SECOND, leastAtRest: 8 * SECOND };
const SCREEN_INTERVAL = { watching: 60_000, resting: 200_000 };
/** A loop that reads the beam or the timer, and polls less often than this, may be counting frames. */
const MAX_POLL_INTERVAL = 5000;
/** How long a program sleeps that can tell the time between two ticks. */
const NAP = 16_000;
/** What a read of the timer takes in a loop that does nothing else. */
const TIMER_READ = 20;

/** A loop that spends this share of its time asleep or stalled keeps a pace of its own. */
const PACED_SHARE = 1 / 8;

// In clocks.
const MAX_GAP = 2_000_000;
/** How long a program at rest may stay out of its loop, beyond two rounds of it. */
const MAX_STRAY = 1_000_000;
/** What a program at rest may run each time that it is woken, so that its counters still move. */
const TURN = 30_000;
/** A key should not have to wait long for the end of a slice that a probe has slowed. */
const AUDIT_SLICE = 20_000;
/** Reads of the timer make a delay loop once this many have come this close together. */
const DELAY_LOOP = { reads: 200, gap: 2000 };

/** A stretch of time in which the program has polled, and done no work. */
interface Streak {
  readonly since: number;
  readonly timeRested: number;
  auditAt: number;
  screenAt?: number;
}

interface Rest {
  readonly loop: Loop;
  readonly signs: number;
  /** The clock counts at which the program last slept, and at which it woke or last did something new. */
  sleptAt: number;
  turnBegan: number;
  hasJustWoken: boolean;
}

/**
 * Puts to sleep a program that seems to be waiting, though it counts, redraws or naps so that this cannot be proved.
 * After a streak of polling with no work, an audit finds out what the loop changes. If the evidence is good enough,
 * the program rests: each interrupt gives it a short turn, which goes on for as long as it does anything new. Input
 * and work end the rest.
 */
export class Guesser {
  /** What it has polled and done, as bits of `Poll` and `Sign`. */
  private signs = 0;
  private polls = 0;
  private polledAt = 0;
  /** The part of the program's work that an idle loop may do, and the rest of it as of the last slice. */
  private excused = 0;
  private deeds = 0;
  private screenVersion = 0;
  private timerReads = 0;
  private timerReadAt = 0;
  private streak: Streak | undefined;
  private audit: Audit | undefined;
  private rest: Rest | undefined;
  private lastLoop: Loop | undefined;
  private readonly nap: Alarm;

  constructor(
    private readonly cpu: Cpu,
    private readonly clock: Clock,
    private readonly program: { readonly work: number; polled: number; screenVersion(): number },
  ) {
    this.nap = clock.alarm(() => {});
  }

  /** Whether no other probe may begin. */
  get isInCharge(): boolean {
    return this.audit !== undefined || this.rest !== undefined;
  }

  get isResting(): boolean {
    return this.rest !== undefined;
  }

  /** `gap` is the clocks since the last poll. Returns whether to sleep until the next interrupt. */
  poll(kind: Poll, now: number, gap: number): boolean {
    const { audit, rest } = this;
    this.signs |= kind;
    this.polls++;
    this.polledAt = now;
    if (!this.isInCharge || this.program.work - this.excused !== this.deeds) return false;
    const site = siteOf(this.cpu, kind);
    if (audit === undefined) return rest !== undefined && this.endsTurn(rest, site, now, gap);
    audit.poll(kind, site, now, gap);
    if (audit.isOver) this.conclude(audit.loop);
    return false;
  }

  noteSign(sign: number): void {
    this.signs |= sign;
  }

  noteDrawing(work: number): void {
    this.excused += work;
    this.signs |= Sign.Draws;
  }

  notePortRead(port: number): void {
    const { clock } = this;
    const sign = signOfPort(port);
    this.excused++;
    this.signs |= sign;
    if (sign !== Sign.ReadsTimer) return;
    this.timerReads = clock.cycles - this.timerReadAt < DELAY_LOOP.gap ? this.timerReads + 1 : 0;
    if (this.timerReads >= DELAY_LOOP.reads) {
      this.signs |= Sign.Delays;
      clock.stall(TIMER_READ);
    }
    this.timerReadAt = clock.cycles;
  }

  beforeSlice(): void {
    if (this.audit) this.clock.limitSlice(AUDIT_SLICE);
  }

  afterSlice(mayProbe: boolean): void {
    const { clock, audit, rest } = this;
    const deeds = this.program.work - this.excused;
    if (deeds !== this.deeds || clock.cycles - this.polledAt > MAX_GAP) this.standDown();
    this.deeds = deeds;
    if (this.cpu.halted) this.timerReads = 0;
    if (this.polls === 0) return;
    const now = clock.now();
    const auditAt = now + PATIENCE[this.lastLoop ? 'familiar' : 'strong'];
    this.streak ??= { since: now, timeRested: clock.timeRested, auditAt };
    if (audit) {
      audit.check(clock.cycles);
      if (audit.isOver) this.conclude(undefined);
    } else if (rest && clock.cycles - rest.sleptAt > MAX_STRAY + 2 * rest.loop.round) this.standDown();
    else if (this.isShowingProgress(this.streak, now)) this.standDown();
    else if (now >= this.streak.auditAt && mayProbe) this.beginAudit(this.streak, now);
  }

  /** Forgets the evidence so far. */
  standDown(): void {
    this.audit?.end();
    this.audit = this.rest = this.streak = undefined;
    this.signs = this.polls = 0;
  }

  private screenHasChanged(): boolean {
    const before = this.screenVersion;
    this.screenVersion = this.program.screenVersion();
    return this.screenVersion !== before;
  }

  /** A screen that changes while the program pays no heed to the time shows that its counting leads somewhere. */
  private isShowingProgress(streak: Streak, now: number): boolean {
    if (this.signs & (Poll.Time | Sign.ReadsTimer) || now < (streak.screenAt ?? streak.since + PATIENCE.familiar))
      return false;
    const hasChanged = this.screenHasChanged() && streak.screenAt !== undefined;
    streak.screenAt = now + SCREEN_INTERVAL[this.rest ? 'resting' : 'watching'];
    return hasChanged;
  }

  private beginAudit({ since, timeRested }: Streak, now: number): void {
    const { clock, rest, signs } = this;
    const isPaced = rest ? rest.signs & Sign.IsPaced : clock.timeRested - timeRested > PACED_SHARE * (now - since);
    const isSlow = !rest && this.polls * MAX_POLL_INTERVAL < now - since;
    if (isSlow && (isPaced || signs & (Sign.Draws | Sign.ReadsTimer))) this.standDown();
    else {
      this.audit = new Audit(this.cpu, signs & Sign.Polls, clock.cycles);
      this.signs = isPaced ? Sign.IsPaced | (signs & Sign.Delays) : 0;
      this.screenHasChanged();
    }
  }

  private conclude(loop: Loop | undefined): void {
    const { streak, clock, signs, lastLoop, isResting } = this;
    this.audit = this.rest = undefined;
    if (streak === undefined) return;
    const now = clock.now();
    const age = now - streak.since;
    // A clock on the screen may move on during any audit.
    const isStill = !this.screenHasChanged() || (isResting && (signs & Poll.Time) !== 0);
    const weight = loop && isStill ? weigh(loop, signs) : 'endless';
    const isFamiliar = loop && loop.anchor === lastLoop?.anchor && loop.changes <= 2 * lastLoop.changes;
    const patience = PATIENCE[weight !== 'endless' && isFamiliar ? 'familiar' : weight];
    if (loop && age >= patience) {
      streak.auditAt = now + Math.max(age, AUDIT_INTERVAL.leastAtRest);
      this.lastLoop = loop;
      this.rest = { loop, signs, turnBegan: clock.cycles, hasJustWoken: false, sleptAt: clock.cycles };
    } else if (isResting) this.standDown();
    else streak.auditAt = Math.min(now + Math.min(age, AUDIT_INTERVAL.mostAwake), streak.since + patience);
  }

  private endsTurn(rest: Rest, site: number, now: number, gap: number): boolean {
    const { loop, signs, hasJustWoken } = rest;
    rest.hasJustWoken = false;
    // The first gap has the interrupt's handlers in it.
    if (!hasJustWoken && !loop.signatures.has(signatureOf(site, gap))) rest.turnBegan = now;
    const turn = signs & Sign.IsPaced || loop.changes === 0 ? 0.75 * loop.round : TURN;
    if (site !== loop.anchor || now - rest.turnBegan < turn) return false;
    Object.assign(rest, { turnBegan: now, hasJustWoken: true, sleptAt: now });
    this.program.polled |= signs & Sign.Polls;
    if (signs & Sign.ReadsTimer) this.nap.set(this.clock.now() + NAP);
    return true;
  }
}
