import type { Calendar } from '../calendar.js';
import type { DriveFile } from '../drives/drive.js';
import { DosError, Errno } from '../errors.js';
import { type Entry, FileAttribute, type FileFacts } from './directory.js';
import { DiskFile, type FileKeeper } from './disk-file.js';
import { OpenMode } from './open-file.js';
import { SharedFile } from './shared-file.js';
import { checkDenials, checkSharing, isCompatible } from './sharing.js';
import type { Volume } from './volume.js';

export function writes(mode: number): boolean {
  return (mode & OpenMode.AccessMask) !== OpenMode.Read;
}

/** The files that are open on the drives. All the openings of one file share a buffer, however they spelt its name. */
export class OpenFiles implements FileKeeper {
  private readonly shared = new Map<unknown, SharedFile>();

  constructor(
    protected readonly calendar: Calendar,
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

  makeWritable(file: DiskFile): void {
    const { entry, shared } = file;
    const { volume } = entry.parent;
    const facts = entry.stat();
    if (volume.readOnly || !facts || facts.attributes & FileAttribute.ReadOnly) throw new DosError(Errno.AccessDenied);
    const opened = volume.drive.open(entry.path, true);
    if (opened.identity === shared.file.identity) this.join(shared, opened, true);
    else {
      opened.close();
      throw new DosError(Errno.AccessDenied);
    }
    file.mayWrite = true;
  }

  release(file: DiskFile): void {
    const { shared } = file;
    if (!shared.openings.has(file) || this.shared.get(shared.file.identity) !== shared) return;
    try {
      shared.dismiss(file);
    } finally {
      if (shared.openings.size === 0) this.dispose(shared);
    }
  }

  dropLocksOf(process: number): void {
    for (const file of this.shared.values()) file.dropLocks((lock) => lock.process === process);
  }

  protected openingsOf(entry: Entry): DiskFile[] {
    const all = [...this.shared.values()].flatMap(({ openings }) => [...openings] as DiskFile[]);
    return all.filter((file) => file.entry === entry);
  }

  /** Programs from before SHARE delete files that they have open, as Microsoft C 3 does. */
  protected requireUnshared(entry: Entry): void {
    if (this.openingsOf(entry).some(({ mode }) => !isCompatible(mode))) throw new DosError(Errno.SharingViolation);
  }

  /** Makes an opening of a drive's file. One that `isBrief` is DOS's own, and is over before the guest goes on. */
  protected adopt(entry: Entry, facts: FileFacts, opened: DriveFile, mode: number, isBrief = false): DiskFile {
    const shared = this.shared.get(opened.identity) ?? new SharedFile(opened, entry.dosPath);
    this.join(shared, opened, writes(mode));
    const file = new DiskFile(this, entry, shared, facts);
    file.mode = mode;
    file.mayWrite = writes(mode);
    try {
      const isReadOnly = (facts.attributes & FileAttribute.ReadOnly) !== 0 || entry.parent.volume.readOnly;
      if (isBrief) checkDenials(shared.openings, mode);
      else checkSharing(shared.openings, mode, isReadOnly);
      shared.admit(file);
    } catch (error) {
      if (shared.openings.size === 0) this.dispose(shared);
      throw error;
    }
    this.shared.set(shared.file.identity, shared);
    return file;
  }

  private join(shared: SharedFile, opened: DriveFile, writable: boolean): void {
    if (shared.file === opened) shared.writable = writable;
    else if (writable && !shared.writable) shared.upgrade(opened);
    else opened.close();
  }

  private dispose(shared: SharedFile): void {
    this.shared.delete(shared.file.identity);
    shared.close();
  }
}
