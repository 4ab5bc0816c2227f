import { Scan } from '../../bios/keyboard/layout.js';
import type { Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { BreakRequest } from '../errors.js';

export interface LineOptions {
  readByte(): Routine<number>;
  echo(text: string): Routine;
  /** The most characters that the line may have. */
  limit: number;
  /** The column in which the line begins. */
  column: number;
  /** Earlier lines, the newest last. It is also the template for F1 and F3. */
  history: readonly string[];
  /** Whether a zero byte announces a scan code, as it does from a keyboard. */
  fromKeyboard: boolean;
  /** For Tab: what the text before the cursor might become. */
  complete?(before: string): string[];
}

const EXTENDED = 0x100;
const RUBOUT = 0x7f;

/** The editor behind INT 21h/0Ah, cooked reads of CON, and the shell's prompt. It needs only a teletype. */
export class LineEditor {
  private line = '';
  private cursor = 0;
  /** What is on the screen, and where in it the screen's cursor is. */
  private shown = '';
  private shownCursor = 0;
  private recalled: number;
  private completions: string[] = [];

  constructor(private readonly options: LineOptions) {
    this.recalled = options.history.length;
  }

  /** Returns the line without its CR, which has been echoed. */
  *read(): Routine<string> {
    const { readByte, echo, fromKeyboard } = this.options;
    for (;;) {
      let key = yield* readByte();
      if (key === 0 && fromKeyboard) key = EXTENDED + (yield* readByte());
      if (key === Control.CtrlC) throw new BreakRequest();
      if (key !== Control.Tab) this.completions = [];
      if (key === Control.Return) this.cursor = this.line.length;
      else if (!this.edit(key)) yield* echo('\x07');
      yield* this.redraw();
      if (key === Control.Return) break;
    }
    yield* echo('\r');
    return this.line;
  }

  /** Returns false if the line is full. */
  private edit(key: number): boolean {
    const { line, cursor } = this;
    const template = this.options.history.at(-1) ?? '';
    const before = line.slice(0, cursor);
    switch (key) {
      case Control.Backspace:
      case RUBOUT:
        return this.change(before.slice(0, -1), line.slice(cursor));
      case Control.Escape:
        return this.change('', '');
      case Control.LineFeed:
        return true;
      case Control.Tab:
        return this.change(this.options.complete ? this.nextCompletion(before) : `${before}\t`, line.slice(cursor));
      case EXTENDED + Scan.Delete:
        return this.change(before, line.slice(cursor + 1));
      case EXTENDED + Scan.Left:
        return this.moveTo(Math.max(0, cursor - 1));
      case EXTENDED + Scan.Right:
      case EXTENDED + Scan.F1:
        return cursor < line.length ? this.moveTo(cursor + 1) : this.change(line + template.charAt(cursor), '');
      case EXTENDED + Scan.Home:
        return this.moveTo(0);
      case EXTENDED + Scan.End:
        return this.moveTo(line.length);
      case EXTENDED + Scan.F3:
        return this.change(line + template.slice(line.length), '');
      case EXTENDED + Scan.F6:
        return this.edit(Control.CtrlZ);
      case EXTENDED + Scan.Up:
        return this.recall(-1);
      case EXTENDED + Scan.Down:
        return this.recall(1);
      default:
        return key >= EXTENDED || this.change(before + String.fromCharCode(key), line.slice(cursor));
    }
  }

  private change(before: string, after: string): boolean {
    if (before.length + after.length > this.options.limit) return false;
    this.line = before + after;
    return this.moveTo(before.length);
  }

  private moveTo(cursor: number): boolean {
    this.cursor = cursor;
    return true;
  }

  private recall(step: number): boolean {
    const { history } = this.options;
    this.recalled = Math.max(0, Math.min(this.recalled + step, history.length));
    return this.change(history[this.recalled] ?? '', '');
  }

  /** Pressing Tab again goes round the possibilities. */
  private nextCompletion(before: string): string {
    if (this.completions.length === 0) this.completions = this.options.complete?.(before) ?? [];
    const next = this.completions.shift();
    if (next !== undefined) this.completions.push(next);
    return next ?? before;
  }

  private picture(text: string): string {
    let picture = '';
    for (const character of text) {
      if (character === '\t') picture += ' '.repeat(8 - ((this.options.column + picture.length) % 8));
      else picture += character < ' ' ? `^${String.fromCharCode(character.charCodeAt(0) + 0x40)}` : character;
    }
    return picture;
  }

  private *redraw(): Routine {
    const { shown, shownCursor } = this;
    const wanted = this.picture(this.line);
    const cursor = this.picture(this.line.slice(0, this.cursor)).length;
    let from = 0;
    while (from < Math.min(shownCursor, wanted.length) && wanted[from] === shown[from]) from++;
    const end = wanted === shown ? Math.max(from, cursor) : Math.max(wanted.length, shown.length);
    const text = '\b'.repeat(shownCursor - from) + wanted.padEnd(end).slice(from, end) + '\b'.repeat(end - cursor);
    this.shown = wanted;
    this.shownCursor = cursor;
    if (text !== '') yield* this.options.echo(text);
  }
}
