/** The process's own standard streams. Node's stream objects take milliseconds to load, so they are avoided. */
import fs from 'node:fs';
import { createRequire } from 'node:module';
import type { Sink } from '../dos/console/output.js';
import { DosrunError, describeHostError } from '../session/failures.js';
import { codeOf, tryHost } from '../session/host/host-errors.js';
import { Interruption } from './signals.js';

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;
/** How long output that is still queued may take after a failure, in milliseconds. */
export const LAST_OUTPUT_PATIENCE = 500;
const MAX_TIMER = 2 ** 31;
/** So much fits in any pipe's buffer, so writing it blocks only if others have filled that. */
const SMALL_OUTPUT = 4096;
/** Of the devices in Linux's /dev/pts. */
const PSEUDO_TERMINAL_MAJOR = 136;
const CHUNK_SIZE = 0x10000;

function statOf(descriptor: number): fs.Stats | undefined {
  try {
    return fs.fstatSync(descriptor);
  } catch {
    return undefined;
  }
}

function isNullDevice(stats: fs.Stats | undefined): boolean {
  return (
    stats?.isCharacterDevice() === true && stats.rdev === fs.statSync('/dev/null', { throwIfNoEntry: false })?.rdev
  );
}

/** `node:tty` brings in all of Node's streams and sockets, so it is not asked about the usual kind of terminal. */
export function isTerminal(descriptor: number): boolean {
  const stats = statOf(descriptor);
  if (!stats?.isCharacterDevice() || isNullDevice(stats)) return false;
  if (process.platform === 'linux' && ((stats.rdev >> 8) & 0xfff) === PSEUDO_TERMINAL_MAJOR) return true;
  const tty: typeof import('node:tty') = createRequire(import.meta.url)('node:tty');
  return tty.isatty(descriptor);
}

export function stdinSource(): Uint8Array | (() => AsyncIterable<Uint8Array>) {
  return isNullDevice(statOf(STDIN)) ? new Uint8Array(0) : openStdin;
}

/** Many tools poll their input once, so Node's stream is loaded only if there is something to wait for. */
async function* openStdin(): AsyncIterable<Uint8Array> {
  const stats = statOf(STDIN);
  const descriptor = stats?.isFile() ? STDIN : stats?.isFIFO() && reopenWithoutBlocking(STDIN, fs.constants.O_RDONLY);
  while (typeof descriptor === 'number') {
    const chunk = Buffer.allocUnsafeSlow(CHUNK_SIZE);
    const count = unlessBlocked(() => fs.readSync(descriptor, chunk));
    if (count === undefined) break;
    if (count === 0) return;
    yield chunk.subarray(0, count);
  }
  blockAgainAtExit(process.stdin);
  yield* process.stdin;
}

/** The size of standard input, if it is a file. */
export function stdinSize(): number | undefined {
  const stats = statOf(STDIN);
  return stats?.isFile() ? stats.size : undefined;
}

function unlessBlocked(transfer: () => number): number | undefined {
  try {
    return transfer();
  } catch (error) {
    if (codeOf(error) !== 'EAGAIN') throw error;
    return undefined;
  }
}

function writeUnlessFull(descriptor: number, bytes: Uint8Array): number {
  return unlessBlocked(() => fs.writeSync(descriptor, bytes)) ?? 0;
}

function writeFully(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) {
    const count = writeUnlessFull(descriptor, bytes.subarray(at));
    if (count === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    at += count;
  }
}

/** For our own messages. If nobody is there to read one, there is nobody to tell. */
export function writeNow(descriptor: number, text: string): void {
  try {
    writeFully(descriptor, Buffer.from(text));
  } catch {}
}

/** Makes text that may have come from a guest or a file name safe for a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '?');
}

function writeFailure(error: unknown): Error {
  // As for any command in a pipeline, a reader that has gone is no news.
  if ((error as NodeJS.ErrnoException).code === 'EPIPE') return new Interruption('SIGPIPE', '');
  return new DosrunError(`cannot write the output: ${describeHostError(error)}`);
}

/** Linux can open a pipe a second time so that it never blocks, which others who share it do not notice. */
function reopenWithoutBlocking(descriptor: number, access: number): number | undefined {
  return process.platform === 'linux'
    ? tryHost(() => fs.openSync(`/proc/self/fd/${descriptor}`, access | fs.constants.O_NONBLOCK))
    : undefined;
}

/** Node makes a pipe non-blocking for all who share it, and puts that right at exit, but not if it dies of a signal. */
function blockAgainAtExit(stream: object): void {
  const { _handle: handle } = stream as { _handle?: { setBlocking?(blocks: boolean): void } };
  process.prependOnceListener('exit', () => handle?.setBlocking?.(true));
}

/**
 * Stdout and stderr when they are files or pipes. Once a pipe may be full, writes go through Node's streams, one
 * after another, so that a slow reader holds the guest but not the timeout or signals.
 */
export class PipeOutput {
  onFailure: (error: Error) => void = () => {};
  /** Settles when all has been written. */
  drained: Promise<void> | undefined;
  private written = 0;

  /** With `neverBlocks`, not even a short write is risked on a pipe that others may have filled. */
  constructor(private readonly neverBlocks = false) {}

  sink(descriptor: typeof STDOUT | typeof STDERR): Sink {
    let writeSome: ((bytes: Uint8Array) => number) | undefined;
    return {
      isTerminal: false,
      write: (bytes) => {
        try {
          writeSome ??= this.writerFor(descriptor);
          const count = this.drained ? 0 : writeSome(bytes);
          return count < bytes.length ? this.enqueue(descriptor, bytes.subarray(count)) : undefined;
        } catch (error) {
          throw writeFailure(error);
        }
      },
    };
  }

  /** Waits for the output to be taken, but no longer than so many milliseconds. Returns whether it was. */
  async drainWithin(time: number): Promise<boolean> {
    if (this.drained === undefined) return true;
    const giveUp = new Promise<boolean>((resolve) => time < MAX_TIMER && setTimeout(resolve, time, false));
    return Promise.race([this.drained.then(() => true), giveUp]);
  }

  /** The function writes as much as it can without a long wait, and returns how much that was. */
  private writerFor(descriptor: number): (bytes: Uint8Array) => number {
    const stats = statOf(descriptor);
    const own = stats?.isFIFO() ? reopenWithoutBlocking(descriptor, fs.constants.O_WRONLY) : undefined;
    const mayFill = stats?.isFIFO() || stats?.isSocket();
    return (bytes) => {
      if (own !== undefined) return writeUnlessFull(own, bytes);
      if (mayFill) this.written += bytes.length;
      if (mayFill && (this.neverBlocks || this.written > SMALL_OUTPUT)) return 0;
      writeFully(descriptor, bytes);
      return bytes.length;
    };
  }

  private enqueue(descriptor: number, bytes: Uint8Array): Promise<void> {
    const stream = descriptor === STDOUT ? process.stdout : process.stderr;
    if (stream.listenerCount('error') === 0) {
      stream.on('error', (error) => this.onFailure(writeFailure(error)));
      blockAgainAtExit(stream);
    }
    const write = (): Promise<void> =>
      new Promise((resolve) => {
        stream.write(bytes, (error) => resolve(error ? this.onFailure(writeFailure(error)) : undefined));
      });
    this.drained = this.drained?.then(write) ?? write();
    return this.drained;
  }
}

/** For the last word of a run that has failed, which a full pipe must not keep from ending. */
export async function writeLast(text: string): Promise<void> {
  const output = new PipeOutput(true);
  try {
    output.sink(STDERR).write(Buffer.from(text), 0);
  } catch {}
  await output.drainWithin(LAST_OUTPUT_PATIENCE);
}
