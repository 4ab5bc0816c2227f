import { Checkpoint, type Cpu } from './cpu/cpu.js';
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

export class Alarm {
  /** In guest microseconds. */
  due = Number.POSITIVE_INFINITY;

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
/** In microseconds: the shortest sleep that a host manages, and how much oversleeping is made up for. */
const MIN_SLEEP = 1000;
const MAX_CATCH_UP = 20_000;

/** The one clock that all devices read, in microseconds since power-on. It deals the processor its slices of time. */
export class Clock {
  private readonly alarms: Alarm[] = [];
  private origin: number;
  private pausedAt: number | undefined;
  /** Clocks executed, if the whole budget were spent. */
  private dealt = 0;
  /** Guest time that passed with no instruction executed. */
  private skipped = 0;
  /** In host mode: when stalls allow the processor to go on, and whether this slice had one. */
  private stalledUntil = 0;
  private stalling = false;
  private wasStalling = false;

  constructor(
    private readonly cpu: Cpu,
    readonly source: TimeSource,
  ) {
    this.origin = source.hostNow();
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

  now(): number {
    return this.source.mode === 'host' ? this.hostElapsed() : this.cycles / this.source.megahertz + this.skipped;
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
    this.wasStalling = this.stalling;
    this.stalling = false;
    this.setBudget(Math.min(Math.max(SLICE_CLOCKS.first, Math.floor(this.cycles / 2)), SLICE_CLOCKS.most));
    this.endSliceBy(this.nextDue());
    if (this.source.mode === 'paced') this.endSliceBy(this.now() + 2 * MIN_SLEEP);
  }

  /** Returns the budget that there was. */
  setBudget(clocks: number): number {
    const old = this.cpu.state[Slot.Budget];
    this.dealt += clocks - old;
    this.cpu.state[Slot.Budget] = clocks;
    return old;
  }

  endSliceBy(due: number): void {
    this.limitSlice(Math.max(1, Math.ceil((due - this.now()) * this.source.megahertz)));
  }

  limitSlice(clocks: number): void {
    if (clocks < this.cpu.state[Slot.Budget]) this.setBudget(clocks);
    this.cpu.checkpoint |= Checkpoint.Event;
  }

  /** Makes the current instruction take longer in guest time, even when the processor runs flat out. */
  stall(microseconds: number): void {
    if (this.source.mode === 'paced') return;
    if (this.source.mode === 'host' && !this.stalling) {
      this.stalledUntil = Math.max(this.stalledUntil, this.now() - (this.wasStalling ? MAX_CATCH_UP : 0));
      this.stalling = true;
      this.limitSlice(2 * MIN_SLEEP * this.source.megahertz);
    }
    this.stalledUntil += microseconds;
    this.cpu.charge(Math.ceil(microseconds * this.source.megahertz));
  }

  /** How long the host should sleep because the processor is ahead of real time. */
  lead(): number {
    const { mode } = this.source;
    if (mode === 'repeatable' || (mode === 'host' && !this.stalling)) return 0;
    const lead = (mode === 'host' ? this.stalledUntil : this.now()) - this.hostElapsed();
    if (mode === 'paced' && lead < -MAX_CATCH_UP) this.skipped -= lead + MAX_CATCH_UP;
    return lead >= MIN_SLEEP ? lead : 0;
  }

  /** Lets time pass for a halted processor. Returns how long the host should sleep before the next alarm. */
  idle(): number {
    this.stalling = false;
    const due = Math.min(this.nextDue(), this.now() + SECOND);
    const reached = this.isRepeatable ? due : Math.min(due, this.hostElapsed());
    // The extra nanosecond keeps rounding from leaving the time just short of the alarm.
    if (this.source.mode !== 'host') this.skipped += Math.max(0, reached - this.now() + 0.001);
    return due - reached;
  }

  /** Changes the speed of a machine that follows the host's clock. Without a speed it runs flat out. */
  setSpeed(megahertz: number | undefined): void {
    if (this.isRepeatable) return;
    const now = this.now();
    this.source.mode = megahertz === undefined ? 'host' : 'paced';
    this.source.megahertz = megahertz ?? this.cpu.model.megahertz;
    this.skipped = now - this.cycles / this.source.megahertz;
  }

  /** Keeps the host time until `resume` out of guest time. */
  pause(): void {
    this.pausedAt ??= this.source.hostNow();
  }

  resume(): void {
    if (this.pausedAt !== undefined) this.origin += this.source.hostNow() - this.pausedAt;
    this.pausedAt = undefined;
  }

  private hostElapsed(): number {
    return (this.pausedAt ?? this.source.hostNow()) - this.origin;
  }

  private nextDue(): number {
    let due = Number.POSITIVE_INFINITY;
    for (const alarm of this.alarms) due = Math.min(due, alarm.due);
    return due;
  }
}
