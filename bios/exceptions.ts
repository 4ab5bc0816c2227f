/** The default handlers of faults and of hardware interrupts that no program has claimed. */
import { Vector } from '../core/cpu/faults.js';
import { Generation } from '../core/cpu/models.js';
import { END_OF_INTERRUPT, Irq } from '../core/devices/pic.js';
import { farToLinear } from '../core/memory.js';
import { MachineStop } from '../core/stop.js';
import type { Bios } from './bios.js';
import type { Routine } from './services.js';

export const FIRST_IRQ_VECTOR = 0x08;
const FIRST_SLAVE_VECTOR = 0x70;

export function irqVector(irq: number): number {
  return irq < 8 ? FIRST_IRQ_VECTOR + irq : FIRST_SLAVE_VECTOR + irq - 8;
}

export function endInterrupt({ pc }: Bios, irq: number): void {
  if (irq >= 8) pc.slavePic.write(0, END_OF_INTERRUPT);
  pc.pic.write(0, END_OF_INTERRUPT);
}

/** Returning from a fault would only raise it again. An INT instruction with the same number does no harm. */
export function stopIfFault({ services, memory }: Bios, vector: number, reason: string, remedy: string): void {
  const at = services.returnAddress;
  if (memory.read16(farToLinear(at) - 2) !== ((vector << 8) | 0xcd)) throw new MachineStop(reason, remedy, at);
}

export function installExceptionHandlers(bios: Bios): void {
  const { services, pc, cpu } = bios;
  const otherCpu = cpu.isAtLeast(Generation.I386)
    ? 'the program may have gone astray, or rely on an 8086 (try --cpu 8086)'
    : 'try --cpu 386';
  services.handle(Vector.InvalidOpcode, () => stopIfFault(bios, Vector.InvalidOpcode, 'invalid opcode', otherCpu));
  services.handle(Vector.NoCoprocessor, () =>
    stopIfFault(bios, Vector.NoCoprocessor, 'coprocessor not available', 'try another --fpu'),
  );
  for (let irq = 2; irq < 16; irq++) {
    const vector = irqVector(irq);
    services.handle(vector, () => {
      if ((irq < 8 ? pc.pic : pc.slavePic).inService & (1 << (irq & 7))) endInterrupt(bios, irq);
      else if (vector === Vector.Stack || vector === Vector.Protection) {
        stopIfFault(bios, vector, 'access past the end of a segment', 'try --cpu 8086, which wraps around');
      }
    });
  }
  // An AT passes the coprocessor's interrupt on to INT 2, where software for the 8087 expects it.
  services.handle(irqVector(Irq.Coprocessor), function* (): Routine {
    endInterrupt(bios, Irq.Coprocessor);
    yield* services.notify(Vector.Nmi);
  });
}
