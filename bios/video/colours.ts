/** What a VGA's BIOS puts in the DAC. Levels run from 0 to 63. */
import { MONOCHROME_MODE } from './modes.js';

const GREYS = [0, 5, 8, 11, 14, 17, 20, 24, 28, 32, 36, 40, 45, 50, 56, 63];
/** Mode 13h has nine wheels of 24 hues, at three brightnesses and three saturations. Each has five levels. */
const WHEELS = [
  [0, 16, 31, 47, 63],
  [31, 39, 47, 55, 63],
  [45, 49, 54, 58, 63],
  [0, 7, 14, 21, 28],
  [14, 17, 21, 24, 28],
  [20, 22, 24, 26, 28],
  [0, 4, 8, 12, 16],
  [8, 10, 12, 14, 16],
  [11, 12, 13, 15, 16],
];
const HUES = 24;
const BROWN = 6;

/** Each gives one level of a colour: `part` is 0 for red, 1 for green and 2 for blue. */
type Levels = (index: number, part: number) => number;

const egaLevel: Levels = (index, part) => 42 * ((index >> (2 - part)) & 1) + 21 * ((index >> (5 - part)) & 1);
const monoLevel: Levels = (index) => (index & 8 ? (index & 16 ? 63 : 42) : 0);

const cgaLevel: Levels = (index, part) =>
  index === BROWN && part === 1 ? 21 : egaLevel((index & 7) | (index & 8 ? 0x38 : 0), part);

const richLevel: Levels = (index, part) => {
  if (index < 32) return index < 16 ? cgaLevel(index, part) : GREYS[index - 16];
  const angle = (index - 32 + 16 * part) % HUES;
  return WHEELS[Math.floor((index - 32) / HUES)]?.[Math.max(0, Math.min(angle, 4, 16 - angle))] ?? 0;
};

export function loadDefaultColours(dac: Uint8Array, mode: number, lines: number): void {
  let levelOf = egaLevel;
  if (mode === 0x13) levelOf = richLevel;
  else if (mode === MONOCHROME_MODE || mode === 0x0f) levelOf = monoLevel;
  else if (lines === 200) levelOf = (index, part) => cgaLevel((index & 7) | ((index >> 1) & 8), part);
  dac.fill(0);
  for (let at = 0; at < 3 * (mode === 0x13 ? 256 : 64); at++) dac[at] = levelOf(Math.floor(at / 3), at % 3);
}

/** Replaces each colour by the grey that is as bright. */
export function sumToGrey(colours: Uint8Array): void {
  for (let at = 0; at < colours.length; at += 3)
    colours.fill(Math.round(0.3 * colours[at] + 0.59 * colours[at + 1] + 0.11 * colours[at + 2]), at, at + 3);
}
