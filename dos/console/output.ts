import { NORMAL_ATTRIBUTE } from '../../bios/video/display.js';

/** Somewhere on the host for the guest's output to go. */
export interface Sink {
  /** A terminal gets characters as a teletype would print them, with their colour. Others get the guest's bytes. */
  readonly isTerminal: boolean;
  /** A promise asks for the guest to be held until it settles. */
  write(bytes: Uint8Array, attribute: number): Promise<void> | undefined;
  /** There will be no more. */
  end?(): void;
}

const BUFFER_SIZE = 0x10000;

/** Gathers small writes. All sinks share one buffer, so their output stays in order. */
export class Output {
  /** What slow sinks have asked us to wait for. */
  readonly backlog = new Set<Promise<void>>();
  private readonly buffer = new Uint8Array(BUFFER_SIZE);
  private length = 0;
  private sink: Sink | undefined;
  private attribute = NORMAL_ATTRIBUTE;

  write(sink: Sink, bytes: ArrayLike<number>, attribute = NORMAL_ATTRIBUTE): void {
    if (sink !== this.sink || attribute !== this.attribute || this.length + bytes.length > BUFFER_SIZE) this.flush();
    this.sink = sink;
    this.attribute = attribute;
    if (bytes.length > BUFFER_SIZE) this.send(Uint8Array.from(bytes));
    else {
      this.buffer.set(bytes, this.length);
      this.length += bytes.length;
    }
  }

  flush(): void {
    const { length } = this;
    this.length = 0;
    if (length > 0) this.send(this.buffer.slice(0, length));
  }

  private send(bytes: Uint8Array): void {
    const pending = this.sink?.write(bytes, this.attribute);
    if (pending === undefined || this.backlog.has(pending)) return;
    this.backlog.add(pending);
    pending.then(() => this.backlog.delete(pending));
  }
}
