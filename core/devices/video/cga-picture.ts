/** How a CGA reads out its graphics modes, on an RGB monitor. */
import { CGA_COLOURS, clamp, type Picture } from './frame.js';
import { ColourSelect, Crtc, linesPerRow, pairOf, VideoMode } from './registers.js';

/** Odd scan lines come from the second bank. */
const BANK_SIZE = 0x2000;

function coloursOf(mode: number, select: number): number[] {
  if (!(mode & VideoMode.Enabled)) return [0, 0, 0, 0];
  if (mode & VideoMode.HighResolution) return [0, select & 15];
  const three = mode & VideoMode.NoColourBurst ? [3, 4, 7] : select & ColourSelect.CyanMagenta ? [3, 5, 7] : [2, 4, 6];
  return [select & 15, ...three.map((colour) => colour | (select & ColourSelect.Bright ? 8 : 0))];
}

export function drawCga(ram: Uint8Array, crtc: Uint8Array, mode: number, select: number): Picture {
  const depth = mode & VideoMode.HighResolution ? 1 : 2;
  const lines = linesPerRow(crtc);
  const rowSize = 2 * clamp(crtc[Crtc.Columns], 56);
  const [width, height] = [(8 * rowSize) / depth, clamp((crtc[Crtc.Rows] & 127) * lines, 262)];
  const pixels = new Uint8Array(width * height);
  for (let y = 0, at = 0; y < height; y++) {
    const first = 2 * (pairOf(crtc, Crtc.Start) + Math.floor(y / lines) * crtc[Crtc.Columns]);
    const bank = ((y % lines) & 1) * BANK_SIZE;
    for (let i = 0; i < rowSize; i++) {
      const byte = ram[bank + ((first + i) % BANK_SIZE)];
      for (let shift = 8 - depth; shift >= 0; shift -= depth) pixels[at++] = (byte >> shift) & ((1 << depth) - 1);
    }
  }
  return { width, height, pixels, colours: coloursOf(mode, select).map((colour) => CGA_COLOURS[colour]) };
}
