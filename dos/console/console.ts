import type { Bios } from '../../bios/bios.js';
import { sendToPrinter } from '../../bios/peripherals.js';
import type { Routine } from '../../bios/services.js';
import { Control, NORMAL_ATTRIBUTE } from '../../bios/video/display.js';
import { VIDEO_VECTOR } from '../../bios/video/services.js';
import { DeviceInfo, type OpenFile } from '../files/open-file.js';
import { toBytes } from '../text.js';
import { DosVector } from '../vectors.js';
import { Ansi } from './ansi.js';
import { serveDisplayRequest } from './display-info.js';
import type { DosHost } from './host.js';
import type { Keyboard } from './keyboard.js';
import type { Output, Sink } from './output.js';

const TAB_WIDTH = 8;
const RUBOUT = 0x7f;
/** INT 2Fh. */
const DISPLAY_REQUEST = 0x1a01;

export interface ConsoleParts {
  readonly bios: Bios;
  readonly host: DosHost;
  readonly output: Output;
  readonly keyboard: Keyboard;
  readonly consoleDriver?: OpenFile;
  readonly multiplex: Record<number, unknown>;
}

/**
 * The way to the screen: tabs, INT 29h, ANSI sequences, INT 10h. Whichever of those a program enters by, its text
 * reaches the host exactly once: a pipe gets the bytes where they enter, and a terminal what the teletype prints.
 */
export class Console {
  readonly ansi: Ansi;
  /** DOS's own count of the column, for tabs. It knows nothing of the cursor, or of where the text goes. */
  column = 0;
  /** Where the write that is under way goes. */
  private target: Sink | undefined;

  constructor(private readonly parts: ConsoleParts) {
    const { bios, output, host, keyboard, multiplex } = parts;
    multiplex[DISPLAY_REQUEST] = serveDisplayRequest;
    this.ansi = new Ansi(bios, (text) => keyboard.insert(text));
    bios.display.onTeletype = (character) => {
      const sink = this.target ?? host.stdout;
      if (sink.isTerminal) output.write(sink, [character], this.target && this.ansi.attribute);
      else if (this.target === undefined) output.write(sink, [character]);
    };
  }

  /** Where typing is echoed. It stays out of a redirected stdout if the user can be shown it another way. */
  get echoSink(): Sink {
    const { stdout, stderr, watchesScreen } = this.parts.host;
    return stdout.isTerminal || watchesScreen || !stderr.isTerminal ? stdout : stderr;
  }

  /** Forgets a write that a program broke out of. */
  resetRouting(): void {
    this.target = undefined;
  }

  /** Counts text into `column`, and returns it with blanks for its tabs. */
  expandTabs(bytes: Uint8Array): Uint8Array {
    const expanded: number[] | undefined = bytes.includes(Control.Tab) ? [] : undefined;
    for (const byte of bytes) {
      const width = byte === Control.Tab ? TAB_WIDTH - (this.column % TAB_WIDTH) : 1;
      for (let i = 0; i < width; i++) expanded?.push(byte === Control.Tab ? Control.Space : byte);
      if (byte === Control.Return) this.column = 0;
      else if (byte === Control.Backspace) this.column = (this.column - 1) & 0xff;
      else if (byte === Control.Tab || (byte >= Control.Space && byte !== RUBOUT))
        this.column = (this.column + width) & 0xff;
    }
    return expanded ? Uint8Array.from(expanded) : bytes;
  }

  /** Shows what was typed. */
  echo(text: string): Routine {
    return this.write(toBytes(text), this.echoSink, true);
  }

  /** Cooked text has its tabs expanded on the screen, and goes to the printer too after Ctrl-P. */
  *write(bytes: Uint8Array, sink: Sink, cooked: boolean): Routine {
    const { bios, keyboard, consoleDriver: driver } = this.parts;
    const { services } = bios;
    const outer = this.begin(bytes, sink);
    // A hook may change the guest's buffer while we are part-way through it.
    const shown = new Uint8Array(cooked ? this.expandTabs(bytes) : bytes);
    for (const byte of shown) {
      if (driver && !(driver.info & DeviceInfo.UsesInt29)) yield* driver.write(Uint8Array.of(byte));
      else if (services.isHooked(DosVector.FastOutput))
        yield* services.callInterrupt(DosVector.FastOutput, { ax: byte });
      else yield* this.show(byte);
    }
    this.target = outer;
    if (cooked && keyboard.echoesToPrinter) yield* sendToPrinter(bios, 0, shown);
  }

  /** INT 29h. */
  *writeFast(byte: number): Routine {
    const outer = this.target ?? this.begin([byte], this.parts.host.stdout);
    yield* this.show(byte);
    this.target = outer;
  }

  /** Returns the target to go back to. */
  private begin(bytes: ArrayLike<number>, sink: Sink): Sink | undefined {
    const outer = this.target;
    if (!sink.isTerminal) this.parts.output.write(sink, bytes);
    this.target = sink;
    return outer;
  }

  private *show(byte: number): Routine {
    const { ansi } = this;
    const { services, display, data } = this.parts.bios;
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
