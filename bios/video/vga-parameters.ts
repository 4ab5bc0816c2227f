/** What each mode puts in a VGA's registers. */
import { AttributeRegister, Clocking, Crtc, DOUBLE_SCAN, Sequencer } from '../../core/devices/video/registers.js';
import type { FontHeight } from './font-rom.js';
import { columnsOf, GRAPHICS_MODES, MONOCHROME_MODE } from './modes.js';

export interface VgaParameters {
  readonly lines: number;
  readonly characterHeight: FontHeight;
  readonly misc: number;
  readonly sequencer: number[];
  readonly crtc: number[];
  readonly attributes: number[];
  readonly graphics: number[];
}

/** By scan lines: the miscellaneous register, and the CRT controller's 06h and 07h, 10h to 12h, and 15h and 16h. */
function verticalTiming(lines: number): [misc: number, total: number[], retrace: number[], blank: number[]] {
  if (lines === 480) return [0xe3, [0x0b, 0x3e], [0xea, 0x8c, 0xdf], [0xe7, 0x04]];
  if (lines === 350) return [0xa3, [0xbf, 0x1f], [0x83, 0x85, 0x5d], [0x63, 0xba]];
  return [0x63, [0xbf, 0x1f], [0x9c, 0x8e, 0x8f], [0x96, 0xb9]];
}

function paletteOf(mode: number, lines: number): number[] {
  const sixteen = (entry: (value: number) => number): number[] => Array.from({ length: 16 }, (_, i) => entry(i));
  // At 200 lines a colour has a CGA's four bits, with the bright one moved up.
  const cga = sixteen((i) => (i & 7) | ((i & 8) << 1));
  if (mode === 4 || mode === 5) return [0, 0x13, 0x15, 0x17, 2, 4, 6, 7, ...cga.slice(8)];
  if (mode === 6 || mode === 0x11) return sixteen((i) => (i === 0 ? 0 : mode === 6 ? 0x17 : 0x3f));
  if (mode === MONOCHROME_MODE) return sixteen((i) => (i & 7 ? 8 : 0) | ((i & 8) << 1));
  if (mode === 0x0f) return [0, 8, 0, 0, 0x18, 0x18, 0, 0, 0, 8, 0, 0, 0, 0x18, 0, 0];
  if (mode === 0x13) return sixteen((i) => i);
  return lines === 200 ? cga : [0, 1, 2, 3, 4, 5, 0x14, 7, 0x38, 0x39, 0x3a, 0x3b, 0x3c, 0x3d, 0x3e, 0x3f];
}

type Peculiarities = [
  /** The sequencer's map mask and memory mode. */
  planes: [number, number],
  /** The CRT controller's registers 09h, 14h and 17h. */
  crtc: [number, number, number],
  /** The attribute controller's mode and plane enable. */
  attributes: [number, number],
  /** The graphics controller's registers 5 to 7. */
  graphics: [number, number, number],
];

// biome-ignore format: a table
function peculiaritiesOf(mode: number): Peculiarities {
  switch (mode) {
    case 0x04:
    case 0x05: return [[0x03, 0x02], [0xc1, 0x00, 0xa2], [0x01, 0x03], [0x30, 0x0f, 0x00]];
    case 0x06: return [[0x01, 0x06], [0xc1, 0x00, 0xc2], [0x01, 0x01], [0x00, 0x0d, 0x00]];
    case 0x07: return [[0x03, 0x02], [0x40, 0x0f, 0xa3], [0x0e, 0x0f], [0x10, 0x0a, 0x00]];
    case 0x0d:
    case 0x0e: return [[0x0f, 0x06], [0xc0, 0x00, 0xe3], [0x01, 0x0f], [0x00, 0x05, 0x0f]];
    case 0x0f: return [[0x0f, 0x06], [0x40, 0x0f, 0xe3], [0x0b, 0x05], [0x00, 0x05, 0x05]];
    case 0x10: return [[0x0f, 0x06], [0x40, 0x0f, 0xe3], [0x01, 0x0f], [0x00, 0x05, 0x0f]];
    case 0x11: return [[0x0f, 0x06], [0x40, 0x00, 0xc3], [0x01, 0x0f], [0x00, 0x05, 0x01]];
    case 0x12: return [[0x0f, 0x06], [0x40, 0x00, 0xe3], [0x01, 0x0f], [0x00, 0x05, 0x0f]];
    case 0x13: return [[0x0f, 0x0e], [0x41, 0x40, 0xa3], [0x41, 0x0f], [0x40, 0x05, 0x0f]];
    default: return [[0x03, 0x02], [0x40, 0x1f, 0xa3], [0x0c, 0x0f], [0x10, 0x0e, 0x00]];
  }
}

/** `textLines` is 200, 350 or 400, and matters only to a text mode. */
export function vgaParameters(mode: number, textLines: number): VgaParameters {
  const isText = GRAPHICS_MODES[mode] === undefined;
  const isMono = mode === MONOCHROME_MODE || mode === 0x0f;
  const lines = GRAPHICS_MODES[mode]?.height ?? Math.max(textLines, isMono ? 350 : 0);
  const characterHeight = lines === 200 ? 8 : lines === 350 ? 14 : 16;
  const isNineDots = isText && (lines === 400 || isMono);
  const isHalfClock = columnsOf(mode) === 40 && mode !== 0x13;
  const [misc, total, retrace, blank] = verticalTiming(lines);
  const [[mapMask, memoryMode], [lastLine, underline, crtcMode], [looks, planes], graphics] = peculiaritiesOf(mode);
  const horizontal = isHalfClock
    ? [0x2d, 0x27, 0x28, 0x90, 0x2b, isText ? 0xa0 : 0x80]
    : [0x5f, 0x4f, 0x50, 0x82, ...(isText ? [0x55, 0x81] : [0x54, 0x80])];
  const offset = isHalfClock ? 0x14 : 0x28;
  const crtc = [...horizontal, ...total, 0, lastLine, 0, 0, 0, 0, 0, 0];
  crtc.push(...retrace, offset, underline, ...blank, crtcMode, 0xff);
  const sequencer = [0x03, isNineDots ? 0 : Clocking.EightDots, mapMask, 0, memoryMode];
  const attributes = [...paletteOf(mode, lines), looks, 0, planes, 0, 0];
  if (isHalfClock) sequencer[Sequencer.Clocking] |= Clocking.HalfClock;
  if (isNineDots) attributes[AttributeRegister.Panning] = 8;
  else if (isText) attributes[AttributeRegister.Mode] = 0x08;
  if (isText) {
    crtc[Crtc.LastScanLine] |= (characterHeight - 1) | (lines === 200 ? DOUBLE_SCAN : 0);
    crtc[Crtc.CursorTop] = lines === 200 ? 6 : characterHeight - 3;
    crtc[Crtc.CursorBottom] = crtc[Crtc.CursorTop] + 1;
    if (isMono) crtc[Crtc.Underline] = characterHeight - 1;
  }
  return {
    lines,
    characterHeight,
    misc: (misc | (isNineDots ? 4 : 0)) - (isMono ? 1 : 0),
    sequencer,
    crtc,
    attributes,
    graphics: [0, 0, 0, 0, 0, ...graphics, 0xff],
  };
}
