import type { Outcome, ServiceTable } from '../../bios/services.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';

/** Makes one function of a table of those that AL chooses between. */
export function byAl(table: ServiceTable<Dos>): (dos: Dos) => Outcome {
  return (dos) => {
    const service = table[dos.regs.al];
    if (service) return service(dos);
    dos.services.unimplemented = true;
    throw new DosError(Errno.InvalidFunction);
  };
}

/** DOS 4 has a few calls that no other version has. */
export function isDos4({ options }: Dos): boolean {
  return (options.version & 0xff) === 4;
}
