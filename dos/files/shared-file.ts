import { type DriveFile, type Release, Use } from '../drives/drive.js';
import { attempt, DosError, Errno } from '../errors.js';
import { BufferedFile } from './buffered-file.js';
import { type OpenFile, OpenMode } from './open-file.js';

interface Lock {
  readonly owner: OpenFile;
  readonly process: number;
  readonly start: number;
  readonly length: number;
}

const MAX_LOCKS = 1024;
const EVERY_USE = Use.Reading | Use.Writing;
const DENIALS: Readonly<Record<number, number>> = {
  [OpenMode.DenyAll]: EVERY_USE,
  [OpenMode.DenyWrite]: Use.Writing,
  [OpenMode.DenyRead]: Use.Reading,
  [OpenMode.DenyNone]: 0,
};

function usesOf({ canRead, canWrite }: OpenFile): number {
  return (canRead ? Use.Reading : 0) | (canWrite ? Use.Writing : 0);
}

/**
 * A file that is open: who has it open, which ranges are locked, and what other machines have been told of both.
 * While they may be using it too, every write goes straight out, and nothing is read that could be stale.
 */
export class SharedFile extends BufferedFile {
  readonly openings = new Set<OpenFile>();
  /** Whether the drive's file was opened for writing. */
  writable = false;
  private readonly locks = new Map<Lock, Release | undefined>();
  private readonly claims = new Map<OpenFile, Release>();
  /** The openings that expect company: by their sharing mode, or because they have used a lock. */
  private readonly sharers = new Set<OpenFile>();
  /** Whether others share a file that has no sharers here. It is asked again after each `sync`. */
  private hasCompany: boolean | undefined;
  private epoch = 0;

  get needsLockChecks(): boolean {
    return this.locks.size > 0 || this.isShared;
  }

  override get size(): number {
    this.catchUp();
    return super.size;
  }

  /** Adds an opening, unless another machine's sharing mode is against it. */
  admit(opening: OpenFile): void {
    this.claim(opening, DENIALS[opening.mode & OpenMode.SharingMask]);
    this.openings.add(opening);
  }

  dismiss(opening: OpenFile): void {
    this.openings.delete(opening);
    this.sharers.delete(opening);
    try {
      this.sync();
      if (opening.canWrite) this.file.store?.();
    } finally {
      this.dropLocks((lock) => lock.owner === opening);
      this.claims.get(opening)?.();
      this.claims.delete(opening);
    }
  }

  /** Goes over to another opening of the drive's file, which can be written. */
  upgrade(opened: DriveFile): void {
    const { file } = this;
    this.file = opened;
    this.writable = true;
    attempt(() => file.close());
  }

  /** Writes out and gives up everything, whoever still has the file open. */
  close(): void {
    try {
      this.sync();
      this.file.store?.();
    } finally {
      this.dropLocks(() => true);
      for (const release of this.claims.values()) release();
      this.claims.clear();
      attempt(() => this.file.close());
    }
  }

  override sync(): void {
    super.sync();
    if (this.file.store && this.file.neighbours?.arePresent) this.file.store();
    this.hasCompany = undefined;
  }

  /** A child that inherits a handle does not inherit its locks. */
  checkLocks(user: OpenFile, process: number, start: number, length: number): void {
    for (const lock of this.locks.keys()) {
      if (!overlaps(lock, start, length)) continue;
      if (lock.owner !== user || lock.process !== process) throw new DosError(Errno.LockViolation);
      if (lock.start <= start && start + length <= lock.start + lock.length) return;
    }
    if (this.isShared) this.file.neighbours?.checkLocks(start, length);
  }

  lock(lock: Lock): void {
    const { owner, start, length } = lock;
    if ([...this.locks.keys()].some((other) => overlaps(other, start, length))) throw new DosError(Errno.LockViolation);
    if (this.locks.size >= MAX_LOCKS) throw new DosError(Errno.TooManyLocks);
    if ((owner.mode & OpenMode.SharingMask) === 0 && !this.sharers.has(owner)) this.claim(owner, 0);
    this.sync();
    this.locks.set(lock, this.file.neighbours?.lock(start, length));
  }

  unlock({ owner, process, start, length }: Lock): void {
    const held = [...this.locks.keys()].find(
      (lock) => lock.owner === owner && lock.process === process && lock.start === start && lock.length === length,
    );
    if (held === undefined) throw new DosError(Errno.LockViolation);
    this.sync();
    this.file.store?.();
    this.dropLocks((lock) => lock === held);
  }

  dropLocks(matches: (lock: Lock) => boolean): void {
    for (const [lock, release] of this.locks) {
      if (!matches(lock)) continue;
      this.locks.delete(lock);
      release?.();
    }
  }

  protected override holds(position: number, count: number): boolean {
    this.catchUp();
    return super.holds(position, count);
  }

  protected override takes(position: number, count: number): boolean {
    return !this.isShared && super.takes(position, count);
  }

  private get isShared(): boolean {
    if (this.sharers.size > 0) return true;
    this.hasCompany ??= this.file.neighbours?.arePresent ?? false;
    return this.hasCompany;
  }

  private catchUp(): void {
    const epoch = this.isShared ? this.file.neighbours?.epoch : undefined;
    if (epoch === undefined || epoch === this.epoch) return;
    this.epoch = epoch;
    super.sync();
  }

  /** The new claim is made before the old is given up, so that no other machine can get in between. */
  private claim(opening: OpenFile, denies: number | undefined): void {
    const release = this.file.neighbours?.open(usesOf(opening), denies);
    if (release === undefined) return;
    this.claims.get(opening)?.();
    this.claims.set(opening, release);
    if (denies !== undefined && denies !== EVERY_USE) this.sharers.add(opening);
    this.sync();
  }
}

function overlaps(lock: Lock, start: number, length: number): boolean {
  return start < lock.start + lock.length && lock.start < start + length;
}
