/**
 * The way to the terminal, for pictures. It never blocks, and says when it is behind, so that frames are dropped and
 * the program goes on. A link such as SSH buffers megabytes, so the terminal is also asked to confirm each frame.
 */
import fs from 'node:fs';
import { STDOUT, writeNow } from '../../host-streams.js';
import { ASK_STATUS } from './abilities.js';

/** With a second frame on its way, a distant terminal need not wait a round trip for it. */
const MAX_UNCONFIRMED = 2;
/** In milliseconds. After this long a confirmation counts as lost. */
const PATIENCE = 10_000;
const RETRY_TIME = 1;
/** Ends whatever sequence was cut short. */
const CANCEL = '\x18\x1b\\';

/** Standard output cannot be made non-blocking without the shell's being so too, so the terminal is opened again. */
function reopen(): number | undefined {
  const { O_WRONLY, O_NONBLOCK, O_NOCTTY } = fs.constants;
  try {
    return fs.openSync(process.platform === 'linux' ? '/proc/self/fd/1' : '/dev/tty', O_WRONLY | O_NONBLOCK | O_NOCTTY);
  } catch {
    return undefined;
  }
}

export class Link {
  unconfirmed = 0;
  private readonly descriptor = reopen();
  private pending: Buffer = Buffer.alloc(0);
  private retry: NodeJS.Timeout | undefined;
  private expiry: NodeJS.Timeout | undefined;

  /** `onProgress` is called when it may no longer be behind. */
  constructor(private readonly onProgress: () => void) {}

  get isWriting(): boolean {
    return this.pending.length > 0;
  }

  get isBehind(): boolean {
    return this.isWriting || this.unconfirmed >= MAX_UNCONFIRMED;
  }

  write(text: string): void {
    const bytes = Buffer.from(text);
    if (this.descriptor === undefined) writeNow(STDOUT, text);
    else if (this.isWriting) this.pending = Buffer.concat([this.pending, bytes]);
    else this.push(this.descriptor, bytes);
  }

  askToConfirm(): void {
    this.unconfirmed++;
    this.write(ASK_STATUS);
    clearTimeout(this.expiry);
    this.expiry = setTimeout(() => this.confirm(this.unconfirmed), PATIENCE).unref();
  }

  confirm(frames = 1): void {
    this.unconfirmed = Math.max(0, this.unconfirmed - frames);
    this.onProgress();
  }

  /** Drops what has not been sent. Returns what has to be written next. */
  close(): string {
    clearTimeout(this.retry);
    clearTimeout(this.expiry);
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    return this.isWriting ? CANCEL : '';
  }

  private push(descriptor: number, bytes: Buffer): void {
    this.pending = bytes;
    try {
      while (this.isWriting) this.pending = this.pending.subarray(fs.writeSync(descriptor, this.pending));
    } catch (error) {
      // A terminal that has gone is noticed by its input, or by a signal.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') this.pending = Buffer.alloc(0);
    }
    if (!this.isWriting) return;
    this.retry = setTimeout(() => {
      this.push(descriptor, this.pending);
      if (!this.isWriting) this.onProgress();
    }, RETRY_TIME);
  }
}
