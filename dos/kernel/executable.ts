import { linear, type Memory } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';
import type { DiskFile } from '../files/disk-file.js';
import { fromBytes, viewOf } from '../text.js';
import { paragraphs } from './arena.js';
import { PSP_SIZE } from './psp.js';

const HEADER_SIZE = 0x1c;
const PAGE_SIZE = 512;
/** A segment, less the PSP and the word on the stack. */
const MAX_COM_SIZE = 0x10000 - PSP_SIZE - 2;

export interface ExeHeader {
  /** Paragraphs wanted beyond the image. */
  readonly minExtra: number;
  readonly maxExtra: number;
  readonly ss: number;
  readonly sp: number;
  readonly ip: number;
  readonly cs: number;
}

/** A program as it is to be placed in memory. A .COM file has no header. */
export interface Executable {
  readonly image: Uint8Array;
  readonly fileSize: number;
  /** The room that the image takes, which for an .EXE is whole pages. */
  readonly paragraphs: number;
  /** Offsets in the image of the words that hold segments. */
  readonly relocations: readonly number[];
  readonly header?: ExeHeader;
}

function readAt(file: DiskFile, position: number, count: number): Uint8Array {
  file.seek(position);
  return new Uint8Array(file.readNow(count));
}

function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8);
}

function damaged(reason: string): DosError {
  return new DosError(Errno.BadFormat, reason);
}

/** The signature decides the format, whatever the file is called. */
export function readExecutable(file: DiskFile): Executable {
  const start = readAt(file, 0, HEADER_SIZE);
  if (start.length === 0) throw damaged('the file is empty');
  if (['MZ', 'ZM'].includes(fromBytes(start.subarray(0, 2)))) return readExe(file, start);
  if (file.size > MAX_COM_SIZE) {
    throw new DosError(
      Errno.NotEnoughMemory,
      `too big for a .COM program (${file.size} bytes, at most ${MAX_COM_SIZE}), and it has no EXE header`,
    );
  }
  return { image: readAt(file, 0, file.size), fileSize: file.size, paragraphs: paragraphs(file.size), relocations: [] };
}

function readExe(file: DiskFile, start: Uint8Array): Executable {
  if (start.length < HEADER_SIZE) throw damaged('the file is truncated: its EXE header is incomplete');
  const [pages, relocationCount, headerParagraphs, minExtra, maxExtra, ss, sp, , ip, cs, relocationsAt] = Array.from(
    { length: 11 },
    (_, i) => wordAt(start, 4 + 2 * i),
  );
  const imageAt = 16 * headerParagraphs;
  const size = (pages & 0x7ff) * PAGE_SIZE - imageAt;
  if (size <= 0) throw damaged('its EXE header leaves no room for code');
  const image = readAt(file, imageAt, size);
  const table = readAt(file, relocationsAt, 4 * relocationCount);
  // DOS pays no heed to the length of the last page, so a file may lack nearly all of it.
  if (size - image.length >= PAGE_SIZE || image.length === 0 || table.length < 4 * relocationCount) {
    throw damaged(`the file is truncated: it has ${file.size} bytes, fewer than its EXE header says`);
  }
  const relocations = Array.from({ length: relocationCount }, (_, i) =>
    linear(wordAt(table, 4 * i + 2), wordAt(table, 4 * i)),
  );
  return {
    image,
    fileSize: file.size,
    paragraphs: paragraphs(size),
    relocations,
    header: { minExtra, maxExtra, ss, sp, ip, cs },
  };
}

/** Copies a program into memory, adding `relocation` to the segments in it. */
export function placeExecutable(memory: Memory, program: Executable, segment: number, relocation = segment): void {
  const image = program.image.slice();
  const view = viewOf(image);
  const outside: number[] = [];
  // Relocating first means that loading the same program again changes no byte, and keeps its translated code.
  for (const at of program.relocations) {
    if (at + 2 <= image.length) view.setUint16(at, wordAt(image, at) + relocation, true);
    else outside.push(linear(segment, at));
  }
  memory.writeBytes(linear(segment), image);
  for (const address of outside) memory.write16(address, memory.read16(address) + relocation);
}
