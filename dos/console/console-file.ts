import type { Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import type { Dos } from '../dos.js';
import { DeviceInfo, NO_BYTES, OpenFile } from '../files/open-file.js';
import { toBytes } from '../text.js';
import { LineEditor } from './line-editor.js';
import type { Sink } from './output.js';

const CONSOLE_INFO = 0x80d3;
const MAX_LINE = 127;

/** CON. The standard handles are openings of it that differ in where on the host their text goes. */
export class ConsoleFile extends OpenFile {
  /** Without a sink of its own, it is a CON that the program opened by name. */
  constructor(
    private readonly dos: Dos,
    private readonly sink?: Sink,
  ) {
    super('CON', CONSOLE_INFO);
  }

  override peek(): Routine<number | undefined> {
    return this.dos.keyboard.peek();
  }

  *read(count: number): Routine<Uint8Array> {
    const { keyboard } = this.dos;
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
    const { console, keyboard } = this.dos;
    const sink = this.sink ?? console.echoSink;
    const cooked = !(this.info & DeviceInfo.Raw);
    if (cooked) keyboard.checkBreak();
    // Output that the host captures is data, whatever the guest takes it for.
    const end = cooked && (sink.isTerminal || this.sink === undefined) ? bytes.indexOf(Control.CtrlZ) : -1;
    const text = end < 0 ? bytes : bytes.subarray(0, end);
    yield* console.write(text, sink, cooked);
    return text.length;
  }

  /** Writes with no regard to Ctrl-C, Ctrl-Z or tabs, as INT 21h/06h does. */
  writeDirect(bytes: Uint8Array): Routine {
    return this.dos.console.write(bytes, this.sink ?? this.dos.console.echoSink, false);
  }

  /** A line with its CR and LF, or nothing if it begins with Ctrl-Z. */
  private *readLine(): Routine<string> {
    const { keyboard, console, bios } = this.dos;
    const echo = (text: string): Routine => console.write(toBytes(text), console.echoSink, false);
    const line = yield* new LineEditor({
      readByte: () => keyboard.read(),
      echo,
      limit: MAX_LINE,
      column: bios.display.getCursor().column,
      history: [keyboard.lastLine],
      fromKeyboard: true,
    }).read();
    yield* echo('\n');
    keyboard.lastLine = line;
    return line.charCodeAt(0) === Control.CtrlZ ? '' : `${line}\r\n`;
  }
}
