import { MachineStop } from '../../core/stop.js';
import { attempt, DosError, Errno } from '../errors.js';
import type { DriveFile, EntryInfo, Neighbours } from './drive.js';
import type { DosText } from './text-conversion.js';

/** A converted file is held whole in memory, so it can be no bigger. */
export const MAX_CONVERTED_SIZE = 64 * 1024 * 1024;

/** What a file needs of the drive that converts it. */
export interface Converter {
  toDos(stored: Uint8Array): DosText;
  /** The program is about to read or change this text. */
  noteUse(file: ConvertedFile, text: DosText, stored: Uint8Array): void;
  toHost(file: ConvertedFile, bytes: Uint8Array): Uint8Array;
  noteClosed(file: ConvertedFile): void;
}

/** A text file in DOS's form. The drive's own file is rewritten only by `store`, and only if this has changed. */
export class ConvertedFile implements DriveFile {
  readonly identity: unknown;
  readonly neighbours: Neighbours | undefined;
  isChanged = false;
  private data: Uint8Array = new Uint8Array(0);
  private size = 0;
  /** How the drive's file stood when `data` last agreed with it. */
  private version: EntryInfo | undefined;
  private announce: (() => void) | undefined;
  /** A time that has been set since the last write, which storing must not undo. */
  private time: number | undefined;

  constructor(
    public path: string,
    private readonly base: DriveFile,
    private readonly converter: Converter,
  ) {
    this.identity = base.identity;
    this.neighbours = base.neighbours;
  }

  info(): EntryInfo {
    this.load();
    return { ...this.base.info(), size: this.size };
  }

  read(into: Uint8Array, position: number): number {
    this.use();
    const bytes = this.data.subarray(position, Math.min(this.size, position + into.length));
    into.set(bytes);
    return bytes.length;
  }

  write(bytes: Uint8Array, position: number): number {
    if (position + bytes.length > MAX_CONVERTED_SIZE) return 0;
    this.use();
    this.setSize(Math.max(this.size, position + bytes.length));
    this.data.set(bytes, position);
    return bytes.length;
  }

  resize(size: number): void {
    if (size > MAX_CONVERTED_SIZE) throw new DosError(Errno.DiskFull);
    if (size > 0) this.use();
    this.announce = undefined;
    this.setSize(size);
  }

  setTime(time: number): void {
    this.base.setTime(time);
    this.time = time;
  }

  store(): void {
    if (!this.isChanged) return;
    this.isChanged = false;
    const { base, time } = this;
    try {
      const bytes = this.converter.toHost(this, this.data.subarray(0, this.size));
      if (base.write(bytes, 0) < bytes.length) throw new DosError(Errno.DiskFull);
      base.resize(bytes.length);
    } catch (error) {
      // The program was told that its bytes were written, so it must not go on believing it.
      if (!(error instanceof DosError)) throw error;
      throw new MachineStop(`cannot finish writing ${this.path}: ${error.message}`, 'the file is incomplete');
    }
    if (time !== undefined) attempt(() => base.setTime(time));
    this.version = base.info();
  }

  commit(): void {
    this.store();
    this.base.commit?.();
  }

  close(): void {
    try {
      this.store();
    } finally {
      this.converter.noteClosed(this);
      this.base.close();
    }
  }

  /** A time is too coarse to show every change that a neighbour makes. */
  private load(): void {
    if (this.isChanged) return;
    const info = this.base.info();
    const isSame = info.size === this.version?.size && info.modified === this.version.modified;
    if (isSame && !this.neighbours?.arePresent) return;
    const room = new Uint8Array(info.size);
    const stored = room.subarray(0, this.base.read(room, 0));
    const text = this.converter.toDos(stored);
    this.data = text.bytes;
    this.size = text.bytes.length;
    this.version = info;
    this.announce = () => this.converter.noteUse(this, text, stored);
  }

  private use(): void {
    this.load();
    this.announce?.();
    this.announce = undefined;
  }

  private setSize(size: number): void {
    if (size > this.data.length) {
      const data = new Uint8Array(Math.max(size, 2 * this.data.length));
      data.set(this.data.subarray(0, this.size));
      this.data = data;
    }
    this.data.fill(0, size, this.size);
    this.size = size;
    this.isChanged = true;
    this.time = undefined;
  }
}
