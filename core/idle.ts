import type { Clock } from './clock.js';
import type { Cpu } from './cpu/cpu.js';
import { Slot } from './layout.js';

/** What a program was asking about. */
export const enum Poll {
  Keyboard = 1,
  Time = 2,
  Other = 4,
  /** A read that will not return until there is a key. */
  BlockedOnKey = 8,
  /** Whether Shift, Ctrl or Alt is down. */
  Shifts = 16,
}

/** In clocks: polls further apart than this are taken for work; a probe gives up after this long. */
const MAX_GAP = 40_000;
const MAX_PROBE_CLOCKS = 200_000;
const MAX_PROBE_POLLS = 64;
/** The first polls may lie before the loop, so a probe starts afresh after this many. */
const FRESH_STARTS = [2, 6, 16];
const MAX_PROBE_BYTES = 1024;
/** A failed probe is followed by a rest of up to this many times its length, which keeps its cost out of sight. */
const MAX_REST = 2048;

/**
 * A loop that asks nothing is looked for by stepping, from several starts because the first may lie before the loop.
 * That is done at intervals, in clocks, that double until one is found.
 */
const SPIN_STEPS = [100, 200, 400];
const SPIN_INTERVAL = { least: 3000, most: 256_000_000 };
/** In microseconds at the processor's own speed. A short job should be over by then, as stepping is slow. */
const FIRST_SPIN_CHECK = 200_000;

/** In microseconds. Any interrupt ends one early. */
const TIME_SLICE = { least: 2000, most: 1_000_000 };

interface Probe {
  readonly began: number;
  readonly registers: Int32Array;
  readonly flags: number;
  readonly journal: Map<number, number>;
  polls: number;
}

/**
 * Tells a program that only waits from one that polls while it works. When polls come close together, a probe notes
 * the registers and journals every write. If a later poll finds registers and memory as they were, the loop cannot
 * end until something outside changes, so sleeping until then alters nothing but the host's load.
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
  private probe: Probe | undefined;
  private lastPoll = 0;
  private restUntil = 0;
  private rest = 1;
  private timeSlice = TIME_SLICE.least;
  private lastRelease = { cycles: 0, work: 0 };
  private spinInterval: number;
  private spinDue: number;

  constructor(
    private readonly cpu: Cpu,
    private readonly clock: Clock,
  ) {
    this.spinInterval = this.spinDue = Math.ceil(FIRST_SPIN_CHECK * clock.source.megahertz);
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

  /** The program asked whether something has happened. */
  poll(kind: Poll): void {
    const now = this.clock.cycles;
    const gap = now - this.lastPoll;
    this.lastPoll = now;
    if (this.probe === undefined) {
      if (gap < MAX_GAP && now >= this.restUntil) this.beginProbe(now);
    } else if (this.isUnchanged(this.probe)) this.doze();
    else if (++this.probe.polls > MAX_PROBE_POLLS || this.probe.journal.size > MAX_PROBE_BYTES) this.abandonProbe();
    else if (FRESH_STARTS.includes(this.probe.polls)) this.beginProbe(this.probe.began, this.probe.polls);
    this.note(kind);
  }

  /** The program did something that registers and memory do not show, such as writing to a file. */
  noteWork(): void {
    this.work++;
    this.abandonProbe();
  }

  /** The program is probably about to wait again, so the next polls are worth a probe. */
  expectIdle(): void {
    this.restUntil = 0;
    this.rest = 1;
    this.putOffSpinCheck(SPIN_INTERVAL.least);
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
    this.endProbe();
    this.expectIdle();
    if (this.cpu.state[Slot.InterruptLine] !== 0) return;
    this.dozing = true;
    this.cpu.halt();
  }

  /** Something outside the processor has changed. */
  disturb(): void {
    this.endProbe();
    if (this.dozing) this.cpu.halted = false;
    this.dozing = false;
  }

  beforeSlice(): void {
    if (this.spinDue > this.clock.cycles) this.clock.limitSlice(this.spinDue - this.clock.cycles);
  }

  /**
   * Finds a loop that only watches variables which its own interrupt handlers set, as QuickBASIC's editor does.
   * `step` runs to the next jump, or returns false if it may not.
   */
  checkForSpin(step: () => boolean): void {
    if (this.probe !== undefined || this.clock.cycles < this.spinDue || this.cpu.halted) return;
    this.putOffSpinCheck(Math.min(2 * this.spinInterval, SPIN_INTERVAL.most));
    if (this.clock.cycles - this.lastPoll < SPIN_INTERVAL.least) return;
    for (const most of SPIN_STEPS) {
      const probe = this.beginProbe(this.clock.cycles);
      let steps = 0;
      for (; steps < most && step() && this.probe === probe; steps++) if (this.isUnchanged(probe)) this.doze();
      if (this.probe !== probe) return;
      this.endProbe();
      if (steps < most) return;
    }
  }

  afterSlice(): void {
    if (this.probe !== undefined && this.clock.cycles - this.probe.began >= MAX_PROBE_CLOCKS) this.abandonProbe();
  }

  private putOffSpinCheck(interval: number): void {
    this.spinInterval = interval;
    this.spinDue = this.clock.cycles + interval;
  }

  private beginProbe(began: number, polls = 0): Probe {
    const { cpu } = this;
    this.probe = { began, registers: cpu.state.slice(), flags: cpu.flags.value, journal: new Map(), polls };
    this.polled = 0;
    cpu.memory.journal = this.probe.journal;
    cpu.mmu.refresh();
    this.clock.limitSlice(MAX_PROBE_CLOCKS);
    return this.probe;
  }

  private isUnchanged({ registers, flags, journal }: Probe): boolean {
    const { state, memory } = this.cpu;
    for (let slot = Slot.Eip; slot >= 0; slot--) if (state[slot] !== registers[slot]) return false;
    if (this.cpu.flags.value !== flags) return false;
    for (let slot: number = Slot.Selector; slot < Slot.Base; slot++) if (state[slot] !== registers[slot]) return false;
    for (const [address, value] of journal) if (memory.bytes[address] !== value) return false;
    return true;
  }

  private abandonProbe(): void {
    if (this.probe === undefined) return;
    const now = this.clock.cycles;
    this.restUntil = now + (now - this.probe.began) * this.rest;
    this.rest = Math.min(2 * this.rest, MAX_REST);
    this.endProbe();
  }

  private endProbe(): void {
    if (this.probe === undefined) return;
    this.probe = undefined;
    this.cpu.memory.journal = undefined;
    this.cpu.mmu.refresh();
  }
}
