/**
 * The Motorola MC146818 real-time clock and its RAM, with the periodic, update and alarm interrupts. Not emulated:
 * the 12-hour mode and daylight saving.
 */
import { type Alarm, type Clock, SECOND } from '../clock.js';
import type { PortDevice } from '../ports.js';

export const enum CmosRegister {
  Seconds = 0x00,
  Minutes = 0x02,
  Hours = 0x04,
  Weekday = 0x06,
  Day = 0x07,
  Month = 0x08,
  Year = 0x09,
  Rate = 0x0a,
  Control = 0x0b,
  Events = 0x0c,
  Battery = 0x0d,
  Shutdown = 0x0f,
  BaseMemory = 0x15,
  ExtendedMemory = 0x17,
  ExtendedMemoryFound = 0x30,
  Century = 0x32,
}

/** The first three are the same bits in the Control and Events registers. */
export const enum CmosBit {
  Periodic = 0x40,
  Alarm = 0x20,
  Update = 0x10,
  Interrupt = 0x80,
  Binary = 0x04,
}

/** In the Rate register. */
const UPDATING = 0x80;

/** The registers that hold the time, the most significant first. */
const CALENDAR = [
  CmosRegister.Century,
  CmosRegister.Year,
  CmosRegister.Month,
  CmosRegister.Day,
  CmosRegister.Hours,
  CmosRegister.Minutes,
  CmosRegister.Seconds,
];
const ANY_TIME = 0xc0;

export class Cmos implements PortDevice {
  private readonly ram = new Uint8Array(128);
  private readonly periodic: Alarm;
  private readonly update: Alarm;
  private index = 0;
  /** How far the guest has set this clock from the machine's, in milliseconds. */
  private offset = 0;
  /** The date as it is being written, while it is one that does not exist. */
  private draft: number[] | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly interrupt: () => void,
  ) {
    this.ram.set([0x26, 0x02, 0x00, 0x80], CmosRegister.Rate);
    this.periodic = clock.alarm(() => this.signal(CmosBit.Periodic));
    this.update = clock.alarm(() => this.signal(CmosBit.Update | (this.isAlarmTime() ? CmosBit.Alarm : 0)));
  }

  /** The time that the chip shows, in milliseconds. */
  get time(): number {
    return this.clock.wallTime() + this.offset;
  }

  set time(value: number) {
    this.offset = value - this.clock.wallTime();
    this.draft = undefined;
  }

  read(port: number): number {
    return port & 1 ? this.get(this.index) : 0xff;
  }

  write(port: number, value: number): void {
    if (port & 1) this.set(this.index, value);
    else this.index = value & 0x7f;
  }

  get(register: number): number {
    const value = this.ram[register];
    this.draft = undefined;
    if (CALENDAR.includes(register)) return this.encode(this.calendar()[CALENDAR.indexOf(register)]);
    if (register === CmosRegister.Weekday) return new Date(this.time).getUTCDay() + 1;
    if (register === CmosRegister.Rate) return value | (this.time % 1000 >= 998 ? UPDATING : 0);
    if (register === CmosRegister.Events) this.ram[register] = 0;
    return value;
  }

  set(register: number, value: number): void {
    if (CALENDAR.includes(register)) {
      const draft = this.draft ?? this.calendar();
      draft[CALENDAR.indexOf(register)] = this.isBinary ? value : 10 * (value >> 4) + (value & 15);
      const [century, year, month, day, hours, minutes, seconds] = draft;
      this.time = Date.UTC(100 * century + year, month - 1, day, hours, minutes, seconds);
      if (this.calendar().join() !== draft.join()) this.draft = draft;
    } else if (register !== CmosRegister.Events && register !== CmosRegister.Battery) {
      this.ram[register] = register === CmosRegister.Rate ? value & ~UPDATING : value;
      if (register === CmosRegister.Rate || register === CmosRegister.Control) this.schedule();
    }
  }

  private get isBinary(): boolean {
    return (this.ram[CmosRegister.Control] & CmosBit.Binary) !== 0;
  }

  private encode(value: number): number {
    return this.isBinary ? value : (Math.floor(value / 10) << 4) | (value % 10);
  }

  private calendar(): number[] {
    const date = new Date(this.time);
    const year = date.getUTCFullYear();
    const day = [Math.floor(year / 100), year % 100, date.getUTCMonth() + 1, date.getUTCDate()];
    return [...day, date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()];
  }

  /** Each part of the alarm time follows the register that it is compared with. */
  private isAlarmTime(): boolean {
    return CALENDAR.slice(-3).every((part) => this.ram[part + 1] >= ANY_TIME || this.ram[part + 1] === this.get(part));
  }

  private schedule(): void {
    const control = this.ram[CmosRegister.Control];
    const rate = this.ram[CmosRegister.Rate] & 15;
    const now = this.clock.now();
    const period = (SECOND * 2 ** rate) / 0x10000;
    if (control & CmosBit.Periodic && rate > 0) this.periodic.set((Math.floor(now / period + 0.01) + 1) * period);
    else this.periodic.cancel();
    if (control & (CmosBit.Alarm | CmosBit.Update)) this.update.set(now + SECOND + 1 - 1000 * (this.time % 1000));
    else this.update.cancel();
  }

  private signal(events: number): void {
    const { ram } = this;
    const interrupts = events & ram[CmosRegister.Control] && !(ram[CmosRegister.Events] & CmosBit.Interrupt);
    ram[CmosRegister.Events] |= events | (interrupts ? CmosBit.Interrupt : 0);
    if (interrupts) this.interrupt();
    this.schedule();
  }
}
