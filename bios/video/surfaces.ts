/** The pixels of one page, in each of the ways that the BIOS's modes lay them out. */
import type { Planes } from '../../core/devices/video/planes.js';
import type { Memory } from '../../core/memory.js';
import type { GraphicsMode } from './modes.js';

export interface Surface {
  get(x: number, y: number): number;
  set(x: number, y: number, colour: number): void;
  /** From one line to another. `x` and `width` are multiples of 8. */
  copyLine(to: number, from: number, x: number, width: number): void;
}

const CGA_RAM = 0xb8000;
const VGA_RAM = 0xa0000;
const BANK_SIZE = 0x2000;

/** Whole pixels in each byte. It goes through the processor's addresses, as a real BIOS has to. */
export function packedSurface(memory: Memory, { layout, depth }: GraphicsMode, stride: number): Surface {
  const mask = (1 << depth) - 1;
  const addressOf = (x: number, y: number): number => {
    const offset = (x * depth) >> 3;
    if (layout === 'bytes') return VGA_RAM + ((y * stride + offset) & 0xffff);
    return CGA_RAM + (((y & 1) * BANK_SIZE + (y >> 1) * stride + offset) & (2 * BANK_SIZE - 1));
  };
  const shiftOf = (x: number): number => 8 - depth - ((x * depth) & 7);
  return {
    get: (x, y) => (memory.read8(addressOf(x, y)) >> shiftOf(x)) & mask,
    set(x, y, colour): void {
      const address = addressOf(x, y);
      memory.write8(address, (memory.read8(address) & ~(mask << shiftOf(x))) | (colour << shiftOf(x)));
    },
    copyLine: (to, from, x, width) => memory.copy(addressOf(x, to), addressOf(x, from), (width * depth) >> 3),
  };
}

/** A bit of each pixel in each plane. */
export function planarSurface({ bytes }: Planes, { depth }: GraphicsMode, stride: number, start: number): Surface {
  const placeOf = (x: number, y: number): number => 4 * ((start + y * stride + (x >> 3)) & 0xffff);
  return {
    get(x, y): number {
      const at = placeOf(x, y);
      let colour = 0;
      for (let plane = 0; plane < depth; plane++) colour |= ((bytes[at + plane] >> (~x & 7)) & 1) << plane;
      return colour;
    },
    set(x, y, colour): void {
      const [at, bit] = [placeOf(x, y), 0x80 >> (x & 7)];
      for (let plane = 0; plane < depth; plane++)
        bytes[at + plane] = colour & (1 << plane) ? bytes[at + plane] | bit : bytes[at + plane] & ~bit;
    },
    copyLine(to, from, x, width): void {
      bytes.copyWithin(placeOf(x, to), placeOf(x, from), placeOf(x, from) + width / 2);
    },
  };
}
