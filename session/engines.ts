/** Brings in the fast engines once a machine has run for long enough to repay them. The guest cannot tell when. */
import type { Machine } from '../core/machine.js';
import type { Settings } from './options.js';

/** How long the machine has to have run before it is worth writing WebAssembly for, in host microseconds. */
const WORTH_COMPILING = 5000;

export class Engines {
  private timeRun = 0;

  constructor(
    private readonly machine: Machine,
    private readonly settings: Settings,
  ) {}

  /** Called between turns, with the host microseconds that the last one took. */
  async afterTurn(duration: number): Promise<void> {
    const { machine } = this;
    this.timeRun += duration;
    if (machine.interpreter.innerLoop || this.timeRun < WORTH_COMPILING) return;
    const { QuickLoop, Translator } = await import('../core/jit/index.js');
    machine.interpreter.innerLoop = new QuickLoop(machine);
    if (this.settings.jit) machine.interpreter.accelerator = new Translator(machine);
  }
}
