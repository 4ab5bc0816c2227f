import { Scan } from '../../bios/keyboard/layout.js';
import type { Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';

/** What the shell's prompt adds to the editor: a cursor that moves in the line, earlier lines, and Tab. */
export interface Conveniences {
  /** The newest is last. */
  readonly history: readonly string[];
  /** What the text before the cursor might become. */
  complete(before: string): string[];
}

export interface LineOptions {
  /** A zero announces a scan code. */
  readByte(): Routine<number>;
  echo(text: string): Routine;
  /** The most characters that the line may have. */
  limit: number;
  /** The column in which the line begins. */
  column: number;
  /** The old line, which the function keys copy from. */
  template: string;
  conveniences?: Conveniences;
}

const EXTENDED = 0x100;
const RUBOUT = 0x7f;
const CTRL_F = 0x06;
/** F1 to F7. */
const enum Key {
  CopyOne = 0x13b,
  CopyUpTo,
  CopyRest,
  SkipUpTo,
  MakeTemplate,
  CtrlZ,
  Zero,
}

/** The editor behind INT 21h/0Ah, cooked reads of CON, and the shell's prompt. It needs only a teletype. */
export class LineEditor {
  private line = '';
  private cursor = 0;
  private template: string;
  /** How much of the template has been copied, typed over or skipped. */
  private passed = 0;
  private inserts = false;
  /** What is on the screen, and where in it the screen's cursor is. */
  private shown = '';
  private shownCursor = 0;
  private recalled: number;
  private completions: string[] = [];

  constructor(private readonly options: LineOptions) {
    this.template = options.template;
    this.recalled = options.conveniences?.history.length ?? 0;
  }

  /** Returns the line without its CR, which has been echoed. */
  *read(): Routine<string> {
    const { echo, conveniences } = this.options;
    let key = yield* this.readKey();
    // It belongs to the last line's CR.
    if (key === Control.LineFeed) key = yield* this.readKey();
    for (; key !== Control.Return; key = yield* this.readKey()) {
      if (key !== Control.Tab) this.completions = [];
      if (!(conveniences && this.roam(key, conveniences))) yield* this.edit(key);
      yield* this.redraw();
    }
    this.cursor = this.line.length;
    yield* this.redraw();
    yield* echo('\r');
    return this.line;
  }

  private *readKey(): Routine<number> {
    const byte = yield* this.options.readByte();
    return byte === 0 ? EXTENDED + (yield* this.options.readByte()) : byte;
  }

  /** DOS's own keys. */
  private *edit(key: number): Routine {
    switch (key) {
      case Control.Backspace:
      case RUBOUT:
      case EXTENDED + Scan.Left:
        if (!this.inserts) this.passed = Math.max(0, this.passed - 1);
        this.change(this.before.slice(0, -1));
        return;
      case Control.Escape:
        return yield* this.beginAgain('\\');
      case Key.MakeTemplate:
        this.template = this.line;
        return yield* this.beginAgain('@');
      case Control.LineFeed:
        return yield* this.options.echo('\r\n');
      case Key.CopyOne:
      case EXTENDED + Scan.Right:
        return this.copy(1);
      case Key.CopyUpTo:
        return this.copy(yield* this.distanceToNextKey());
      case Key.CopyRest:
        return this.copy(this.template.length);
      case EXTENDED + Scan.Delete:
        return this.skip(1);
      case Key.SkipUpTo:
        return this.skip(yield* this.distanceToNextKey());
      case EXTENDED + Scan.Insert:
        this.inserts = !this.inserts;
        return;
      case Key.CtrlZ:
        return yield* this.type(Control.CtrlZ);
      case Key.Zero:
        return yield* this.type(0);
      default:
        if (key < EXTENDED && key !== CTRL_F) yield* this.type(key);
    }
  }

  /** Returns false if the key is left to DOS's editor. */
  private roam(key: number, { history, complete }: Conveniences): boolean {
    const { line, cursor, before } = this;
    const isInside = cursor < line.length;
    if (key === EXTENDED + Scan.Left) this.cursor = Math.max(0, cursor - 1);
    else if (key === EXTENDED + Scan.Home) this.cursor = 0;
    else if (key === EXTENDED + Scan.End) this.cursor = line.length;
    else if (isInside && (key === EXTENDED + Scan.Right || key === Key.CopyOne)) this.cursor++;
    else if (isInside && key === EXTENDED + Scan.Delete) this.change(before, line.slice(cursor + 1));
    else if (key === Control.Escape) this.replace('');
    else if (key === Control.Tab) {
      // Pressing Tab again goes round the possibilities.
      if (this.completions.length === 0) this.completions = complete(before);
      this.change(this.completions[0] ?? before);
      this.completions.push(...this.completions.splice(0, 1));
    } else if (key === EXTENDED + Scan.Up || key === EXTENDED + Scan.Down) {
      this.recalled = Math.max(0, Math.min(this.recalled + (key === EXTENDED + Scan.Up ? -1 : 1), history.length));
      this.replace(history[this.recalled] ?? '');
    } else return false;
    return true;
  }

  private get before(): string {
    return this.line.slice(0, this.cursor);
  }

  /** Returns false if the line would be too long. */
  private change(before: string, after = this.line.slice(this.cursor)): boolean {
    if (before.length + after.length > this.options.limit) return false;
    this.line = before + after;
    this.cursor = before.length;
    return true;
  }

  private replace(line: string): void {
    this.change(line, '');
    this.passed = Math.min(line.length, this.template.length);
  }

  private *type(byte: number): Routine {
    if (!this.change(this.before + String.fromCharCode(byte))) yield* this.options.echo('\x07');
    else if (!this.inserts) this.skip(1);
  }

  private copy(count: number): void {
    const text = this.template.slice(this.passed, this.passed + Math.min(count, this.options.limit - this.line.length));
    this.inserts = false;
    this.change(this.line + text, '');
    this.skip(text.length);
  }

  private skip(count: number): void {
    this.passed = Math.min(this.passed + count, this.template.length);
  }

  /** How far on in the template the next character typed is, past the first. Zero if it is not there. */
  private *distanceToNextKey(): Routine<number> {
    const at = this.template.indexOf(String.fromCharCode(yield* this.readKey()), this.passed + 1);
    return Math.max(0, at - this.passed);
  }

  private *beginAgain(mark: string): Routine {
    this.cursor = this.line.length;
    yield* this.redraw();
    yield* this.options.echo(`${mark}\r\n${' '.repeat(this.options.column)}`);
    this.replace('');
    this.inserts = false;
    this.shown = '';
    this.shownCursor = 0;
  }

  /** Ctrl-T and Ctrl-U are the paragraph and section signs, which DOS shows as they are. */
  private picture(text: string): string {
    let picture = '';
    for (const character of text) {
      if (character === '\t') picture += ' '.repeat(8 - ((this.options.column + picture.length) % 8));
      else if (character >= ' ' || '\x14\x15'.includes(character)) picture += character;
      else picture += `^${String.fromCharCode(character.charCodeAt(0) + 0x40)}`;
    }
    return picture;
  }

  private *redraw(): Routine {
    const { shown, shownCursor } = this;
    const wanted = this.picture(this.line);
    const cursor = this.picture(this.before).length;
    let from = 0;
    while (from < Math.min(shownCursor, wanted.length) && wanted[from] === shown[from]) from++;
    const end = wanted === shown ? Math.max(from, cursor) : Math.max(wanted.length, shown.length);
    const text = '\b'.repeat(shownCursor - from) + wanted.padEnd(end).slice(from, end) + '\b'.repeat(end - cursor);
    this.shown = wanted;
    this.shownCursor = cursor;
    if (text !== '') yield* this.options.echo(text);
  }
}
