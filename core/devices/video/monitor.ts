/** Makes frames from an adapter's registers and memory. A VGA's are in vga-frame.ts. */
import * as cga from './cga-picture.js'; // on demand
import { CGA_COLOURS, type Frame, graphicsFrame, type Picture } from './frame.js';
import { Crtc, VideoMode } from './registers.js';
import { textFrame } from './text-frame.js';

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

  constructor(readonly crtc: Uint8Array) {}

  showOlder(adapter: OlderAdapter): Frame {
    const { crtc } = this;
    const { ram, mode, colour } = adapter;
    const monochrome = adapter.kind === 'mda';
    if (mode & VideoMode.Graphics && !monochrome) {
      return this.showGraphics([crtc, Uint8Array.of(mode, colour), ram], ([registers, , memory]) => {
        return () => cga.drawCga(memory, registers, mode, colour);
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

  /** `prepare` is given copies of all that decides the picture, and returns the function that draws it. */
  showGraphics(sources: Uint8Array[], prepare: (copies: Uint8Array[]) => () => Picture): Frame {
    const { last } = this;
    const copies = sources.map((source, i) =>
      last && isSame(source, last.sources[i]) ? last.sources[i] : source.slice(),
    );
    if (last && copies.every((copy, i) => copy === last.sources[i])) return last.frame;
    this.last = { frame: graphicsFrame(prepare(copies)), sources: copies };
    return this.last.frame;
  }
}
