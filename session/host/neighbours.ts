/** Sharing modes and record locks between machines, for one file. Times are in host microseconds. */
import type { Neighbours, Release } from '../../dos/drives/drive.js';
import { DosError, Errno } from '../../dos/errors.js';
import type { Claim, ClaimBoard } from './claim-board.js';
import { hostNow } from './clock.js';

/** A machine trusts a look at who shares a file, and who locks it, for so long. A newcomer to either waits as long. */
const LEASE = 2000;
/**
 * An opening in compatibility mode denies nothing, and a compiler makes many that are soon over. So it is posted only
 * if it lasts this long, and it looks for company no more often.
 */
const BRIEF = 50_000;
const MAX_BACK_OFF = 500;

/** A lock of no bytes. It tells the others that from now on they must look for locks at every read and write. */
const NOTICE: Claim = ['lock', 0, 0];

function pause(microseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, microseconds / 1000);
}

function isLockOn(start: number, length: number): (claim: Claim) => boolean {
  return ([kind, from, count]) => kind === 'lock' && start < from + count && from < start + length;
}

export class HostNeighbours implements Neighbours {
  private lookedAt = Number.NEGATIVE_INFINITY;
  private haveCompany = false;
  private anyLocks = false;
  private changes = 0;
  private openings = 0;
  private withdrawNotice: Release | undefined;

  /** `file` is the same in every process. */
  constructor(
    private readonly board: ClaimBoard,
    private readonly file: string,
  ) {}

  get arePresent(): boolean {
    return this.lookAround(BRIEF);
  }

  get epoch(): number {
    if (this.lookAround(LEASE)) this.changes++;
    return this.changes;
  }

  open(uses: number, denies: number | undefined): Release {
    const release = this.postOpening(uses, denies);
    this.openings++;
    return () => {
      release();
      if (--this.openings > 0) return;
      this.withdrawNotice?.();
      this.withdrawNotice = undefined;
    };
  }

  lock(start: number, length: number): Release {
    if (this.openings > 0) this.withdrawNotice ??= this.arrive(NOTICE, () => false, Errno.LockViolation);
    return this.take(['lock', start, length], isLockOn(start, length), Errno.LockViolation);
  }

  checkLocks(start: number, length: number): void {
    this.lookAround(LEASE);
    if (this.anyLocks && this.board.othersOn(this.file, isLockOn(start, length)).length > 0)
      throw new DosError(Errno.LockViolation);
  }

  private postOpening(uses: number, denies: number | undefined): Release {
    const conflicts = ([kind, used, denied]: Claim): boolean =>
      kind !== 'lock' && ((denied & uses) | (used & (denies ?? 0))) !== 0;
    if (denies !== undefined) return this.arrive(['shared', uses, denies], conflicts, Errno.SharingViolation);
    const claim: Claim = ['plain', uses, 0];
    if (this.lookAround(0)) return this.arrive(claim, conflicts, Errno.SharingViolation);
    let release: Release = () => clearTimeout(timer);
    const timer = setTimeout(() => {
      release = this.board.post(this.file, claim);
    }, BRIEF / 1000).unref();
    return () => release();
  }

  /** Whether others share the file, by a look that is no older than `maxAge`. */
  private lookAround(maxAge: number): boolean {
    const now = hostNow();
    if (now - this.lookedAt < maxAge) return this.haveCompany;
    this.lookedAt = now;
    const claims = this.board.othersOn(this.file, ([kind]) => kind !== 'plain');
    this.haveCompany = claims.length > 0;
    this.anyLocks = claims.some(([kind]) => kind === 'lock');
    this.changes++;
    return this.haveCompany;
  }

  private arrive(claim: Claim, conflicts: (other: Claim) => boolean, refusal: Errno): Release {
    const release = this.take(claim, conflicts, refusal);
    if (this.lookAround(0)) pause(LEASE);
    return release;
  }

  /**
   * A claim is posted before the last look for others, so of two that conflict at least one sees the other. If both
   * do, both step back and try again, and the one that comes back first wins.
   */
  private take(claim: Claim, conflicts: (other: Claim) => boolean, refusal: Errno): Release {
    const isFree = (): boolean => this.board.othersOn(this.file, conflicts).length === 0;
    while (isFree()) {
      const release = this.board.post(this.file, claim);
      if (isFree()) return release;
      release();
      pause(Math.random() * MAX_BACK_OFF);
    }
    // The program will most likely try again at once, and the holder needs the processor more.
    pause(MAX_BACK_OFF);
    throw new DosError(refusal);
  }
}
