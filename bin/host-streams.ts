/** The process's own standard streams. Node's stream objects take milliseconds to load, so they are avoided. */
import fs from 'node:fs';
import { createRequire } from 'node:module';
import type { Sink } from '../dos/console/output.js';
import { DosrunError, describeHostError } from '../session/failures.js';
import { Interruption } from './signals.js';

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;
/** So much fits in any pipe's buffer, so writing it cannot block for long. */
const SMALL_OUTPUT = 4096;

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

export function isTerminal(descriptor: number): boolean {
  const stats = statOf(descriptor);
  if (!stats?.isCharacterDevice() || isNullDevice(stats)) return false;
  const tty: typeof import('node:tty') = createRequire(import.meta.url)('node:tty');
  return tty.isatty(descriptor);
}

export function stdinSource(): Uint8Array | (() => AsyncIterable<Uint8Array>) {
  return isNullDevice(statOf(STDIN)) ? new Uint8Array(0) : () => process.stdin;
}

/** The size of standard input, if it is a file. */
export function stdinSize(): number | undefined {
  const stats = statOf(STDIN);
  return stats?.isFile() ? stats.size : undefined;
}

function writeFully(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) {
    try {
      at += fs.writeSync(descriptor, bytes, at);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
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

/**
 * Stdout and stderr when they are files or pipes. Once a pipe may be full, writes go through Node's streams, one
 * after another, so that a slow reader holds the guest but not the timeout or signals.
 */
export class PipeOutput {
  onFailure: (error: Error) => void = () => {};
  /** Settles when all has been written. */
  drained: Promise<void> | undefined;
  private written = 0;

  sink(descriptor: typeof STDOUT | typeof STDERR): Sink {
    const isFile = statOf(descriptor)?.isFile();
    return {
      isTerminal: false,
      write: (bytes) => {
        if (!isFile) this.written += bytes.length;
        if (this.written > SMALL_OUTPUT)
          return this.enqueue(descriptor === STDOUT ? process.stdout : process.stderr, bytes);
        try {
          writeFully(descriptor, bytes);
        } catch (error) {
          throw writeFailure(error);
        }
        return undefined;
      },
    };
  }

  private enqueue(stream: NodeJS.WriteStream, bytes: Uint8Array): Promise<void> {
    if (stream.listenerCount('error') === 0) stream.on('error', (error) => this.onFailure(writeFailure(error)));
    const write = (): Promise<void> =>
      new Promise((resolve) => {
        stream.write(bytes, (error) => resolve(error ? this.onFailure(writeFailure(error)) : undefined));
      });
    this.drained = this.drained?.then(write) ?? write();
    return this.drained;
  }
}
