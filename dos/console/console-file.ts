import type { Bios } from '../../bios/bios.js';
import type { Outcome, Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { farToLinear } from '../../core/memory.js';
import { DeviceInfo, NO_BYTES, OpenFile } from '../files/open-file.js';
import { toBytes } from '../text.js';
import type { Console } from './console.js';
import { controlDisplay, DISPLAY_CATEGORY } from './display-info.js';
import type { Keyboard } from './keyboard.js';
import * as editing from './line-editor.js'; // on demand
import type { Sink } from './output.js';

const CONSOLE_INFO = 0x80d3;
const MAX_LINE = 127;

export interface ConsoleFileParts {
  readonly bios: Bios;
  readonly console: Console;
  readonly keyboard: Keyboard;
}

/** CON. The standard handles are openings of it that differ in where on the host their text goes. */
export class ConsoleFile extends OpenFile {
  /** Without a sink of its own, it is a CON that the program opened by name. */
  constructor(
    private readonly parts: ConsoleFileParts,
    private readonly sink?: Sink,
  ) {
    super('CON', CONSOLE_INFO);
  }

  override peek(): Routine<number | undefined> {
    return this.parts.keyboard.peek();
  }

  *read(count: number): Routine<Uint8Array> {
    const { keyboard } = this.parts;
    if (count === 0) return NO_BYTES;
    if (this.info & DeviceInfo.Raw) {
      const bytes = new Uint8Array(count);
      for (let i = 0; i < count; i++) bytes[i] = yield* keyboard.read();
      return bytes;
    }
    if (keyboard.unreadLine === '') keyboard.unreadLine = yield* this.readLine();
    const text = keyboard.unreadLine.slice(0, count);
    keyboard.unreadLine = keyboard.unreadLine.slice(count);
    return toBytes(text);
  }

  *write(bytes: Uint8Array): Routine<number> {
    const { console, keyboard } = this.parts;
    const sink = this.sink ?? console.echoSink;
    const cooked = !(this.info & DeviceInfo.Raw);
    if (cooked) yield* keyboard.heed() ?? [];
    // Output that the host captures is data, whatever the guest takes it for.
    const end = cooked && (sink.isTerminal || this.sink === undefined) ? bytes.indexOf(Control.CtrlZ) : -1;
    const text = end < 0 ? bytes : bytes.subarray(0, end);
    yield* console.write(text, sink, cooked);
    return text.length;
  }

  /** Writes with no regard to Ctrl-C, Ctrl-Z or tabs, as INT 21h/06h does. */
  writeDirect(bytes: Uint8Array): Routine {
    return this.parts.console.write(bytes, this.sink ?? this.parts.console.echoSink, false);
  }

  override control(category: number, code: number, block: number): Outcome {
    if (category !== DISPLAY_CATEGORY) return super.control(category, code, block);
    return controlDisplay(this.parts.bios, code, farToLinear(block));
  }

  /** A line with its CR and LF, or nothing if it begins with Ctrl-Z. */
  private *readLine(): Routine<string> {
    const { keyboard, console } = this.parts;
    const line = yield* new editing.LineEditor({
      readByte: () => keyboard.readChecked(),
      echo: (text) => console.echo(text),
      limit: MAX_LINE,
      column: console.column,
      template: keyboard.lastLine,
    }).read();
    yield* console.echo('\n');
    keyboard.lastLine = line;
    return line.charCodeAt(0) === Control.CtrlZ ? '' : `${line}\r\n`;
  }
}
