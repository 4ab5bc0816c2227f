import { DOS_EPOCH } from '../calendar.js';
import type { Drive, DriveFile, EntryInfo, Revision } from '../drives/drive.js';
import { DosError, Errno } from '../errors.js';

function refuse(): never {
  throw new DosError(Errno.WriteProtected);
}

/** A few files that never change. Each is made when it is first looked at, so that a run pays for no other. */
export class SystemDrive implements Drive {
  readonly keepsTime = false;
  readonly create = refuse;
  readonly makeDirectory = refuse;
  readonly remove = refuse;
  readonly rename = refuse;
  readonly setReadOnly = refuse;
  readonly setTime = refuse;
  private readonly contents = new Map<string, Uint8Array>();

  constructor(
    private readonly names: readonly string[],
    private readonly make: (name: string) => Uint8Array,
  ) {}

  list(): string[] {
    return [...this.names];
  }

  revision(): Revision {
    return { stamp: '', recent: false };
  }

  stat(path: string): EntryInfo | undefined {
    return path === '' || this.names.includes(path) ? this.describe(path) : undefined;
  }

  open(path: string): DriveFile {
    const bytes = this.bytesOf(path);
    return {
      identity: bytes,
      info: () => this.describe(path),
      read(into, position): number {
        const piece = bytes.subarray(position, position + into.length);
        into.set(piece);
        return piece.length;
      },
      write: refuse,
      resize: refuse,
      setTime: refuse,
      close(): void {},
    };
  }

  private describe(path: string): EntryInfo {
    const isDirectory = path === '';
    return { isDirectory, size: isDirectory ? 0 : this.bytesOf(path).length, modified: DOS_EPOCH, readOnly: false };
  }

  private bytesOf(name: string): Uint8Array {
    const bytes = this.contents.get(name) ?? this.make(name);
    this.contents.set(name, bytes);
    return bytes;
  }
}
