import type { Codepage } from '../codepage.js';
import { DosError, Errno } from '../errors.js';
import { type Directory, type Entry, FileAttribute, type FileFacts } from './directory.js';
import { cutName, DEVICE_NAMES, hasWildcards, isLongName, stemOf } from './names.js';
import { driveIndex, type Volume } from './volume.js';

export interface PathRules {
  /** Names are long ones, to be taken as they are. */
  long?: boolean;
  /** The last name may be a pattern. */
  wildcards?: boolean;
}

/** A path from the root of a volume, with no dots left in it. */
export interface ParsedPath {
  readonly volume: Volume;
  readonly names: readonly string[];
}

/** What a path leads to. For the root, `name` is empty. */
export interface Location {
  readonly directory: Directory;
  readonly name: string;
  readonly long: boolean;
  readonly device?: string;
  /** Both are there if the file or directory exists. */
  readonly entry?: Entry;
  readonly facts?: FileFacts;
}

const MAX_DIRECTORY_LENGTH = 64;

export function isDirectory(facts: FileFacts | undefined): boolean {
  return ((facts?.attributes ?? 0) & FileAttribute.Directory) !== 0;
}

export function formatPath({ volume, names }: ParsedPath): string {
  return `${volume.letter}:\\${names.join('\\')}`;
}

/** The drive letters, and the way from a DOS path to a place on one of them. */
export class Paths {
  readonly volumes: (Volume | undefined)[] = [];
  readonly deviceNames = new Set(DEVICE_NAMES);
  /** Hears of each path before it is followed. */
  onLocate: ((path: string) => void) | undefined;
  /** Rewrites a path that is about to be cut to 8.3. */
  beforeCutting: ((path: string) => string) | undefined;

  constructor(
    private readonly codepage: Codepage,
    private readonly currentDrive: () => number,
  ) {}

  mount(volume: Volume): Volume {
    this.volumes[volume.index] = volume;
    return volume;
  }

  /** A drive letter as the user knows it. 0 is the current drive and 1 is A:. */
  drive(number = 0): Pick<Volume, 'index' | 'letter' | 'cwd' | 'cwdPath'> {
    return this.volume(number);
  }

  /** By DOS's usual numbering: 0 is the current drive and 1 is A:. */
  volume(number = 0): Volume {
    const volume = this.volumes[number === 0 ? this.currentDrive() : number - 1];
    if (volume === undefined) throw new DosError(Errno.InvalidDrive);
    return volume;
  }

  /** Looks at no drive. A path can never climb above its root. */
  parse(path: string, { long = false, wildcards = false }: PathRules = {}): ParsedPath {
    const hasDrive = path[1] === ':';
    const volume = this.volumes[hasDrive ? driveIndex(path) : this.currentDrive()];
    if (volume === undefined || path === '') throw new DosError(path === '' ? Errno.FileNotFound : Errno.PathNotFound);
    const rest = path.slice(hasDrive ? 2 : 0);
    const names = /^[\\/]/.test(rest) ? [] : [...volume.cwd];
    const parts = rest.split(/[\\/]/).filter((part) => part !== '');
    for (const [i, part] of parts.entries()) {
      const isLast = i === parts.length - 1;
      const dots = /^(\.\.?) *$/.exec(part)?.[1];
      if (dots === '..' && names.pop() === undefined) throw new DosError(Errno.PathNotFound);
      if (dots !== undefined) continue;
      const name = this.cleanName(part, long);
      if (name === undefined || (hasWildcards(name) && !(isLast && wildcards))) {
        throw new DosError(isLast ? Errno.FileNotFound : Errno.PathNotFound);
      }
      names.push(name);
    }
    return { volume, names };
  }

  /** Fails unless everything before the last name is a directory. */
  locate(path: string, rules: PathRules = {}): Location {
    this.onLocate?.(path);
    const { volume, names } = this.parse(rules.long ? path : (this.beforeCutting?.(path) ?? path), rules);
    const name = names.at(-1) ?? '';
    const long = rules.long ?? false;
    const device = this.deviceNamed(name);
    // \DEV\ is the directory that devices were in under DOS 2.
    const inDev = device !== undefined && names.length === 2 && names[0] === 'DEV';
    const directory = this.walk({ volume, names: inDev ? [] : names.slice(0, -1) });
    return device === undefined ? this.locateIn(directory, name, long) : { directory, name, long, device };
  }

  locateIn(directory: Directory, name: string, long = false): Location {
    if (name === '')
      return { directory, name, long, facts: { attributes: FileAttribute.Directory, size: 0, modified: 0 } };
    const entry = hasWildcards(name) ? undefined : findEntry(directory, name, long);
    const facts = entry?.stat();
    return facts ? { directory, name, long, entry, facts } : { directory, name, long };
  }

  deviceNamed(name: string): string | undefined {
    const stem = stemOf(name).toUpperCase();
    return this.deviceNames.has(stem) ? stem : undefined;
  }

  /** The directory that a path names. */
  walk({ volume, names }: ParsedPath): Directory {
    let directory = volume.root;
    for (const name of names) {
      const entry = findEntry(directory, name, true);
      if (entry === undefined || !isDirectory(entry.stat())) throw new DosError(Errno.PathNotFound);
      directory = entry.directory;
    }
    return directory;
  }

  /** Returns the volume, whose drive does not become the current one. */
  changeDirectory(path: string, rules?: PathRules): Volume {
    const { entry, directory, facts } = this.locateDirectory(path, rules);
    const shortPath = entry?.dosPath.slice(3) ?? '';
    if (!isDirectory(facts) || shortPath.length >= MAX_DIRECTORY_LENGTH) throw new DosError(Errno.PathNotFound);
    directory.volume.cwd = entry ? shortPath.split('\\') : [];
    return directory.volume;
  }

  /** As `locate`, for the calls that know no error but a missing path. */
  locateDirectory(path: string, rules?: PathRules): Location {
    try {
      return this.locate(path, rules);
    } catch (error) {
      throw error instanceof DosError && error.code === Errno.FileNotFound ? new DosError(Errno.PathNotFound) : error;
    }
  }

  private cleanName(part: string, long: boolean): string | undefined {
    const name = part.endsWith(':') && this.deviceNamed(part.slice(0, -1)) ? part.slice(0, -1) : part;
    if (!long) return cutName(this.codepage.toUpper(name));
    const trimmed = hasWildcards(name) ? name : name.replace(/[. ]+$/, '');
    return isLongName(trimmed) ? trimmed : undefined;
  }
}

/** Among host names that differ only in case, a long name that is spelt exactly finds its own. */
function findEntry(directory: Directory, name: string, long: boolean): Entry | undefined {
  const entry = directory.find(name);
  return (long ? directory.findExact(directory.volume.codepage.decode(name)) : undefined) ?? entry;
}
