import { byte, dword, struct, word } from './struct.js';

export const DATA_SEGMENT = 0x40;

/** Offsets that are used as addresses. */
export const enum DataOffset {
  KeyFlags = 0x17,
  KeyHead = 0x1a,
  KeyBuffer = 0x1e,
  KeyBufferEnd = 0x3e,
  VideoMode = 0x49,
  /** A word for each page: the row in the high byte. */
  Cursors = 0x50,
  Ticks = 0x6c,
  PrintScreenStatus = 0x100,
}

/** The BIOS data area, at 0040:0000. */
export class DataArea extends struct({
  printerPort: word(0x08),
  equipment: word(0x10),
  memoryKilobytes: word(0x13),
  keyFlags: byte(DataOffset.KeyFlags),
  heldKeys: byte(0x18),
  altKeypad: byte(0x19),
  keyHead: word(DataOffset.KeyHead),
  keyTail: word(0x1c),
  diskStatus: byte(0x41),
  videoMode: byte(DataOffset.VideoMode),
  columns: word(0x4a),
  pageSize: word(0x4c),
  pageStart: word(0x4e),
  cursorShape: word(0x60),
  page: byte(0x62),
  crtcPort: word(0x63),
  modeControl: byte(0x65),
  colourSelect: byte(0x66),
  /** Where a 286 goes on after it has reset itself to leave protected mode. */
  resumeAddress: dword(0x67),
  ticks: dword(DataOffset.Ticks),
  midnights: byte(0x70),
  breakFlag: byte(0x71),
  keyBufferStart: word(0x80),
  keyBufferEnd: word(0x82),
  lastRow: byte(0x84),
  characterHeight: word(0x85),
  egaInfo: byte(0x87),
  egaSwitches: byte(0x88),
  vgaFlags: byte(0x89),
  keyboardMode: byte(0x96),
  waitFlagAddress: dword(0x98),
  waitActive: byte(0xa0),
  printScreenStatus: byte(DataOffset.PrintScreenStatus),
}) {}
