/** Makes frames from an adapter's registers and memory. */
import { drawCga } from './cga-picture.js';
import { CGA_COLOURS, type Frame, graphicsFrame, type Picture } from './frame.js';
import { Chain } from './mapping.js';
import {
  AttributeMode,
  AttributeRegister,
  Clocking,
  Crtc,
  DOUBLE_SCAN,
  DOUBLEWORDS,
  displayedLines,
  Graphics,
  GraphicsMode,
  linesPerRow,
  Sequencer,
  splitLine,
  VideoMode,
} from './registers.js';
import { textFrame } from './text-frame.js';
import { GLYPH_SIZE, type Vga } from './vga.js';
import { drawVga } from './vga-picture.js';

/** A CGA or an MDA. */
export interface OlderAdapter {
  readonly kind: string;
  readonly ram: Uint8Array;
  readonly mode: number;
  readonly colour: number;
  characterRom(height: number): Uint8Array;
}

const MDA_UNDERLINE = 12;

function isSame(a: Uint8Array, b: Uint8Array | undefined): boolean {
  if (a.length !== b?.length) return false;
  const [x, y] = [a, b].map(({ buffer, byteOffset, length }) => new Int32Array(buffer, byteOffset, length >> 2));
  for (let i = 0; i < x.length; i++) if (x[i] !== y[i]) return false;
  for (let i = 4 * x.length; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

export class Monitor {
  /** The last graphics frame and what it was made from, as it is much cheaper to compare than to draw. */
  private last: { frame: Frame; sources: Uint8Array[] } | undefined;

  constructor(private readonly crtc: Uint8Array) {}

  showOlder(adapter: OlderAdapter): Frame {
    const { crtc } = this;
    const { ram, mode, colour } = adapter;
    const monochrome = adapter.kind === 'mda';
    if (mode & VideoMode.Graphics && !monochrome) {
      return this.showGraphics([crtc, Uint8Array.of(mode, colour), ram], ([registers, , memory]) => {
        return () => drawCga(memory, registers, mode, colour);
      });
    }
    const bytesPerGlyph = monochrome ? 14 : 8;
    return textFrame(crtc, {
      ram: new Uint16Array(ram.buffer, ram.byteOffset, ram.length >> 1),
      columns: crtc[Crtc.Columns],
      rows: crtc[Crtc.Rows],
      stride: crtc[Crtc.Columns],
      splitRow: Number.POSITIVE_INFINITY,
      splitsCursor: true,
      blink: (mode & VideoMode.Blink) !== 0,
      monochrome,
      palette: CGA_COLOURS,
      typeface: {
        glyphs: () => adapter.characterRom(bytesPerGlyph),
        bytesPerGlyph,
        width: monochrome ? 9 : 8,
        joinsLines: true,
        underline: MDA_UNDERLINE,
      },
    });
  }

  showVga(vga: Vga): Frame {
    if (vga.isGraphics) return this.showVgaGraphics(vga);
    const { crtc } = this;
    const { fonts, palette } = vga;
    const mode = palette.attributes[AttributeRegister.Mode];
    const lines = linesPerRow(crtc) * (crtc[Crtc.LastScanLine] & DOUBLE_SCAN ? 2 : 1);
    return textFrame(crtc, {
      ram: vga.cells,
      columns: crtc[Crtc.Columns] + 1,
      rows: displayedLines(crtc) / lines,
      stride: 2 * crtc[Crtc.Offset],
      splitRow: Math.round(splitLine(crtc) / lines),
      splitsCursor: false,
      blink: (mode & AttributeMode.Blink) !== 0,
      monochrome: (mode & AttributeMode.Monochrome) !== 0,
      palette: palette.sixteenColours(),
      typeface: {
        glyphs: () => fonts,
        bytesPerGlyph: GLYPH_SIZE,
        width: vga.planes.sequencer[Sequencer.Clocking] & Clocking.EightDots ? 8 : 9,
        joinsLines: (mode & AttributeMode.LineGraphics) !== 0,
        underline: crtc[Crtc.Underline] & 31,
      },
    });
  }

  private showVgaGraphics({ planes, mapping, palette }: Vga): Frame {
    const graphicsMode = planes.graphics[Graphics.Mode] & (GraphicsMode.Colours256 | GraphicsMode.Interleaved);
    const isOff = planes.sequencer[Sequencer.Clocking] & Clocking.ScreenOff;
    // Mode 13h is read out in the order in which it lies in RAM.
    const ram = mapping.chain === Chain.Four && this.crtc[Crtc.Underline] & DOUBLEWORDS ? mapping.ram : undefined;
    if (!ram) mapping.settle();
    const rest = Uint8Array.of(graphicsMode, isOff, palette.mask);
    const sources = [this.crtc, palette.attributes, ram ?? planes.bytes, palette.dac, rest];
    return this.showGraphics(sources, ([crtc, attributes, memory]) => {
      const colours = graphicsMode & GraphicsMode.Colours256 ? palette.allColours() : palette.sixteenColours();
      if (isOff) colours.fill(0);
      return () => drawVga({ memory, crtc, attributes, graphicsMode, colours });
    });
  }

  /** `prepare` is given copies of all that decides the picture, and returns the function that draws it. */
  private showGraphics(sources: Uint8Array[], prepare: (copies: Uint8Array[]) => () => Picture): Frame {
    const { last } = this;
    const copies = sources.map((source, i) =>
      last && isSame(source, last.sources[i]) ? last.sources[i] : source.slice(),
    );
    if (last && copies.every((copy, i) => copy === last.sources[i])) return last.frame;
    this.last = { frame: graphicsFrame(prepare(copies)), sources: copies };
    return this.last.frame;
  }
}
