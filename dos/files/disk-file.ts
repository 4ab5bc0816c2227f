import type { Routine } from '../../bios/services.js';
import type { Memory } from '../../core/memory.js';
import { packTime, unpackTime } from '../calendar.js';
import { attempt } from '../errors.js';
import { type Entry, FileAttribute, type FileFacts } from './directory.js';
import { driveParametersOf } from './drive-parameters.js';
import { DeviceInfo, type FileDescription, immediately, OpenFile, OpenMode, RowOffset } from './open-file.js';
import type { SharedFile } from './shared-file.js';
import type { Volume } from './volume.js';

const MAX_FILE_SIZE = 0x7fffffff;

/** What a file asks of the file system. */
export interface FileKeeper {
  currentProcess(): number;
  timeFor(volume: Volume): number | undefined;
  /** Throws if the file may not be written. */
  makeWritable(file: DiskFile): void;
  release(file: DiskFile): void;
}

/** One opening of a file on a drive. It never has to wait, so its reads and writes are also plain calls. */
export class DiskFile extends OpenFile {
  /** Whether the file system has allowed it. The mode is no proof, since a program can change that. */
  mayWrite = false;
  /** What its row was last told, to see whether the program has put something else there. */
  private shownSize: number;
  private shownTime = 0;

  constructor(
    private readonly files: FileKeeper,
    public entry: Entry,
    readonly shared: SharedFile,
    public facts: FileFacts,
  ) {
    super(entry.dosPath, DeviceInfo.Unwritten | entry.parent.volume.index);
    this.shownSize = facts.size;
  }

  override get size(): number {
    return this.shared.size;
  }

  override get description(): FileDescription {
    const { entry, facts } = this;
    const source = driveParametersOf(entry.parent.volume.index);
    this.shownTime = packTime(facts.modified);
    return { name: entry.short, attributes: facts.attributes, source, time: this.shownTime, size: this.shownSize };
  }

  readNow(count: number): Uint8Array {
    const { position } = this;
    this.checkLocks(position, count);
    const bytes = this.shared.read(position, count);
    this.position = position + bytes.length;
    return bytes;
  }

  /** Returns how many bytes there were. */
  readInto(memory: Memory, address: number, count: number): number {
    const { position } = this;
    this.checkLocks(position, count);
    const taken = this.shared.readInto(position, count, memory, address);
    this.position = position + taken;
    return taken;
  }

  writeNow(bytes: Uint8Array): number {
    const { position } = this;
    return this.beginWrite(position, bytes.length) ? this.endWrite(position, this.shared.write(position, bytes)) : 0;
  }

  writeFrom(memory: Memory, address: number, count: number): number {
    const { position } = this;
    if (!this.beginWrite(position, count)) return 0;
    return this.endWrite(position, this.shared.writeFrom(position, count, memory, address));
  }

  resize(size: number): void {
    if (size > MAX_FILE_SIZE) return;
    this.noteWrite();
    this.shared.resize(size);
    this.showSize(size);
  }

  /** The time lasts unless a write follows. */
  setTime(time: number): void {
    this.setPackedTime(packTime(time));
  }

  /** The row keeps it as it is given, even if there is no such date. */
  setPackedTime(packed: number): void {
    this.entry.parent.volume.requireWritable();
    this.shared.pinnedTime = unpackTime(packed);
    this.shared.stamp();
    this.markForArchive();
    this.info = (this.info & ~DeviceInfo.Unwritten) | DeviceInfo.TimeSet;
    this.showTime(packed);
  }

  /** Does what DOS does when it writes the directory entry: at a commit, and when any handle is closed. */
  settle(): void {
    if (this.info & DeviceInfo.Unwritten) return;
    const [size, time] = [this.getField(RowOffset.Size), this.getField(RowOffset.Time)];
    const keepsTime = this.info & DeviceInfo.TimeSet;
    if (size !== undefined && size !== this.shownSize) attempt(() => this.resize(size));
    if (keepsTime && time !== undefined && time !== this.shownTime) attempt(() => this.setPackedTime(time));
    else if (!keepsTime && (this.references > 0 || this.shared.openings.size > 1))
      this.showTime(packTime(this.shared.modified));
  }

  read(count: number): Routine<Uint8Array> {
    return immediately(this.readNow(count));
  }

  write(bytes: Uint8Array): Routine<number> {
    return immediately(this.writeNow(bytes));
  }

  override peek(): Routine<number | undefined> {
    return immediately(this.shared.read(this.position, 1).at(0));
  }

  override close(): void {
    try {
      this.settle();
    } finally {
      this.files.release(this);
    }
  }

  private checkLocks(position: number, count: number): void {
    if (this.shared.needsLockChecks) this.shared.checkLocks(this, this.files.currentProcess(), position, count);
  }

  private markForArchive(): void {
    if (this.entry.remembered !== undefined) this.entry.remembered |= FileAttribute.Archive;
  }

  private noteWrite(): void {
    const { shared, info } = this;
    if (!this.mayWrite) this.files.makeWritable(this);
    shared.pinnedTime = undefined;
    shared.writeTime = this.files.timeFor(this.entry.parent.volume);
    if (!(info & (DeviceInfo.Unwritten | DeviceInfo.TimeSet))) return;
    this.markForArchive();
    this.info = info & ~(DeviceInfo.Unwritten | DeviceInfo.TimeSet);
  }

  /** Returns whether there is anything to write. Writing no bytes makes the file end at the position. */
  private beginWrite(position: number, count: number): boolean {
    this.checkLocks(position, count || Math.max(0, this.size - position));
    if (count === 0) this.resize(position);
    if (count === 0 || position + count > MAX_FILE_SIZE) return false;
    this.noteWrite();
    return true;
  }

  private endWrite(position: number, count: number): number {
    this.position = position + count;
    if (position + count > this.shownSize) this.showSize(position + count);
    if (this.mode & OpenMode.AlwaysCommit) this.shared.commit();
    return count;
  }

  /** As under SHARE, all the rows of one file agree. */
  private showSize(size: number): void {
    const { openings } = this.shared;
    if (openings.size === 1) this.takeSize(size);
    else for (const opening of openings) (opening as DiskFile).takeSize(size);
  }

  private takeSize(size: number): void {
    this.shownSize = size;
    this.setField(RowOffset.Size, size);
  }

  private showTime(packed: number): void {
    for (const opening of this.shared.openings) {
      (opening as DiskFile).shownTime = packed;
      opening.setField(RowOffset.Time, packed);
    }
  }
}
