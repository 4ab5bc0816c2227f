import { type Frame, type Look, lookOf } from '../core/devices/video/frame.js';
import type { Codepage } from '../dos/codepage.js';
import { toUtf8 } from '../dos/text.js';
import type { Image } from './host/png.js';
import * as png from './host/png.js'; // on demand

export { type Look, lookOf };

export const COLOUR_NAMES = [
  'black',
  'blue',
  'green',
  'cyan',
  'red',
  'magenta',
  'brown',
  'light-gray',
  'dark-gray',
  'light-blue',
  'light-green',
  'light-cyan',
  'light-red',
  'light-magenta',
  'yellow',
  'white',
] as const;

export interface Cell extends Look {
  readonly char: string;
  /** The two bytes in video RAM. */
  readonly code: number;
  readonly attribute: number;
}

/** The parameters of an SGR sequence that chooses a colour. */
export type ColourCode = (index: number, isBackground: boolean) => string;

/** The same for a colour that is given as 0xRRGGBB. */
export function exactColour(rgb: number, isBackground: boolean): string {
  return `${isBackground ? 48 : 38};2;${rgb >> 16};${(rgb >> 8) & 0xff};${rgb & 0xff}`;
}

export function trueColour(palette: readonly number[]): ColourCode {
  return (index, isBackground) => exactColour(palette[index], isBackground);
}

export function renditionOf({ foreground, background, blink, underline }: Look, colour: ColourCode): string {
  return `\x1b[0;${colour(foreground, false)};${colour(background, true)}${underline ? ';4' : ''}${blink ? ';5' : ''}m`;
}

const HTML_ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/**
 * The screen at one moment. Rows, columns and pixels count from 0. In a graphics mode, the text is what can be read in
 * the picture.
 */
export class Screen {
  readonly rows: number;
  readonly columns: number;
  readonly cursor: { readonly row: number; readonly column: number; readonly visible: boolean };

  /** @internal */
  constructor(
    /** @internal */ readonly frame: Frame,
    private readonly codepage: Codepage,
  ) {
    const { row, column, visible } = frame.cursor;
    this.rows = frame.rows;
    this.columns = frame.columns;
    this.cursor = { row, column, visible };
  }

  /** Whether the program is showing graphics rather than text. */
  get graphics(): boolean {
    return this.frame.graphics;
  }

  /** Of the picture, in pixels. */
  get width(): number {
    return this.frame.picture().width;
  }

  get height(): number {
    return this.frame.picture().height;
  }

  /** A pixel's colour, as 0xRRGGBB. */
  pixel(x: number, y: number): number {
    const { width, height, pixels, colours } = this.frame.picture();
    if (!Number.isInteger(x) || !Number.isInteger(y) || x < 0 || x >= width || y < 0 || y >= height)
      throw new RangeError(`x ${x}, y ${y} is not in a picture of ${width} by ${height}`);
    return colours[pixels[y * width + x]];
  }

  /** A PNG file of the mode's own pixels. Text is drawn too, without the cursor. */
  png(): Uint8Array {
    return png.encodePng(this.frame.picture());
  }

  /** @internal */
  image(): Image {
    return png.imageOf(this.frame.picture());
  }

  cell(row: number, column: number): Cell {
    const isOnRow = Number.isInteger(row) && column >= 0 && column < this.columns;
    const word = isOnRow ? this.frame.cells[row * this.columns + column] : undefined;
    if (word === undefined)
      throw new RangeError(`row ${row}, column ${column} is not on a screen of ${this.rows} by ${this.columns}`);
    return {
      char: this.codepage.glyph(word & 0xff),
      code: word & 0xff,
      attribute: word >> 8,
      ...lookOf(word >> 8, this.frame),
    };
  }

  /** Every row, at its full width. */
  lines(): string[] {
    const glyphs = Array.from(this.frame.cells, (word) => this.codepage.glyph(word & 0xff)).join('');
    return Array.from({ length: this.rows }, (_, row) => glyphs.slice(row * this.columns, (row + 1) * this.columns));
  }

  /** The rows joined by LF, without the blanks at their ends or the empty rows at the bottom. */
  text(): string {
    return this.lines()
      .map((line) => line.replace(/ +$/, ''))
      .join('\n')
      .replace(/\n+$/, '');
  }

  /** Text may end in blanks, or run on from one row to the next. A RegExp is tried on `text()`. */
  shows(wanted: string | RegExp): boolean {
    if (typeof wanted !== 'string') return this.text().search(wanted) >= 0;
    return wanted.includes('\n') ? this.text().includes(wanted) : this.lines().join('').includes(wanted);
  }

  toString(): string {
    return this.text();
  }

  /** With terminal escape sequences for the colours. */
  ansi(): string {
    return this.paint(trueColour(this.frame.palette), this.rows, this.columns);
  }

  /** A complete page. */
  html(): string {
    const css = (index: number): string => `#${this.frame.palette[index].toString(16).padStart(6, '0')}`;
    const span = (look: Look, text: string): string => {
      const lines = [look.underline ? 'underline' : '', look.blink ? 'blink' : ''].join(' ').trim();
      const style = `color:${css(look.foreground)};background:${css(look.background)}${lines && `;text-decoration:${lines}`}`;
      return `<span style="${style}">${text.replace(/[&<>"']/g, (mark) => HTML_ESCAPES[mark])}</span>`;
    };
    const rows = Array.from({ length: this.rows }, (_, row) => this.runs(row, this.columns, span));
    const head = '<!DOCTYPE html>\n<meta charset="utf-8">\n<title>DOS screen</title>\n';
    return `${head}<pre style="display:inline-block;margin:0;background:#000;line-height:1.15">${rows.join('\n')}</pre>\n`;
  }

  /** @internal The top left of the screen, with escape sequences. */
  paint(colour: ColourCode, rows: number, columns: number): string {
    const run = (look: Look, text: string): string => renditionOf(look, colour) + text;
    return Array.from({ length: rows }, (_, row) => `${this.runs(row, columns, run)}\x1b[0m\n`).join('');
  }

  private runs(row: number, columns: number, format: (look: Look, text: string) => string): string {
    let result = '';
    for (let column = 0; column < columns; ) {
      const first = this.cell(row, column);
      let text = '';
      for (; column < columns && this.cell(row, column).attribute === first.attribute; column++)
        text += this.cell(row, column).char;
      result += format(first, text);
    }
    return result;
  }
}

/** The screen's text in the format that a file's name asks for. */
export function dumpScreen(screen: Screen, fileName: string): string {
  if (/\.html?$/i.test(fileName)) return screen.html();
  return /\.ans$/i.test(fileName) ? screen.ansi() : `${screen.text()}\n`;
}

export function screenFile(screen: Screen, fileName: string): Uint8Array {
  return /\.png$/i.test(fileName) ? screen.png() : toUtf8(dumpScreen(screen, fileName));
}
