/** A copy-on-write view of a host folder. */
import type { DriveFile, EntryInfo } from '../../dos/drives/drive.js';
import { HostDrive } from '../../session/host/host-drive.js';
import { MemoryDrive } from '../../session/host/memory-drive.js';

/** A file's contents are undefined where it did not exist. */
export interface Change {
  readonly path: string;
  readonly before: Uint8Array | undefined;
  readonly after: Uint8Array | undefined;
}

/** A host folder without some of its files, given by their real paths. */
export class ScreenedFolder extends HostDrive {
  private readonly screened: ReadonlySet<string | undefined>;

  constructor(root: string, screened: readonly string[]) {
    super(root);
    this.screened = new Set(screened.map((file) => this.pathOf(file)));
  }

  override stat(file: string): EntryInfo | undefined {
    return file !== '' && this.screened.has(file) ? undefined : super.stat(file);
  }
}

export class ScratchDrive extends MemoryDrive {
  /** What each file held before the guest first got the chance to change it. */
  private originals: Map<string, Uint8Array | undefined> | undefined;

  noteChanges(): void {
    this.originals = new Map();
  }

  /** Since `noteChanges`. */
  changes(): Change[] {
    return [...(this.originals ?? [])]
      .map(([path, before]) => ({ path, before, after: this.contentsOf(path) }))
      .filter(({ before, after }) => (before && after ? Buffer.compare(before, after) !== 0 : before !== after));
  }

  override open(path: string, writable: boolean): DriveFile {
    if (writable) this.remember(path);
    return super.open(path, writable);
  }

  override create(path: string): DriveFile {
    this.remember(path);
    return super.create(path);
  }

  override remove(path: string): void {
    this.remember(path);
    super.remove(path);
  }

  override rename(from: string, to: string): void {
    for (const path of this.originals ? [from, ...this.files(from)] : []) {
      this.remember(path);
      this.remember(to + path.slice(from.length));
    }
    super.rename(from, to);
  }

  private contentsOf(path: string): Uint8Array | undefined {
    return this.stat(path) && this.readFile(path);
  }

  private remember(path: string): void {
    if (this.originals?.has(path) === false) this.originals.set(path, this.contentsOf(path));
  }
}
