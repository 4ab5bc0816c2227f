/**
 * The status port's view of the beam. Vertical retrace follows the clock, for programs that keep time by it; horizontal
 * retrace follows the reads, so that waiting for it to avoid snow costs nothing. In text, a state lasts at least two reads.
 */
import type { Clock } from '../../clock.js';
import type { Cpu } from '../../cpu/cpu.js';
import { Reg, Slot } from '../../layout.js';

/** In microseconds. */
export const FRAME_TIME = 16_688;
export const RETRACE_TIME = 1000;
export const VGA_RETRACE_TIME = 64;
/** Four reads see a scan line go by, and so take as long as one. */
const READ_TIME = 8;
/** A wait for the horizontal retrace is over in fewer reads than this. */
const LONG_WAIT = 8;

export class Retrace {
  isVertical = false;
  isBlanking = false;
  private reads = 0;
  /** When the frame began in which the vertical retrace last came or went. */
  private lastFrame = 0;
  /** The clock's cycles when it did. */
  private changedAt = 0;
  private lastState = 0;
  private repeats = 0;

  constructor(
    private readonly cpu: Cpu,
    private readonly clock: Clock,
  ) {}

  /**
   * Moves on by one read. A retrace that fell between two reads is shown late rather than never. With `pulseTime`, it
   * is also over after the instructions that would have taken so long, however fast they ran: Invaders waits only to be
   * in a retrace, and would otherwise draw several frames in one.
   */
  advance(frameTime: number, pulseTime?: number): void {
    const { clock } = this;
    const now = clock.now();
    const frame = Math.floor(now / frameTime) * frameTime;
    const isSpent = pulseTime !== undefined && clock.cycles - this.changedAt > pulseTime * clock.source.megahertz;
    const isDue = now - frame < RETRACE_TIME;
    const isVertical = this.isVertical
      ? isDue && !isSpent
      : frame > this.lastFrame || (isDue && pulseTime === undefined);
    if (isVertical !== this.isVertical && (this.reads % 2 === 0 || isSpent)) {
      this.changedAt = clock.cycles;
      this.isVertical = isVertical;
      this.reads = 0;
      this.lastFrame = frame;
    }
    this.isBlanking = (this.reads++ & 2) !== 0;
  }

  /** Lets the host sleep while one instruction reads the port again and again, and only AX changes. */
  restIfWaiting(): void {
    const { state } = this.cpu;
    let digest = state[Slot.Eip];
    for (let reg = Reg.CX; reg <= Reg.DI; reg++) digest = (Math.imul(digest, 31) + state[reg]) | 0;
    this.repeats = digest === this.lastState ? this.repeats + 1 : 0;
    this.lastState = digest;
    if (this.repeats >= LONG_WAIT) this.clock.stall(READ_TIME);
  }
}
