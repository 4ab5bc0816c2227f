/** What an adapter shows, as front ends see it. */

/** Pixels, row by row, as indexes into `colours`. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly pixels: Uint8Array;
  /** Each as 0xRRGGBB. */
  readonly colours: readonly number[];
}

/** What the monitor shows at one moment. */
export interface Frame {
  readonly columns: number;
  readonly rows: number;
  /** Row by row: the character in the low byte and the attribute in the high. */
  readonly cells: Uint16Array;
  readonly cursor: { row: number; column: number; visible: boolean; shape: 'underline' | 'block' };
  /** Whether attribute bit 7 means blink, rather than a bright background. */
  readonly blink: boolean;
  readonly monochrome: boolean;
  /** Whether only the picture does it justice. */
  readonly graphics: boolean;
  /** The 16 colours of attributes, as 0xRRGGBB. */
  readonly palette: readonly number[];
  /** Drawn when it is first asked for. It has no cursor, and nothing in it blinks. */
  picture(): Picture;
}

/** How an attribute byte looks. The colours are from 0 to 15, in the CGA's order. */
export interface Look {
  readonly foreground: number;
  readonly background: number;
  readonly blink: boolean;
  readonly underline: boolean;
}

export const BLANK_CELL = 0x0720;

export const CGA_COLOURS: readonly number[] = [
  0x000000, 0x0000aa, 0x00aa00, 0x00aaaa, 0xaa0000, 0xaa00aa, 0xaa5500, 0xaaaaaa, 0x555555, 0x5555ff, 0x55ff55,
  0x55ffff, 0xff5555, 0xff55ff, 0xffff55, 0xffffff,
];

export function lookOf(attribute: number, { blink, monochrome }: Pick<Frame, 'blink' | 'monochrome'>): Look {
  const blinks = blink && attribute >= 0x80;
  if (!monochrome)
    return {
      foreground: attribute & 15,
      background: (attribute >> 4) & (blink ? 7 : 15),
      blink: blinks,
      underline: false,
    };
  const reversed = (attribute & 0x77) === 0x70;
  const foreground = reversed || (attribute & 0x77) === 0 ? 0 : 7 | (attribute & 8);
  return { foreground, background: reversed ? 7 : 0, blink: blinks, underline: (attribute & 7) === 1 };
}

/** Makes a value when it is first asked for. */
export function once<T>(make: () => T): () => T {
  let value: T | undefined;
  return () => {
    value ??= make();
    return value;
  };
}

/** A frame that has a picture and no text. */
export function graphicsFrame(draw: () => Picture): Frame {
  return {
    columns: 80,
    rows: 25,
    cells: new Uint16Array(80 * 25).fill(BLANK_CELL),
    cursor: { row: 0, column: 0, visible: false, shape: 'underline' },
    blink: false,
    monochrome: false,
    graphics: true,
    palette: CGA_COLOURS,
    picture: once(draw),
  };
}

/** Keeps a count that comes from a register to what can be shown. */
export function clamp(count: number, most: number): number {
  return Math.max(1, Math.min(Math.floor(count), most));
}
