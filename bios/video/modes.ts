/** The BIOS's video modes, and what each puts in the registers of a CGA or an MDA. */

export const MONOCHROME_MODE = 7;
export const FIRST_EGA_MODE = 0x0d;
export const LAST_MODE = 0x13;

export interface GraphicsMode {
  readonly width: number;
  readonly height: number;
  /** Bits to a pixel. */
  readonly depth: 1 | 2 | 4 | 8;
  /** How lines lie in memory: alternately in two banks, spread over planes, or one after another. */
  readonly layout: 'banks' | 'planes' | 'bytes';
  readonly pageSize: number;
  readonly pages: number;
}

export const GRAPHICS_MODES: Readonly<Record<number, GraphicsMode | undefined>> = {
  0x04: { width: 320, height: 200, depth: 2, layout: 'banks', pageSize: 0x4000, pages: 1 },
  0x05: { width: 320, height: 200, depth: 2, layout: 'banks', pageSize: 0x4000, pages: 1 },
  0x06: { width: 640, height: 200, depth: 1, layout: 'banks', pageSize: 0x4000, pages: 1 },
  0x0d: { width: 320, height: 200, depth: 4, layout: 'planes', pageSize: 0x2000, pages: 8 },
  0x0e: { width: 640, height: 200, depth: 4, layout: 'planes', pageSize: 0x4000, pages: 4 },
  0x0f: { width: 640, height: 350, depth: 4, layout: 'planes', pageSize: 0x8000, pages: 2 },
  0x10: { width: 640, height: 350, depth: 4, layout: 'planes', pageSize: 0x8000, pages: 2 },
  0x11: { width: 640, height: 480, depth: 1, layout: 'planes', pageSize: 0xa000, pages: 1 },
  0x12: { width: 640, height: 480, depth: 4, layout: 'planes', pageSize: 0xa000, pages: 1 },
  0x13: { width: 320, height: 200, depth: 8, layout: 'bytes', pageSize: 0x2000, pages: 1 },
};

export function columnsOf(mode: number): number {
  return mode < 2 ? 40 : (GRAPHICS_MODES[mode]?.width ?? 640) / 8;
}

/** The 6845's registers for 40 columns, 80 columns, graphics and the MDA. INT 1Dh points at a copy. */
export const CRTC_TABLES = [
  [0x38, 0x28, 0x2d, 0x0a, 0x1f, 0x06, 0x19, 0x1c, 0x02, 0x07, 0x06, 0x07, 0, 0, 0, 0],
  [0x71, 0x50, 0x5a, 0x0a, 0x1f, 0x06, 0x19, 0x1c, 0x02, 0x07, 0x06, 0x07, 0, 0, 0, 0],
  [0x38, 0x28, 0x2d, 0x0a, 0x7f, 0x06, 0x64, 0x70, 0x02, 0x01, 0x06, 0x07, 0, 0, 0, 0],
  [0x61, 0x50, 0x52, 0x0f, 0x19, 0x06, 0x19, 0x19, 0x02, 0x0d, 0x0b, 0x0c, 0, 0, 0, 0],
];
/** The CGA's mode register for modes 0 to 7. */
export const MODE_CONTROLS = [0x2c, 0x28, 0x2d, 0x29, 0x2a, 0x2e, 0x1e, 0x29];

/** In the data area's `egaInfo`. */
export const enum EgaInfo {
  UnscaledCursor = 0x01,
  Monochrome = 0x02,
  FullMemory = 0x60,
  KeptContents = 0x80,
}

/** In the data area's `vgaFlags`. */
export const enum VgaFlag {
  Active = 0x01,
  Grey = 0x02,
  KeepsPalette = 0x08,
  Lines400 = 0x10,
  Lines200 = 0x80,
}
