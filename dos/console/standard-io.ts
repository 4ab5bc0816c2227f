/** Handles 0 and 1 as the character calls use them: a key or a line at a time. */
import type { Bios } from '../../bios/bios.js';
import { sendToPrinter } from '../../bios/peripherals.js';
import type { Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { BreakRequest } from '../errors.js';
import { Handle, type Handles } from '../files/handles.js';
import type { OpenFile } from '../files/open-file.js';
import { toBytes } from '../text.js';
import type { Console } from './console.js';
import { ConsoleFile } from './console-file.js';
import type { Keyboard } from './keyboard.js';
import type { Conveniences } from './line-editor.js';
import * as editing from './line-editor.js'; // on demand
import { PipeReader, PipeWriter } from './pipe-files.js';

/** How far a file is searched for a CR before its lines are taken to end in LF alone. */
const LOOK_AHEAD = 256;
/** DOS looks for a key after so many characters of output, and finding none lets resident programs work. */
const IDLE_INTERVAL = 64;

export interface StandardIoParts {
  readonly bios: Bios;
  readonly console: Console;
  readonly keyboard: Keyboard;
  /** The current process's. */
  readonly handles: Handles;
}

/** How the shell wants a line read, which the registers of INT 21h/0Ah have no room to say. */
export interface LineRequest {
  /** The linear address of its buffer. A resident program may read a line of its own meanwhile. */
  readonly buffer: number;
  readonly conveniences?: Conveniences;
  /** If it is given, the end of a file is an empty line, and the keyboard does not take over. */
  onEnd?(): void;
}

export class StandardIo {
  lineRequest: LineRequest | undefined;
  /** The file whose last key was a CR, so that an LF after it is the same line end. */
  private afterReturn: OpenFile | undefined;
  private printed = 0;

  constructor(private readonly parts: StandardIoParts) {}

  /** Standard input, unless it is the keyboard. */
  get redirectedInput(): OpenFile | undefined {
    const file = this.parts.handles.find(Handle.Input);
    return file instanceof ConsoleFile || !file?.canRead ? undefined : file;
  }

  /** Writes with no regard to tabs or Ctrl-Z. */
  *write(bytes: Uint8Array, handle = Handle.Output): Routine {
    const file = this.parts.handles.find(handle);
    this.parts.bios.pc.idle.noteWork();
    if (file?.canWrite && bytes.length > 0)
      yield* file instanceof ConsoleFile ? file.writeDirect(bytes) : file.write(bytes);
  }

  /** Writes as 02h and 09h do, which turn tabs into blanks even on the way to a file. */
  *print(bytes: Uint8Array): Routine {
    const { bios, console, keyboard, handles } = this.parts;
    const text = console.expandTabs(bytes);
    yield* this.write(text);
    this.printed += text.length;
    if (this.printed >= IDLE_INTERVAL) {
      this.printed %= IDLE_INTERVAL;
      if (bios.keys.isEmpty) yield* keyboard.idle();
    }
    if (keyboard.echoesToPrinter && handles.find(Handle.Output)?.isDevice) yield* sendToPrinter(bios, 0, text);
  }

  /** Shows what was typed, where the one who typed it will see it. */
  echo(text: string): Routine {
    const { console, handles } = this.parts;
    const toScreen = this.redirectedInput === undefined && handles.find(Handle.Output) instanceof PipeWriter;
    return toScreen ? console.echo(text) : this.print(toBytes(text));
  }

  /** The next key, if there is one now. */
  *peekKey(): Routine<number | undefined> {
    const { keyboard } = this.parts;
    const file = this.redirectedInput;
    const byte = yield* (file ?? keyboard).peek();
    if (byte === undefined) yield* keyboard.idle();
    return file ? this.asKey(file, byte) : byte;
  }

  /** When a file has no more keys, the keyboard takes over. */
  *readKey(): Routine<number> {
    const file = this.redirectedInput;
    return (file && (yield* this.readFileKey(file))) ?? (yield* this.parts.keyboard.read(true));
  }

  /** As `readKey`, but acts on Ctrl-C, and on the keyboard's Ctrl-S and Ctrl-P. */
  *readChecked(): Routine<number> {
    const file = this.redirectedInput;
    return checked(file && (yield* this.readFileKey(file))) ?? (yield* this.parts.keyboard.readChecked(true));
  }

  /** A file's last line needs no line end. `buffer` tells whose line it is. */
  readLine(limit: number, template: string, buffer?: number): Routine<string> {
    const { keyboard, console } = this.parts;
    const file = this.redirectedInput;
    const request = this.lineRequest?.buffer === buffer ? this.lineRequest : undefined;
    const readFileByte = this.readLineByte.bind(this);
    let begun = false;
    function* readByte(): Routine<number> {
      const byte = file && (yield* readFileByte(file));
      if (byte !== undefined) {
        begun ||= byte !== Control.LineFeed;
        return byte;
      }
      if (!file || !(begun || request?.onEnd)) return yield* keyboard.readChecked(true);
      if (!begun) request?.onEnd?.();
      return Control.Return;
    }
    const conveniences = file ? undefined : request?.conveniences;
    const echo = (text: string): Routine => this.echo(text);
    return new editing.LineEditor({ limit, template, conveniences, readByte, echo, column: console.column }).read();
  }

  /** From the host's pipe, an LF with no CR before it is Enter. A DOS file's bytes come as they are. */
  private asKey(file: OpenFile, byte: number | undefined): number | undefined {
    return byte === Control.LineFeed && file instanceof PipeReader && this.afterReturn !== file ? Control.Return : byte;
  }

  /** Undefined at the end of a file. */
  private *readFileKey(file: OpenFile): Routine<number | undefined> {
    const { pc, services } = this.parts.bios;
    const byte = (yield* file.read(1)).at(0);
    const key = this.asKey(file, byte);
    this.afterReturn = byte === Control.Return ? file : undefined;
    pc.idle.noteWork();
    yield* services.giveWay();
    return key;
  }

  /** An LF ends the line if no CR is to come, as in a script written on the host. DOS would wait for ever. */
  private *readLineByte(file: OpenFile): Routine<number | undefined> {
    const followsReturn = this.afterReturn === file;
    const byte = checked(yield* this.readFileKey(file));
    if (byte !== Control.LineFeed || followsReturn || file.isDevice) return byte;
    const { position } = file;
    const endsLater = (yield* file.read(LOOK_AHEAD)).includes(Control.Return);
    file.seek(position);
    return endsLater ? byte : Control.Return;
  }
}

function checked(key: number | undefined): number | undefined {
  if (key === Control.CtrlC) throw new BreakRequest();
  return key;
}
