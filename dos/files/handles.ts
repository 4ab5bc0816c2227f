import { farToLinear, type Memory } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';
import { type FileTable, NO_FILE } from './file-table.js';
import { DeviceInfo, type OpenFile } from './open-file.js';

export const enum Handle {
  Input,
  Output,
  Error,
  Auxiliary,
  Printer,
}

/** What a PSP says of its handles. */
export interface HandleOwner {
  readonly memory: Memory;
  readonly segment: number;
  readonly handleCount: number;
  readonly handleTable: number;
}

/**
 * By process and handle, the face of a file that it was last given. DOS has one opening of CON behind handles 0 to 2,
 * but the host has a standard output and a standard error, and a copy of either handle has to lead to the same one.
 */
export type Faces = Map<number, OpenFile>;

/** One process's handles. The table is the PSP's, which programs read and change for themselves. */
export class Handles {
  constructor(
    readonly psp: HandleOwner,
    private readonly table: FileTable,
    private readonly faces: Faces,
  ) {}

  find(handle: number): OpenFile | undefined {
    if (handle >= this.psp.handleCount) return undefined;
    const file = this.table.at(this.psp.memory.read8(this.addressOf(handle)));
    if (file?.faces === undefined) return file;
    const face = this.faces.get(this.keyOf(handle));
    return face !== undefined && face.number === file.number ? face : file;
  }

  get(handle: number): OpenFile {
    const file = this.find(handle);
    if (file === undefined) throw new DosError(Errno.InvalidHandle);
    return file;
  }

  lowestFree(): number {
    const { memory, handleCount } = this.psp;
    const table = this.addressOf(0);
    for (let handle = 0; handle < handleCount; handle++) if (memory.read8(table + handle) === NO_FILE) return handle;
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
    const number = file ? this.table.retain(file) : NO_FILE;
    this.psp.memory.write8(this.addressOf(handle), number);
    if (file && this.table.at(number)?.faces) this.faces.set(this.keyOf(handle), file);
    else this.faces.delete(this.keyOf(handle));
    file?.noteHandle(true);
    old?.noteHandle(false);
    if (old) this.table.release(old);
  }

  close(handle: number): void {
    this.get(handle);
    this.set(handle, undefined);
  }

  closeAll(): void {
    for (let handle = this.psp.handleCount - 1; handle >= 0; handle--) if (this.find(handle)) this.close(handle);
  }

  inheritFrom(parent: Handles): void {
    for (let handle = 0; handle < this.psp.handleCount; handle++) {
      const file = parent.find(handle);
      if (file && !(file.info & DeviceInfo.NoInherit)) this.set(handle, file);
    }
  }

  private addressOf(handle: number): number {
    return farToLinear(this.psp.handleTable) + handle;
  }

  private keyOf(handle: number): number {
    return (handle << 16) | this.psp.segment;
  }
}
