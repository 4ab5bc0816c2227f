/** Makes frames from a VGA's registers and memory. */
import type { Frame } from './frame.js';
import { Chain } from './mapping.js';
import type { Monitor } from './monitor.js';
import {
  AttributeMode,
  AttributeRegister,
  Clocking,
  Crtc,
  DOUBLE_SCAN,
  DOUBLEWORDS,
  displayedLines,
  GLYPH_SIZE,
  Graphics,
  GraphicsMode,
  linesPerRow,
  Sequencer,
  splitLine,
} from './registers.js';
import { textFrame } from './text-frame.js';
import type { Vga } from './vga.js';
import { drawVga } from './vga-picture.js';

export function vgaFrame(vga: Vga, monitor: Monitor): Frame {
  if (vga.isGraphics) return graphicsOf(vga, monitor);
  const { crtc } = monitor;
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

function graphicsOf({ planes, mapping, palette }: Vga, monitor: Monitor): Frame {
  const graphicsMode = planes.graphics[Graphics.Mode] & (GraphicsMode.Colours256 | GraphicsMode.Interleaved);
  const isOff = planes.sequencer[Sequencer.Clocking] & Clocking.ScreenOff;
  // Mode 13h is read out in the order in which it lies in RAM.
  const ram = mapping.chain === Chain.Four && monitor.crtc[Crtc.Underline] & DOUBLEWORDS ? mapping.ram : undefined;
  if (!ram) mapping.settle();
  const rest = Uint8Array.of(graphicsMode, isOff, palette.mask);
  const sources = [monitor.crtc, palette.attributes, ram ?? planes.bytes, palette.dac, rest];
  return monitor.showGraphics(sources, ([crtc, attributes, memory]) => {
    const colours = graphicsMode & GraphicsMode.Colours256 ? palette.allColours() : palette.sixteenColours();
    if (isOff) colours.fill(0);
    return () => drawVga({ memory, crtc, attributes, graphicsMode, colours });
  });
}
