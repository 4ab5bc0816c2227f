import { Graphics, Sequencer } from '../../core/devices/video/registers.js';
import { farToLinear } from '../../core/memory.js';
import type { Bios } from '../bios.js';
import type { Window } from './display.js';
import { FONT_VECTOR, UPPER_FONT_VECTOR } from './font-rom.js';
import type { GraphicsMode } from './modes.js';
import { packedSurface, planarSurface, type Surface } from './surfaces.js';

/** In a colour, in every mode that has the bit to spare. */
const EXCLUSIVE_OR = 0x80;
const MAX_GLYPH_HEIGHT = 32;
/** More than any mode's page has. */
const CELLS_PER_PAGE = 0x2000;
const CLOCKS_PER_PIXEL = 2;

/** A character that was drawn, and the pixels of its cell just after. */
export interface Imprint {
  readonly code: number;
  readonly pixels: Uint8Array;
}

/** The screen of a graphics mode as the BIOS sees it: pixels, and characters drawn in cells of 8 across. */
export class Canvas {
  /** By page and cell. They let text be read back when it lies on a picture, or a line crosses it. */
  private readonly imprints: (Imprint | undefined)[][] = [];

  constructor(
    private readonly bios: Bios,
    readonly mode: GraphicsMode,
  ) {}

  get glyphHeight(): number {
    const { display, data } = this.bios;
    return display.isVga ? Math.min(data.characterHeight, MAX_GLYPH_HEIGHT) || 8 : 8;
  }

  /** A copy of the font that the vectors point at. */
  get font(): Uint8Array {
    const size = 128 * this.glyphHeight;
    const font = new Uint8Array(2 * size);
    for (const half of [0, 1]) font.set(this.bios.memory.readBytes(this.glyphAddress(128 * half), size), half * size);
    return font;
  }

  imprintsOn(page: number): (Imprint | undefined)[] {
    this.imprints[page % this.mode.pages] ??= [];
    return this.imprints[page % this.mode.pages];
  }

  getPixel(page: number, x: number, y: number): number {
    return this.surface(page).get(x, y);
  }

  setPixel(page: number, x: number, y: number, colour: number): void {
    const surface = this.beginDrawing(page, 1);
    surface.set(x, y, (this.isExclusive(colour) ? surface.get(x, y) ^ colour : colour) & this.colourMask);
  }

  drawCharacter(page: number, row: number, column: number, code: number, colour: number, background = 0): void {
    const height = this.glyphHeight;
    const surface = this.beginDrawing(page, 8 * height);
    const glyph = this.bios.memory.readBytes(this.glyphAddress(code), height);
    const isExclusive = this.isExclusive(colour);
    const ink = colour & this.colourMask;
    const pixels = new Uint8Array(8 * height);
    for (let i = 0; i < pixels.length; i++) {
      const [x, y] = [8 * column + (i & 7), height * row + (i >> 3)];
      const wanted = (glyph[i >> 3] << (i & 7)) & 0x80 ? ink : background;
      pixels[i] = isExclusive ? surface.get(x, y) ^ wanted : wanted;
      surface.set(x, y, pixels[i]);
    }
    const [imprints, cell] = [this.imprintsOn(page), this.cellOf(row, column)];
    const isErased = ink === background || (isExclusive && imprints[cell]?.code === code);
    imprints[cell] = isErased ? undefined : { code, pixels };
  }

  /** The first character whose glyph has the cell's lit pixels, or 0. */
  readCharacter(page: number, row: number, column: number): number {
    const { font, glyphHeight: height } = this;
    const surface = this.surface(page);
    const shape = new Uint8Array(height);
    for (let i = 0; i < 8 * height; i++)
      if (surface.get(8 * column + (i & 7), height * row + (i >> 3))) shape[i >> 3] |= 0x80 >> (i & 7);
    for (let code = 0; code < 256; code++) if (shape.every((bits, y) => bits === font[code * height + y])) return code;
    return 0;
  }

  /** As `Display.scroll`, for a window that lies on the screen. */
  scroll(page: number, { top, left, bottom, right }: Window, lines: number, fill: number): void {
    const height = this.glyphHeight;
    const [x, width] = [8 * left, 8 * (right - left + 1)];
    const surface = this.beginDrawing(page, (width * height * (bottom - top + 1)) >> 3);
    const imprints = this.imprintsOn(page);
    let filled: number | undefined;
    for (let i = 0; i <= bottom - top; i++) {
      const row = lines < 0 ? bottom - i : top + i;
      const isKept = lines !== 0 && row + lines >= top && row + lines <= bottom;
      for (let y = row * height; y < (row + 1) * height; y++) {
        const from = isKept ? y + lines * height : filled;
        if (from !== undefined) surface.copyLine(y, from, x, width);
        else for (let at = x; at < x + width; at++) surface.set(at, y, this.fillAt(at, fill));
        if (!isKept) filled = y;
      }
      for (let column = left; column <= right; column++)
        imprints[this.cellOf(row, column)] = isKept ? imprints[this.cellOf(row + lines, column)] : undefined;
    }
  }

  private get colourMask(): number {
    return (1 << this.mode.depth) - 1;
  }

  private isExclusive(colour: number): boolean {
    return this.mode.depth < 8 && (colour & EXCLUSIVE_OR) !== 0;
  }

  /** The CGA's modes fill with a byte, which holds several pixels, and the others with a colour. */
  private fillAt(x: number, fill: number): number {
    const { layout, depth } = this.mode;
    return (layout === 'banks' ? fill >> (8 - depth - ((x * depth) & 7)) : fill) & this.colourMask;
  }

  private cellOf(row: number, column: number): number {
    return (row * this.bios.display.columns + column) % CELLS_PER_PAGE;
  }

  private glyphAddress(code: number): number {
    const { services, display } = this.bios;
    const isUpper = code >= 128 && this.mode.layout === 'banks';
    const lower = display.isVga ? services.getVector(FONT_VECTOR) : display.fonts.lowerHalf;
    const font = isUpper ? services.getVector(UPPER_FONT_VECTOR) : lower;
    return farToLinear(font) + (isUpper ? code - 128 : code) * this.glyphHeight;
  }

  private surface(page: number): Surface {
    const { mode } = this;
    const { memory, display, data } = this.bios;
    const { vga } = display.adapter;
    if (mode.layout !== 'planes' || !vga) return packedSurface(memory, mode, (mode.width * mode.depth) >> 3);
    return planarSurface(vga.planes, mode, display.columns, (page % mode.pages) * data.pageSize);
  }

  /** A real BIOS draws through the graphics controller, and leaves it as a mode set does. */
  private beginDrawing(page: number, pixels: number): Surface {
    const { pc, cpu } = this.bios;
    const planes = this.mode.layout === 'planes' ? pc.video.vga?.planes : undefined;
    cpu.charge(CLOCKS_PER_PIXEL * pixels);
    if (planes) {
      pc.idle.noteWork();
      planes.sequencer[Sequencer.MapMask] = 0x0f;
      planes.graphics[Graphics.Rotate] = 0;
      planes.graphics[Graphics.BitMask] = 0xff;
    }
    return this.surface(page);
  }
}
