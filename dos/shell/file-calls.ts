import type { CallResult, Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import type { SavedRegisters } from '../../core/cpu/registers.js';
import { farPointer } from '../../core/memory.js';
import { packTime, unpackTime } from '../calendar.js';
import { DosError, Errno } from '../errors.js';
import type { FileFacts } from '../files/directory.js';
import { DiskFile } from '../files/disk-file.js';
import { hasWildcards } from '../files/names.js';
import { DeviceInfo, OpenMode } from '../files/open-file.js';
import { findAll } from '../files/search.js';
import { ShellArea } from './area.js';
import { attempting, DosCalls, SCRATCH_SIZE } from './dos-calls.js';
import { locateWord, rulesFor } from './search-path.js';
import { folderOf, unquote } from './syntax.js';

/** AX for INT 21h. Most of those that take a name have the same number in AL after LongName. */
const enum Call {
  SetDta = 0x1a00,
  MakeDirectory = 0x3900,
  RemoveDirectory = 0x3a00,
  ChangeDirectory = 0x3b00,
  Create = 0x3c00,
  Open = 0x3d00,
  Close = 0x3e00,
  Remove = 0x4100,
  Seek = 0x4200,
  Attributes = 0x4300,
  GetDeviceInfo = 0x4400,
  SetDeviceInfo = 0x4401,
  FindFirst = 0x4e00,
  FindNext = 0x4f00,
  Rename = 0x5600,
  SetTime = 0x5701,
  TrueName = 0x6000,
  LongName = 0x7100,
  LongOpen = 0x716c,
}

/** DX for LongOpen. */
const OPEN_EXISTING = 0x01;
const CREATE_OR_EMPTY = 0x12;

const enum Dta {
  Attributes = 0x15,
  Time = 0x16,
  Size = 0x1a,
  Name = 0x1e,
  End = 0x2b,
}
const NAMES = ShellArea.Scratch + Dta.End;

export const enum Origin {
  Start,
  Here,
  End,
}

export interface Found extends FileFacts {
  readonly short: string;
  /** The short name behind the folder of the pattern. */
  readonly path: string;
}

/** The calls refuse a closing backslash, which people type after a directory. */
export function asDirectory(word: string): string {
  return word.replace(/(?<=[^:\\"]"?)\\(?="?$)/, '');
}

export function isDots({ short }: Found): boolean {
  return short.startsWith('.');
}

/** The calls on files. A name is a word of a command line, in which quotes mark a long name. */
export class FileCalls extends DosCalls {
  open(word: string, mode: number = OpenMode.Read): Routine<number> {
    return this.opening(word, { ax: Call.Open | mode }, { bx: mode, dx: OPEN_EXISTING });
  }

  create(word: string): Routine<number> {
    return this.opening(word, { ax: Call.Create }, { bx: OpenMode.ReadWrite, dx: CREATE_OR_EMPTY });
  }

  *close(handle: number): Routine {
    yield* attempting(this.call({ ax: Call.Close, bx: handle }));
  }

  /** Does something with a handle, and closes it. */
  *using<T>(opening: Routine<number>, action: (handle: number) => Routine<T>): Routine<T> {
    const handle = yield* opening;
    try {
      return yield* action(handle);
    } finally {
      yield* this.close(handle);
    }
  }

  /** Reads to the end, which for text is Ctrl-Z. Returns how many bytes there were. */
  *readPieces(handle: number, asText: boolean, take?: (bytes: Uint8Array) => Routine | undefined): Routine<number> {
    const file = this.dos.handles.find(handle);
    // What is added meanwhile is not read, or TYPE A >> A would fill the disk.
    const size = file instanceof DiskFile ? file.size - file.position : Number.POSITIVE_INFINITY;
    for (let total = 0; ; ) {
      const bytes = (yield* this.read(handle)).subarray(0, size - total);
      const end = asText ? bytes.indexOf(Control.CtrlZ) : -1;
      const piece = end < 0 ? bytes : bytes.subarray(0, end);
      if (piece.length > 0) yield* take?.(piece) ?? [];
      total += piece.length;
      if (bytes.length === 0 || end >= 0 || total >= size) return total;
      this.dos.keyboard.checkBreak();
    }
  }

  /** A device may stop at Ctrl-Z, but a file has to take everything. */
  *writeAll(handle: number, bytes: Uint8Array): Routine {
    if (!(yield* this.write(handle, bytes)) && !(yield* this.isDevice(handle))) throw new DosError(Errno.DiskFull);
  }

  *seek(handle: number, offset: number, origin = Origin.Start): Routine<number> {
    const { ax, dx } = yield* this.call({ ax: Call.Seek | origin, bx: handle, cx: offset >>> 16, dx: offset & 0xffff });
    return farPointer(dx, ax);
  }

  *isDevice(handle: number): Routine<boolean> {
    return ((yield* this.infoOf(handle)) & DeviceInfo.Device) !== 0;
  }

  *isScreen(handle: number): Routine<boolean> {
    const SCREEN = DeviceInfo.Device | DeviceInfo.ConsoleOutput;
    return ((yield* this.infoOf(handle)) & SCREEN) === SCREEN;
  }

  *makeRaw(handle: number): Routine {
    yield* this.call({ ax: Call.SetDeviceInfo, bx: handle, dx: (yield* this.infoOf(handle)) | DeviceInfo.Raw });
  }

  *setTime(handle: number, time: number): Routine {
    const packed = packTime(time);
    yield* this.call({ ax: Call.SetTime, bx: handle, cx: packed & 0xffff, dx: packed >>> 16 });
  }

  /** What a name or pattern matches, "." and ".." included. Throws if its directory is not there. */
  *find(word: string, attributes = 0, most = hasWildcards(word) ? Number.POSITIVE_INFINITY : 1): Routine<Found[]> {
    const { dos } = this;
    const { memory } = dos;
    const folder = folderOf(word);
    // No resident program knows long patterns, so these need no call.
    if (rulesFor(dos, word, true).long)
      return findAll(locateWord(dos, word, true), attributes).map((match) => ({
        ...match,
        path: folder + match.short,
      }));
    const dta = this.psp.address + ShellArea.Scratch;
    const found: Found[] = [];
    yield* this.call({ ax: Call.SetDta, dx: ShellArea.Scratch });
    try {
      while (found.length < most) {
        yield* this.call({ ax: found.length > 0 ? Call.FindNext : Call.FindFirst, cx: attributes, dx: this.put(word) });
        const short = memory.readTerminated(dta + Dta.Name, Dta.End - Dta.Name);
        const [size, modified] = [memory.read32(dta + Dta.Size), unpackTime(memory.read32(dta + Dta.Time))];
        found.push({ short, path: folder + short, attributes: memory.read8(dta + Dta.Attributes), size, modified });
      }
    } catch (error) {
      if (!(error instanceof DosError && (error.code === Errno.NoMoreFiles || error.code === Errno.FileNotFound)))
        throw error;
    }
    return found;
  }

  *remove(word: string): Routine {
    yield* this.named(Call.Remove, word, { si: 0 });
  }

  /** With `anywhere`, a directory may get another parent, which only the long-name call allows. */
  *rename(from: string, to: string, anywhere = false): Routine {
    const long = anywhere || [from, to].some((word) => rulesFor(this.dos, word).long);
    const ax = long ? Call.LongName | (Call.Rename >> 8) : Call.Rename;
    yield* this.call({ ax, dx: this.put(`${from}\0${to}`), di: NAMES + unquote(from).length + 1 });
  }

  *makeDirectory(word: string): Routine {
    yield* this.named(Call.MakeDirectory, asDirectory(word));
  }

  *removeDirectory(word: string): Routine {
    yield* this.named(Call.RemoveDirectory, asDirectory(word));
  }

  *changeDirectory(word: string): Routine {
    yield* this.named(Call.ChangeDirectory, asDirectory(word));
  }

  *setAttributes(word: string, attributes: number): Routine {
    const SET = 1;
    yield* this.named(Call.Attributes | SET, word, { bx: SET, cx: attributes });
  }

  *trueName(word: string): Routine<string> {
    const at = ShellArea.Jumps - 0x80;
    yield* this.call({ ax: Call.TrueName, si: this.put(word), di: at });
    return this.dos.memory.readTerminated(this.psp.address + at, 0x80);
  }

  private *infoOf(handle: number): Routine<number> {
    return (yield* this.call({ ax: Call.GetDeviceInfo, bx: handle })).dx & 0xff;
  }

  private *opening(word: string, short: Partial<SavedRegisters>, long: Partial<SavedRegisters>): Routine<number> {
    const at = this.put(word);
    const inputs = rulesFor(this.dos, word).long ? { ax: Call.LongOpen, si: at, ...long } : { dx: at, ...short };
    return (yield* this.call({ cx: 0, ...inputs })).ax;
  }

  private named(ax: number, word: string, inputs: Partial<SavedRegisters> = {}): Routine<CallResult> {
    const { long } = rulesFor(this.dos, word);
    return this.call({ ax: long ? Call.LongName | (ax >> 8) : ax, dx: this.put(word), ...inputs });
  }

  /** Returns the offset of the name, which lies behind the DTA. */
  private put(word: string): number {
    const name = unquote(word);
    if (name.length >= SCRATCH_SIZE - Dta.End) throw new DosError(Errno.PathNotFound);
    this.dos.memory.writeText(this.psp.address + NAMES, `${name}\0`);
    return NAMES;
  }
}
