/** The mouse driver's two interrupts: INT 33h for programs, and the mouse's IRQ. */
import { Irq } from '../../core/devices/pic.js';
import type { Bios } from '../bios.js';
import { endInterrupt, irqVector } from '../exceptions.js';
import type { Routine, ServiceTable } from '../services.js';
import * as driver from './services.js'; // on demand

const MOUSE_VECTOR = 0x33;

export function installMouseServices(bios: Bios): void {
  const { services, mouse, regs } = bios;
  let table: ServiceTable<Bios> | undefined;
  services.serve(MOUSE_VECTOR, () => {
    mouse.inUse = true;
    table ??= driver.mouseServices(bios);
    return services.dispatch(table, regs.ax, bios);
  });
  services.handle(irqVector(Irq.Mouse), function* (): Routine {
    yield* mouse.serveInterrupt();
    endInterrupt(bios, Irq.Mouse);
  });
}
