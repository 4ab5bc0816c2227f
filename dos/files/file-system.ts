import type { Calendar } from '../calendar.js';
import { joinPath } from '../drives/drive.js';
import { attempt, DosError, Errno } from '../errors.js';
import { type Entry, FileAttribute, type FileFacts } from './directory.js';
import type { DiskFile } from './disk-file.js';
import { DIRECTORY_TEXT_SIZE, isWithin } from './drive-letter.js';
import { padName } from './names.js';
import { DeviceInfo, OpenMode } from './open-file.js';
import { OpenFiles, writes } from './open-files.js';
import { isDirectory, type Location, type Paths } from './paths.js';

export type LetterCase = 'lower' | 'upper';

const MAX_PATH_LENGTH = 127;
const CONCEALING = FileAttribute.Hidden | FileAttribute.System;

/** What DOS does to files and directories, once a path has been located. */
export class FileSystem extends OpenFiles {
  constructor(
    calendar: Calendar,
    currentProcess: () => number,
    private readonly letterCase: LetterCase,
    private readonly paths: Pick<Paths, 'letters' | 'locateIn'>,
  ) {
    super(calendar, currentProcess);
  }

  open(location: Location, mode: number, isBrief = false): DiskFile {
    const { entry, facts } = existing(location);
    const { volume } = entry.parent;
    if (isDirectory(facts) || (writes(mode) && (facts.attributes & FileAttribute.ReadOnly || volume.readOnly)))
      throw new DosError(Errno.AccessDenied);
    return this.adopt(entry, facts, volume.drive.open(entry.path, writes(mode)), mode, isBrief);
  }

  /** Opens a file, does something with it and closes it. */
  using<T>(location: Location, mode: number, action: (file: DiskFile) => T): T {
    const file = this.open(location, mode, true);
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

  /** Makes a file, or empties the one that is there. If it `mustBeNew`, no other host process can slip in between. */
  create(location: Location, attributes = 0, mode: number = OpenMode.ReadWrite, mustBeNew = false): DiskFile {
    location.directory.volume.requireWritable();
    if (attributes & ~FileAttribute.Changeable || isDirectory(location.facts)) throw new DosError(Errno.AccessDenied);
    if (location.facts && mustBeNew) throw new DosError(Errno.FileExists);
    const writing = (mode & ~OpenMode.AccessMask) | OpenMode.ReadWrite;
    const file = location.facts
      ? this.reopen(location, attributes, writing)
      : this.createNew(location, writing, mustBeNew);
    const given = attributes | FileAttribute.Archive;
    try {
      file.resize(0);
      if (given !== FileAttribute.Archive) this.applyAttributes(file.entry, given, false);
    } catch (error) {
      file.close();
      throw error;
    }
    file.facts = { attributes: given, size: 0, modified: this.calendar.now };
    file.mode = mode;
    file.info |= DeviceInfo.Unwritten;
    return file;
  }

  /** A volume has one label, which has to be deleted before it can get another. */
  createLabel({ directory: { volume }, name }: Location): void {
    volume.requireWritable();
    if (volume.label || name === '') throw new DosError(Errno.AccessDenied);
    volume.label = { name: padName(name), modified: this.calendar.now };
  }

  remove(location: Location, evenIfReadOnly = false): void {
    const { entry, facts } = existing(location);
    const isReadOnly = (facts.attributes & FileAttribute.ReadOnly) !== 0;
    if (isDirectory(facts) || (isReadOnly && !evenIfReadOnly)) throw new DosError(Errno.AccessDenied);
    this.requireUnshared(entry);
    this.unlink(entry);
  }

  /** Only by its long name can a directory be moved into another. */
  rename(from: Location, to: Location): void {
    if (to.directory.volume !== from.directory.volume) throw new DosError(Errno.NotSameDevice);
    if (from.device) throw new DosError(Errno.AccessDenied);
    if (isDirectory(from.facts)) this.requireIdle(from.entry?.dosPath ?? from.directory.dosPath);
    const { entry, facts } = existing(from);
    const { volume } = entry.parent;
    volume.requireWritable();
    const respells = to.long && to.entry === entry;
    if (to.device || (to.facts && !respells) || (isDirectory(facts) && !to.long && to.directory !== entry.parent))
      throw new DosError(Errno.AccessDenied);
    this.requireUnshared(entry);
    const name = this.driveName(to);
    if (respells && name === entry.name) return;
    volume.drive.rename(entry.path, joinPath(to.directory.path, name));
    entry.parent.noteRemoved(entry);
    const renamed = to.directory.noteAdded(name);
    renamed.remembered = entry.remembered;
    for (const file of this.openingsOf(entry)) file.entry = renamed;
  }

  makeDirectory(location: Location): void {
    const { directory, facts, device, long } = location;
    const { volume } = directory;
    volume.requireWritable();
    if (facts || device || (!long && directory.dosPathOf(location.name).length >= DIRECTORY_TEXT_SIZE))
      throw new DosError(Errno.AccessDenied);
    const name = this.driveName(location);
    volume.drive.makeDirectory(joinPath(directory.path, name));
    const { path } = directory.noteAdded(name);
    const time = this.timeFor(volume);
    if (time !== undefined) attempt(() => volume.drive.setTime(path, time));
  }

  removeDirectory({ directory, entry, facts, device }: Location): void {
    if (facts === undefined && device === undefined) throw new DosError(Errno.PathNotFound);
    if (isDirectory(facts)) this.requireIdle(entry?.dosPath ?? directory.dosPath);
    if (entry === undefined || !isDirectory(facts)) throw new DosError(Errno.AccessDenied);
    this.unlink(entry);
  }

  /** The long-name call also takes the directory bit of a directory. */
  setAttributes(location: Location, attributes: number): void {
    const allowed = FileAttribute.Changeable | (location.long ? (location.facts?.attributes ?? 0) : 0);
    if (attributes & ~allowed || location.device) throw new DosError(Errno.AccessDenied);
    const { entry, facts } = existing(location);
    entry.parent.volume.requireWritable();
    this.requireUnshared(entry);
    // On a directory the read-only bit forbids nothing, so the host must not hear of it.
    if (isDirectory(facts)) entry.remembered = attributes & FileAttribute.Changeable;
    else this.applyAttributes(entry, attributes, (facts.attributes & FileAttribute.ReadOnly) !== 0);
  }

  private applyAttributes(entry: Entry, attributes: number, wasReadOnly: boolean): void {
    const readOnly = (attributes & FileAttribute.ReadOnly) !== 0;
    if (readOnly !== wasReadOnly) entry.parent.volume.drive.setReadOnly(entry.path, readOnly);
    entry.remembered = attributes & FileAttribute.Remembered;
  }

  /** Refuses a directory that is some letter's current one, or lies above one. */
  private requireIdle(directory: string): void {
    const current = this.paths.letters.map(({ path }) => path);
    if (current.includes(directory)) throw new DosError(Errno.CurrentDirectory);
    if (current.some((path) => isWithin(path, directory))) throw new DosError(Errno.AccessDenied);
  }

  private unlink(entry: Entry): void {
    const { volume } = entry.parent;
    volume.requireWritable();
    volume.drive.remove(entry.path);
    entry.parent.noteRemoved(entry);
  }

  /** A hidden or system file is replaced only by one who names it so. A dot at the start of a name is no such guard. */
  private reopen(location: Location, attributes: number, mode: number): DiskFile {
    if ((location.entry?.remembered ?? 0) & CONCEALING & ~attributes) throw new DosError(Errno.AccessDenied);
    return this.open(location, mode);
  }

  private createNew(location: Location, mode: number, mustBeNew: boolean): DiskFile {
    const { directory } = location;
    const name = this.driveName(location);
    try {
      const file = directory.volume.drive.create(joinPath(directory.path, name));
      return this.adopt(directory.noteAdded(name), { attributes: 0, size: 0, modified: 0 }, file, mode);
    } catch (error) {
      if (mustBeNew || !(error instanceof DosError && error.code === Errno.FileExists)) throw error;
    }
    // Another host process has made it first.
    directory.refresh(true);
    const again = this.paths.locateIn(directory, location.name, location.long);
    if (again.facts === undefined) throw new DosError(Errno.AccessDenied);
    return this.open(again, mode);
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
}

export function existing({ entry, facts }: Location): { entry: Entry; facts: FileFacts } {
  if (entry === undefined || facts === undefined) throw new DosError(facts ? Errno.AccessDenied : Errno.FileNotFound);
  return { entry, facts };
}
