import type { Shape } from './shape.js';

/** The driver's screen is this wide in every mode, and in text modes it counts in eighths of a cell. */
export const SCREEN_WIDTH = 640;
export const CELL = 8;

/** How often a button went down, or up, since the program last asked, and where it last did. */
export interface ButtonLog {
  count: number;
  x: number;
  y: number;
}

/** A far pointer to a program's routine, and the events that it wants. */
export interface Handler {
  readonly address: number;
  readonly mask: number;
}

/** Both ends are included. */
export type Range = readonly [number, number];

export function within(value: number, [least, most]: Range): number {
  return Math.max(least, Math.min(value, most));
}

/** All that a reset puts back, and that a program can save. It is plain data. */
export interface MouseState {
  x: number;
  y: number;
  xRange: Range;
  yRange: Range;
  /** The video mode that the ranges are for. */
  mode: number;
  /** The pointer shows while this is zero. */
  hidden: number;
  wasShown: boolean;
  /** Where the pointer is to hide until it is next shown. */
  exclusion?: { readonly x: Range; readonly y: Range };
  /** Without one, it is an arrow. */
  shape?: Shape;
  hasHardwareCursor: boolean;
  mickeysX: number;
  mickeysY: number;
  /** Mickeys to eight pixels, across and down. */
  ratio: readonly [number, number];
  sensitivity: readonly number[];
  /** The code for the rate of interrupts, which only an InPort mouse acts on. */
  rate: number;
  page: number;
  isLightPen: boolean;
  handler: Handler;
  /** Those that are called in its place while Shift, Ctrl or Alt is down. */
  alternates: Handler[];
  /** A press and a release log for each button, in the order of the event mask's bits. */
  logs: ButtonLog[];
}

export interface VideoMode {
  readonly mode: number;
  readonly height: number;
  readonly isText: boolean;
}

/** The pointer in the middle of a screen, and free to go all over it. */
export function placement({
  mode,
  height,
  isText,
}: VideoMode): Pick<MouseState, 'x' | 'y' | 'xRange' | 'yRange' | 'mode'> {
  const y = (height >> 1) & (isText ? -CELL : -1);
  return { x: SCREEN_WIDTH / 2, y, xRange: [0, SCREEN_WIDTH - 1], yRange: [0, height - 1], mode };
}

export function freshState(mode: VideoMode): MouseState {
  return {
    ...placement(mode),
    hidden: 1,
    wasShown: false,
    hasHardwareCursor: false,
    mickeysX: 0,
    mickeysY: 0,
    ratio: [8, 16],
    sensitivity: [50, 50, 50],
    rate: 1,
    page: 0,
    isLightPen: true,
    handler: { address: 0, mask: 0 },
    alternates: [],
    logs: Array.from({ length: 6 }, () => ({ count: 0, x: 0, y: 0 })),
  };
}
