/** Finds the text in a picture, so that it can be waited for and copied like a text mode's. */
import { BLANK_CELL, type Picture } from '../../core/devices/video/frame.js';
import type { Imprint } from './canvas.js';

export interface Lettering {
  readonly columns: number;
  readonly rows: number;
  readonly glyphHeight: number;
  /** The glyphs to look for, the likeliest first. */
  readonly fonts: readonly Uint8Array[];
  readonly imprints: readonly (Imprint | undefined)[];
}

/** A character is still there if no more than this share of its cell has been drawn over. */
const MAX_DAMAGE = 1 / 8;
const SPACE = 0x20;

/** Where glyphs are alike, a printable ASCII character wins. */
function indexGlyphs({ fonts, glyphHeight }: Lettering): Map<string, number> {
  const codes = new Map<string, number>();
  for (const font of fonts) {
    for (let i = 0; i < 256; i++) {
      const code = (i + SPACE) & 0xff;
      const shape = String.fromCharCode(...font.subarray(code * glyphHeight, (code + 1) * glyphHeight));
      if (!codes.has(shape)) codes.set(shape, code);
    }
  }
  return codes;
}

/** A cell of two colours is a character if either colour has the shape of a glyph. */
function recognise(cell: Uint8Array, inks: number[], codes: Map<string, number>): number | undefined {
  for (const ink of inks) {
    let shape = '';
    for (let at = 0; at < cell.length; at += 8) {
      let bits = 0;
      for (let x = 0; x < 8; x++) bits = (bits << 1) | (cell[at + x] === ink ? 1 : 0);
      shape += String.fromCharCode(bits);
    }
    if (codes.has(shape)) return codes.get(shape);
  }
  return undefined;
}

function isStillThere({ pixels }: Imprint, cell: Uint8Array): boolean {
  return pixels.reduce((damage, pixel, i) => damage + (pixel === cell[i] ? 0 : 1), 0) <= MAX_DAMAGE * cell.length;
}

export function readCells({ width, height, pixels }: Picture, lettering: Lettering): Uint16Array {
  const { columns, rows, glyphHeight, imprints } = lettering;
  const codes = indexGlyphs(lettering);
  const cells = new Uint16Array(columns * rows).fill(BLANK_CELL);
  const cell = new Uint8Array(8 * glyphHeight);
  for (let row = 0; row < rows && (row + 1) * glyphHeight <= height; row++) {
    for (let column = 0; column < Math.min(columns, width >> 3); column++) {
      const corner = row * glyphHeight * width + 8 * column;
      let [low, high] = [0xff, 0];
      for (let i = 0; i < cell.length; i++) {
        cell[i] = pixels[corner + (i >> 3) * width + (i & 7)];
        if (cell[i] < low) low = cell[i];
        if (cell[i] > high) high = cell[i];
      }
      if (low === high) continue;
      const isTwoColours = cell.every((pixel) => pixel === low || pixel === high);
      const imprint = imprints[row * columns + column];
      const code =
        (isTwoColours ? recognise(cell, [high, low], codes) : undefined) ??
        (imprint && isStillThere(imprint, cell) ? imprint.code : SPACE);
      cells[row * columns + column] = (BLANK_CELL & 0xff00) | code;
    }
  }
  return cells;
}
