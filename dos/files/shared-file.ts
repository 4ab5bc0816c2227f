import { DosError, Errno } from '../errors.js';
import { BufferedFile } from './buffered-file.js';
import { type OpenFile, OpenMode } from './open-file.js';

interface Lock {
  readonly owner: OpenFile;
  readonly process: number;
  readonly start: number;
  readonly length: number;
}

const MAX_LOCKS = 1024;

/** Whether one opening's sharing mode forbids the other's access. Compatibility mode forbids nothing. */
function forbids(sharing: number, access: number): boolean {
  const denied = sharing & OpenMode.SharingMask;
  const wanted = access & OpenMode.AccessMask;
  if (denied === OpenMode.DenyWrite) return wanted !== OpenMode.Read;
  return denied === OpenMode.DenyRead ? wanted !== OpenMode.Write : denied === OpenMode.DenyAll;
}

/** A file that is open, with what SHARE knows of it: who has it open and how, and which ranges are locked. */
export class SharedFile extends BufferedFile {
  readonly openings = new Set<OpenFile>();
  /** Whether the drive's file was opened for writing. */
  writable = false;
  private locks: Lock[] = [];

  get hasLocks(): boolean {
    return this.locks.length > 0;
  }

  checkSharing(mode: number): void {
    for (const other of this.openings) {
      if (forbids(other.mode, mode) || forbids(mode, other.mode)) throw new DosError(Errno.SharingViolation);
    }
  }

  /** A child that inherits a handle does not inherit its locks. */
  checkLocks(user: OpenFile, process: number, start: number, length: number): void {
    for (const lock of this.locks) {
      if (overlaps(lock, start, length) && (lock.owner !== user || lock.process !== process))
        throw new DosError(Errno.LockViolation);
    }
  }

  lock(lock: Lock): void {
    if (this.locks.some((other) => overlaps(other, lock.start, lock.length))) throw new DosError(Errno.LockViolation);
    if (this.locks.length >= MAX_LOCKS) throw new DosError(Errno.TooManyLocks);
    this.locks.push(lock);
  }

  unlock({ owner, process, start, length }: Lock): void {
    const index = this.locks.findIndex(
      (lock) => lock.owner === owner && lock.process === process && lock.start === start && lock.length === length,
    );
    if (index < 0) throw new DosError(Errno.LockViolation);
    this.locks.splice(index, 1);
  }

  dropLocks(matches: (lock: Lock) => boolean): void {
    this.locks = this.locks.filter((lock) => !matches(lock));
  }
}

function overlaps(lock: Lock, start: number, length: number): boolean {
  return start < lock.start + lock.length && lock.start < start + length;
}
