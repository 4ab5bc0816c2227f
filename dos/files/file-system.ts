import type { Calendar } from '../calendar.js';
import { type DriveFile, joinPath } from '../drives/drive.js';
import { attempt, DosError, Errno } from '../errors.js';
import { type Entry, FileAttribute, type FileFacts } from './directory.js';
import { DiskFile } from './disk-file.js';
import { NO_BYTES, OpenMode } from './open-file.js';
import { isDirectory, type Location } from './paths.js';
import { SharedFile } from './shared-file.js';
import type { Volume } from './volume.js';

export type LetterCase = 'lower' | 'upper';

const MAX_PATH_LENGTH = 127;

/** What DOS does to files and directories, once a path has been located. */
export class FileSystem {
  private readonly shared = new Map<unknown, SharedFile>();

  constructor(
    private readonly calendar: Calendar,
    private readonly letterCase: LetterCase,
    readonly currentProcess: () => number,
  ) {}

  /** Writes out every buffer, and drops what was read ahead. */
  sync(): void {
    for (const file of this.shared.values()) file.sync();
  }

  /** Closes everything, even if something fails. */
  shutDown(): void {
    const [file] = this.shared.values();
    if (file === undefined) return;
    try {
      this.dispose(file);
    } finally {
      this.shutDown();
    }
  }

  /** The time to give a change, or undefined where the drive's own is right. */
  timeFor({ drive }: Volume): number | undefined {
    return drive.keepsTime && !this.calendar.isVirtual ? undefined : this.calendar.now;
  }

  open(location: Location, mode: number): DiskFile {
    const { entry, facts } = existing(location);
    const { volume } = entry.parent;
    const writes = (mode & OpenMode.AccessMask) !== OpenMode.Read;
    if (isDirectory(facts) || (writes && facts.attributes & FileAttribute.ReadOnly))
      throw new DosError(Errno.AccessDenied);
    if (writes && volume.readOnly) throw new DosError(Errno.AccessDenied);
    return this.adopt(entry, volume.drive.open(entry.path, writes), mode);
  }

  /** Opens a file, does something with it and closes it. */
  using<T>(location: Location, mode: number, action: (file: DiskFile) => T): T {
    const file = this.open(location, mode);
    try {
      return action(file);
    } finally {
      file.close();
    }
  }

  /** Whether two names, perhaps on different drives, lead to one file. */
  isSame(a: Location, b: Location): boolean {
    if (a.entry === undefined || b.entry === undefined) return false;
    return this.using(a, OpenMode.Read, (first) =>
      this.using(b, OpenMode.Read, (second) => first.shared === second.shared),
    );
  }

  /** Makes a file, or empties the one that is there. */
  create(location: Location, attributes = 0, mode: number = OpenMode.ReadWrite): DiskFile {
    const { volume } = location.directory;
    volume.requireWritable();
    if (attributes & (FileAttribute.Directory | FileAttribute.Label)) throw new DosError(Errno.AccessDenied);
    const writing = (mode & ~OpenMode.AccessMask) | OpenMode.ReadWrite;
    const file = location.facts ? this.open(location, writing) : this.createNew(location, writing);
    try {
      file.writeNow(NO_BYTES);
      if (attributes & ~FileAttribute.Archive)
        this.applyAttributes(file.entry, attributes | FileAttribute.Archive, false);
    } catch (error) {
      file.close();
      throw error;
    }
    file.mode = mode;
    return file;
  }

  release(file: DiskFile): void {
    const { shared } = file;
    if (!shared.openings.delete(file) || this.shared.get(shared.file.identity) !== shared) return;
    shared.dropLocks((lock) => lock.owner === file);
    if (shared.openings.size === 0) this.dispose(shared);
    else shared.sync();
  }

  dropLocksOf(process: number): void {
    for (const file of this.shared.values()) file.dropLocks((lock) => lock.process === process);
  }

  remove(location: Location): void {
    const { entry, facts } = existing(location);
    if (facts.attributes & (FileAttribute.Directory | FileAttribute.ReadOnly)) throw new DosError(Errno.AccessDenied);
    this.unlink(entry);
  }

  rename(from: Location, to: Location): void {
    const { entry, facts } = existing(from);
    const { volume } = entry.parent;
    if (to.directory.volume !== volume) throw new DosError(Errno.NotSameDevice);
    volume.requireWritable();
    const respells = to.long && to.entry === entry;
    if (to.device || (to.facts && !respells) || (isDirectory(facts) && isInUse(entry)))
      throw new DosError(Errno.AccessDenied);
    const name = this.driveName(to);
    if (respells && name === entry.name) return;
    volume.drive.rename(entry.path, joinPath(to.directory.path, name));
    entry.parent.noteRemoved(entry);
    to.directory.noteAdded(name).remembered = entry.remembered;
  }

  makeDirectory(location: Location): void {
    const { volume } = location.directory;
    volume.requireWritable();
    if (location.facts || location.device) throw new DosError(Errno.AccessDenied);
    const name = this.driveName(location);
    volume.drive.makeDirectory(joinPath(location.directory.path, name));
    const { path } = location.directory.noteAdded(name);
    const time = this.timeFor(volume);
    if (time !== undefined) attempt(() => volume.drive.setTime(path, time));
  }

  removeDirectory({ entry, facts }: Location): void {
    if (!isDirectory(facts)) throw new DosError(Errno.PathNotFound);
    if (entry === undefined) throw new DosError(Errno.AccessDenied);
    if (entry.dosPath === entry.parent.volume.cwdPath) throw new DosError(Errno.CurrentDirectory);
    this.unlink(entry);
  }

  setAttributes(location: Location, attributes: number): void {
    const { entry, facts } = existing(location);
    entry.parent.volume.requireWritable();
    if (attributes & ~facts.attributes & (FileAttribute.Directory | FileAttribute.Label))
      throw new DosError(Errno.AccessDenied);
    const kept = isDirectory(facts) ? attributes & ~FileAttribute.ReadOnly : attributes;
    this.applyAttributes(entry, kept, (facts.attributes & FileAttribute.ReadOnly) !== 0);
  }

  markForArchive(entry: Entry): void {
    if (entry.remembered !== undefined) entry.remembered |= FileAttribute.Archive;
  }

  private applyAttributes(entry: Entry, attributes: number, wasReadOnly: boolean): void {
    const readOnly = (attributes & FileAttribute.ReadOnly) !== 0;
    if (readOnly !== wasReadOnly) entry.parent.volume.drive.setReadOnly(entry.path, readOnly);
    entry.remembered = attributes & FileAttribute.Remembered;
  }

  private unlink(entry: Entry): void {
    const { volume } = entry.parent;
    volume.requireWritable();
    volume.drive.remove(entry.path);
    entry.parent.noteRemoved(entry);
  }

  private createNew(location: Location, mode: number): DiskFile {
    const { directory } = location;
    const name = this.driveName(location);
    const file = directory.volume.drive.create(joinPath(directory.path, name));
    return this.adopt(directory.noteAdded(name), file, mode);
  }

  /** The name that a new entry gets on the drive. A long name keeps its own letter case. */
  private driveName(location: Location): string {
    const usual = this.usualName(location);
    return location.directory.volume.nicknames?.driveName(usual) ?? usual;
  }

  private usualName({ directory, name, long }: Location): string {
    const { codepage } = directory.volume;
    if (directory.dosPath.length + 13 > MAX_PATH_LENGTH) throw new DosError(Errno.PathNotFound);
    const decoded = codepage.decode(name);
    if (long || this.letterCase === 'upper') return decoded;
    return Array.from(decoded, (letter) =>
      codepage.canEncode(letter.toLowerCase()) ? letter.toLowerCase() : letter,
    ).join('');
  }

  private adopt(entry: Entry, opened: DriveFile, mode: number): DiskFile {
    const writes = (mode & OpenMode.AccessMask) !== OpenMode.Read;
    const shared = this.shared.get(opened.identity) ?? new SharedFile(opened, entry.dosPath);
    if (shared.file !== opened) {
      const upgrades = writes && !shared.writable;
      (upgrades ? shared.file : opened).close();
      if (upgrades) shared.file = opened;
    }
    shared.writable ||= writes;
    shared.checkSharing(mode);
    const file = new DiskFile(this, entry, shared);
    file.mode = mode;
    shared.openings.add(file);
    this.shared.set(opened.identity, shared);
    return file;
  }

  private dispose(shared: SharedFile): void {
    this.shared.delete(shared.file.identity);
    try {
      shared.sync();
    } finally {
      attempt(() => shared.file.close());
    }
  }
}

export function existing({ entry, facts }: Location): { entry: Entry; facts: FileFacts } {
  if (entry === undefined || facts === undefined) throw new DosError(facts ? Errno.AccessDenied : Errno.FileNotFound);
  return { entry, facts };
}

/** Whether a directory is the current one or lies above it. */
function isInUse(entry: Entry): boolean {
  return `${entry.parent.volume.cwdPath}\\`.startsWith(`${entry.dosPath}\\`);
}
