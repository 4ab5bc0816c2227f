/** Adds to a graphics mode's frame what only the BIOS knows: where its text lies, and the mouse's pointer. */
import { clamp, type Frame, once, type Picture } from '../../core/devices/video/frame.js';
import type { Bios } from '../bios.js';
import type { Canvas } from './canvas.js';
import { GlyphIndex, readCells } from './legible.js';
import type { GraphicsMode } from './modes.js';

type Pointer = NonNullable<Bios['mouse']['pointer']>;

const POINTER_SIZE = 16;
/** The mouse counts this many across the screen, whatever the mode. */
const MOUSE_WIDTH = 640;
const WHITE = 15;

/** With two bits to a pixel, the masks are laid on the bits, so the pointer is half as wide. */
function withPointer(picture: Picture, pointer: Pointer, { width: modeWidth, depth }: GraphicsMode): Picture {
  const { width, height } = picture;
  const pixels = picture.pixels.slice();
  const bits = depth === 2 ? 2 : 1;
  const left = Math.floor((pointer.x * modeWidth) / MOUSE_WIDTH - pointer.hotX / bits);
  const white = Math.min(WHITE, (1 << depth) - 1);
  const spread = (mask: number, at: number, all: number): number =>
    bits === 2 ? (mask >> (14 - 2 * at)) & 3 : ((mask >> (15 - at)) & 1) * all;
  for (let row = 0; row < POINTER_SIZE; row++) {
    for (let at = 0; at < POINTER_SIZE / bits; at++) {
      const [x, y] = [left + at, pointer.y - pointer.hotY + row];
      if (x < 0 || x >= width || y < 0 || y >= height) continue;
      const kept = pixels[y * width + x] & spread(pointer.screenMask[row], at, 0xff);
      pixels[y * width + x] = kept ^ spread(pointer.cursorMask[row], at, white);
    }
  }
  return { ...picture, pixels };
}

export class GraphicsView {
  private last: { plain: Frame; pointer: string; frame: Frame } | undefined;
  private lettering: { font: Uint8Array; glyphs: GlyphIndex } | undefined;

  constructor(private readonly bios: Bios) {}

  /** It is the same object for as long as nothing has changed. */
  frame(plain: Frame, canvas: Canvas): Frame {
    const { pointer } = this.bios.mouse;
    const key = JSON.stringify(pointer ?? null);
    if (this.last?.plain !== plain || this.last.pointer !== key)
      this.last = { plain, pointer: key, frame: this.complete(plain, canvas, pointer) };
    return this.last.frame;
  }

  /** Text that was drawn before a program changed the font is found by the ROM's. */
  private glyphsOf({ font, glyphHeight: height }: Canvas): GlyphIndex {
    const known = this.lettering;
    if (known?.font.length === font.length && known.font.every((bits, i) => bits === font[i])) return known.glyphs;
    const own = height === 8 || height === 14 || height === 16 ? [this.bios.display.fonts.glyphs(height)] : [];
    this.lettering = { font, glyphs: new GlyphIndex([font, ...own], height) };
    return this.lettering.glyphs;
  }

  private complete(plain: Frame, canvas: Canvas, pointer: Pointer | undefined): Frame {
    const { display, data } = this.bios;
    const [columns, rows] = [clamp(display.columns, 132), clamp(display.rows, 60)];
    const glyphs = this.glyphsOf(canvas);
    const imprints = canvas.imprintsOn(data.page).slice();
    const cells = once(() => readCells(plain.picture(), { columns, rows, glyphs, imprints }));
    return {
      ...plain,
      columns,
      rows,
      cursor: { ...plain.cursor, ...display.getCursor() },
      picture: pointer ? once(() => withPointer(plain.picture(), pointer, canvas.mode)) : plain.picture,
      get cells(): Uint16Array {
        return cells();
      },
    };
  }
}
