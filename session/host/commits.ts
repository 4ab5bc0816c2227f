/** Sending a file's writes to the disk. Times are in host microseconds. */
import fs from 'node:fs';
import { SECOND } from '../../core/clock.js';
import { hostNow } from './clock.js';
import { codeOf } from './host-errors.js';

/** What a file system answers if it has no way to commit a file. */
const CANNOT_COMMIT = ['EINVAL', 'ENOTSUP', 'ENOSYS'];
/** A program is made to wait for the disk so long at a stretch, and then for this share of its time. */
const MAX_CREDIT = 2 * SECOND;
const SHARE = 0.25;

/**
 * A commit waits for the disk, which takes milliseconds. A program that commits every record of a long run would then
 * take a hundred times as long, so once it has used up its credit, its commits go to the disk in groups, a few
 * milliseconds late.
 */
export class Commits {
  /** Whether anything has been written since the last one that reached the disk. */
  isDirty = false;
  private credit = MAX_CREDIT;
  private creditedAt = hostNow();
  private timer: NodeJS.Timeout | undefined;
  /** The failure of a late commit, for the next call to report. */
  private failure: unknown;

  constructor(private readonly descriptor: number) {}

  request(): void {
    const now = hostNow();
    this.credit = Math.min(MAX_CREDIT, this.credit + SHARE * (now - this.creditedAt));
    this.creditedAt = now;
    if (this.credit > 0) this.perform();
    else this.timer ??= setTimeout(() => this.perform(), -this.credit / SHARE / 1000);
    this.reportFailure();
  }

  /** Call before the file is closed. */
  finish(): void {
    if (this.timer) this.perform();
    this.reportFailure();
  }

  private perform(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!this.isDirty) return;
    const began = hostNow();
    try {
      fs.fsyncSync(this.descriptor);
      this.isDirty = false;
    } catch (error) {
      if (!CANNOT_COMMIT.includes(codeOf(error))) this.failure = error;
    }
    this.credit -= hostNow() - began;
  }

  private reportFailure(): void {
    const { failure } = this;
    this.failure = undefined;
    if (failure) throw failure;
  }
}
