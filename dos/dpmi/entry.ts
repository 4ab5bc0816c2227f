/** All of the DPMI host that every run has: the answer to INT 2Fh/1687h, and the way in. The rest is loaded on entry. */
import { Lazy } from '../../bios/lazy.js';
import { Code } from '../../bios/rom.js';
import type { Routine } from '../../bios/services.js';
import { Generation } from '../../core/cpu/models.js';
import type { MachineStop } from '../../core/stop.js';
import type { Dos } from '../dos.js';
import type { ExtendedMemory } from '../memory/extended-memory.js';
import type { Host } from './host.js';

export type Kernel = Pick<Dos, 'bios' | 'state' | 'multiplex' | 'onTerminate'>;

/** Runs in real mode in place of a client that has crashed, and returns its exit code. */
export type Farewell = Routine<number>;

/** 0.90. */
export const VERSION = 90;
/** In KB: what the HMA, the host's tables and one client take, and the most that a machine can have. */
const LEAST_MEMORY = 192;
const MOST_MEMORY = 256 * 1024;

export class Dpmi {
  readonly host: Lazy<Host>;
  /** The bytes that the latest client was refused, unless it has since made do with not much less. */
  refused = 0;
  /** Hears of each INT 31h as it begins. What it returns is called at the end, with the error if there is one. */
  observer: (() => (error: number | undefined) => void) | undefined;
  private entry: number | undefined;

  constructor(
    private readonly kernel: Kernel,
    extended: ExtendedMemory,
  ) {
    const { pc, memory } = kernel.bios;
    this.host = new Lazy(pc, async () => new (await import('./host.js')).Host(kernel, extended, this));
    if (memory.size / 1024 - 1024 >= LEAST_MEMORY) kernel.multiplex[0x1687] = () => this.describe();
  }

  /** Hears of a fault that a client does not handle, with CS:EIP at the place. Unless it throws, only the client ends. */
  onCrash = (stop: MachineStop): Farewell => {
    throw stop;
  };

  /** What to tell the user, if a client that has failed may have done so for want of memory. */
  get shortage(): string | undefined {
    const size = this.kernel.bios.memory.size / 1024 - 1024;
    const remedy =
      size < MOST_MEMORY ? `; try --extended ${Math.min(4 * Math.max(size, this.refused >>> 11), MOST_MEMORY)}` : '';
    return this.refused > 0 ? `the program ran out of its ${size} KB of extended memory${remedy}` : undefined;
  }

  /** The segment of a process's environment, which its PSP does not show while it is a client. */
  environmentOf(psp: number): number | undefined {
    return this.host.part?.clientAt(psp)?.environment || undefined;
  }

  private describe(): void {
    const { regs, cpu, services } = this.kernel.bios;
    this.entry ??= services.install(() => this.enter(), Code.retf);
    regs.load({
      ax: 0,
      bx: Number(cpu.isAtLeast(Generation.I386)),
      dx: VERSION,
      si: 0,
      es: this.entry >>> 16,
      di: this.entry,
    });
    regs.cl = cpu.model.generation;
  }

  private *enter(): Routine {
    (yield* this.host.get()).admit();
  }
}
