import type { Routine } from '../../bios/services.js';
import type { Memory } from '../../core/memory.js';
import type { Entry } from './directory.js';
import type { FileSystem } from './file-system.js';
import { DeviceInfo, immediately, OpenFile } from './open-file.js';
import type { SharedFile } from './shared-file.js';

const MAX_FILE_SIZE = 0x7fffffff;

/** One opening of a file on a drive. It never has to wait, so its reads and writes are also plain calls. */
export class DiskFile extends OpenFile {
  constructor(
    private readonly files: FileSystem,
    readonly entry: Entry,
    readonly shared: SharedFile,
  ) {
    super(entry.dosPath, DeviceInfo.Unwritten | entry.parent.volume.index);
  }

  override get size(): number {
    return this.shared.size;
  }

  readNow(count: number): Uint8Array {
    this.checkLocks(count);
    const bytes = this.shared.read(this.position, count);
    this.position += bytes.length;
    return bytes;
  }

  /** Returns how many bytes there were. */
  readInto(memory: Memory, address: number, count: number): number {
    this.checkLocks(count);
    return this.advance(this.shared.readInto(this.position, count, memory, address));
  }

  writeNow(bytes: Uint8Array): number {
    return this.beginWrite(bytes.length) ? this.advance(this.shared.write(this.position, bytes)) : 0;
  }

  writeFrom(memory: Memory, address: number, count: number): number {
    return this.beginWrite(count) ? this.advance(this.shared.writeFrom(this.position, count, memory, address)) : 0;
  }

  noteWrite(): void {
    this.shared.writeTime = this.files.timeFor(this.entry.parent.volume);
    if (this.info & DeviceInfo.Unwritten) this.files.markForArchive(this.entry);
    this.info &= ~DeviceInfo.Unwritten;
  }

  setTime(time: number): void {
    this.entry.parent.volume.requireWritable();
    this.shared.pinnedTime = time;
    this.shared.stamp();
  }

  read(count: number): Routine<Uint8Array> {
    return immediately(this.readNow(count));
  }

  write(bytes: Uint8Array): Routine<number> {
    return immediately(this.writeNow(bytes));
  }

  override peek(): Routine<number | undefined> {
    return immediately(this.shared.read(this.position, 1).at(0));
  }

  override seek(position: number): void {
    this.position = position >>> 0;
  }

  override close(): void {
    this.files.release(this);
  }

  private checkLocks(count: number): void {
    if (this.shared.hasLocks) this.shared.checkLocks(this, this.files.currentProcess(), this.position, count);
  }

  /** Returns whether there is anything to write. Writing no bytes makes the file end at the position. */
  private beginWrite(count: number): boolean {
    this.checkLocks(count);
    if (this.position + count > MAX_FILE_SIZE) return false;
    this.noteWrite();
    if (count === 0) this.shared.resize(this.position);
    return count > 0;
  }

  private advance(count: number): number {
    this.position += count;
    return count;
  }
}
