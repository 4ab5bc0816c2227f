import { Checkpoint, type Cpu } from './cpu/cpu.js';
import { HostTime } from './host-time.js';
import { Slot } from './layout.js';

export interface TimeSource {
  /**
   * `host`: the processor runs flat out and guest time is the host's. `paced`: guest time is counted in clocks, and
   * held to the host's. `repeatable`: guest time is counted in clocks, and waits are skipped.
   */
  mode: 'host' | 'paced' | 'repeatable';
  megahertz: number;
  /** What the guest's calendar shows at power-on, in milliseconds, as if its time zone were UTC. */
  start: number;
  /** The host's monotonic clock, in microseconds. */
  hostNow(): number;
}

/** How long after it last woke the host may leave an alarm waiting, in microseconds: any alarm, and the timer's. */
export interface Slack {
  readonly any: number;
  readonly ticks: number;
}

export const NO_SLACK: Slack = { any: 0, ticks: 0 };

export class Alarm {
  /** In guest microseconds. */
  due = Number.POSITIVE_INFINITY;
  /** Whether `Slack.ticks` applies to it. */
  isTick = false;

  constructor(
    private readonly clock: Clock,
    readonly ring: () => void,
  ) {}

  set(due: number): void {
    this.due = due;
    this.clock.endSliceBy(due);
  }

  cancel(): void {
    this.due = Number.POSITIVE_INFINITY;
  }
}

export const SECOND = 1_000_000;
/** The first slices are short, because the host is slow until it has compiled the interpreter. */
const SLICE_CLOCKS = { first: 50_000, most: 500_000 };
/** In microseconds: the shortest sleep that a host manages, and how much oversleeping a paced machine makes up for. */
const MIN_SLEEP = 1000;
const MAX_CATCH_UP = 20_000;
/** How far a program that keeps stalling gets ahead of the host before that sleeps. */
const MAX_LEAD = 12_000;
/** A processor that is awake and behind the host gets this many clocks for each alarm that it has missed. */
const CATCH_UP_CLOCKS = 20_000;
/**
 * Flat out, a slice is planned at this share of the latest one's speed. At the model's own speed, hundreds of ever
 * shorter slices would creep up on each alarm.
 */
const PACE_TRUSTED = 0.5;

/** The one clock that all devices read, in microseconds since power-on. It deals the processor its slices of time. */
export class Clock {
  /**
   * Waking costs the host more than most interrupts do. So in host mode it may sleep through alarms, and then ring them
   * in order.
   */
  slack: () => Slack = () => NO_SLACK;
  /** In host mode: the guest time that has gone in stalls and waits. */
  timeRested = 0;
  private readonly alarms: Alarm[] = [];
  private readonly host: HostTime;
  /** Clocks executed, if the whole budget were spent. */
  private dealt = 0;
  /** Guest time that passed with no instruction executed. */
  private skipped = 0;
  /** In host mode: whether this slice had a stall, and the clocks executed when guest time last leapt. */
  private stalling = false;
  private leaptAt = 0;
  /** When the latest slice began, and the clocks executed by then. */
  private sliceTime = 0;
  private sliceCycles = 0;
  /** In host mode: the clocks that are likely to be run in a microsecond, at least. */
  private pace = 0;

  constructor(
    private readonly cpu: Cpu,
    readonly source: TimeSource,
  ) {
    this.host = new HostTime(source);
  }

  get isRepeatable(): boolean {
    return this.source.mode === 'repeatable';
  }

  get cycles(): number {
    return this.dealt - this.cpu.state[Slot.Budget];
  }

  get hasAlarmDue(): boolean {
    return this.nextDue() <= this.now();
  }

  /** Whether the guest has yet to live through a long sleep of the host's. */
  get isBehind(): boolean {
    return this.source.mode === 'host' && this.host.arrears > MAX_CATCH_UP;
  }

  now(): number {
    return this.source.mode === 'host' ? this.host.guestTime : this.cycles / this.source.megahertz + this.skipped;
  }

  /** The guest's calendar, in the form of `TimeSource.start`. */
  wallTime(): number {
    return this.source.start + this.now() / 1000;
  }

  alarm(ring: () => void): Alarm {
    const alarm = new Alarm(this, ring);
    this.alarms.push(alarm);
    return alarm;
  }

  /** Rings each alarm that is due, once. Returns whether any was. */
  ringAlarms(): boolean {
    const now = this.now();
    let rang = false;
    for (const alarm of this.alarms) {
      if (alarm.due > now) continue;
      alarm.cancel();
      alarm.ring();
      rang = true;
    }
    return rang;
  }

  /** Gives the processor a budget of clocks that runs out at the next alarm. */
  beginSlice(): void {
    const catchesUp = this.source.mode === 'host' && this.host.isLagging;
    if (catchesUp && !this.stalling && this.cycles - this.leaptAt >= CATCH_UP_CLOCKS) this.leap(this.nextDue());
    const { cycles } = this;
    const now = this.now();
    const isFlatOut = this.source.mode === 'host' && !this.stalling && now > this.sliceTime;
    this.pace = isFlatOut ? (PACE_TRUSTED * (cycles - this.sliceCycles)) / (now - this.sliceTime) : 0;
    this.sliceTime = now;
    this.sliceCycles = cycles;
    this.stalling = false;
    this.setBudget(Math.min(Math.max(SLICE_CLOCKS.first, Math.floor(cycles / 2)), SLICE_CLOCKS.most));
    this.endSliceBy(this.nextDue(), now);
    if (this.source.mode === 'paced') this.endSliceBy(now + 2 * MIN_SLEEP, now);
    if (catchesUp) this.limitSlice(CATCH_UP_CLOCKS);
  }

  /** Returns the budget that there was. */
  setBudget(clocks: number): number {
    const old = this.cpu.state[Slot.Budget];
    this.dealt += clocks - old;
    this.cpu.state[Slot.Budget] = clocks;
    return old;
  }

  endSliceBy(due: number, now = this.now()): void {
    this.limitSlice(Math.max(1, Math.ceil((due - now) * Math.max(this.source.megahertz, this.pace))));
  }

  limitSlice(clocks: number): void {
    if (clocks < this.cpu.state[Slot.Budget]) this.setBudget(clocks);
    this.cpu.checkpoint |= Checkpoint.Event;
  }

  /** Makes the current instruction take longer in guest time, even when the processor runs flat out. */
  stall(microseconds: number): void {
    if (this.source.mode === 'paced') return;
    if (this.source.mode === 'host') {
      this.timeRested += microseconds;
      this.stalling = true;
      if (this.host.advance(microseconds) >= MAX_LEAD) this.limitSlice(0);
    }
    this.cpu.charge(Math.ceil(microseconds * this.source.megahertz));
  }

  /** How long the host should sleep because the processor is ahead of real time. */
  lead(): number {
    const { host, source } = this;
    if (source.mode === 'repeatable') return 0;
    host.wake();
    if (source.mode === 'host' && !host.mayBeAhead) return 0;
    const lead = this.now() - host.elapsed;
    if (source.mode === 'paced' && lead < -MAX_CATCH_UP) this.skipped -= lead + MAX_CATCH_UP;
    if (lead < (this.stalling ? MAX_LEAD - MIN_SLEEP : MIN_SLEEP)) return 0;
    if (source.mode === 'host') host.sleep(this.now());
    return lead;
  }

  /** Lets time pass for a halted processor. Returns how long the host should sleep before the next alarm. */
  idle(): number {
    this.stalling = false;
    const due = Math.min(this.nextDue(), this.now() + SECOND);
    if (this.source.mode === 'host') return this.idleOnHost(due);
    const reached = this.isRepeatable ? due : Math.min(due, this.host.elapsed);
    // The extra nanosecond keeps rounding from leaving the time just short of the alarm.
    this.skipped += Math.max(0, reached - this.now() + 0.001);
    return due - reached;
  }

  /** Changes the speed of a machine that follows the host's clock. Without a speed it runs flat out. */
  setSpeed(megahertz: number | undefined): void {
    if (this.isRepeatable) return;
    const now = this.now();
    this.source.mode = megahertz === undefined ? 'host' : 'paced';
    this.source.megahertz = megahertz ?? this.cpu.model.megahertz;
    this.skipped = now - this.cycles / this.source.megahertz;
    this.stalling = false;
    this.pace = 0;
    this.host.advance(now - this.host.guestTime);
  }

  /** Keeps the host time until `resume` out of guest time. */
  pause(): void {
    this.host.pause();
  }

  resume(): void {
    this.host.resume();
  }

  private idleOnHost(due: number): number {
    const { host, isBehind } = this;
    host.wake();
    this.timeRested += Math.max(0, due - this.now());
    this.leap(due);
    // Input waits for the guest to catch up, so it must get its turn before the next sleep.
    if (isBehind || this.now() >= due) return 0;
    host.sleep(due);
    const slack = this.slack();
    const soonest = Math.min(Math.max(due, host.wokeAt + slack.ticks), this.nextDue(false));
    return Math.max(soonest, host.wokeAt + slack.any) - host.elapsed;
  }

  private leap(due: number): void {
    this.host.catchUp(due);
    this.leaptAt = this.cycles;
  }

  private nextDue(withTicks = true): number {
    let due = Number.POSITIVE_INFINITY;
    for (const alarm of this.alarms) if (withTicks || !alarm.isTick) due = Math.min(due, alarm.due);
    return due;
  }
}
