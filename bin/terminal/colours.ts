import { ANSI_TO_CGA } from '../../dos/console/ansi.js';
import { type ColourCode, trueColour } from '../../session/screen.js';

const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];

/** Entries 16 to 255 of the xterm palette, which no theme changes. */
function fixedColour(index: number): number[] {
  if (index >= 232) return Array(3).fill(8 + 10 * (index - 232));
  return [36, 6, 1].map((step) => CUBE_LEVELS[Math.floor((index - 16) / step) % 6]);
}

function nearestFixed(rgb: number): number {
  const distances = Array.from({ length: 240 }, (_, i) =>
    fixedColour(16 + i).reduce((sum, level, part) => sum + (level - ((rgb >> (16 - 8 * part)) & 0xff)) ** 2, 0),
  );
  return 16 + distances.indexOf(Math.min(...distances));
}

/** The best that the terminal claims to do: exact colours, the nearest of its fixed ones, or its own sixteen. */
export function colourCodeFor(palette: readonly number[], { TERM = '', COLORTERM = '' } = process.env): ColourCode {
  if (/truecolor|24bit/.test(COLORTERM) || TERM.endsWith('-direct')) return trueColour(palette);
  if (/256|kitty|alacritty|foot|ghostty|wezterm|^$/.test(TERM)) {
    const indexes = palette.map(nearestFixed);
    return (index, isBackground) => `${isBackground ? 48 : 38};5;${indexes[index]}`;
  }
  return (index, isBackground) => String((index < 8 ? 30 : 90) + (isBackground ? 10 : 0) + ANSI_TO_CGA[index & 7]);
}
