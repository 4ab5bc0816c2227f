/** Handles 0 and 1 as the character calls and the shell use them: a key or a line at a time. */
import type { Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import type { Dos } from '../dos.js';
import { Handle } from '../files/handles.js';
import type { OpenFile } from '../files/open-file.js';
import { toBytes } from '../text.js';
import { ConsoleFile } from './console-file.js';
import { LineEditor, type LineOptions } from './line-editor.js';
import { PipeWriter } from './pipe-files.js';

export class StandardIo {
  /** The file whose last key was a CR, so that an LF after it is the same line end. */
  private afterReturn: OpenFile | undefined;

  constructor(private readonly dos: Dos) {}

  /** Standard input, unless it is the keyboard. */
  get redirectedInput(): OpenFile | undefined {
    const file = this.dos.handles.find(Handle.Input);
    return file instanceof ConsoleFile || !file?.canRead ? undefined : file;
  }

  *write(bytes: Uint8Array, handle = Handle.Output): Routine {
    const file = this.dos.handles.find(handle);
    this.dos.pc.idle.noteWork();
    if (file?.canWrite && bytes.length > 0) yield* file.write(bytes);
  }

  /** Shows what was typed, where the one who typed it will see it. */
  echo(text: string): Routine {
    const { console, handles } = this.dos;
    const toScreen = this.redirectedInput === undefined && handles.find(Handle.Output) instanceof PipeWriter;
    return toScreen ? console.write(toBytes(text), console.echoSink, false) : this.write(toBytes(text));
  }

  /** The next key, if there is one now. From a file, any kind of line end is one CR. */
  *peekKey(): Routine<number | undefined> {
    const file = this.redirectedInput;
    if (file === undefined) return yield* this.dos.keyboard.peek();
    let byte = yield* file.peek();
    if (byte === Control.LineFeed && this.afterReturn === file) {
      yield* file.read(1);
      this.afterReturn = undefined;
      byte = yield* file.peek();
    }
    return byte === Control.LineFeed ? Control.Return : byte;
  }

  /** Undefined at the end of a file. */
  *readFileKey(file: OpenFile): Routine<number | undefined> {
    let byte = (yield* file.read(1)).at(0);
    if (byte === Control.LineFeed && this.afterReturn === file) byte = (yield* file.read(1)).at(0);
    this.afterReturn = byte === Control.Return ? file : undefined;
    this.dos.pc.idle.noteWork();
    yield* this.dos.services.giveWay();
    return byte === Control.LineFeed ? Control.Return : byte;
  }

  /** When a file has no more keys, the keyboard takes over. */
  *readKey(): Routine<number> {
    const file = this.redirectedInput;
    return (file && (yield* this.readFileKey(file))) ?? (yield* this.dos.keyboard.read());
  }

  /** A file's last line needs no line end. After it comes `atEnd` if that is given, or else the keyboard. */
  readLine(options: Pick<LineOptions, 'limit' | 'history' | 'complete'>, atEnd?: () => never): Routine<string> {
    const { keyboard, bios } = this.dos;
    const file = this.redirectedInput;
    const readFileKey = this.readFileKey.bind(this);
    let begun = false;
    function* readByte(): Routine<number> {
      const byte = file && (yield* readFileKey(file));
      const key = byte ?? (file && (begun ? Control.Return : atEnd?.()));
      begun = byte !== undefined;
      return key ?? (yield* keyboard.read());
    }
    const { column } = bios.display.getCursor();
    const complete = file ? undefined : options.complete;
    return new LineEditor({
      ...options,
      complete,
      readByte,
      echo: (text) => this.echo(text),
      column,
      fromKeyboard: !file,
    }).read();
  }
}
