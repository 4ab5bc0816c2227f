/** The life of a utility's process. */
import type { Routine } from '../../bios/services.js';
import type { Dos } from '../dos.js';
import { BreakRequest, DosError } from '../errors.js';
import { stemOf } from '../files/names.js';
import { ExitKind, terminate } from '../kernel/processes.js';
import type { BreakHandler } from '../shell/break-handler.js';
import { shrinkToArea } from '../shell/command-com.js';
import { Interruption } from '../shell/dos-calls.js';
import { FileCalls } from '../shell/file-calls.js';
import { CommandError, capitalised } from '../shell/syntax.js';
import { DosVector } from '../vectors.js';
import { explain } from './help.js';
import { UTILITIES } from './index.js';
import { printLines } from './utility.js';

function* perform(calls: FileCalls, name: string): Routine<number> {
  const utility = UTILITIES[name];
  const [tail] = calls.psp.tail.split('\r');
  try {
    if (!/^[^"]*\/\?/.test(tail)) return yield* utility.run(calls, tail);
    yield* printLines(calls, explain(name, utility));
    return 0;
  } catch (error) {
    if (!(error instanceof CommandError || error instanceof DosError)) throw error;
    yield* calls.complain((utility.prefix ?? '') + capitalised(error.message));
    return utility.failureCode ?? 1;
  }
}

export function* runUtility(dos: Dos, file: string, breakHandler: BreakHandler): Routine {
  const calls = new FileCalls(dos, dos.psp);
  const name = stemOf(file);
  let code: number | undefined;
  shrinkToArea(dos);
  breakHandler.survivors.set(calls.psp.segment, calls);
  dos.services.setVector(DosVector.CtrlC, breakHandler.entry);
  // Its parent's handler could abort it half-way, where it has messages of its own to give.
  dos.services.setVector(DosVector.CriticalError, dos.services.defaultVectors[DosVector.CriticalError]);
  try {
    code = yield* perform(calls, name);
  } catch (error) {
    if (!(error instanceof BreakRequest)) throw error;
    if (!(error instanceof Interruption)) yield* dos.console.echo('^C\r\n');
    code = UTILITIES[name].breakCode;
  }
  breakHandler.survivors.delete(calls.psp.segment);
  terminate(dos, code ?? 0, code === undefined ? ExitKind.CtrlC : ExitKind.Normal);
}
