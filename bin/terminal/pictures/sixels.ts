/** Sixels. The terminal cannot stretch them, so that is done here, and only the cells that have changed are sent. */
import { createRequire } from 'node:module';
import type { Frame, Picture } from '../../../core/devices/video/frame.js';
import { partsOf } from '../../../session/host/png.js';
import { nearestIn } from '../colours.js';
import type { Abilities, Size } from './abilities.js';
import { type Area, ASPECT, moveTo, type Painter, USUAL_CELL } from './painter.js';

type Encoder = typeof import('sixel/lib/SixelEncoder.js');

/** The last band may reach below the picture, and must leave what is there. */
const TRANSPARENT = 1;
/** The time that a frame takes grows with its area, so it is no wider than this many rows are high. */
const MAX_WIDTH_IN_ROWS = 40;
const FULL_WIDTH = 640;

interface Patch {
  readonly left: number;
  readonly right: number;
  readonly top: number;
  readonly bottom: number;
}

/** For each of `count` places, the first of the `total` pixels that falls to it; and then `total`. */
function startsOf(count: number, total: number): Int32Array {
  return Int32Array.from({ length: count + 1 }, (_, i) => Math.floor((i * total) / count));
}

/** Where several pixels fall to one, the rarest colour wins, which keeps thin lines and text. */
function resize(picture: Picture, uses: Int32Array, { width, height }: Size): Uint8Array {
  const [xs, ys] = [startsOf(width, picture.width), startsOf(height, picture.height)];
  const { pixels } = picture;
  const result = new Uint8Array(width * height);
  for (let y = 0, at = 0; y < height; y++, at += width) {
    if (y > 0 && ys[y] === ys[y - 1]) result.copyWithin(at, at - width, at);
    else for (let x = 0, row = ys[y] * picture.width; x < width; x++) result[at + x] = pixels[row + xs[x]];
    if (width >= picture.width && height >= picture.height) continue;
    for (let line = ys[y]; line < Math.max(ys[y + 1], ys[y] + 1); line++) {
      for (let x = 0; x < width; x++) {
        for (let from = line * picture.width + xs[x], end = from + xs[x + 1] - xs[x]; from < end; from++)
          if (uses[pixels[from]] < uses[result[at + x]]) result[at + x] = pixels[from];
      }
    }
  }
  return result;
}

/** The picture's colours, with the rarest replaced if there are more than the terminal has room for. */
function limitColours(colours: readonly number[], uses: Int32Array, most: number): number[] {
  const used = [...colours.keys()].filter((index) => uses[index] > 0).sort((a, b) => uses[b] - uses[a]);
  const kept = [...new Set(used.map((index) => colours[index]))].slice(0, most);
  return colours.map((colour, index) =>
    uses[index] === 0 || kept.includes(colour) ? colour : kept[nearestIn(kept, colour)],
  );
}

export class SixelPainter implements Painter {
  area: Area = { left: 0, columns: 1, rows: 1 };
  private last: Picture | undefined;
  private readonly encoder: Encoder = createRequire(import.meta.url)('sixel/lib/SixelEncoder.js');

  /** Without the size of a cell, no part of a picture can be placed, and it is sent whole. */
  constructor(
    private readonly columns: number,
    private readonly rows: number,
    private readonly cell: Size | undefined,
    private readonly abilities: Pick<Abilities, 'sixelColours' | 'sixelLimit'>,
  ) {}

  paint(frame: Frame): string {
    const source = frame.picture();
    const uses = new Int32Array(256);
    for (let i = 0; i < source.pixels.length; i++) uses[source.pixels[i]]++;
    const size = this.sizeFor(source);
    const colours = limitColours(source.colours, uses, this.abilities.sixelColours);
    const picture = { ...size, pixels: resize(source, uses, size), colours };
    const cell = this.cell ?? USUAL_CELL;
    const columns = size.width / cell.width;
    const left = this.cell ? Math.floor((this.columns - columns) / 2) : 0;
    this.area = { left, columns, rows: size.height / cell.height };
    const patches = this.patchesOf(picture);
    this.last = picture;
    const place = ({ top, left }: Patch): string => moveTo(top / cell.height, this.area.left + left / cell.width);
    return patches.map((patch) => place(patch) + encode(this.encoder, picture, patch)).join('');
  }

  /** A whole multiple of the mode's width if there is room for one, so that upright lines are even. */
  private sizeFor(picture: Picture): Size {
    const { width, height } = this.cell ?? USUAL_CELL;
    const limit = this.abilities.sixelLimit ?? { width: Number.POSITIVE_INFINITY, height: Number.POSITIVE_INFINITY };
    const affordable = Math.max(FULL_WIDTH, picture.width, MAX_WIDTH_IN_ROWS * height);
    // The limit may be the whole window, whose last row has to stay free.
    const tallest = Math.min(this.rows * height, (limit.height * this.rows) / (this.rows + 1));
    const room = Math.min(this.columns * width, limit.width, ASPECT * tallest);
    const most = Math.floor(Math.min(room, affordable));
    const even = most - (most % picture.width);
    const chosen = even >= FULL_WIDTH ? even : most;
    return { width: chosen, height: Math.max(1, Math.floor(chosen / ASPECT)) };
  }

  /** For each run of changed rows of cells, the stretch that holds the changes. xterm is slow to begin each patch. */
  private patchesOf({ width, height, pixels, colours }: Picture): Patch[] {
    const { last, cell } = this;
    if (last?.width !== width || cell === undefined) return [{ left: 0, right: width, top: 0, bottom: height }];
    const patches: Patch[] = [];
    for (let top = 0; top < height; top += cell.height) {
      const bottom = Math.min(height, top + cell.height);
      let [left, right] = [width, 0];
      for (let row = top * width; row < bottom * width; row += width) {
        const isSame = (x: number): boolean => colours[pixels[row + x]] === last.colours[last.pixels[row + x]];
        for (let x = 0; x < left; x++) if (!isSame(x)) left = x - (x % cell.width);
        if (left < width) for (let x = width - 1; x >= Math.max(left, right); x--) if (!isSame(x)) right = x + 1;
      }
      const above = patches.at(-1);
      if (left >= right) continue;
      if (above?.bottom !== top) patches.push({ left, right, top, bottom });
      else Object.assign(above, { left: Math.min(left, above.left), right: Math.max(right, above.right), bottom });
    }
    return patches;
  }
}

/** The library wants a palette in which no colour comes twice. */
function encode(encoder: Encoder, { width, pixels, colours }: Picture, { left, right, top, bottom }: Patch): string {
  const palette: number[] = [];
  const numbers = new Int16Array(colours.length).fill(-1);
  const indexes = new Uint16Array((right - left) * (bottom - top));
  for (let y = top, at = 0; y < bottom; y++) {
    for (let from = y * width + left; from < y * width + right; from++) {
      const pixel = pixels[from];
      if (numbers[pixel] < 0) {
        if (!palette.includes(colours[pixel])) palette.push(colours[pixel]);
        numbers[pixel] = palette.indexOf(colours[pixel]);
      }
      indexes[at++] = numbers[pixel];
    }
  }
  const data = encoder.sixelEncodeIndexed(indexes, right - left, bottom - top, palette.map(partsOf));
  // A line feed within the data moves the cursor on some terminals.
  return encoder.introducer(TRANSPARENT) + data.replaceAll('\n', '') + encoder.FINALIZER;
}
