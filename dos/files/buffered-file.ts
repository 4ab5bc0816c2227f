import type { Memory } from '../../core/memory.js';
import { MachineStop } from '../../core/stop.js';
import type { DriveFile } from '../drives/drive.js';
import { attempt, DosError, Errno } from '../errors.js';

const WINDOW_SIZE = 0x8000;
/** So far before the file that no position is in or next to a window there. */
const NOWHERE = -2 * WINDOW_SIZE;

/**
 * A file's contents, shared by all its openings, behind one window that gathers small reads and writes. The window is
 * written out and dropped whenever anything else might look at the file; see `FileSystem.sync`.
 */
export class BufferedFile {
  /** A time that the program has set, which later writes do not change. */
  pinnedTime: number | undefined;
  /** The guest's time of the last write, where the drive's own would be wrong. */
  writeTime: number | undefined;
  private readonly storage = new ArrayBuffer(WINDOW_SIZE);
  private readonly window = new Uint8Array(this.storage);
  private readonly view = new DataView(this.storage);
  /** The window's place in the file. While it has none, the next write goes straight out. */
  private start = NOWHERE;
  private length = 0;
  private dirtyStart = WINDOW_SIZE;
  private dirtyEnd = 0;
  private knownSize: number | undefined;

  constructor(
    public file: DriveFile,
    private readonly name: string,
  ) {}

  get size(): number {
    this.knownSize ??= this.file.info().size;
    return Math.max(this.knownSize, this.dirtyEnd > 0 ? this.start + this.dirtyEnd : 0);
  }

  get modified(): number {
    this.flush();
    return this.pinnedTime ?? this.file.info().modified;
  }

  read(position: number, count: number): Uint8Array {
    if (!this.holds(position, count)) {
      this.sync();
      if (count > WINDOW_SIZE / 2) {
        const bytes = new Uint8Array(Math.max(0, Math.min(count, this.size - position)));
        return bytes.subarray(0, this.file.read(bytes, position));
      }
      this.start = position;
      this.length = this.file.read(this.window, position);
    }
    const at = position - this.start;
    return new Uint8Array(this.storage, at, Math.min(count, this.length - at));
  }

  /** Returns how many bytes it took. */
  write(position: number, bytes: Uint8Array): number {
    if (!this.takes(position, bytes.length)) {
      this.sync();
      // The first write of a run goes straight out, so that a full disk is usually reported as DOS would.
      const written = this.file.write(bytes, position);
      this.start = position + written;
      if (written < bytes.length) this.start = NOWHERE;
      this.stamp();
      return written;
    }
    this.window.set(bytes, this.dirty(position, bytes.length));
    return bytes.length;
  }

  /** The same two for guest memory. They make no views, which would double the cost of a small record. */
  readInto(position: number, count: number, memory: Memory, address: number): number {
    if (this.holds(position, count)) {
      memory.writeFrom(address, this.view, position - this.start, count);
      return count;
    }
    const bytes = this.read(position, count);
    memory.writeBytes(address, bytes);
    return bytes.length;
  }

  writeFrom(position: number, count: number, memory: Memory, address: number): number {
    if (!this.takes(position, count)) return this.write(position, memory.readBytes(address, count));
    memory.readInto(address, this.view, this.dirty(position, count), count);
    return count;
  }

  resize(size: number): void {
    this.sync();
    this.file.resize(size);
    this.stamp();
  }

  /** Writes out what is buffered, and forgets what the host may since have changed. */
  sync(): void {
    this.flush();
    this.length = 0;
    this.knownSize = undefined;
  }

  commit(): void {
    this.sync();
    this.file.commit?.();
  }

  /** A host may refuse to set the time of a file that it lets us write. The data matters more. */
  stamp(): void {
    const time = this.pinnedTime ?? this.writeTime;
    if (time !== undefined) attempt(() => this.file.setTime(time));
  }

  protected holds(position: number, count: number): boolean {
    return position >= this.start && position + count <= this.start + this.length;
  }

  /** Whether a write fits in the window, and leaves no gap there. */
  protected takes(position: number, count: number): boolean {
    return this.holds(position, 0) && position + count <= this.start + WINDOW_SIZE;
  }

  /** Notes a write that the window takes, and returns its place there. */
  private dirty(position: number, count: number): number {
    const at = position - this.start;
    // The bytes between two writes may be stale, and must not go back over another process's.
    if (at > this.dirtyEnd || at + count < this.dirtyStart) this.flush();
    this.length = Math.max(this.length, at + count);
    this.dirtyStart = Math.min(this.dirtyStart, at);
    this.dirtyEnd = Math.max(this.dirtyEnd, at + count);
    return at;
  }

  private flush(): void {
    if (this.dirtyEnd === 0) return;
    const bytes = this.window.subarray(this.dirtyStart, this.dirtyEnd);
    const position = this.start + this.dirtyStart;
    this.dirtyStart = WINDOW_SIZE;
    this.dirtyEnd = 0;
    this.knownSize = undefined;
    try {
      if (this.file.write(bytes, position) < bytes.length) throw new DosError(Errno.DiskFull);
    } catch (error) {
      // The program was told that these bytes were written, so it must not go on believing it.
      if (!(error instanceof DosError)) throw error;
      throw new MachineStop(`cannot finish writing ${this.name}: ${error.message}`, 'the file is incomplete');
    }
    this.stamp();
  }
}
