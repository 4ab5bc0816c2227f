/** What a VGA has beyond a CRT controller: the ports from 3C0h to 3CFh, and the planes behind them. */
import type { Cpu } from '../../cpu/cpu.js';
import type { PortDevice } from '../../ports.js';
import type { Frame } from './frame.js';
import { Chain, Mapping } from './mapping.js';
import type { Monitor } from './monitor.js';
import { Palette } from './palette.js';
import { Controller, Planes } from './planes.js';
import { GLYPH_SIZE, Graphics, GraphicsMisc, Misc, Sequencer, VgaPort } from './registers.js';
import { vgaFrame } from './vga-frame.js';

const FONT_SIZE = 256 * GLYPH_SIZE;
const FONT_PLANE = 2;
const TEXT_CELLS = 0x4000;
const COLOUR_MONITOR = 0x10;

/** Where one of the eight fonts begins in its plane. */
function fontOffset(block: number): number {
  return (2 * (block & 3) + ((block >> 2) & 1)) * FONT_SIZE;
}

export class Vga implements PortDevice {
  readonly planes: Planes;
  readonly mapping: Mapping;
  readonly palette = new Palette();
  misc: number = Misc.ColourPorts;
  private shownFonts: { key: number; glyphs: Uint8Array } | undefined;

  constructor(
    cpu: Cpu,
    private readonly onGraphics: () => void,
  ) {
    this.planes = new Planes(cpu.memory);
    this.mapping = new Mapping(cpu, this.planes);
  }

  get isGraphics(): boolean {
    return (this.planes.graphics[Graphics.Misc] & GraphicsMisc.Graphics) !== 0;
  }

  /** The characters and attributes, which stay on the screen while a program has turned to the font's plane. */
  get cells(): Uint16Array {
    const { ram, chain } = this.mapping;
    if (ram && chain === Chain.OddEven) return new Uint16Array(ram.buffer, ram.byteOffset, TEXT_CELLS);
    const { buffer, byteOffset } = this.planes.bytes;
    const halves = new Uint16Array(buffer, byteOffset, 4 * TEXT_CELLS);
    return new Uint16Array(TEXT_CELLS).map((_, i) => halves[4 * i]);
  }

  /** A copy of the two fonts that bit 3 of an attribute chooses between. */
  get fonts(): Uint8Array {
    const { mapping, planes } = this;
    const select = planes.sequencer[Sequencer.FontSelect];
    const key = 256 * mapping.changes + select;
    if (this.shownFonts?.key !== key || mapping.chain !== Chain.OddEven) {
      const blocks = [(select & 3) | ((select >> 2) & 4), ((select >> 2) & 3) | ((select >> 3) & 4)];
      const glyphs = new Uint8Array(2 * FONT_SIZE);
      for (const [font, start] of blocks.map(fontOffset).entries())
        for (let at = 0; at < FONT_SIZE; at++)
          glyphs[font * FONT_SIZE + at] = planes.bytes[4 * (start + at) + FONT_PLANE];
      this.shownFonts = { key, glyphs };
    }
    return this.shownFonts.glyphs;
  }

  /** `glyphs` has `height` bytes for each character from `first` on. */
  loadFont(block: number, first: number, height: number, glyphs: Uint8Array): void {
    const { bytes } = this.planes;
    let start = fontOffset(block) + first * GLYPH_SIZE;
    for (let at = 0; at < glyphs.length; start += GLYPH_SIZE)
      for (let line = 0; line < height; line++) bytes[4 * (start + line) + FONT_PLANE] = glyphs[at++];
    this.shownFonts = undefined;
  }

  frame(monitor: Monitor): Frame {
    return vgaFrame(this, monitor);
  }

  read(port: number): number {
    const { sequencer, graphics, indexes } = this.planes;
    switch (port) {
      case VgaPort.Misc:
        return COLOUR_MONITOR;
      case VgaPort.Enable:
        return 1;
      case VgaPort.Sequencer:
        return indexes[Controller.Sequencer];
      case VgaPort.SequencerData:
        return sequencer[indexes[Controller.Sequencer]] ?? 0xff;
      case VgaPort.Feature:
        return 0;
      case VgaPort.MiscRead:
        return this.misc;
      case VgaPort.Graphics:
        return indexes[Controller.Graphics];
      case VgaPort.GraphicsData:
        return graphics[indexes[Controller.Graphics]] ?? 0xff;
      default:
        return this.palette.read(port);
    }
  }

  /** A register beyond the last keeps nothing, or programs would take this for a Super VGA. */
  write(port: number, value: number): void {
    const { sequencer, graphics, indexes } = this.planes;
    if (port === VgaPort.Graphics) indexes[Controller.Graphics] = value & 15;
    else if (port === VgaPort.GraphicsData) {
      graphics[indexes[Controller.Graphics]] = value;
      if (indexes[Controller.Graphics] !== Graphics.Misc) return;
      if (this.isGraphics) this.onGraphics();
      this.mapping.update();
    } else if (port === VgaPort.Sequencer) indexes[Controller.Sequencer] = value & 7;
    else if (port === VgaPort.SequencerData) {
      sequencer[indexes[Controller.Sequencer]] = value;
      if (indexes[Controller.Sequencer] === Sequencer.MemoryMode) this.mapping.update();
    } else if (port === VgaPort.Misc) this.misc = value;
    else this.palette.write(port, value);
  }
}
