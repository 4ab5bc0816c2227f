/**
 * The Intel 8253 interval timer, with the 8254's read-back. A counter does not tick: its value is worked out from the
 * clock when read. Not emulated: BCD counting, and the hardware triggers of modes 1 and 5.
 */
import { type Alarm, type Clock, SECOND } from '../clock.js';
import type { PortDevice } from '../ports.js';

export const PIT_HERTZ = 1_193_182;
const TICKS_PER_MICROSECOND = PIT_HERTZ / SECOND;

const enum Mode {
  RateGenerator = 2,
  SquareWave = 3,
}

const enum AccessMode {
  Latch,
  Low,
  High,
  LowThenHigh,
}

const CONTROL = 3;
const READ_BACK = 3;

class Counter {
  /** The low six bits of the last control word. */
  private control = 0x36;
  divisor = 0x10000;
  /** When it was loaded, in microseconds. */
  loadedAt = 0;
  private stoppedAt: number | undefined;
  private lowByte: number | undefined;
  private readsHigh = false;
  private latched: number[] = [];
  private status: number | undefined;

  constructor(private readonly clock: Clock) {}

  get isPeriodic(): boolean {
    return (this.control & 4) !== 0;
  }

  get output(): boolean {
    const elapsed = this.elapsed();
    if (!this.isPeriodic) return elapsed >= this.divisor;
    const phase = elapsed % this.divisor;
    return this.mode === Mode.SquareWave ? 2 * phase < this.divisor : phase !== this.divisor - 1;
  }

  setGate(open: boolean): void {
    if (!open) this.stoppedAt ??= this.clock.now();
    else if (this.stoppedAt !== undefined) {
      this.loadedAt = this.clock.now() - (this.isPeriodic ? 0 : this.stoppedAt - this.loadedAt);
      this.stoppedAt = undefined;
    }
  }

  configure(control: number): void {
    this.control = control & 0x3f;
    this.lowByte = this.status = undefined;
    this.readsHigh = false;
    this.latched = [];
  }

  latchCount(): void {
    if (this.latched.length > 0) return;
    const count = this.count();
    if (this.access !== AccessMode.High) this.latched.push(count & 0xff);
    if (this.access !== AccessMode.Low) this.latched.push(count >> 8);
  }

  latchStatus(): void {
    this.status ??= this.control | (this.output ? 0x80 : 0);
  }

  read(): number {
    const latched = this.status ?? this.latched.shift();
    this.status = undefined;
    if (latched !== undefined) return latched;
    const high = this.access === AccessMode.High || this.readsHigh;
    this.readsHigh = this.access === AccessMode.LowThenHigh && !high;
    return high ? this.count() >> 8 : this.count() & 0xff;
  }

  /** Returns whether the divisor is now complete. */
  write(value: number): boolean {
    if (this.access === AccessMode.LowThenHigh && this.lowByte === undefined) {
      this.lowByte = value;
      return false;
    }
    this.divisor = (this.access === AccessMode.Low ? value : (value << 8) | (this.lowByte ?? 0)) || 0x10000;
    this.lowByte = undefined;
    this.loadedAt = this.stoppedAt ?? this.clock.now();
    return true;
  }

  private get mode(): number {
    return (this.control >> 1) & 3;
  }

  private get access(): AccessMode {
    return this.control >> 4;
  }

  private elapsed(): number {
    return Math.floor(((this.stoppedAt ?? this.clock.now()) - this.loadedAt) * TICKS_PER_MICROSECOND);
  }

  private count(): number {
    const elapsed = this.elapsed();
    if (!this.isPeriodic) return (this.divisor - elapsed) & 0xffff;
    return (this.divisor - ((this.mode === Mode.RateGenerator ? elapsed : 2 * elapsed) % this.divisor)) & 0xffff;
  }
}

export class Pit implements PortDevice {
  readonly counters: readonly Counter[];
  private readonly alarm: Alarm;
  private due = 0;

  constructor(
    private readonly clock: Clock,
    interrupt: () => void,
  ) {
    this.counters = [new Counter(clock), new Counter(clock), new Counter(clock)];
    this.alarm = clock.alarm(() => {
      interrupt();
      // Ticks that a busy host made late are made up for, unless they are hopelessly so.
      if (this.counters[0].isPeriodic) this.schedule(Math.max(this.due, clock.now() - SECOND));
    });
    this.alarm.isTick = true;
  }

  read(port: number): number {
    return this.counters[port & 3]?.read() ?? 0xff;
  }

  write(port: number, value: number): void {
    const index = port & 3;
    if (index === CONTROL) this.command(value);
    else if (this.counters[index].write(value) && index === 0) this.schedule(this.clock.now());
  }

  private command(value: number): void {
    const index = value >> 6;
    if (index === READ_BACK) {
      for (const counter of this.counters.filter((_, i) => value & (2 << i))) {
        if (!(value & 0x20)) counter.latchCount();
        if (!(value & 0x10)) counter.latchStatus();
      }
    } else if (((value >> 4) & 3) === AccessMode.Latch) this.counters[index].latchCount();
    else {
      this.counters[index].configure(value);
      // A single shot waits for its count.
      if (!this.counters[0].isPeriodic && index === 0) this.alarm.cancel();
    }
  }

  private schedule(from: number): void {
    this.due = from + this.counters[0].divisor / TICKS_PER_MICROSECOND;
    this.alarm.set(this.due);
  }
}
