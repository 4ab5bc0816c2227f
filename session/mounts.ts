/** From the user's folders and program name to drives, a current directory and an environment. */

import { COMSPEC, SYSTEM_DRIVE } from '../dos/boot.js';
import type { Dos } from '../dos/dos.js';
import { attempt } from '../dos/errors.js';
import type { Directory } from '../dos/files/directory.js';
import { isDirectory, type Location } from '../dos/files/paths.js';
import { driveIndex, Volume } from '../dos/files/volume.js';
import { formatEnvironment, MAX_ENVIRONMENT } from '../dos/kernel/environment.js';
import { findProgram } from '../dos/shell/search-path.js';
import { LoadError, NotFoundError, UsageError } from './failures.js';
import type { HostAccess } from './host/host-access.js';
import { HostDrive, inspectHostPath } from './host/host-drive.js';
import { MemoryDrive } from './host/memory-drive.js';
import { hostPaths } from './host/paths.js';
import { type Mount, OptionError, type Settings } from './options.js';

const DRIVE_C = 2;
/** A program's folder that lies deeper than this gets a drive of its own, so that DOS can hold its path. */
const MAX_FOLDER_LENGTH = 60;

/** A drive in memory that the guest may not change. */
export class ReadOnlyDrive extends MemoryDrive {}

/** A machine's drives share one, so it is taken from a drive that has it already. */
function accessOf({ paths }: Dos): HostAccess | undefined {
  return paths.volumes.flatMap((volume) => (volume?.drive instanceof HostDrive ? volume.drive.access : []))[0];
}

function mount(dos: Dos, index: number, source: Mount): Volume {
  const readOnly = typeof source === 'string' ? source.endsWith(':ro') : source instanceof ReadOnlyDrive;
  const drive = typeof source === 'string' ? openFolder(dos, readOnly ? source.slice(0, -3) : source) : source;
  return dos.paths.mount(new Volume(index, drive, readOnly, dos.codepage));
}

function openFolder(dos: Dos, folder: string): HostDrive {
  const found = inspectHostPath(folder);
  if (!found?.isDirectory)
    throw new UsageError(`cannot mount ${folder}: ${found ? 'it is not a folder' : 'there is no such folder'}`);
  return new HostDrive(found.real, accessOf(dos));
}

export function mountDrives(dos: Dos, { mounts, cwd }: Settings): void {
  for (const [letter, source] of Object.entries(mounts)) mount(dos, driveIndex(letter), source);
  if (dos.paths.volumes[DRIVE_C] === undefined) mount(dos, DRIVE_C, '.');
  dos.state.drive = DRIVE_C;
  if (cwd === undefined) return;
  const volume = attempt(() => dos.paths.changeDirectory(dos.codepage.encode(cwd), { long: true }));
  if (volume === undefined)
    throw new OptionError('cwd', `must be a directory on a mounted drive, such as C:\\SRC, not '${cwd}'`);
  dos.state.drive = volume.index;
}

/** The DOS directory for a real host folder: on a drive that has it, the current one first, or else on a new drive. */
function reach(dos: Dos, folder: string): Directory {
  const { volumes } = dos.paths;
  for (const volume of [dos.paths.volume(), ...volumes]) {
    const inside = volume?.drive instanceof HostDrive ? volume.drive.pathOf(folder) : undefined;
    const directory = inside === undefined ? undefined : attempt(() => volume?.directoryAt(inside));
    if (directory && directory.dosPath.length <= MAX_FOLDER_LENGTH) return directory;
  }
  let index = DRIVE_C;
  while (volumes[index]) index++;
  if (index > driveIndex(SYSTEM_DRIVE)) throw new UsageError(`no drive letter is left for ${folder}`);
  return mount(dos, index, folder + hostPaths.sep).root;
}

function findOnHost(dos: Dos, program: string): Location | undefined {
  const file = inspectHostPath(program);
  if (file?.isFile) {
    const directory = reach(dos, hostPaths.dirname(file.real));
    const entry = attempt(() => directory.findCurrent(hostPaths.basename(file.real)));
    if (entry === undefined) throw new LoadError(`${program}: its folder cannot be read`);
    return dos.paths.locateIn(directory, entry.short);
  }
  const folder = hostPaths.dirname(program) === '.' ? undefined : inspectHostPath(hostPaths.dirname(program));
  return folder?.isDirectory
    ? findProgram(dos, reach(dos, folder.real).dosPathOf(dos.codepage.encode(hostPaths.basename(program))))
    : undefined;
}

/** A host path comes first. Letter case and the extension may be left to DOS, as may a search of PATH. */
export function locateProgram(dos: Dos, program: string, { env }: Settings, isConfined = false): Location {
  const name = dos.codepage.encode(program);
  const inDos = (): Location | undefined => {
    const exact = attempt(() => dos.locate(name, { long: true }));
    if (hostPaths.isAbsolute(program) && !/^[a-z]:/i.test(program)) return undefined;
    return exact?.entry && !isDirectory(exact.facts)
      ? exact
      : findProgram(dos, name, userVariables(dos, env).get('PATH'));
  };
  const onHost = (): Location | undefined => (isConfined ? undefined : findOnHost(dos, program));
  const location = dos.paths.volume().drive instanceof HostDrive ? (onHost() ?? inDos()) : (inDos() ?? onHost());
  if (location) return location;
  if (inspectHostPath(program)) throw new LoadError(`${program}: it is not a file`);
  throw new NotFoundError(`${program}: no such program`);
}

function userVariables({ codepage }: Dos, env: Settings['env']): Map<string, string> {
  return new Map(
    Object.entries(env).map(([name, value]) => [
      codepage.toUpper(codepage.encode(name)),
      codepage.encode(String(value)),
    ]),
  );
}

/** The program's folder comes first on PATH, and the shell's drive last. */
export function firstEnvironment(dos: Dos, { env }: Settings, program: Location | undefined): string[] {
  const given = userVariables(dos, env);
  const searchPath = [program?.directory.dosPath, given.get('PATH'), `${SYSTEM_DRIVE}:\\`].filter(Boolean).join(';');
  const variables = new Map([['COMSPEC', COMSPEC], ['PROMPT', '$P$G'], ...given, ['PATH', searchPath]]);
  const strings = [...variables].filter(([, value]) => value !== '').map((pair) => pair.join('='));
  if (formatEnvironment(strings).length > MAX_ENVIRONMENT - 256)
    throw new OptionError('env', 'must come to less than 32 KB in all');
  return strings;
}
