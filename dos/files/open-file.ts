import type { Outcome, Routine } from '../../bios/services.js';
import { DosError, Errno } from '../errors.js';

/** The mode byte of INT 21h/3Dh. */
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
}

/** The word of INT 21h/4400h. */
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
}

export const NO_BYTES = new Uint8Array(0);

/** One opening of a file or device: what a handle, and each of its duplicates, refers to. */
export abstract class OpenFile {
  references = 0;
  mode: number = OpenMode.ReadWrite;
  position = 0;

  constructor(
    readonly name: string,
    public info: number,
  ) {}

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

  /** The bytes may be a view that the next call changes. None means the end. */
  abstract read(count: number): Routine<Uint8Array>;

  /** Returns how many bytes it took. */
  abstract write(bytes: Uint8Array): Routine<number>;

  /** The next byte, if one can be had at once, without taking it. */
  peek(): Routine<number | undefined> {
    return immediately(undefined);
  }

  /** Devices stay at 0. */
  seek(_position: number): void {}

  /** INT 21h/440Ch. `block` is a far pointer to the caller's parameters. */
  control(_category: number, _code: number, _block: number): Outcome {
    throw new DosError(Errno.InvalidFunction);
  }

  close(): void {}
}

/** A routine that has no need to wait. */
// biome-ignore lint/correctness/useYield: it is a generator so that it fits where one is expected
export function* immediately<T>(result: T): Routine<T> {
  return result;
}
