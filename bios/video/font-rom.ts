import { farToLinear, type Memory } from '../../core/memory.js';
import type { Rom } from '../rom.js';
import * as extras from './extras.js'; // on demand
import { SMALL_FONTS } from './fonts/small.js';

export type FontHeight = 8 | 14 | 16;

/** Programs find the fonts through these. The first is for the 8 by 8 characters from 80h on. */
export const UPPER_FONT_VECTOR = 0x1f;
export const FONT_VECTOR = 0x43;
export const HALF_FONT = 128 * 8;

/** Where every PC has the first half of the 8 by 8 font. */
const IBM_OFFSET = 0xfa6e;
const OFFSETS = { 16: 0x4000, 14: 0x5000, 8: 0x3800 };

/** The fonts in ROM. The tall ones have no customary place, so they are put there only when they are asked for. */
export class FontRom {
  /** A far pointer. */
  readonly lowerHalf: number;
  private readonly pointers: Partial<Record<FontHeight, number>> = {};

  constructor(
    private readonly rom: Rom,
    private readonly memory: Memory,
  ) {
    this.lowerHalf = rom.add(this.glyphs(8).subarray(0, HALF_FONT), IBM_OFFSET);
  }

  /** A far pointer to all 256 glyphs. */
  pointerTo(height: FontHeight): number {
    this.pointers[height] ??= this.rom.add(
      unpack(height === 8 ? SMALL_FONTS[height] : extras.TALL_FONTS[height]),
      OFFSETS[height],
    );
    return this.pointers[height];
  }

  glyphs(height: FontHeight): Uint8Array {
    return this.memory.readBytes(farToLinear(this.pointerTo(height)), 256 * height);
  }
}

function unpack(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
