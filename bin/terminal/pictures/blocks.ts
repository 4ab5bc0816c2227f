/** Pictures in half-block characters, two dots to a cell, for a terminal that has no other way. */
import type { Frame, Picture } from '../../../core/devices/video/frame.js';
import type { Codepage } from '../../../dos/codepage.js';
import type { RgbCode } from '../colours.js';
import { type Caption, liftCaptions } from './captions.js';
import { type Area, moveTo, type Painter } from './painter.js';

const UPPER_HALF = '▀';
/** Below this many dots across, a character cannot be read, and is better written as itself. */
const LEGIBLE_DOTS = 6;

interface Cell {
  readonly character: string;
  /** The parameters of SGR sequences. A blank has no foreground. */
  readonly foreground: string | undefined;
  readonly background: string;
}

/** Each dot is the mean of its pixels' light rather than of their levels, or a lone bright pixel would be lost. */
function shrink({ width, height, pixels, colours }: Picture, across: number, down: number): Int32Array {
  const [reds, greens, blues] = [16, 8, 0].map((shift) =>
    Int32Array.from(colours, (rgb) => ((rgb >> shift) & 0xff) ** 2),
  );
  const dots = new Int32Array(across * down);
  for (let i = 0; i < dots.length; i++) {
    const [row, column] = [Math.floor(i / across), i % across];
    const [top, left] = [Math.floor((row * height) / down), Math.floor((column * width) / across)];
    const bottom = Math.max(top + 1, Math.floor(((row + 1) * height) / down));
    const right = Math.max(left + 1, Math.floor(((column + 1) * width) / across));
    let [red, green, blue] = [0, 0, 0];
    for (let y = top; y < bottom; y++) {
      for (let at = y * width + left; at < y * width + right; at++) {
        red += reds[pixels[at]];
        green += greens[pixels[at]];
        blue += blues[pixels[at]];
      }
    }
    const level = (sum: number): number => Math.round(Math.sqrt(sum / ((bottom - top) * (right - left))));
    dots[i] = (level(red) << 16) | (level(green) << 8) | level(blue);
  }
  return dots;
}

export class BlockPainter implements Painter {
  private shown: Cell[] = [];

  constructor(
    readonly area: Area,
    private readonly colour: RgbCode,
    private readonly codepage: Codepage,
  ) {}

  paint(frame: Frame): string {
    const { columns, left } = this.area;
    const cells = this.cellsOf(frame);
    const pen = new Pen();
    let text = '';
    let next = -1;
    for (const [i, cell] of cells.entries()) {
      const old = this.shown[i];
      if (old?.character === cell.character && old.foreground === cell.foreground && old.background === cell.background)
        continue;
      if (i !== next || i % columns === 0) text += moveTo(Math.floor(i / columns), left + (i % columns));
      text += pen.write(cell);
      next = i + 1;
    }
    this.shown = cells;
    return text && `${text}\x1b[0m`;
  }

  /** As lines of scrolling text. */
  print(frame: Frame): string {
    const { columns, rows } = this.area;
    const cells = this.cellsOf(frame);
    const line = (row: number, pen: Pen): string[] =>
      cells.slice(row * columns, (row + 1) * columns).map((cell) => pen.write(cell));
    return Array.from({ length: rows }, (_, row) => `${line(row, new Pen()).join('')}\x1b[0m\n`).join('');
  }

  private cellsOf(frame: Frame): Cell[] {
    const { columns, rows } = this.area;
    const { picture, captions } =
      columns < LEGIBLE_DOTS * frame.columns ? liftCaptions(frame) : { picture: frame.picture(), captions: [] };
    const dots = shrink(picture, columns, 2 * rows);
    const cells = Array.from({ length: columns * rows }, (_, i): Cell => {
      const at = i + columns * Math.floor(i / columns);
      const [foreground, background] = [this.colour(dots[at], false), this.colour(dots[at + columns], true)];
      return this.colour(dots[at], true) === background
        ? { character: ' ', foreground: undefined, background }
        : { character: UPPER_HALF, foreground, background };
    });
    let end = 0;
    for (const caption of captions) end = this.putCaption(cells, caption, end);
    return cells;
  }

  /** It is put where it stood, but kept clear of the one before, which ends at `after`. Returns its own end. */
  private putCaption(cells: Cell[], { x, y, isCentred, letters }: Caption, after: number): number {
    const { columns, rows } = this.area;
    const rowStart = columns * Math.min(rows - 1, Math.floor(y * rows));
    const spare = columns - letters.length;
    const wanted = Math.max(0, Math.min(Math.round(isCentred ? spare / 2 : x * columns), spare));
    const isRoomAfter = after > rowStart && after + 1 + letters.length <= rowStart + columns;
    const start = Math.max(rowStart + wanted, isRoomAfter ? after + 1 : 0);
    for (const [i, { code, ink, paper }] of letters.slice(0, columns).entries()) {
      const character = this.codepage.glyph(code);
      cells[start + i] = { character, foreground: this.colour(ink, false), background: this.colour(paper, true) };
    }
    return start + letters.length;
  }
}

/** Sets only the colours that differ from the last cell's. */
class Pen {
  private foreground: string | undefined;
  private background: string | undefined;

  write({ character, foreground = this.foreground, background }: Cell): string {
    const changes = [
      foreground === this.foreground ? '' : foreground,
      background === this.background ? '' : background,
    ];
    this.foreground = foreground;
    this.background = background;
    const parameters = changes.filter(Boolean).join(';');
    return parameters ? `\x1b[${parameters}m${character}` : character;
  }
}
