/** Takes the text out of a picture that is to be shown too small for it to be read. */
import type { Frame, Picture } from '../../../core/devices/video/frame.js';

const GLYPH_WIDTH = 8;
/** Words with single blanks between them. Lines and blocks are left to the picture. */
const PHRASE = /[!-~\x80-\xaf\xe0-\xfd]+(?: [!-~\x80-\xaf\xe0-\xfd]+)*/g;

export interface Caption {
  /** Its left edge and its middle line, as shares of the picture's width and height. */
  readonly x: number;
  readonly y: number;
  readonly isCentred: boolean;
  readonly letters: readonly { code: number; ink: number; paper: number }[];
}

/** Paints over a character with its cell's commonest colour. Returns that, and the colour of the character. */
function erase({ width, pixels, colours }: Picture, corner: number, height: number): { ink: number; paper: number } {
  const uses = new Map<number, number>();
  for (let i = 0; i < GLYPH_WIDTH * height; i++) {
    const pixel = pixels[corner + (i >> 3) * width + (i & 7)];
    // A bold glyph can fill most of its cell, but not its last column.
    uses.set(pixel, (uses.get(pixel) ?? 0) + ((i & 7) === 7 ? GLYPH_WIDTH : 1));
  }
  const [paper, ink = paper] = [...uses].sort((a, b) => b[1] - a[1]).map(([pixel]) => pixel);
  for (let at = corner; at < corner + height * width; at += width) pixels.fill(paper, at, at + GLYPH_WIDTH);
  return { ink: colours[ink], paper: colours[paper] };
}

export function liftCaptions(frame: Frame): { picture: Picture; captions: Caption[] } {
  const { columns, rows, cells } = frame;
  const picture = { ...frame.picture(), pixels: frame.picture().pixels.slice() };
  const height = Math.floor(picture.height / rows);
  const captions: Caption[] = [];
  for (let row = 0; row < rows; row++) {
    const codes = Array.from(cells.subarray(row * columns, (row + 1) * columns), (cell) => cell & 0xff);
    for (const { 0: phrase, index } of String.fromCharCode(...codes).matchAll(PHRASE)) {
      // A bare mark is more likely a part of the drawing.
      if (!/[a-z\d]/i.test(phrase)) continue;
      const letters = codes.slice(index, index + phrase.length).map((code, i) => ({
        code,
        ...erase(picture, row * height * picture.width + (index + i) * GLYPH_WIDTH, height),
      }));
      const isCentred = Math.abs(2 * index + phrase.length - columns) <= 1;
      captions.push({ x: index / columns, y: (row + 0.5) / rows, isCentred, letters });
    }
  }
  return { picture, captions };
}
