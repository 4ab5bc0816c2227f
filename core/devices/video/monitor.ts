/** Makes frames from an adapter's registers and memory. */
import { drawCga } from './cga-picture.js';
import { CGA_COLOURS, type Frame, graphicsFrame, type Picture } from './frame.js';
import {
  AttributeMode,
  AttributeRegister,
  Clocking,
  Crtc,
  DOUBLE_SCAN,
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

function isSame(a: Uint8Array, b: Uint8Array): boolean {
  const [x, y] = [a, b].map(({ buffer, byteOffset, length }) => new Int32Array(buffer, byteOffset, length >> 2));
  for (let i = 0; i < x.length; i++) if (x[i] !== y[i]) return false;
  return x.length === y.length;
}

export class Monitor {
  /** The last graphics frame and what it was made from, as it is much cheaper to compare than to draw. */
  private last: { frame: Frame; memory: Uint8Array; settings: string } | undefined;

  constructor(private readonly crtc: Uint8Array) {}

  showOlder(adapter: OlderAdapter): Frame {
    const { crtc } = this;
    const { ram, mode, colour } = adapter;
    const monochrome = adapter.kind === 'mda';
    if (mode & VideoMode.Graphics && !monochrome) {
      return this.showGraphics(ram, [mode, colour], (registers) => {
        const copy = ram.slice();
        return () => drawCga(copy, registers, mode, colour);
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
    const layout = GraphicsMode.Colours256 | GraphicsMode.Interleaved;
    const graphicsMode = planes.graphics[Graphics.Mode] & layout;
    const colours = graphicsMode & GraphicsMode.Colours256 ? palette.allColours() : palette.sixteenColours();
    if (planes.sequencer[Sequencer.Clocking] & Clocking.ScreenOff) colours.fill(0);
    const settings = [graphicsMode, mapping.changes, colours, palette.attributes];
    return this.showGraphics(mapping.ram ?? planes.bytes, settings, (crtc) => {
      mapping.settle();
      const state = {
        planes: planes.bytes.slice(),
        crtc,
        attributes: palette.attributes.slice(),
        graphicsMode,
        colours,
      };
      return () => drawVga(state);
    });
  }

  /** `capture` copies what it needs at once, and returns the function that draws it. */
  private showGraphics(memory: Uint8Array, rest: unknown[], capture: (crtc: Uint8Array) => () => Picture): Frame {
    const settings = [this.crtc, rest].join();
    if (this.last?.settings !== settings || !isSame(memory, this.last.memory))
      this.last = { frame: graphicsFrame(capture(this.crtc.slice())), memory: memory.slice(), settings };
    return this.last.frame;
  }
}
