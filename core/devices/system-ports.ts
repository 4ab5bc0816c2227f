/** System control ports B (61h: speaker, timer 2, refresh) and A (92h: fast A20 and reset). No sound is made. */
import type { Pc } from '../pc.js';
import type { PortDevice } from '../ports.js';

const PORT_A = 0x92;
const REFRESH_MICROSECONDS = 15.085;

const enum Bit {
  Reset = 0x01,
  A20 = 0x02,
  TimerGate = 0x01,
  Latched = 0x0f,
  Refresh = 0x10,
  TimerOutput = 0x20,
}

export class SystemPorts implements PortDevice {
  private latch = 0;

  constructor(private readonly pc: Pc) {}

  read(port: number): number {
    const { memory, clock, pit } = this.pc;
    if (port === PORT_A) return memory.a20 ? Bit.A20 : 0;
    const refresh = Math.floor(clock.now() / REFRESH_MICROSECONDS) % 2 ? Bit.Refresh : 0;
    return this.latch | refresh | (pit.counters[2].output ? Bit.TimerOutput : 0);
  }

  write(port: number, value: number): void {
    const { cpu, pit } = this.pc;
    if (port === PORT_A) {
      cpu.mmu.setA20((value & Bit.A20) !== 0);
      if (value & Bit.Reset) cpu.reset();
    } else {
      this.latch = value & Bit.Latched;
      pit.counters[2].setGate((value & Bit.TimerGate) !== 0);
    }
  }
}
