import { createRequire } from 'node:module';
import { sep } from 'node:path';
import { PassThrough } from 'node:stream';
import type { Frame } from '../../core/devices/video/frame.js';
import type { Codepage } from '../../dos/codepage.js';
import { type ColourCode, lookOf } from '../../session/screen.js';
import { colourCodeFor } from './colours.js';

/** The part of blessed's screen that is used. Its published types leave out the cell buffer. */
interface BlessedScreen {
  lines: ([number, string][] & { dirty: boolean })[];
  tput: { brokenACS: boolean };
  program: { flush(): void };
  draw(firstRow: number, lastRow: number): void;
  destroy(): void;
}

/** blessed's cell attribute: flags, foreground and background, nine bits each. 0x1ff is the terminal's own colour. */
const OUTSIDE = 0x3ffff;
const UNDERLINE = 2 << 18;
const BLINK = 4 << 18;
/** blessed is given colour n as this plus n, and what it writes is then changed to suit the terminal. */
const FIRST_COLOUR = 16;
/** blessed misreads current terminfo files. Given a path that cannot exist, it takes its own file of that name. */
const OWN_TERMINFO = `\0${sep}xterm-256color`;
const NOTICE_ATTRIBUTE = 0x70;
const BOX_ATTRIBUTE = 0x1f;
const CURSOR_SHAPES = { block: '\x1b[1 q', underline: '\x1b[3 q' };

export interface Overlay {
  /** Lines for a box in the middle. */
  readonly box?: readonly string[];
  readonly notice?: string;
}

/** The guest's screen on the terminal's alternate screen. blessed sends only the cells that have changed. */
export class ScreenView {
  /** The guest's cell that is at the terminal's top left. */
  top = 0;
  left = 0;
  readonly columns: number;
  readonly rows: number;
  private readonly screen: BlessedScreen;
  private readonly colour: ColourCode;
  private drawn = '';
  private cursor = '';

  /** It has one size and one palette. For others, make a new one. */
  constructor(
    readonly palette: readonly number[],
    private readonly write: (text: string) => void,
  ) {
    this.columns = process.stdout.columns || 80;
    this.rows = process.stdout.rows || 25;
    this.colour = colourCodeFor(palette);
    const collect = (text: string): boolean => {
      this.drawn += text;
      return true;
    };
    // blessed gets streams of its own, since it decodes keys wrongly and does not always restore the terminal.
    const output = Object.assign(new PassThrough(), {
      isTTY: true,
      columns: this.columns,
      rows: this.rows,
      write: collect,
    });
    const blessed = createRequire(import.meta.url)('blessed');
    const program = blessed.program({
      input: new PassThrough(),
      output,
      terminal: OWN_TERMINFO,
      forceUnicode: true,
      extended: false,
      buffer: true,
      zero: true,
    });
    this.screen = blessed.screen({ program, forceUnicode: true });
    this.screen.tput.brokenACS = true;
    this.screen.program.flush();
    this.drawn = '';
    write('\x1b[0m\x1b[2J');
  }

  draw(frame: Frame, codepage: Codepage, overlay: Overlay): void {
    const isSmall = this.rows < frame.rows || this.columns < frame.columns;
    const small = `Terminal too small: ${this.columns}x${this.rows}, needs ${frame.columns}x${frame.rows}`;
    const notice = overlay.notice ?? (isSmall ? small : undefined);
    const rows = Math.max(1, this.rows - (notice === undefined ? 0 : 1));
    this.top = follow(this.top, frame.cursor.row, rows, frame.rows);
    this.left = follow(this.left, frame.cursor.column, this.columns, frame.columns);
    for (let y = 0; y < this.rows; y++) {
      for (let x = 0; x < this.columns; x++) {
        const inside = y < rows && y + this.top < frame.rows && x + this.left < frame.columns;
        const word = frame.cells[(y + this.top) * frame.columns + x + this.left];
        this.put(y, x, inside ? cellAttribute(word >> 8, frame) : OUTSIDE, inside ? codepage.glyph(word & 0xff) : ' ');
      }
    }
    if (notice !== undefined) this.putText(Math.min(this.rows - 1, frame.rows), 0, NOTICE_ATTRIBUTE, ` ${notice} `);
    if (overlay.box) this.putBox(overlay.box, Math.min(this.rows, frame.rows), Math.min(this.columns, frame.columns));
    this.send(frame.cursor, !overlay.box && frame.cursor.row - this.top < rows);
  }

  destroy(): void {
    this.screen.destroy();
  }

  private put(y: number, x: number, attribute: number, character: string): void {
    const line = this.screen.lines[y];
    const cell = line?.[x];
    if (cell === undefined || (cell[0] === attribute && cell[1] === character)) return;
    cell[0] = attribute;
    cell[1] = character;
    line.dirty = true;
  }

  private putText(y: number, x: number, attribute: number, text: string): void {
    for (const [i, character] of [...text].entries())
      this.put(y, x + i, cellAttribute(attribute, { blink: false, monochrome: false }), character);
  }

  private putBox(lines: readonly string[], rows: number, columns: number): void {
    const box = boxAround(lines);
    const [top, left] = [rows - box.length, columns - box[0].length].map((room) => Math.max(0, room >> 1));
    for (const [i, line] of box.entries()) this.putText(top + i, left, BOX_ATTRIBUTE, line);
  }

  private send({ row, column, visible, shape }: Frame['cursor'], mayShow: boolean): void {
    this.screen.draw(0, this.rows - 1);
    this.screen.program.flush();
    const cursor =
      visible && mayShow ? `\x1b[${row - this.top + 1};${column - this.left + 1}H${CURSOR_SHAPES[shape]}\x1b[?25h` : '';
    const cells = this.drawn.replace(/\x1b\[[\d;]*m/g, (rendition) =>
      rendition.replace(/([34])8;5;(\d+)/g, (_, layer, index) => this.colour(index - FIRST_COLOUR, layer === '4')),
    );
    if (cells !== '' || cursor !== this.cursor) this.write(`\x1b[?25l${cells}${cursor}`);
    this.drawn = '';
    this.cursor = cursor;
  }
}

export function boxAround(lines: readonly string[]): string[] {
  const width = Math.max(...lines.map((line) => line.length));
  const edge = '═'.repeat(width + 2);
  return [`╔${edge}╗`, ...lines.map((line) => `║ ${line.padEnd(width)} ║`), `╚${edge}╝`];
}

function cellAttribute(attribute: number, mode: Pick<Frame, 'blink' | 'monochrome'>): number {
  const { foreground, background, blink, underline } = lookOf(attribute, mode);
  return (
    (blink ? BLINK : 0) | (underline ? UNDERLINE : 0) | ((FIRST_COLOUR + foreground) << 9) | (FIRST_COLOUR + background)
  );
}

/** The first of `visible` places out of `total`, moved no more than it takes to keep `position` among them. */
function follow(first: number, position: number, visible: number, total: number): number {
  const wanted =
    position < 0 || position >= total ? first : Math.max(Math.min(first, position), position - visible + 1);
  return Math.max(0, Math.min(wanted, total - visible));
}
