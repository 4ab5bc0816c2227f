/** The standard handles when the host has redirected them. To the guest they are files on C:. */
import { HOLD, type Routine, WAIT } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { Poll } from '../../core/idle.js';
import type { Pc } from '../../core/pc.js';
import { DeviceInfo, immediately, NO_BYTES, OpenFile } from '../files/open-file.js';
import type { DosHost } from './host.js';
import type { InputPipe } from './input-pipe.js';
import type { Output, Sink } from './output.js';

const DRIVE_C = 2;
/** How long a read waits to be filled once it has a whole line, in microseconds. */
const LINE_PATIENCE = 100_000;

export class PipeWriter extends OpenFile {
  constructor(
    private readonly output: Output,
    private readonly sink: Sink,
  ) {
    super('STDOUT', DRIVE_C);
  }

  override get size(): number {
    return this.position;
  }

  read(): Routine<Uint8Array> {
    return immediately(NO_BYTES);
  }

  write(bytes: Uint8Array): Routine<number> {
    this.output.write(this.sink, bytes);
    this.position += bytes.length;
    return immediately(bytes.length);
  }
}

export class PipeReader extends OpenFile {
  constructor(
    private readonly parts: { readonly pc: Pick<Pc, 'clock' | 'idle' | 'wakeAt'>; readonly host: DosHost },
    private readonly pipe: InputPipe,
  ) {
    super('STDIN', DeviceInfo.Unwritten | DRIVE_C);
  }

  override get size(): number {
    return this.pipe.size;
  }

  /**
   * Many programs take a short read from a file for its end, so a read waits until it is full. A finished line with
   * nothing behind it is handed over after a moment, so that a dialogue through pipes works too.
   */
  *read(count: number): Routine<Uint8Array> {
    const { pipe } = this;
    const { pc } = this.parts;
    pipe.usedAsFile = true;
    let due = Number.POSITIVE_INFINITY;
    let seen = -1;
    while (pipe.available < count && !pipe.ended) {
      if (pipe.available !== seen && !pc.clock.isRepeatable) {
        seen = pipe.available;
        due =
          seen > 0 && pipe.peek(seen - 1) === Control.LineFeed
            ? pc.clock.now() + LINE_PATIENCE
            : Number.POSITIVE_INFINITY;
      }
      if (pc.clock.now() >= due) break;
      pc.wakeAt(due);
      pipe.request();
      yield pc.clock.isRepeatable ? HOLD : WAIT;
    }
    const bytes = pipe.take(count);
    this.position = pipe.position;
    return bytes;
  }

  write(bytes: Uint8Array): Routine<number> {
    return immediately(bytes.length);
  }

  override *peek(): Routine<number | undefined> {
    const { pipe, parts } = this;
    while (pipe.available === 0 && !pipe.ended) {
      pipe.request();
      if (!parts.host.holdsForInput()) break;
      yield HOLD;
    }
    if (pipe.available > 0) pipe.usedAsFile = true;
    else parts.pc.idle.poll(Poll.Keyboard);
    return pipe.peek();
  }

  override seek(position: number): void {
    this.pipe.seek(position);
    this.position = this.pipe.position;
  }
}
