/** The Intel 8259A interrupt controller. Not emulated: level triggering and the special fully nested mode. */
import type { PortDevice } from '../ports.js';

export const enum Irq {
  Timer = 0,
  Keyboard = 1,
  Cascade = 2,
  RealTimeClock = 8,
  Mouse = 12,
  Coprocessor = 13,
}

export const END_OF_INTERRUPT = 0x20;

const enum Icw1 {
  Initialise = 0x10,
  NeedsIcw4 = 0x01,
  Single = 0x02,
}

const enum Ocw3 {
  Select = 0x08,
  SetSpecialMask = 0x40,
  SpecialMask = 0x20,
  Poll = 0x04,
  SetRegister = 0x02,
  InService = 0x01,
}

const enum Ocw2 {
  Rotate = 0x80,
  Specific = 0x40,
}

const AUTO_EOI = 0x02;
const SPURIOUS = 7;

export class Pic implements PortDevice {
  /** The vector of line 0. */
  base = 0;
  requested = 0;
  inService = 0;
  mask = 0xff;
  private highest = 0;
  private autoEoi = false;
  private specialMask = false;
  private readsInService = false;
  private polling = false;
  /** The numbers of the initialisation words still to come. */
  private awaited: number[] = [];

  constructor(private readonly output: (raised: boolean) => void) {}

  setRequest(line: number, raised: boolean): void {
    this.requested = raised ? this.requested | (1 << line) : this.requested & ~(1 << line);
    this.update();
  }

  /** Puts the most urgent request in service, and returns its line. */
  acknowledge(): number {
    const line = this.nextLine();
    if (line < 0) return SPURIOUS;
    if (!this.autoEoi) this.inService |= 1 << line;
    this.setRequest(line, false);
    return line;
  }

  read(port: number): number {
    if (this.polling) {
      this.polling = false;
      return this.nextLine() < 0 ? 0 : 0x80 | this.acknowledge();
    }
    if (port & 1) return this.mask;
    return this.readsInService ? this.inService : this.requested;
  }

  write(port: number, value: number): void {
    if (port & 1) this.writeData(value);
    else if (value & Icw1.Initialise) this.initialise(value);
    else if (value & Ocw3.Select) this.select(value);
    else this.endInterrupt(value);
    this.update();
  }

  private initialise(value: number): void {
    this.mask = this.inService = this.highest = 0;
    this.autoEoi = this.specialMask = this.readsInService = false;
    this.awaited = [2];
    if (!(value & Icw1.Single)) this.awaited.push(3);
    if (value & Icw1.NeedsIcw4) this.awaited.push(4);
  }

  private writeData(value: number): void {
    const word = this.awaited.shift();
    if (word === undefined) this.mask = value;
    else if (word === 2) this.base = value & 0xf8;
    else if (word === 4) this.autoEoi = (value & AUTO_EOI) !== 0;
  }

  private select(value: number): void {
    this.polling = (value & Ocw3.Poll) !== 0;
    if (value & Ocw3.SetRegister) this.readsInService = (value & Ocw3.InService) !== 0;
    if (value & Ocw3.SetSpecialMask) this.specialMask = (value & Ocw3.SpecialMask) !== 0;
  }

  private endInterrupt(value: number): void {
    const line = value & Ocw2.Specific ? value & 7 : this.mostUrgent(this.inService);
    if (line < 0) return;
    if (value & END_OF_INTERRUPT) this.inService &= ~(1 << line);
    if (value & Ocw2.Rotate) this.highest = (line + 1) & 7;
  }

  private mostUrgent(lines: number): number {
    for (let rank = 0; rank < 8; rank++) {
      const line = (this.highest + rank) & 7;
      if (lines & (1 << line)) return line;
    }
    return -1;
  }

  private nextLine(): number {
    const blocking = this.specialMask ? this.inService & ~this.mask : this.inService;
    const line = this.mostUrgent((this.requested & ~this.mask) | blocking);
    return line < 0 || blocking & (1 << line) ? -1 : line;
  }

  private update(): void {
    this.output(this.nextLine() >= 0);
  }
}
