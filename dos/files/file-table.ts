import { assign, byte, dword, struct, text, word } from '../../bios/struct.js';
import { farToLinear, type Memory } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';
import {
  END_OF_LIST,
  HighTable,
  hasShortTables,
  highPointer,
  type KernelState,
  Table,
  tablePointer,
} from '../layout.js';
import { padName } from './names.js';
import { DeviceInfo, type FileDescription, type OpenFile, OpenMode, RowOffset } from './open-file.js';

/** In a handle table, for a handle that is closed. So there are this many rows, less one. */
export const NO_FILE = 0xff;
const BLOCK_HEADER_SIZE = 6;
const FCB_ROWS = 4;
/** The first rows are in conventional memory, where Windows looks for the names in them to learn their size. */
const BLOCKS = [
  { pointer: tablePointer(Table.FirstFiles), count: 5 },
  { pointer: tablePointer(Table.MoreFiles), count: 32 },
  { pointer: highPointer(HighTable.LastFiles), count: NO_FILE - 37 },
] as const;

class Block extends struct({ next: dword(0), count: word(4) }) {}

class Row extends struct({
  references: word(RowOffset.References),
  attributes: byte(0x04),
  /** A device's header, or a drive's parameter block. */
  source: dword(RowOffset.Source),
  time: dword(RowOffset.Time),
  size: dword(RowOffset.Size),
  name: text(0x20, 11),
  owner: word(0x31),
}) {}

/** The system file table: every open file of every process, by the number that handle tables hold. */
export class FileTable {
  private readonly files: (OpenFile | undefined)[] = [];
  private readonly rowSize: number;

  /** `describe` tells what a file does not know of itself. */
  constructor(
    private readonly memory: Memory,
    private readonly state: KernelState,
    version: number,
    private readonly describe: (file: OpenFile) => FileDescription,
  ) {
    this.rowSize = hasShortTables(version) ? 0x35 : 0x3b;
  }

  /** Links the blocks, and returns the heads of the two lists. That of FCBs stays empty: see `FcbFiles`. */
  format(): { files: number; fcbs: number } {
    const fcbs = highPointer(HighTable.FcbFiles);
    for (const [i, { pointer, count }] of [...BLOCKS, { pointer: fcbs, count: FCB_ROWS }].entries())
      assign(new Block(this.memory, farToLinear(pointer)), { next: BLOCKS[i + 1]?.pointer ?? END_OF_LIST, count });
    return { files: BLOCKS[0].pointer, fcbs };
  }

  at(number: number): OpenFile | undefined {
    return this.files[number];
  }

  pointerTo(number: number): number | undefined {
    let rest = number;
    for (const { pointer, count } of BLOCKS) {
      if (rest < count) return pointer + BLOCK_HEADER_SIZE + this.rowSize * rest;
      rest -= count;
    }
    return undefined;
  }

  /** The number of a free row. A program may have freed one by hand. */
  requireRoom(): number {
    let number = 0;
    while (this.files[number]?.references) number++;
    if (number >= NO_FILE) throw new DosError(Errno.TooManyOpenFiles);
    this.discard(number);
    return number;
  }

  /** Counts one more reference to a file, and returns its number. */
  retain(file: OpenFile): number {
    if (file.number === undefined) return this.enter(file);
    file.references++;
    return file.number;
  }

  release(file: OpenFile): void {
    if (file.number === undefined) return;
    if (file.references > 1) file.references--;
    else this.discard(file.number);
  }

  /** Closes files however many handles lead to them. */
  discardAll(matches: (file: OpenFile, owner: number) => boolean): void {
    for (const [number, file] of this.files.entries())
      if (file && matches(file, this.rowAt(number).owner)) this.discard(number);
  }

  /** Makes `face` another way to the row that `file` has. */
  addFace(file: OpenFile, face: OpenFile): void {
    if (file.number === undefined) return;
    face.occupy(this.memory, file.number, this.rowAt(file.number).address);
    file.faces = [...(file.faces ?? []), face];
  }

  private rowAt(number: number): Row {
    return new Row(this.memory, farToLinear(this.pointerTo(number) ?? 0));
  }

  private enter(file: OpenFile): number {
    const number = this.requireRoom();
    const row = this.rowAt(number);
    const { mode, info, position } = file;
    const { name, attributes, source, time, size } = file.description ?? this.describe(file);
    this.files[number] = file;
    file.occupy(this.memory, number, row.address);
    file.mode = mode & ~OpenMode.NoInherit;
    file.info = info | (mode & OpenMode.NoInherit ? DeviceInfo.NoInherit : 0);
    file.position = position;
    row.references = 1;
    row.attributes = attributes;
    row.source = source;
    row.time = time;
    row.size = size;
    row.name = padName(name);
    row.owner = this.state.psp;
    return number;
  }

  private discard(number: number): void {
    const file = this.files[number];
    if (file === undefined) return;
    this.files[number] = undefined;
    file.references = 0;
    try {
      file.close();
    } finally {
      for (const face of [file, ...(file.faces ?? [])]) face.vacate();
    }
  }
}
