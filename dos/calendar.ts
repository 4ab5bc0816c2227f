import type { Bios } from '../bios/bios.js';
import { DAY_MILLISECONDS, TICKS_PER_DAY, ticksAt } from '../bios/time.js';

export const DOS_EPOCH = Date.UTC(1980, 0, 1);
const LAST_FILE_TIME = Date.UTC(2107, 11, 31, 23, 59, 58);

/** DOS's date and time: a day that it counts itself, and the BIOS's ticks. Times are milliseconds with no zone. */
export class Calendar {
  private midnight: number;
  private wasSet = false;

  constructor(private readonly bios: Bios) {
    this.midnight = startOfDay(bios.pc.clock.source.start);
  }

  /** Whether the guest's time may differ from the host's. */
  get isVirtual(): boolean {
    return this.wasSet || this.bios.pc.clock.isRepeatable;
  }

  get now(): number {
    const { data } = this.bios;
    this.midnight += data.midnights * DAY_MILLISECONDS;
    data.midnights = 0;
    return this.midnight + Math.floor((Math.min(data.ticks, TICKS_PER_DAY - 1) * DAY_MILLISECONDS) / TICKS_PER_DAY);
  }

  /** Returns false if there is no such day in DOS's years. */
  setDate(year: number, month: number, day: number): boolean {
    const date = new Date(Date.UTC(year, month - 1, day));
    if (year < 1980 || year > 2099 || date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return false;
    this.set(date.getTime() + (this.now % DAY_MILLISECONDS));
    return true;
  }

  setTime(hours: number, minutes: number, seconds: number, hundredths: number): boolean {
    if (hours > 23 || minutes > 59 || seconds > 59 || hundredths > 99) return false;
    this.set(startOfDay(this.now) + Date.UTC(1970, 0, 1, hours, minutes, seconds, 10 * hundredths));
    return true;
  }

  set(time: number): void {
    this.wasSet = true;
    this.midnight = startOfDay(time);
    this.bios.data.ticks = ticksAt(time);
    this.bios.pc.cmos.time = time;
  }
}

function startOfDay(time: number): number {
  return time - (time % DAY_MILLISECONDS);
}

/** A directory entry's form of a time: the date in the high word. */
export function packTime(time: number): number {
  const at = new Date(Math.max(DOS_EPOCH, Math.min(time, LAST_FILE_TIME)));
  const date = ((at.getUTCFullYear() - 1980) << 9) | ((at.getUTCMonth() + 1) << 5) | at.getUTCDate();
  return ((date << 16) | (at.getUTCHours() << 11) | (at.getUTCMinutes() << 5) | (at.getUTCSeconds() >> 1)) >>> 0;
}

export function unpackTime(packed: number): number {
  const field = (shift: number, bits: number): number => (packed >>> shift) & ((1 << bits) - 1);
  return Date.UTC(1980 + field(25, 7), field(21, 4) - 1, field(16, 5), field(11, 5), field(5, 6), 2 * field(0, 5));
}

/** What the host's calendar shows at an instant. */
export function toLocal(instant: number): number {
  return instant - 60_000 * new Date(instant).getTimezoneOffset();
}

export function fromLocal(time: number): Date {
  return new Date(new Date(time).toISOString().slice(0, -1));
}
