/** The programs on Z:. Each utility is a few bytes that call code on the host, which is loaded when one first runs. */
import { Lazy } from '../../bios/lazy.js';
import { Code } from '../../bios/rom.js';
import type { Routine } from '../../bios/services.js';
import type { Dos } from '../dos.js';
import { type CommandCom, stubProgram } from '../shell/command-com.js';

/** With the extensions that they have in MS-DOS, since batch files and programs spell those out. */
export const UTILITY_FILES = [
  'ATTRIB.EXE',
  'CHOICE.COM',
  'DELTREE.EXE',
  'FC.EXE',
  'FIND.EXE',
  'HELP.COM',
  'MEM.EXE',
  'MODE.COM',
  'MORE.COM',
  'MOVE.EXE',
  'SORT.EXE',
  'SUBST.EXE',
  'TREE.COM',
  'XCOPY.EXE',
] as const;

export function systemFiles(dos: Dos, command: CommandCom): Record<string, Uint8Array> {
  const runner = new Lazy(dos.pc, async () => (await import('./runner.js')).runUtility);
  const entry = dos.services.install(function* (): Routine {
    const file = UTILITY_FILES[dos.regs.ax % UTILITY_FILES.length];
    yield* (yield* runner.get())(dos, file, command.breakHandler);
  }, Code.retf);
  const utilities = UTILITY_FILES.map((file, number) => [file, stubProgram(entry, number)]);
  return { 'COMMAND.COM': command.image, ...Object.fromEntries(utilities) };
}
