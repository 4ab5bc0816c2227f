/** PNG files. The library that does the work is loaded on first use. */
import type { DecodedPng } from 'fast-png';
import type { Picture } from '../../core/devices/video/frame.js';
import loadLibrary from './png-library.cjs';

/** Pixels row by row, each as 0xRRGGBB. */
export interface Image {
  readonly width: number;
  readonly height: number;
  readonly pixels: Uint32Array;
}

function library(): typeof import('fast-png') {
  return loadLibrary() as typeof import('fast-png');
}

export function partsOf(colour: number): [red: number, green: number, blue: number] {
  return [colour >> 16, (colour >> 8) & 0xff, colour & 0xff];
}

export function imageOf({ width, height, pixels, colours }: Picture): Image {
  const image = { width, height, pixels: new Uint32Array(pixels.length) };
  for (let i = 0; i < pixels.length; i++) image.pixels[i] = colours[pixels[i]];
  return image;
}

/** `isHurried` trades size for speed. */
export function encodePng(source: Image | Picture, isHurried = false): Uint8Array {
  const { width, height, pixels } = source;
  const options = { zlib: { level: isHurried ? 1 : 6 } } as const;
  if ('colours' in source) {
    const palette = source.colours.map(partsOf);
    return library().encode({ width, height, channels: 1, data: source.pixels, palette }, options);
  }
  const data = new Uint8Array(3 * pixels.length);
  for (let i = 0; i < data.length; i++) data[i] = pixels[Math.floor(i / 3)] >> (16 - 8 * (i % 3));
  return library().encode({ width, height, channels: 3, data }, options);
}

/** Samples of fewer than eight bits are packed, and each row begins a new byte. */
function sampleAt({ data, width, depth, channels }: DecodedPng, pixel: number, channel: number): number {
  if (depth >= 8) return data[pixel * channels + channel];
  const bit = (pixel % width) * depth;
  const byte = data[Math.floor(pixel / width) * Math.ceil((width * depth) / 8) + (bit >> 3)];
  return (byte >> (8 - depth - (bit & 7))) & ((1 << depth) - 1);
}

/** Takes every kind of PNG, and ignores transparency. */
export function decodePng(bytes: Uint8Array): Image {
  const png = library().decode(bytes, { checkCrc: true });
  const { width, height, palette, channels, depth } = png;
  const level = (pixel: number, part: number): number =>
    palette && channels === 1
      ? (palette[sampleAt(png, pixel, 0)]?.[part] ?? 0)
      : Math.round((255 * sampleAt(png, pixel, channels < 3 ? 0 : part)) / (2 ** depth - 1));
  const pixels = new Uint32Array(width * height).map((_, i) => (level(i, 0) << 16) | (level(i, 1) << 8) | level(i, 2));
  return { width, height, pixels };
}
