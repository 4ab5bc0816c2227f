/** From the user's options to drives, a current directory and an environment. */
import { COMSPEC, SYSTEM_DRIVE } from '../dos/boot.js';
import type { Dos } from '../dos/dos.js';
import { attempt } from '../dos/errors.js';
import type { Location } from '../dos/files/paths.js';
import { driveIndex } from '../dos/files/volume.js';
import { formatEnvironment, MAX_ENVIRONMENT } from '../dos/kernel/environment.js';
import { DRIVE_C, Drives } from './drives.js';
import { MemoryDrive } from './host/memory-drive.js';
import { OptionError, type Settings } from './options.js';

/** A drive in memory that the guest may not change. */
export class ReadOnlyDrive extends MemoryDrive {}

export function mountDrives(dos: Dos, settings: Settings): void {
  const drives = new Drives(dos);
  for (const [letter, source] of Object.entries(settings.mounts)) {
    if (typeof source !== 'string') drives.mount(driveIndex(letter), source, source instanceof ReadOnlyDrive);
    else drives.mount(driveIndex(letter), source.replace(/:ro$/, ''), source.endsWith(':ro'));
  }
  if (dos.paths.volumes[DRIVE_C] === undefined) drives.mount(DRIVE_C, '.', false);
  enterFirstDirectory(dos, settings);
}

export function enterFirstDirectory(dos: Dos, { cwd }: Settings): void {
  dos.state.drive = DRIVE_C;
  if (cwd === undefined) return;
  const drive = attempt(() => dos.paths.changeDirectory(dos.codepage.encode(cwd), { long: true }));
  if (drive === undefined)
    throw new OptionError('cwd', `must be a directory on a mounted drive, such as C:\\SRC, not '${cwd}'`);
  dos.state.drive = drive.index;
}

export function userVariables({ codepage }: Dos, { env }: Settings): Map<string, string> {
  return new Map(
    Object.entries(env).map(([name, value]) => [
      codepage.toUpper(codepage.encode(name)),
      codepage.encode(String(value)),
    ]),
  );
}

/** The program's folder comes first on PATH, and the shell's drive last. */
export function firstEnvironment(dos: Dos, settings: Settings, program: Location | undefined): string[] {
  const given = userVariables(dos, settings);
  const [own, system] = [program?.directory.dosPath, `${SYSTEM_DRIVE}:\\`];
  const searchPath = [own === system ? undefined : own, given.get('PATH'), system].filter(Boolean).join(';');
  const variables = new Map([['COMSPEC', COMSPEC], ['PROMPT', '$P$G'], ...given, ['PATH', searchPath]]);
  const strings = [...variables].filter(([, value]) => value !== '').map((pair) => pair.join('='));
  if (formatEnvironment(strings).length > MAX_ENVIRONMENT - 256)
    throw new OptionError('env', 'must come to less than 32 KB in all');
  return strings;
}
