/** System control ports B (61h: speaker, timer 2, refresh) and A (92h: fast A20 and reset). No sound is made. */
import type { Clock } from '../clock.js';
import type { PortDevice } from '../ports.js';
import type { BoardLines } from './board-lines.js';
import type { Pit } from './pit.js';

const PORT_A = 0x92;
const REFRESH_MICROSECONDS = 15.085;

const enum PortA {
  Reset = 0x01,
  A20 = 0x02,
}

const enum PortB {
  TimerGate = 0x01,
  Latched = 0x0f,
  Refresh = 0x10,
  TimerOutput = 0x20,
}

export class SystemPorts implements PortDevice {
  private latch = 0;

  constructor(
    private readonly clock: Clock,
    private readonly speakerTimer: Pit['counters'][number],
    private readonly lines: BoardLines,
  ) {
    speakerTimer.setGate(false);
  }

  read(port: number): number {
    const { lines, clock, speakerTimer } = this;
    if (port === PORT_A) return lines.a20 ? PortA.A20 : 0;
    const refresh = Math.floor(clock.now() / REFRESH_MICROSECONDS) % 2 ? PortB.Refresh : 0;
    return this.latch | refresh | (speakerTimer.output ? PortB.TimerOutput : 0);
  }

  write(port: number, value: number): void {
    const { lines, speakerTimer } = this;
    if (port === PORT_A) {
      lines.a20 = (value & PortA.A20) !== 0;
      if (value & PortA.Reset) lines.reset();
    } else {
      this.latch = value & PortB.Latched;
      speakerTimer.setGate((value & PortB.TimerGate) !== 0);
    }
  }
}
