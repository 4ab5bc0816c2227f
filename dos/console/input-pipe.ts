import { joinBytes } from '../text.js';

/** Bytes kept after they are read, for programs that look ahead and then seek back. */
const HISTORY = 0x10000;

/** The host's standard input, when that is not a keyboard. It is read only as fast as the guest wants it. */
export class InputPipe {
  /** Whether the program has read it through DOS. */
  usedAsFile = false;
  ended = false;
  /** How many bytes the guest has taken. */
  position = 0;
  /** Called when bytes or the end have come. */
  onArrival: () => void = () => {};
  private buffer: Uint8Array = new Uint8Array(0);
  /** The position of the buffer's first byte. */
  private start = 0;
  private pulling = false;
  private chunks: AsyncIterator<Uint8Array> | undefined;

  /** `source` is everything at once, or opens a stream. `size` is given where the stream is a file. */
  constructor(
    private readonly source: Uint8Array | (() => AsyncIterable<Uint8Array>),
    private readonly knownSize?: number,
  ) {
    if (source instanceof Uint8Array) {
      this.buffer = source;
      this.ended = true;
    }
  }

  get received(): number {
    return this.start + this.buffer.length;
  }

  get available(): number {
    return Math.max(0, this.received - this.position);
  }

  get isExhausted(): boolean {
    return this.ended && this.available === 0;
  }

  get size(): number {
    return this.knownSize ?? this.received;
  }

  peek(ahead = 0): number | undefined {
    return this.buffer[this.position + ahead - this.start];
  }

  take(count: number): Uint8Array {
    const at = this.position - this.start;
    const bytes = this.buffer.subarray(at, at + count);
    this.position += bytes.length;
    return bytes;
  }

  seek(position: number): void {
    this.position = Math.max(this.start, Math.min(position, this.size));
  }

  /** Asks the host for more. A stream that fails has ended. */
  request(): void {
    if (this.pulling || this.ended || this.source instanceof Uint8Array) return;
    this.pulling = true;
    this.chunks ??= this.source()[Symbol.asyncIterator]();
    this.chunks.next().then(
      ({ done, value }) => this.receive(done ? undefined : value),
      () => this.receive(undefined),
    );
  }

  private receive(chunk: Uint8Array | undefined): void {
    this.pulling = false;
    if (chunk === undefined) this.ended = true;
    else {
      const dropped = Math.max(0, Math.min(this.position, this.received) - HISTORY - this.start);
      this.buffer = joinBytes([this.buffer.subarray(dropped), chunk]);
      this.start += dropped;
    }
    this.onArrival();
  }
}
