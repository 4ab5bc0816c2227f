import { farToLinear } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';
import { NO_FILE, type Psp } from '../kernel/psp.js';
import { type OpenFile, OpenMode } from './open-file.js';

export const enum Handle {
  Input,
  Output,
  Error,
  Auxiliary,
  Printer,
}

/** The system file table: every open file of every process, by the number that handle tables hold. */
export class FileTable {
  private readonly files: (OpenFile | undefined)[] = [];

  at(number: number): OpenFile | undefined {
    return this.files[number];
  }

  numberOf(file: OpenFile): number {
    return this.files.indexOf(file);
  }

  requireRoom(): number {
    let number = 0;
    while (this.files[number] !== undefined) number++;
    if (number >= NO_FILE) throw new DosError(Errno.TooManyOpenFiles);
    return number;
  }

  /** Counts one more reference to a file, and returns its number. */
  retain(file: OpenFile): number {
    const number = file.references > 0 ? this.numberOf(file) : this.requireRoom();
    this.files[number] = file;
    file.references++;
    return number;
  }

  release(file: OpenFile): void {
    if (--file.references > 0) return;
    this.files[this.numberOf(file)] = undefined;
    file.close();
  }
}

/** One process's handles. The table is the PSP's, which programs read and change for themselves. */
export class Handles {
  constructor(
    readonly psp: Psp,
    private readonly table: FileTable,
  ) {}

  find(handle: number): OpenFile | undefined {
    return handle < this.psp.handleCount ? this.table.at(this.psp.memory.read8(this.addressOf(handle))) : undefined;
  }

  get(handle: number): OpenFile {
    const file = this.find(handle);
    if (file === undefined) throw new DosError(Errno.InvalidHandle);
    return file;
  }

  lowestFree(): number {
    for (let handle = 0; handle < this.psp.handleCount; handle++) {
      if (this.psp.memory.read8(this.addressOf(handle)) === NO_FILE) return handle;
    }
    throw new DosError(Errno.TooManyOpenFiles);
  }

  /** Opens a file only if there is a handle for it, so that a refused create destroys nothing. */
  open(opener: () => OpenFile): number {
    const handle = this.lowestFree();
    this.table.requireRoom();
    this.set(handle, opener());
    return handle;
  }

  /** Closes whatever the handle referred to before. */
  set(handle: number, file: OpenFile | undefined): void {
    if (handle >= this.psp.handleCount) throw new DosError(Errno.InvalidHandle);
    const old = this.find(handle);
    this.psp.memory.write8(this.addressOf(handle), file ? this.table.retain(file) : NO_FILE);
    if (old) this.table.release(old);
  }

  close(handle: number): void {
    this.get(handle);
    this.set(handle, undefined);
  }

  closeAll(): void {
    for (let handle = 0; handle < this.psp.handleCount; handle++) if (this.find(handle)) this.close(handle);
  }

  inheritFrom(parent: Handles): void {
    for (let handle = 0; handle < this.psp.handleCount; handle++) {
      const file = parent.find(handle);
      if (file && !(file.mode & OpenMode.NoInherit)) this.set(handle, file);
    }
  }

  private addressOf(handle: number): number {
    return farToLinear(this.psp.handleTable) + handle;
  }
}
