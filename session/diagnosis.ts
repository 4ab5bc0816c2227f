/** Turns whatever stopped a machine into an error that tells the user what happened and what to try. */
import { Fault } from '../core/cpu/faults.js';
import { MachineStop } from '../core/stop.js';
import type { Dos } from '../dos/dos.js';
import { attempt, DosError } from '../dos/errors.js';
import { MAX_ENVIRONMENT } from '../dos/kernel/environment.js';
import { MachineError } from './failures.js';
import * as stops from './stop-explanation.js'; // on demand

/** The current program's DOS path, from behind its environment, unless it has given that up. */
export function programPath({ psp, memory, dpmi }: Dos): string | undefined {
  const environment = memory.readText((dpmi?.environmentOf(psp.segment) ?? psp.environment) << 4, MAX_ENVIRONMENT);
  const at = environment.indexOf('\0\0');
  return /^.\0([A-Z]:[^\0]+)\0/s.exec(environment.slice(at + 2, at + 132))?.[1];
}

export function runningProgram(dos: Dos): string {
  const { psp, arena, codepage } = dos;
  const path = programPath(dos)?.split('\\').at(-1);
  const name = path ?? attempt(() => arena.headerOf(psp.segment).name.split('\0')[0]);
  return Array.from(name || 'the program', (character) => codepage.glyph(character.charCodeAt(0))).join('');
}

export function describeStop(dos: Dos, stop: MachineStop): string {
  return `${runningProgram(dos)}: ${stops.explainStop(dos.cpu, stop)}`;
}

export function diagnose(dos: Dos, error: unknown): unknown {
  if (error instanceof MachineStop) return new MachineError(describeStop(dos, error));
  // A service that is not INT 21h has met something that only a wild program leaves behind.
  if (error instanceof DosError) return new MachineError(`${runningProgram(dos)}: DOS cannot go on: ${error.message}`);
  return error instanceof Fault ? new MachineError(`${runningProgram(dos)}: the stack has overflowed`) : error;
}

export function starvation(dos: Dos, awaitedText: string | undefined): MachineError {
  const cause =
    awaitedText === undefined
      ? 'its input has ended; type for it with --keys, or run it in a terminal'
      : `the key script is waiting for "${awaitedText}", which is not on the screen`;
  return new MachineError(`${runningProgram(dos)} is waiting for a key, but ${cause}`);
}
