import { Bios } from '../bios/bios.js';
import type { TimeSource } from '../core/clock.js';
import { MODELS } from '../core/cpu/models.js';
import { Pc } from '../core/pc.js';
import { toLocal } from '../dos/calendar.js';
import type { Codepage } from '../dos/codepage.js';
import { Output } from '../dos/console/output.js';
import { Dos, type DosHost } from '../dos/dos.js';
import { hostNow } from './host/clock.js';
import type { Settings } from './options.js';

function timeSource({ clock, speed, cpu }: Settings): TimeSource {
  const mode = clock !== undefined ? 'repeatable' : speed === undefined ? 'host' : 'paced';
  return { mode, megahertz: speed ?? MODELS[cpu].megahertz, start: clock ?? toLocal(Date.now()), hostNow };
}

/** Builds the layers, from the board up to a DOS that has no drives yet. */
export function assemble(settings: Settings, codepage: Codepage, host: DosHost): Dos {
  const { cpu, fpu, extended, video, memory, xms, ems, umb } = settings;
  const pc = new Pc({ cpu, fpu, extended, video, sharedMemory: true, time: timeSource(settings) });
  const bios = new Bios(pc, { memory });
  return new Dos(
    bios,
    { version: settings.dosVersion, letterCase: settings.case, codepage, xms, ems, umb },
    host,
    new Output(),
  );
}
