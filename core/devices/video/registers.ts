/** The ports, registers and bits of the CGA, MDA and VGA. */

/** Distances from the CRT controller's index port. */
export const enum VideoPort {
  Mode = 4,
  Colour = 5,
  Status = 6,
}

export const enum VgaPort {
  MonoCrtc = 0x3b4,
  Attribute = 0x3c0,
  AttributeRead = 0x3c1,
  Misc = 0x3c2,
  Enable = 0x3c3,
  Sequencer = 0x3c4,
  SequencerData = 0x3c5,
  DacMask = 0x3c6,
  DacReadIndex = 0x3c7,
  DacWriteIndex = 0x3c8,
  Dac = 0x3c9,
  Feature = 0x3ca,
  MiscRead = 0x3cc,
  Graphics = 0x3ce,
  GraphicsData = 0x3cf,
  ColourCrtc = 0x3d4,
}

/** The CGA's mode register. */
export const enum VideoMode {
  Wide = 0x01,
  Graphics = 0x02,
  NoColourBurst = 0x04,
  Enabled = 0x08,
  HighResolution = 0x10,
  Blink = 0x20,
}

/** The CGA's colour register, above the four bits of the background. */
export const enum ColourSelect {
  Bright = 0x10,
  CyanMagenta = 0x20,
}

export const enum Crtc {
  HorizontalTotal = 0x00,
  Columns = 0x01,
  /** The 6845's count of character rows, and the VGA's of all scan lines. */
  Rows = 0x06,
  VerticalTotal = Rows,
  /** These two, and those after `Cursor`, are the VGA's alone. */
  Overflow = 0x07,
  PresetRow = 0x08,
  LastScanLine = 0x09,
  CursorTop = 0x0a,
  CursorBottom = 0x0b,
  Start = 0x0c,
  Cursor = 0x0e,
  RetraceEnd = 0x11,
  DisplayEnd = 0x12,
  Offset = 0x13,
  Underline = 0x14,
  Mode = 0x17,
  LineCompare = 0x18,
  Count = 0x19,
}

/** A glyph has this many bytes in plane 2, whatever its height. */
export const GLYPH_SIZE = 32;
/** In `Crtc.LastScanLine`. */
export const DOUBLE_SCAN = 0x80;
/** In `Crtc.Underline`. */
export const DOUBLEWORDS = 0x40;

export const enum CrtcMode {
  /** Without these two, the scan line picks a bank of 8 KB, as on a CGA. */
  NoBank13 = 0x01,
  NoBank14 = 0x02,
  Bytes = 0x40,
}

export const enum Misc {
  ColourPorts = 0x01,
  FastClock = 0x04,
}

export const enum Sequencer {
  Clocking = 1,
  MapMask = 2,
  FontSelect = 3,
  MemoryMode = 4,
  Count = 5,
}

export const enum Clocking {
  EightDots = 0x01,
  HalfClock = 0x08,
  ScreenOff = 0x20,
}

export const enum MemoryMode {
  Sequential = 0x04,
  Chain4 = 0x08,
}

export const enum Graphics {
  SetReset,
  EnableSetReset,
  ColourCompare,
  Rotate,
  ReadMap,
  Mode,
  Misc,
  ColourCare,
  BitMask,
  Count,
}

export const enum GraphicsMode {
  Write = 0x03,
  ReadCompares = 0x08,
  /** Two bits to a pixel, as on a CGA. */
  Interleaved = 0x20,
  Colours256 = 0x40,
}

export const enum GraphicsMisc {
  Graphics = 0x01,
  /** Two bits that say where video memory appears. */
  MapShift = 2,
}

export const enum AttributeRegister {
  Mode = 0x10,
  Border = 0x11,
  PlaneEnable = 0x12,
  Panning = 0x13,
  ColourSelect = 0x14,
  Count = 0x15,
}

export const enum AttributeMode {
  Graphics = 0x01,
  Monochrome = 0x02,
  LineGraphics = 0x04,
  Blink = 0x08,
  SplitIsNotPanned = 0x20,
  SixteenPages = 0x80,
}

/** A register of the CRT controller that has its high byte first. */
export function pairOf(crtc: Uint8Array, register: Crtc): number {
  return (crtc[register] << 8) | crtc[register + 1];
}

/** The VGA's vertical counts have ten bits. This one is of the scan lines that are shown. */
export function displayedLines(crtc: Uint8Array): number {
  const overflow = crtc[Crtc.Overflow];
  return (crtc[Crtc.DisplayEnd] | ((overflow & 0x02) << 7) | ((overflow & 0x40) << 3)) + 1;
}

export function totalLines(crtc: Uint8Array): number {
  const overflow = crtc[Crtc.Overflow];
  return (crtc[Crtc.VerticalTotal] | ((overflow & 0x01) << 8) | ((overflow & 0x20) << 4)) + 2;
}

/** The first scan line of a split screen's lower part, which shows video memory from its beginning. */
export function splitLine(crtc: Uint8Array): number {
  return (crtc[Crtc.LineCompare] | ((crtc[Crtc.Overflow] & 0x10) << 4) | ((crtc[Crtc.LastScanLine] & 0x40) << 3)) + 1;
}

export function linesPerRow(crtc: Uint8Array): number {
  return (crtc[Crtc.LastScanLine] & 31) + 1;
}
