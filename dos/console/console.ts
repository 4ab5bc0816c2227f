import type { Routine } from '../../bios/services.js';
import { Control, NORMAL_ATTRIBUTE } from '../../bios/video/display.js';
import { VIDEO_VECTOR } from '../../bios/video/services.js';
import type { Dos } from '../dos.js';
import { DosVector } from '../kernel/processes.js';
import { Ansi } from './ansi.js';
import type { Sink } from './output.js';

const TAB_WIDTH = 8;

/**
 * The way to the screen: tabs, INT 29h, ANSI sequences, INT 10h. Whichever of those a program enters by, its text
 * reaches the host exactly once: a pipe gets the bytes where they enter, and a terminal what the teletype prints.
 */
export class Console {
  readonly ansi: Ansi;
  /** Where the write that is under way goes. */
  private target: Sink | undefined;

  constructor(private readonly dos: Dos) {
    const { bios, output, host } = dos;
    this.ansi = new Ansi(bios, (text) => dos.keyboard.insert(text));
    bios.display.onTeletype = (character) => {
      const sink = this.target ?? host.stdout;
      if (sink.isTerminal) output.write(sink, [character], this.target && this.ansi.attribute);
      else if (this.target === undefined) output.write(sink, [character]);
    };
  }

  /** Where typing is echoed. It stays out of a redirected stdout if the user can be shown it another way. */
  get echoSink(): Sink {
    const { stdout, stderr, watchesScreen } = this.dos.host;
    return stdout.isTerminal || watchesScreen || !stderr.isTerminal ? stdout : stderr;
  }

  /** Forgets a write that a program broke out of. */
  resetRouting(): void {
    this.target = undefined;
  }

  *write(bytes: Uint8Array, sink: Sink, expandsTabs: boolean): Routine {
    const { services, bios } = this.dos;
    const outer = this.begin(bytes, sink);
    // A hook may change the guest's buffer while we are part-way through it.
    for (const byte of new Uint8Array(bytes)) {
      const isTab = expandsTabs && byte === Control.Tab;
      const shown = isTab ? Control.Space : byte;
      for (let count = isTab ? TAB_WIDTH - (bios.display.getCursor().column % TAB_WIDTH) : 1; count > 0; count--) {
        if (services.isHooked(DosVector.FastOutput)) yield* services.callInterrupt(DosVector.FastOutput, { ax: shown });
        else yield* this.show(shown);
      }
    }
    this.target = outer;
  }

  /** INT 29h. */
  *writeFast(byte: number): Routine {
    const outer = this.target ?? this.begin([byte], this.dos.host.stdout);
    yield* this.show(byte);
    this.target = outer;
  }

  /** Returns the target to go back to. */
  private begin(bytes: ArrayLike<number>, sink: Sink): Sink | undefined {
    const outer = this.target;
    if (!sink.isTerminal) this.dos.output.write(sink, bytes);
    this.target = sink;
    return outer;
  }

  private *show(byte: number): Routine {
    const { ansi } = this;
    const { services, bios } = this.dos;
    const { display, data } = bios;
    if (ansi.consume(byte)) return;
    const { row, column } = display.getCursor();
    if (byte === Control.Backspace && column === 0 && row > 0) display.setCursor(data.page, row - 1, display.columns);
    if (byte >= Control.Space && !ansi.wraps && column === display.columns - 1) {
      display.writeCell(data.page, row, column, byte, ansi.attribute);
    } else if (services.isHooked(VIDEO_VECTOR)) {
      if (byte >= Control.Space) display.writeCell(data.page, row, column, byte, ansi.attribute);
      yield* services.callInterrupt(VIDEO_VECTOR, { ax: 0x0e00 | byte, bx: (data.page << 8) | NORMAL_ATTRIBUTE });
    } else display.teletype(byte, ansi.attribute);
  }
}
