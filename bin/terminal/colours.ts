import { CGA_COLOURS } from '../../core/devices/video/frame.js';
import { ANSI_TO_CGA } from '../../dos/console/ansi.js';
import { type ColourCode, exactColour, trueColour } from '../../session/screen.js';

/** The parameters of an SGR sequence that chooses a colour, given as 0xRRGGBB. */
export type RgbCode = (rgb: number, isBackground: boolean) => string;

const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];
const FIRST_FIXED = 16;
const MAX_REMEMBERED = 0x4000;

/** Entries 16 to 255 of the xterm palette, which no theme changes. */
function fixedColours(): number[] {
  const level = (index: number, step: number): number => CUBE_LEVELS[Math.floor(index / step) % 6];
  return Array.from({ length: 240 }, (_, i) =>
    i >= 216 ? 0x010101 * (8 + 10 * (i - 216)) : (level(i, 36) << 16) | (level(i, 6) << 8) | level(i, 1),
  );
}

/** The index of the colour that is most like another. */
export function nearestIn(colours: readonly number[], rgb: number): number {
  let [nearest, least] = [0, Number.POSITIVE_INFINITY];
  for (let i = 0; i < colours.length; i++) {
    let distance = 0;
    for (let shift = 0; shift < 24; shift += 8)
      distance += (((colours[i] >> shift) & 0xff) - ((rgb >> shift) & 0xff)) ** 2;
    if (distance < least) [nearest, least] = [i, distance];
  }
  return nearest;
}

/** The best that the terminal claims to do: exact colours, the nearest of its fixed ones, or its own sixteen. */
function depthOf({ TERM = '', COLORTERM = '' }: NodeJS.ProcessEnv): 'exact' | 'fixed' | 'own' {
  if (/truecolor|24bit/.test(COLORTERM) || TERM.endsWith('-direct')) return 'exact';
  return /256|kitty|alacritty|foot|ghostty|wezterm|^$/.test(TERM) ? 'fixed' : 'own';
}

const fixedCode: ColourCode = (index, isBackground) => `${isBackground ? 48 : 38};5;${FIRST_FIXED + index}`;
const ownCode: ColourCode = (index, isBackground) =>
  String((index < 8 ? 30 : 90) + (isBackground ? 10 : 0) + ANSI_TO_CGA[index & 7]);

export function colourCodeFor(palette: readonly number[], environment = process.env): ColourCode {
  const depth = depthOf(environment);
  if (depth !== 'fixed') return depth === 'exact' ? trueColour(palette) : ownCode;
  const fixed = fixedColours();
  const indexes = palette.map((rgb) => nearestIn(fixed, rgb));
  return (index, isBackground) => fixedCode(indexes[index], isBackground);
}

/** `hasFixed` is for a terminal that is known to have the fixed colours, whatever its TERM says. */
export function rgbCodeFor(hasFixed: boolean, environment = process.env): RgbCode {
  const depth = depthOf(environment);
  if (depth === 'exact') return exactColour;
  const [colours, code] = depth === 'fixed' || hasFixed ? [fixedColours(), fixedCode] : [CGA_COLOURS, ownCode];
  const known = new Map<number, number>();
  return (rgb, isBackground) => {
    if (known.size > MAX_REMEMBERED) known.clear();
    const index = known.get(rgb) ?? nearestIn(colours, rgb);
    known.set(rgb, index);
    return code(index, isBackground);
  };
}
