import type { Codepage } from '../codepage.js';
import { DosError, Errno } from '../errors.js';
import type { KernelState, Lists } from '../layout.js';
import { upperAscii } from '../text.js';
import type { DeviceChain } from './device-chain.js';
import { type Directory, type Entry, FileAttribute, type FileFacts } from './directory.js';
import { DIRECTORY_TEXT_SIZE, type DriveLetter } from './drive-letter.js';
import { DriveTable } from './drive-table.js';
import { cutName, hasWildcards, isLongName, stemOf } from './names.js';
import { driveIndex, type Volume } from './volume.js';

export interface PathRules {
  /** Names are long ones, to be taken as they are. */
  long?: boolean;
  /** The last name may be a pattern. */
  wildcards?: boolean;
  /** A bare drive, or a separator at the end, leads nowhere, as for the calls that take short names. */
  strict?: boolean;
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

/** A path as the user knows it, before a joined drive has taken the place of its directory. */
interface SpeltPath extends ParsedPath {
  readonly drive: DriveLetter;
}

const SEPARATOR = /[\\/]/;

export function isDirectory(facts: FileFacts | undefined): boolean {
  return ((facts?.attributes ?? 0) & FileAttribute.Directory) !== 0;
}

/** Turns the error for a name that cannot be one into that for a bad path. */
export function asPath(locate: () => Location): Location {
  try {
    return locate();
  } catch (error) {
    throw error instanceof DosError && error.code === Errno.FileNotFound ? new DosError(Errno.PathNotFound) : error;
  }
}

export function formatPath({ volume, names }: ParsedPath): string {
  return `${volume.letter}:\\${names.join('\\')}`;
}

/** The way from a DOS path to a place on a volume. */
export class Paths extends DriveTable {
  /** Hears of each path before it is followed. */
  onLocate: ((path: string) => void) | undefined;
  /** Rewrites a path that is about to be cut to 8.3. */
  beforeCutting: ((path: string) => string) | undefined;
  /** The index of the volume that was last looked at, for a critical error to name. */
  latest = 0;
  /** The last text that was found in the table, and its names. */
  private known = { text: '', names: [] as readonly string[] };

  constructor(
    private readonly codepage: Codepage,
    private readonly devices: DeviceChain,
    lists: Lists,
    state: KernelState,
    version: number,
  ) {
    super(lists, state, version);
  }

  /** Looks at no drive. A path can never climb above its root. */
  parse(path: string, rules: PathRules = {}): ParsedPath {
    const spelt = this.spell(path, rules);
    const join = this.joinOf(spelt);
    return join ? { volume: join.volume, names: spelt.names.slice(join.names.length) } : spelt;
  }

  /** Fails unless everything before the last name is a directory. */
  locate(path: string, rules: PathRules = {}): Location {
    this.onLocate?.(path);
    const { volume, names } = this.parse(rules.long ? path : (this.beforeCutting?.(path) ?? path), rules);
    this.latest = volume.index;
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
    const stem = upperAscii(stemOf(name));
    return this.devices.find(stem) && stem;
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

  /** Returns the drive, which does not become the current one. */
  changeDirectory(path: string, rules: PathRules = {}): DriveLetter {
    const { entry, directory, facts } = this.locateDirectory(path, rules);
    const spelt = this.spell(path, rules);
    const join = this.joinOf(spelt);
    const real = entry?.dosPath ?? directory.dosPath;
    const text = join ? formatPath({ ...spelt, names: join.names }) + (entry ? real.slice(2) : '') : real;
    if (!isDirectory(facts) || text.length >= DIRECTORY_TEXT_SIZE) throw new DosError(Errno.PathNotFound);
    spelt.drive.path = text;
    return spelt.drive;
  }

  /** As `locate`, for the calls that know no error but a missing path. */
  locateDirectory(path: string, rules?: PathRules): Location {
    return asPath(() => this.locate(path, rules));
  }

  private spell(path: string, { long = false, wildcards = false, strict = false }: PathRules): SpeltPath {
    const hasDrive = path[1] === ':';
    if (path === '' || (strict && hasDrive && path.length === 2)) throw new DosError(Errno.FileNotFound);
    // The drive in front of a device's name need not exist.
    const drive = this.findDrive(hasDrive ? driveIndex(path) + 1 || -1 : 0) ?? this.driveForDevice(path.slice(2));
    const volume = drive && this.volumeOf(drive);
    if (drive === undefined || volume === undefined) throw new DosError(Errno.PathNotFound);
    const parts = path.slice(hasDrive ? 2 : 0).split(SEPARATOR);
    const depth = drive.rootLength > 2 ? this.namesIn(drive.root).length : 0;
    const isAbsolute = parts.length > 1 && parts[0] === '';
    const names = this.namesIn(drive.path).slice(0, isAbsolute ? depth : undefined);
    for (let i = 0; i < parts.length; i++) {
      const part = parts[i];
      const dots = part[0] === '.' ? /^(\.\.?) *$/.exec(part)?.[1] : undefined;
      if (dots === '..' && names.length <= depth) throw new DosError(Errno.PathNotFound);
      if (dots === '..') names.pop();
      if (dots !== undefined || part === '') continue;
      const isLast = i === parts.length - 1;
      const name = this.cleanName(part, long);
      if (name === undefined || (hasWildcards(name) && !(isLast && wildcards)))
        throw new DosError(isLast ? Errno.FileNotFound : Errno.PathNotFound);
      names.push(name);
    }
    if (strict && parts.length > 1 && parts.at(-1) === '' && names.length > depth)
      throw new DosError(Errno.PathNotFound);
    return { drive, volume, names };
  }

  private driveForDevice(name: string): DriveLetter | undefined {
    return !SEPARATOR.test(name) && this.deviceNamed(name) ? this.findDrive(0) : undefined;
  }

  /** The names in a text of the table, which a program may have filled with anything. */
  private namesIn(text: string): readonly string[] {
    if (text === this.known.text) return this.known.names;
    const parts = text.slice(2).split(SEPARATOR).filter(Boolean);
    const names = parts.flatMap((part) => this.cleanName(part, false) ?? []);
    if (names.length < parts.length || names.some(hasWildcards)) throw new DosError(Errno.PathNotFound);
    this.known = { text, names };
    return names;
  }

  /** The joined volume that a path leads into, and the names of the directory that it stands in for. */
  private joinOf({ volume, names }: ParsedPath): ParsedPath | undefined {
    for (const drive of this.joined) {
      const [at, joined] = [this.namesIn(drive.path), this.volumes[drive.index]];
      const leadsThere = at.every((name, i) => name === this.codepage.toUpper(names[i] ?? ''));
      if (joined && leadsThere && this.volumeOf(drive) === volume) return { volume: joined, names: at };
    }
    return undefined;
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
