import { type Clock, NO_SLACK, type Slack } from './clock.js';
import type { Cpu } from './cpu/cpu.js';
import { Slot } from './layout.js';
import { Drowsiness } from './waiting/drowsiness.js';
import { Sign } from './waiting/evidence.js';
import { Guesser } from './waiting/guesser.js';
import { KnownLoop } from './waiting/known-loop.js';
import { Poll, siteOf } from './waiting/poll.js';
import { Prover } from './waiting/prover.js';

export { Poll };

/** In clocks: polls further apart than this are taken for work. */
const MAX_GAP = 40_000;
/** Work noted within so many clocks comes of one call: a call and its return take longer. */
const SAME_CALL = 100;

/** A loop that asks nothing is looked for by stepping, at intervals, in clocks, that double until one is found. */
const SPIN_INTERVAL = { least: 3000, most: 256_000_000 };
/** In microseconds since power-on, or on the host's clock since any work. Stepping is too slow for a short job. */
const FIRST_SPIN_CHECK = 200_000;
/** The wait grows to this while a program only computes. */
const MAX_SPIN_WAIT = 2_000_000;
/** In clocks: an interval beyond this shows that the program has not been waiting lately. */
const LONG_SPIN_INTERVAL = 1_000_000;

/** On the host's clock, for so many microseconds a probe waits for so many polls in a row. */
const SHORT_JOB = { time: 500_000, polls: 300 };

/** In microseconds. Any interrupt ends one early. */
const TIME_SLICE = { least: 2000, most: 1_000_000 };

/**
 * Tells a program that only waits from one that polls while it works. When polls come close together, a probe notes
 * the registers and journals every write. If a later poll finds registers and memory as they were, the loop cannot
 * end until something outside changes, so sleeping until then alters nothing but the host's load. Loops that never
 * come back to the same state are left to `Guesser`.
 */
export class IdleDetector {
  /** What was polled in the loop that led to the present sleep. */
  polled = 0;
  keyboardPolls = 0;
  /** How often it has looked for a key and found none, and how often it has looked at the shift flags. */
  keyChecks = 0;
  shiftLooks = 0;
  /** What `keyChecks` was when the latest key came, and at the latest of those looks. */
  checksAtKey = Number.NEGATIVE_INFINITY;
  checksAtLook = 0;
  /** Counts the things that the program did to the world. */
  work = 0;
  /** Whether the processor is halted by us and not by HLT. */
  dozing = false;
  /** Whether evidence will do in place of proof, where the run need not be repeatable. */
  guesses = true;
  /** Whether anything but the BIOS hears of a tick. */
  isTimerHooked: () => boolean = () => true;
  /** A number that is greater whenever the screen is found changed. */
  screenVersion: () => number = () => 0;
  readonly guesser: Guesser;
  private knownLoop: KnownLoop | undefined;
  private readonly drowsiness = new Drowsiness(() => this.screenVersion());
  private readonly prover: Prover;
  private lastPoll = 0;
  /** How many polls have come close together, with no work between them. */
  private closePolls = 0;
  private timeSlice = TIME_SLICE.least;
  private lastRelease = { cycles: 0, work: 0 };
  private spinInterval: number;
  private spinDue: number;
  /** Since the latest work, or the latest look for a spin after it. */
  private lull = { work: 0, since: 0, wait: FIRST_SPIN_CHECK };
  /** The clock count of the latest work, and how much had been done before that call. */
  private workedAt = 0;
  private workBefore = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly clock: Clock,
  ) {
    this.spinInterval = this.spinDue = Math.ceil(FIRST_SPIN_CHECK * clock.source.megahertz);
    this.prover = new Prover(cpu, clock, this);
    this.guesser = new Guesser(cpu, clock, this);
    clock.slack = () => this.slack;
  }

  get mayGuess(): boolean {
    return this.guesses && this.clock.source.mode === 'host';
  }

  private get isBlocked(): boolean {
    return this.cpu.halted && (this.polled & Poll.BlockedOnKey) !== 0;
  }

  private get slack(): Slack {
    if (!this.guesses) return NO_SLACK;
    const wantsInput = (this.polled & (Poll.Keyboard | Poll.BlockedOnKey | Poll.Mouse)) !== 0;
    return this.drowsiness.slack(this.clock.now(), wantsInput, this.isBlocked && !this.isTimerHooked());
  }

  /** Compilers ask for the time and look for Ctrl-C too, and a probe is slow before V8 has compiled its code. */
  private get mayBeShortJob(): boolean {
    const { clock } = this;
    return clock.source.mode === 'host' && this.closePolls < SHORT_JOB.polls && clock.now() < SHORT_JOB.time;
  }

  /** Whether a guess is under way, which a search would only slow down. */
  private get isGuessing(): boolean {
    return this.guesser.isInCharge || this.knownLoop?.isExpected(this.clock.cycles) === true;
  }

  /** Records a question without considering sleep. */
  note(kind: Poll): void {
    this.polled |= kind;
    if (kind & (Poll.Keyboard | Poll.BlockedOnKey)) this.keyboardPolls++;
    if (kind & Poll.Shifts) {
      this.shiftLooks++;
      this.checksAtLook = this.keyChecks;
    } else if (kind & Poll.Keyboard) this.keyChecks++;
  }

  /** A question that comes to light only under a probe, and so cannot mark the rounds of a loop. */
  notePeek(kind: Poll): void {
    this.note(kind);
    this.guesser.noteSign(kind);
  }

  /** The program asked whether something has happened. */
  poll(kind: Poll): void {
    const { prover } = this;
    const now = this.clock.cycles;
    const gap = now - this.lastPoll;
    this.lastPoll = now;
    this.closePolls = gap < MAX_GAP ? this.closePolls + 1 : 0;
    if (this.mayGuess && this.seemsIdle(kind, now, gap)) this.sleep();
    else if (prover.plan !== undefined) this.lookAtPoll(kind, now);
    else if (gap < MAX_GAP && prover.isRested(now) && !this.isGuessing && !this.mayBeShortJob) prover.begin('polls');
    this.note(kind);
  }

  /** The program did something that registers and memory do not show, such as writing to a file. */
  noteWork(): void {
    const now = this.clock.cycles;
    if (now - this.workedAt > SAME_CALL) this.workBefore = this.work;
    this.workedAt = now;
    this.closePolls = 0;
    this.work++;
    this.prover.giveUp();
  }

  /** The present call, with any work that it has noted, only puts text on the screen, where it may be already. */
  noteDrawing(): void {
    this.noteWork();
    this.guesser.noteDrawing(this.work - this.workBefore);
    this.workBefore = this.work;
  }

  noteVideoCall(): void {
    this.guesser.noteSign(Sign.Draws);
  }

  /** The program read a port that changes with no interrupt to wake a sleeper, which rules out proof. */
  notePortRead(port: number): void {
    this.work++;
    this.prover.giveUp();
    if (this.mayGuess) this.guesser.notePortRead(port);
  }

  /** A key or the mouse has given the program something to do. */
  noteInput(): void {
    this.expectIdle();
    this.drowsiness.noteInput(this.clock.now());
    this.knownLoop = undefined;
    this.guesser.standDown();
  }

  /** How long a program that gives its time away sleeps: longer each time that it has done next to nothing since. */
  nextTimeSlice(): number {
    const { work, clock, lastRelease } = this;
    const wasIdle = work === lastRelease.work && clock.cycles - lastRelease.cycles < MAX_GAP;
    this.timeSlice = wasIdle ? Math.min(2 * this.timeSlice, TIME_SLICE.most) : TIME_SLICE.least;
    this.lastRelease = { cycles: clock.cycles, work };
    return this.timeSlice;
  }

  doze(): void {
    this.expectIdle();
    this.guesser.standDown();
    this.sleep();
  }

  /** Something outside the processor has changed. */
  disturb(): void {
    this.prover.end();
    if (this.dozing) this.cpu.halted = false;
    this.dozing = false;
  }

  beforeSlice(): void {
    if (this.spinDue > this.clock.cycles) this.clock.limitSlice(this.spinDue - this.clock.cycles);
    this.guesser.beforeSlice();
  }

  /**
   * Finds a loop that only watches variables which its own interrupt handlers set, as QuickBASIC's editor does.
   * `step` runs to the next jump, or returns false if it may not.
   */
  checkForSpin(step: () => boolean): void {
    const { prover } = this;
    if (this.clock.cycles < this.spinDue || prover.plan !== undefined || this.cpu.halted) return;
    if (this.isBusyOnHost()) return;
    this.putOffSpinCheck(Math.min(2 * this.spinInterval, SPIN_INTERVAL.most));
    if (this.clock.cycles - this.lastPoll < SPIN_INTERVAL.least || this.isGuessing) return;
    prover.begin('jumps');
    while (prover.plan === 'jumps') {
      const hasStepped = step();
      if (prover.plan !== 'jumps') return;
      if (!hasStepped) prover.end();
      else if (prover.look('jumps') !== undefined) this.doze();
    }
  }

  afterSlice(): void {
    const { prover, guesser } = this;
    prover.afterSlice();
    if (this.mayGuess && !this.isBlocked) guesser.afterSlice(prover.plan === undefined);
    else guesser.standDown();
  }

  private lookAtPoll(kind: Poll, now: number): void {
    const round = this.prover.look('polls');
    if (round === undefined) return;
    this.doze();
    if (this.mayGuess) this.knownLoop = new KnownLoop(siteOf(this.cpu, kind), round, this.polled, this.work, now);
  }

  private seemsIdle(kind: Poll, now: number, gap: number): boolean {
    const { knownLoop, guesser } = this;
    if (knownLoop?.work !== this.work || !knownLoop.hasGoneRound(siteOf(this.cpu, kind), now))
      return guesser.poll(kind, now, gap);
    this.polled |= knownLoop.polled;
    this.expectIdle();
    guesser.standDown();
    return true;
  }

  /** Puts off the look for a spin, if it is worth more to let the program get on. */
  private isBusyOnHost(): boolean {
    if (this.clock.source.mode !== 'host' || this.spinInterval < LONG_SPIN_INTERVAL) return false;
    const now = this.clock.now();
    if (this.work !== this.lull.work) this.lull = { work: this.work, since: now, wait: FIRST_SPIN_CHECK };
    const { lull } = this;
    if (now - lull.since >= lull.wait) {
      this.lull = { work: this.work, since: now, wait: Math.min(3 * lull.wait, MAX_SPIN_WAIT) };
      return false;
    }
    this.spinDue = this.clock.cycles + LONG_SPIN_INTERVAL;
    return true;
  }

  /** The program is probably about to wait again, so the next polls are worth a probe. */
  private expectIdle(): void {
    this.prover.forgetFailures();
    this.putOffSpinCheck(SPIN_INTERVAL.least);
  }

  private sleep(): void {
    this.prover.end();
    if (this.cpu.state[Slot.InterruptLine] !== 0) return;
    this.dozing = true;
    this.cpu.halt();
  }

  private putOffSpinCheck(interval: number): void {
    this.spinInterval = interval;
    this.spinDue = this.clock.cycles + interval;
  }
}
