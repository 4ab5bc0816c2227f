import type { Frame, Picture } from '../../../core/devices/video/frame.js';
import type { Size } from './abilities.js';

/** Every mode filled a monitor of this shape, whatever its pixels. */
export const ASPECT = 4 / 3;
/** For a terminal that does not say. */
export const USUAL_CELL: Size = { width: 8, height: 16 };

/** A part of the terminal, in cells. */
export interface Area {
  readonly left: number;
  readonly columns: number;
  readonly rows: number;
}

/** One way to put pictures at the top of a cleared terminal. */
export interface Painter {
  /** Where the last picture lies. It may end within a cell. */
  readonly area: Area;
  /** What takes the picture away, beyond clearing the screen. */
  readonly erasure?: string;
  /** Returns what brings the terminal from the last frame to this one. */
  paint(frame: Frame): string;
}

/** The largest area of the right shape, in the middle. */
export function fit(columns: number, rows: number, cell: Size): Area {
  const columnsPerRow = (ASPECT * cell.height) / cell.width;
  const high = Math.max(1, Math.min(rows, Math.floor(columns / columnsPerRow)));
  const wide = Math.max(1, Math.min(columns, Math.round(high * columnsPerRow)));
  return { left: (columns - wide) >> 1, columns: wide, rows: high };
}

export function moveTo(row: number, column: number): string {
  return `\x1b[${row + 1};${column + 1}H`;
}

/** A change to memory off the screen, or to a colour that is not in use, makes a new frame that looks the same. */
export function looksAlike(a: Picture, b: Picture): boolean {
  if (a.width !== b.width || a.height !== b.height) return false;
  for (let i = 0; i < a.pixels.length; i++) if (a.colours[a.pixels[i]] !== b.colours[b.pixels[i]]) return false;
  return true;
}
