import { byte, dword, struct, text, word } from '../../bios/struct.js';
import type { Memory } from '../../core/memory.js';
import { hasWildcards, padPart } from './names.js';
import type { Paths } from './paths.js';
import { driveIndex } from './volume.js';

export const EXTENDED_MARK = 0xff;
export const EXTENSION_SIZE = 7;
const BEFORE_A = 0x40;
const RECORDS_PER_BLOCK = 128;

export class Fcb extends struct({
  drive: byte(0x00),
  name: text(0x01, 11, ' '),
  block: word(0x0c),
  recordSize: word(0x0e),
  size: dword(0x10),
  date: word(0x14),
  time: word(0x16),
  /** DOS's own part: which file is open. */
  ticket: word(0x18),
  /** Also DOS's: what it last put in the fields above, to tell what the program has changed. See `FcbFiles`. */
  stampDigest: word(0x1a),
  reportedSize: dword(0x1c),
  record: byte(0x20),
  randomLow: word(0x21),
  randomHigh: byte(0x23),
  randomTop: byte(0x24),
  /** A search keeps its state where an open file has its sizes. */
  searchPosition: dword(0x0d),
  searchDirectory: word(0x11),
  /** Where INT 21h/17h takes the new name from. */
  newName: text(0x11, 11, ' '),
}) {
  isExtended = false;
  /** From the extension in front, if there is one. */
  attributes = 0;

  static at(memory: Memory, address: number): Fcb {
    if (memory.read8(address) !== EXTENDED_MARK) return new Fcb(memory, address);
    const fcb = new Fcb(memory, address + EXTENSION_SIZE);
    fcb.isExtended = true;
    fcb.attributes = memory.read8(address + EXTENSION_SIZE - 1);
    return fcb;
  }

  /** The date and the time, packed as everywhere else. */
  get stamp(): number {
    return this.date * 0x10000 + this.time;
  }

  set stamp(packed: number) {
    this.date = packed >>> 16;
    this.time = packed;
  }

  get sequential(): number {
    return this.block * RECORDS_PER_BLOCK + this.record;
  }

  set sequential(number: number) {
    this.block = number / RECORDS_PER_BLOCK;
    this.record = number % RECORDS_PER_BLOCK;
  }

  /** The fourth byte belongs to the FCB only when records are small. */
  get random(): number {
    return this.randomLow + 0x10000 * (this.randomHigh + (this.recordSize < 64 ? 256 * this.randomTop : 0));
  }

  set random(number: number) {
    this.randomLow = number;
    this.randomHigh = number >>> 16;
    if (this.recordSize < 64) this.randomTop = number >>> 24;
  }
}

/** The control bits of INT 21h/29h. */
export const enum Parse {
  SkipSeparator = 1,
  KeepDrive = 2,
  KeepName = 4,
  KeepExtension = 8,
}

export const BAD_DRIVE = 0xff;
const FILE_NAME = /^[ \t]*(?:([^\0- "+,./:;<=>[\\\]|]):)?([^\0- "+,./:;<=>[\\\]|]*)(?:\.([^\0- "+,./:;<=>[\\\]|]*))?/;

/** Fills an FCB from text in capitals. Returns the length parsed, and 0, 1 for wildcards, or BAD_DRIVE. */
export function parseIntoFcb(
  source: string,
  fcb: Fcb,
  control: number,
  paths: Pick<Paths, 'findDrive'>,
): { length: number; status: number } {
  const skipped = control & Parse.SkipSeparator ? (/^[ \t]*[:;,=+<>|]?/.exec(source)?.[0].length ?? 0) : 0;
  const [parsed = '', letter, stem, extension] = FILE_NAME.exec(source.slice(skipped)) ?? [];
  const old = fcb.name;
  const given = padPart(stem ?? '', 8) + padPart(extension ?? '', 3);
  if (letter) fcb.drive = letter.charCodeAt(0) - BEFORE_A;
  else if (!(control & Parse.KeepDrive)) fcb.drive = 0;
  fcb.name =
    (!stem && control & Parse.KeepName ? old.slice(0, 8) : given.slice(0, 8)) +
    (extension === undefined && control & Parse.KeepExtension ? old.slice(8) : given.slice(8));
  fcb.block = fcb.recordSize = 0;
  const badDrive = letter !== undefined && paths.findDrive(driveIndex(letter) + 1 || -1) === undefined;
  return { length: skipped + parsed.length, status: badDrive ? BAD_DRIVE : Number(hasWildcards(given)) };
}
