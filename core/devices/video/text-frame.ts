/** What a text mode shows: cells for a terminal, and on request their picture. */
import { clamp, type Frame, graphicsFrame, lookOf, once, type Picture } from './frame.js';
import { Crtc, linesPerRow, pairOf } from './registers.js';

const CURSOR_OFF = 0x20;
const MAX_COLUMNS = 132;
const MAX_ROWS = 60;
const MAX_LINES = 600;
/** Rows of so few scan lines are pixels, as in the CGA's 160 by 100 mode, which Paku Paku uses. */
const MAX_PIXEL_ROW = 4;

/** The shapes of characters. */
export interface Typeface {
  /** One or two sets of 256 glyphs. Bit 3 of an attribute chooses the second. */
  glyphs(): Uint8Array;
  readonly bytesPerGlyph: number;
  readonly width: 8 | 9;
  /** Whether the ninth column repeats the eighth in the characters that draw lines. */
  readonly joinsLines: boolean;
  readonly underline: number;
}

/** What the adapter makes of its registers. */
export interface TextLayout extends Pick<Frame, 'blink' | 'monochrome' | 'palette'> {
  readonly ram: Uint16Array;
  readonly columns: number;
  readonly rows: number;
  /** From one row to the next, in cells. */
  readonly stride: number;
  /** The first row of a split screen's lower part. */
  readonly splitRow: number;
  /** Whether a cursor whose top is below its bottom is drawn, in two parts. */
  readonly splitsCursor: boolean;
  readonly typeface: Typeface;
}

export function isPixelRow(crtc: Uint8Array): boolean {
  // Before POST, all the registers are zero.
  return linesPerRow(crtc) <= MAX_PIXEL_ROW && crtc[Crtc.Rows] > 0;
}

export function textFrame(crtc: Uint8Array, layout: TextLayout): Frame {
  const { ram, stride, splitRow, blink, monochrome, palette } = layout;
  const height = linesPerRow(crtc);
  const columns = clamp(layout.columns, MAX_COLUMNS);
  const rows = clamp(layout.rows, isPixelRow(crtc) ? MAX_LINES / height : MAX_ROWS);
  const start = pairOf(crtc, Crtc.Start);
  const cells = new Uint16Array(columns * rows);
  const copy = (to: number, first: number, count: number): void => {
    for (let i = 0, from = first % ram.length; i < count; i += ram.length - from, from = 0)
      cells.set(ram.subarray(from, from + count - i), to + i);
  };
  if (stride === columns && splitRow >= rows) copy(0, start, cells.length);
  else {
    for (let row = 0; row < rows; row++)
      copy(row * columns, row < splitRow ? start + row * stride : (row - splitRow) * stride, columns);
  }
  const draw = (): Picture => drawText(cells, columns, height, layout);
  if (isPixelRow(crtc)) return graphicsFrame(draw);

  const at = pairOf(crtc, Crtc.Cursor) - start;
  const [row, column] = [Math.floor(at / (stride || columns)), at % (stride || columns)];
  const top = crtc[Crtc.CursorTop] & 31;
  const isUpright = top <= (crtc[Crtc.CursorBottom] & 31);
  const isDrawn = !(crtc[Crtc.CursorTop] & CURSOR_OFF) && top < height && (isUpright || layout.splitsCursor);
  const visible = isDrawn && at >= 0 && row < rows && column < columns;
  const cursor = { row, column, visible, shape: 2 * top > height ? 'underline' : 'block' } as const;
  return { columns, rows, cells, cursor, blink, monochrome, graphics: false, palette, picture: once(draw) };
}

function drawText(cells: Uint16Array, columns: number, lines: number, layout: TextLayout): Picture {
  const { bytesPerGlyph, width: dots, joinsLines, underline } = layout.typeface;
  const glyphs = layout.typeface.glyphs();
  const width = columns * dots;
  const pixels = new Uint8Array(cells.length * dots * lines);
  const looks = Array.from({ length: 256 }, (_, attribute) => lookOf(attribute, layout));
  for (let i = 0; i < cells.length; i++) {
    const code = cells[i] & 0xff;
    const look = looks[cells[i] >> 8];
    const glyph = ((code + (cells[i] & 0x800 ? 256 : 0)) * bytesPerGlyph) % glyphs.length;
    const joins = joinsLines && code >= 0xc0 && code <= 0xdf ? 1 : 0;
    let at = Math.floor(i / columns) * lines * width + (i % columns) * dots;
    for (let line = 0; line < lines; line++, at += width) {
      const byte = line < bytesPerGlyph ? glyphs[glyph + line] : 0;
      const bits = look.underline && line === underline ? 0x1ff : (byte << 1) | (byte & joins);
      for (let x = 0; x < dots; x++) pixels[at + x] = bits & (0x100 >> x) ? look.foreground : look.background;
    }
  }
  return { width, height: pixels.length / width, pixels, colours: layout.palette };
}
