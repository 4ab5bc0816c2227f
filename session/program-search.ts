/** From the name that the user gave for a program to a file on a drive. */
import type { Dos } from '../dos/dos.js';
import { attempt } from '../dos/errors.js';
import { isDirectory, type Location } from '../dos/files/paths.js';
import { findProgram, hasProgramExtension } from '../dos/shell/search-path.js';
import { Drives, hostDriveOf } from './drives.js';
import { LoadError, NotFoundError } from './failures.js';
import { inspectHostPath, listHostFolder } from './host/host-drive.js';
import { hostPaths } from './host/paths.js';
import { userVariables } from './mounts.js';
import type { Settings } from './options.js';

type Search = () => Location | undefined;

/** The host file that DOS would run for a name with no extension. */
function withExtension(program: string): string | undefined {
  const folder = hostPaths.dirname(program);
  const names = listHostFolder(folder);
  return ['.COM', '.EXE', '.BAT']
    .map((extension) => hostPaths.basename(program).toUpperCase() + extension)
    .flatMap((wanted) => names.filter((name) => name.toUpperCase() === wanted))
    .map((name) => hostPaths.join(folder, name))
    .find((path) => inspectHostPath(path)?.isFile);
}

/**
 * A host path comes first, unless the current drive is in memory. Letter case and the extension may be left to DOS, as
 * may a search of PATH. A file with no program's extension is the last resort: x is often a native build of x.exe.
 */
export function locateProgram(dos: Dos, program: string, settings: Settings, isConfined = false): Location {
  const drives = new Drives(dos);
  const name = dos.codepage.encode(program);
  const hostFile = (path: string | undefined): Location | undefined => {
    const file = path === undefined ? undefined : inspectHostPath(path);
    if (!file?.isFile) return undefined;
    const directory = drives.reach(hostPaths.dirname(file.real));
    const entry = attempt(() => directory.findCurrent(hostPaths.basename(file.real)));
    if (entry === undefined) throw new LoadError(`${program}: its folder cannot be read`);
    return dos.paths.locateIn(directory, entry.short);
  };
  const inHostFolder: Search = () => {
    const folder = hostPaths.dirname(program) === '.' ? undefined : inspectHostPath(hostPaths.dirname(program));
    if (!folder?.isDirectory) return undefined;
    return findProgram(dos, drives.reach(folder.real).dosPathOf(dos.codepage.encode(hostPaths.basename(program))));
  };
  const dosFile: Search = () => {
    const exact = attempt(() => dos.locate(name, { long: true }));
    return exact?.entry && !isDirectory(exact.facts) ? exact : undefined;
  };
  const onPath: Search = () => findProgram(dos, name, userVariables(dos, settings).get('PATH'));

  const isDosPath = !hostPaths.isAbsolute(program) || /^[a-z]:/i.test(program);
  const inOrder = (onHost: Search[], inDos: Search[]): Search[] => {
    const groups = [isConfined ? [] : onHost, isDosPath ? inDos : []];
    return (hostDriveOf(dos.paths.volume()) ? groups : groups.reverse()).flat();
  };
  const named: Search = () => hostFile(program);
  const searches = hasProgramExtension(program)
    ? inOrder([named, inHostFolder], [dosFile, onPath])
    : [
        ...inOrder([() => hostFile(inspectHostPath(program) && withExtension(program)), inHostFolder], [onPath]),
        ...inOrder([named], [dosFile]),
      ];
  for (const search of searches) {
    const location = search();
    if (location) return location;
  }
  if (inspectHostPath(program)) throw new LoadError(`${program}: it is not a file`);
  throw new NotFoundError(`${program}: no such program`);
}
