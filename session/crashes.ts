import type { Dos } from '../dos/dos.js';
import type { Farewell } from '../dos/dpmi/entry.js';
import { Psp } from '../dos/kernel/psp.js';
import { toBytes } from '../dos/text.js';
import { describeStop } from './diagnosis.js';
import { MachineError } from './failures.js';

/** The first shell is its own parent. */
function wasStartedByFirstShell({ psp, memory }: Dos): boolean {
  return Psp.at(memory, psp.parent).parent === psp.parent;
}

function* report(dos: Dos, { message, exitCode }: MachineError): Farewell {
  yield* dos.console.write(toBytes(dos.codepage.encode(`dosrun: ${message}\r\n`)), dos.host.stderr, false);
  return exitCode;
}

/**
 * A DPMI client that crashes harms nothing else, so a batch file or a make program that started it goes on. If it is
 * all that the machine is for, the run fails as it does after any crash.
 */
export function surviveClientCrashes(dos: Dos, runsOneProgram: boolean): void {
  if (dos.dpmi === undefined) return;
  dos.dpmi.onCrash = (stop) => {
    if (runsOneProgram && wasStartedByFirstShell(dos)) throw stop;
    return report(dos, new MachineError(describeStop(dos, stop)));
  };
}
