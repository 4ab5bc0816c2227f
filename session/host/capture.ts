import type { Sink } from '../../dos/console/output.js';
import { MachineError } from '../failures.js';

const MAX_CAPTURE = 64 * 1024 * 1024;

/** Keeps a stream's output, or passes it on. Callers get Buffers. */
export class Capture implements Sink {
  readonly isTerminal = false;
  onFailure: (error: unknown) => void = () => {};
  private readonly chunks: Uint8Array[] = [];
  private size = 0;

  constructor(private readonly listener?: (bytes: Uint8Array) => unknown) {}

  get bytes(): Buffer {
    return Buffer.concat(this.chunks);
  }

  write(bytes: Uint8Array): Promise<void> | undefined {
    if (this.listener) {
      const result = this.listener(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
      return result instanceof Promise ? result.then(() => {}, this.onFailure) : undefined;
    }
    this.size += bytes.length;
    if (this.size > MAX_CAPTURE)
      throw new MachineError(
        'the program wrote more than the 64 MB of output that is kept; take it with onStdout and onStderr',
      );
    this.chunks.push(bytes);
    return undefined;
  }
}
