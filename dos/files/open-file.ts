import type { Outcome, Routine } from '../../bios/services.js';
import type { Memory } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';

/** The mode byte of INT 21h/3Dh, and the word of 6Ch. */
export const enum OpenMode {
  Read = 0,
  Write = 1,
  ReadWrite = 2,
  AccessMask = 0x07,
  DenyAll = 0x10,
  DenyWrite = 0x20,
  DenyRead = 0x30,
  DenyNone = 0x40,
  SharingMask = 0x70,
  NoInherit = 0x80,
  NoCriticalErrors = 0x2000,
  AlwaysCommit = 0x4000,
}

/** A file's flags. INT 21h/4400h gives their low byte, under the high byte of a device's attributes. */
export const enum DeviceInfo {
  ConsoleInput = 0x01,
  ConsoleOutput = 0x02,
  Null = 0x04,
  Clock = 0x08,
  UsesInt29 = 0x10,
  Raw = 0x20,
  /** For a device, that its input has not ended; for a file, that it has not been written to. */
  NotAtEnd = 0x40,
  Unwritten = NotAtEnd,
  Device = 0x80,
  CharacterDriver = 0x8000,
  /** A file's low bits. */
  DriveMask = 0x3f,
  NoInherit = 0x1000,
  /** The program has chosen the time that the file is to have. */
  TimeSet = 0x4000,
}

/** In a row of the system file table. */
export const enum RowOffset {
  References = 0x00,
  Mode = 0x02,
  Info = 0x05,
  Source = 0x07,
  Time = 0x0d,
  Size = 0x11,
  Position = 0x15,
}

/** What else a row begins with. The time is packed, and `source` is a far pointer. */
export interface FileDescription {
  readonly name: string;
  readonly attributes: number;
  readonly source: number;
  readonly time: number;
  readonly size: number;
}

export const NO_BYTES = new Uint8Array(0);

/**
 * One opening of a file or device: what a handle, and each of its duplicates, refers to. While it has a row in the
 * system file table, that is the only copy of its state. The accessors are spelt out, as every read and write uses them.
 */
export abstract class OpenFile {
  /** Its row's. */
  number: number | undefined = undefined;
  /** Other objects that have the same row. */
  faces: readonly OpenFile[] | undefined = undefined;
  private memory: Memory | undefined = undefined;
  private row = 0;
  private ownMode: number = OpenMode.ReadWrite;
  private ownInfo: number;
  private ownPosition = 0;

  constructor(
    readonly name: string,
    info: number,
  ) {
    this.ownInfo = info & 0xff;
  }

  get references(): number {
    return this.memory ? this.memory.read16(this.row + RowOffset.References) : 0;
  }

  set references(count: number) {
    this.memory?.write16(this.row + RowOffset.References, count);
  }

  get mode(): number {
    return this.memory ? this.memory.read16(this.row + RowOffset.Mode) : this.ownMode;
  }

  set mode(mode: number) {
    if (this.memory) this.memory.write16(this.row + RowOffset.Mode, mode);
    else this.ownMode = mode;
  }

  get info(): number {
    return this.memory ? this.memory.read16(this.row + RowOffset.Info) : this.ownInfo;
  }

  set info(info: number) {
    if (this.memory) this.memory.write16(this.row + RowOffset.Info, info);
    else this.ownInfo = info;
  }

  get position(): number {
    return this.memory ? this.memory.read32(this.row + RowOffset.Position) : this.ownPosition;
  }

  set position(position: number) {
    if (this.memory) this.memory.write32(this.row + RowOffset.Position, position);
    else this.ownPosition = position;
  }

  /** Missing if the table is to work it out from the name and the flags. */
  get description(): FileDescription | undefined {
    return undefined;
  }

  get isDevice(): boolean {
    return (this.info & DeviceInfo.Device) !== 0;
  }

  get size(): number {
    return 0;
  }

  get canRead(): boolean {
    return (this.mode & OpenMode.AccessMask) !== OpenMode.Write;
  }

  get canWrite(): boolean {
    return (this.mode & OpenMode.AccessMask) !== OpenMode.Read;
  }

  /** One of the other doublewords of its row, if it has one. */
  getField(offset: RowOffset): number | undefined {
    return this.memory?.read32(this.row + offset);
  }

  setField(offset: RowOffset, value: number): void {
    this.memory?.write32(this.row + offset, value);
  }

  occupy(memory: Memory, number: number, row: number): void {
    this.memory = memory;
    this.number = number;
    this.row = row;
  }

  vacate(): void {
    this.memory = this.number = undefined;
  }

  /** The bytes may be a view that the next call changes. None means the end. */
  abstract read(count: number): Routine<Uint8Array>;

  /** Returns how many bytes it took. */
  abstract write(bytes: Uint8Array): Routine<number>;

  /** The next byte, if one can be had at once, without taking it. */
  peek(): Routine<number | undefined> {
    return immediately(undefined);
  }

  /** A device has a position too, which means nothing to it. */
  seek(position: number): void {
    this.position = position >>> 0;
  }

  /** INT 21h/440Ch. `block` is a far pointer to the caller's parameters. */
  control(_category: number, _code: number, _block: number): Outcome {
    throw new DosError(Errno.InvalidFunction);
  }

  /** A handle has come to lead here, or has ceased to. */
  noteHandle(_isNew: boolean): void {}

  close(): void {}
}

/** A routine that has no need to wait. */
// biome-ignore lint/correctness/useYield: it is a generator so that it fits where one is expected
export function* immediately<T>(result: T): Routine<T> {
  return result;
}
