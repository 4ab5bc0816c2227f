/** The programs on Z:. Each utility is a few bytes that call code on the host, which is loaded when one first runs. */
import { Lazy } from '../../bios/lazy.js';
import { Code } from '../../bios/rom.js';
import type { Routine } from '../../bios/services.js';
import type { Dos } from '../dos.js';
import { type CommandCom, stubProgram } from '../shell/command-com.js';
import { SystemDrive } from './system-drive.js';

/** With the extensions that they have in MS-DOS, since batch files and programs spell those out. */
export const UTILITY_FILES: readonly string[] = [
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
];

export function systemDrive(dos: Dos, command: CommandCom): SystemDrive {
  const runner = new Lazy(dos.pc, async () => (await import('./runner.js')).runUtility);
  const entry = dos.services.install(function* (): Routine {
    const file = UTILITY_FILES[dos.regs.ax % UTILITY_FILES.length];
    yield* (yield* runner.get())(dos, file, command.breakHandler);
  }, Code.retf);
  return new SystemDrive(['COMMAND.COM', ...UTILITY_FILES], (name) =>
    UTILITY_FILES.includes(name) ? stubProgram(entry, UTILITY_FILES.indexOf(name)) : command.image,
  );
}
