/** Finds the text in a picture, so that it can be waited for and copied like a text mode's. */
import { BLANK_CELL, type Picture } from '../../core/devices/video/frame.js';
import type { Imprint } from './canvas.js';

export interface Lettering {
  readonly columns: number;
  readonly rows: number;
  readonly glyphs: GlyphIndex;
  readonly imprints: readonly (Imprint | undefined)[];
}

/** A character is still there if no more than this share of its cell has been drawn over. */
const MAX_DAMAGE = 1 / 8;
const SPACE = 0x20;

function hashOf(shape: Uint8Array): number {
  let hash = 0;
  for (let y = 0; y < shape.length; y++) hash = (Math.imul(hash, 0x01000193) ^ shape[y]) & 0x3fffffff;
  return hash;
}

/** Tells a character by its shape. Where glyphs are alike, a printable ASCII character wins. */
export class GlyphIndex {
  private readonly entries = new Map<number, { code: number; shape: Uint8Array }[]>();
  private readonly shape: Uint8Array;

  /** The likeliest font comes first. */
  constructor(
    private readonly fonts: readonly Uint8Array[],
    readonly height: number,
  ) {
    this.shape = new Uint8Array(height);
  }

  /** The character that the pixels of one colour make in a cell. */
  find(cell: Uint8Array, ink: number): number | undefined {
    const { shape, entries } = this;
    if (entries.size === 0) this.fill();
    shape.fill(0);
    for (let i = 0; i < cell.length; i++) if (cell[i] === ink) shape[i >> 3] |= 0x80 >> (i & 7);
    return entries.get(hashOf(shape))?.find((entry) => entry.shape.every((bits, y) => bits === shape[y]))?.code;
  }

  private fill(): void {
    const { entries, height } = this;
    for (const font of this.fonts) {
      for (let i = 0; i < 256; i++) {
        const code = (i + SPACE) & 0xff;
        const shape = font.subarray(code * height, (code + 1) * height);
        entries.set(hashOf(shape), [...(entries.get(hashOf(shape)) ?? []), { code, shape }]);
      }
    }
  }
}

function isStillThere({ pixels }: Imprint, cell: Uint8Array): boolean {
  return pixels.reduce((damage, pixel, i) => damage + (pixel === cell[i] ? 0 : 1), 0) <= MAX_DAMAGE * cell.length;
}

/** A cell of two colours is a character if either colour has the shape of a glyph. */
function recognise(cell: Uint8Array, glyphs: GlyphIndex): number | undefined {
  const first = cell[0];
  let second = first;
  for (let i = 1; i < cell.length; i++) {
    if (cell[i] === first || cell[i] === second) continue;
    if (second !== first) return undefined;
    second = cell[i];
  }
  return glyphs.find(cell, Math.max(first, second)) ?? glyphs.find(cell, Math.min(first, second));
}

export function readCells({ width, height, pixels }: Picture, lettering: Lettering): Uint16Array {
  const { columns, rows, glyphs, imprints } = lettering;
  const cells = new Uint16Array(columns * rows).fill(BLANK_CELL);
  const cell = new Uint8Array(8 * glyphs.height);
  // Four pixels at a time, as every wait for text pays for this.
  const [from, to] = [new Int32Array(pixels.buffer, 0, pixels.length >> 2), new Int32Array(cell.buffer)];
  for (let row = 0; row < rows && (row + 1) * glyphs.height <= height; row++) {
    for (let column = 0; column < Math.min(columns, width >> 3); column++) {
      const corner = (row * glyphs.height * width + 8 * column) >> 2;
      const plain = Math.imul(from[corner] & 0xff, 0x01010101);
      let differences = 0;
      for (let i = 0; i < to.length; i++) {
        to[i] = from[corner + (i >> 1) * (width >> 2) + (i & 1)];
        differences |= to[i] ^ plain;
      }
      if (differences === 0) continue;
      const imprint = imprints[row * columns + column];
      const code = recognise(cell, glyphs) ?? (imprint && isStillThere(imprint, cell) ? imprint.code : SPACE);
      cells[row * columns + column] = (BLANK_CELL & 0xff00) | code;
    }
  }
  return cells;
}
