/** How a VGA reads out its planes. The registers are taken as they are at one moment, for the whole picture. */
import { clamp, type Picture } from './frame.js';
import { PLANE_SIZE } from './planes.js';
import {
  AttributeMode,
  AttributeRegister,
  Crtc,
  CrtcMode,
  DOUBLE_SCAN,
  DOUBLEWORDS,
  displayedLines,
  GraphicsMode,
  linesPerRow,
  pairOf,
  splitLine,
} from './registers.js';

const MAX_COLUMNS = 128;
const MAX_HEIGHT = 768;

export interface VgaState {
  /** The planes or, if only every fourth address is read out, just the four bytes at each of those. */
  readonly memory: Uint8Array;
  readonly crtc: Uint8Array;
  readonly attributes: Uint8Array;
  readonly graphicsMode: number;
  readonly colours: readonly number[];
}

/** Turns the four bytes at `from` into pixels. */
type Shifter = (planes: Uint8Array, from: number, line: Uint8Array, to: number) => void;

const shiftBytes: Shifter = (planes, from, line, to) => {
  for (let i = 0; i < 4; i++) line[to + i] = planes[from + i];
};

const shiftPairs: Shifter = (planes, from, line, to) => {
  for (let i = 0; i < 8; i++) {
    const [plane, shift] = [from + (i >> 2), 6 - 2 * (i & 3)];
    line[to + i] = ((planes[plane] >> shift) & 3) | (((planes[plane + 2] >> shift) & 3) << 2);
  }
};

const shiftBits: Shifter = (planes, from, line, to) => {
  const word = planes[from] | (planes[from + 1] << 8) | (planes[from + 2] << 16) | (planes[from + 3] << 24);
  // The product gathers one bit of each byte into the top four bits.
  for (let i = 0; i < 8; i++) line[to + i] = Math.imul((word >>> (7 - i)) & 0x01010101, 0x10204080) >>> 28;
};

export function drawVga({ memory, crtc, attributes, graphicsMode, colours }: VgaState): Picture {
  const isDeep = (graphicsMode & GraphicsMode.Colours256) !== 0;
  const shift = isDeep ? shiftBytes : graphicsMode & GraphicsMode.Interleaved ? shiftPairs : shiftBits;
  const dots = isDeep ? 4 : 8;
  const scale = crtc[Crtc.Underline] & DOUBLEWORDS ? 4 : crtc[Crtc.Mode] & CrtcMode.Bytes ? 1 : 2;
  const bytesPerAddress = Math.ceil(memory.length / PLANE_SIZE);
  const bankBits = ~crtc[Crtc.Mode] & (CrtcMode.NoBank13 | CrtcMode.NoBank14);
  const rowLines = linesPerRow(crtc);
  const doubling = crtc[Crtc.LastScanLine] & DOUBLE_SCAN ? 2 : 1;
  // Scan lines that can only repeat the one above are not pixels of their own.
  const repeats = doubling * (bankBits ? 1 : rowLines);
  const columns = clamp(crtc[Crtc.Columns] + 1, MAX_COLUMNS);
  const [width, height] = [dots * columns, clamp(displayedLines(crtc) / repeats, MAX_HEIGHT)];
  const panning = (attributes[AttributeRegister.Panning] & 7) >> (isDeep ? 1 : 0);
  const preset = crtc[Crtc.PresetRow];
  const upper = { top: 0, start: pairOf(crtc, Crtc.Start) + ((preset >> 5) & 3), preset: preset & 31, panning };
  const isStill = attributes[AttributeRegister.Mode] & AttributeMode.SplitIsNotPanned;
  const lower = { top: splitLine(crtc), start: 0, preset: 0, panning: isStill ? 0 : panning };

  const pixels = new Uint8Array(width * height);
  const line = new Uint8Array(width + dots);
  for (let y = 0; y < height; y++) {
    const part = y * repeats < lower.top ? upper : lower;
    const scan = Math.floor((y * repeats - part.top) / doubling) + part.preset;
    const first = part.start + 2 * crtc[Crtc.Offset] * Math.floor(scan / rowLines);
    const bank = ((scan % rowLines) & bankBits) << 13;
    for (let column = 0; column <= columns; column++) {
      const address = (((first + column) * scale) & (PLANE_SIZE - 1) & ~(bankBits << 13)) | bank;
      shift(memory, bytesPerAddress * address, line, dots * column);
    }
    pixels.set(line.subarray(part.panning, part.panning + width), y * width);
  }
  return { width, height, pixels, colours };
}
