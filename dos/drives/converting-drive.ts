import { hex } from '../../core/asm/syntax.js';
import type { Codepage } from '../codepage.js';
import { attempt, DosError, Errno } from '../errors.js';
import { ConvertedFile, type Converter, MAX_CONVERTED_SIZE } from './converted-file.js';
import { type Drive, type DriveFile, type EntryInfo, type Revision, readAll } from './drive.js';
import { type DosText, toDosText, toHostText, type Unspelt } from './text-conversion.js';

export interface Conversion {
  /** By a file's path on its drive. */
  matches(path: string): boolean;
  readonly codepage: Codepage;
  warn(message: string): void;
}

/** A file that had more in it than the program could be shown. */
interface Original {
  readonly unspelt: Unspelt;
  /** Until a copy has been saved. */
  stored: Uint8Array | undefined;
}

/** Shows a drive's text files as DOS would have them, and stores what is written to them as the host would. */
export class ConvertingDrive implements Drive, Converter {
  readonly keepsTime: boolean;
  private readonly openFiles = new Set<ConvertedFile>();
  private readonly sizes = new Map<string, { readonly of: EntryInfo; readonly size: number }>();
  private readonly originals = new Map<string, Original>();
  /** Those that were read as they are, for want of being Unicode. */
  private readonly guessed = new Set<string>();
  /** Editors save by writing a file under another name, and renaming it and the old one. These two follow both. */
  private readonly drafts = new Set<string>();
  private readonly backups = new Set<string>();

  constructor(
    private readonly base: Drive,
    private readonly conversion: Conversion,
  ) {
    this.keepsTime = base.keepsTime;
  }

  private converts(path: string): boolean {
    return this.backups.has(path) || this.conversion.matches(path);
  }

  list(directory: string): string[] {
    return this.base.list(directory);
  }

  revision(directory: string): Revision {
    return this.base.revision(directory);
  }

  stat(path: string): EntryInfo | undefined {
    const info = this.base.stat(path);
    if (info === undefined || info.isDirectory || info.size > MAX_CONVERTED_SIZE || !this.converts(path)) return info;
    const changed = [...this.openFiles].find((file) => file.path === path && file.isChanged);
    return changed?.info() ?? { ...info, size: this.sizeOf(path, info) };
  }

  open(path: string, writable: boolean): DriveFile {
    return this.wrap(path, this.base.open(path, writable));
  }

  create(path: string): DriveFile {
    const file = this.base.create(path);
    if (!this.converts(path)) this.drafts.add(path);
    return this.wrap(path, file);
  }

  makeDirectory(path: string): void {
    this.base.makeDirectory(path);
  }

  remove(path: string): void {
    this.base.remove(path);
    this.forget(path);
  }

  rename(from: string, to: string): void {
    const [wasConverted, wasDraft] = [this.converts(from), this.drafts.has(from)];
    this.base.rename(from, to);
    this.forget(from);
    this.forget(to);
    for (const file of this.openFiles) if (file.path === from) file.path = to;
    if (wasConverted) this.backups.add(to);
    else if (wasDraft && !this.converts(to)) this.drafts.add(to);
    else if (wasDraft) this.convertInPlace(to);
  }

  setReadOnly(path: string, readOnly: boolean): void {
    this.base.setReadOnly(path, readOnly);
  }

  setTime(path: string, time: number): void {
    this.base.setTime(path, time);
  }

  toDos(stored: Uint8Array): DosText {
    return toDosText(stored, this.conversion.codepage);
  }

  noteUse({ path }: ConvertedFile, { unspelt, firstLoss, isGuess }: DosText, stored: Uint8Array): void {
    if (isGuess) this.guessed.add(path);
    if (firstLoss === undefined) return;
    const { codepage, warn } = this.conversion;
    const character = `U+${hex(firstLoss.character.codePointAt(0) ?? 0, 4)}`;
    const message = `${character} is not in code page ${codepage.number}, so the program sees '?'; see --codepage`;
    if (!this.originals.has(path)) warn(`${path}:${firstLoss.line}: ${message}`);
    this.originals.set(path, { unspelt, stored });
  }

  toHost({ path }: ConvertedFile, written: Uint8Array): Uint8Array {
    const original = this.originals.get(path);
    const { bytes, isWhole } = toHostText(written, this.conversion.codepage, original?.unspelt);
    if (!isWhole && original?.stored) {
      const copy = this.saveCopy(path, original.stored);
      original.stored = undefined;
      this.conversion.warn(`${path}: lines that the program saw with '?' have changed; the old file is ${copy}`);
    }
    if (this.guessed.delete(path))
      this.conversion.warn(
        `${path} was not UTF-8, and was converted from code page ${this.conversion.codepage.number}`,
      );
    this.sizes.delete(path);
    return bytes;
  }

  noteClosed(file: ConvertedFile): void {
    this.openFiles.delete(file);
  }

  private wrap(path: string, file: DriveFile): DriveFile {
    if (!this.converts(path)) return file;
    if (file.info().size > MAX_CONVERTED_SIZE) {
      this.conversion.warn(`${path} is too big to convert, so the program sees it as it is`);
      return file;
    }
    const converted = new ConvertedFile(path, file, this);
    this.openFiles.add(converted);
    return converted;
  }

  private sizeOf(path: string, info: EntryInfo): number {
    const known = this.sizes.get(path);
    if (known?.of.size === info.size && known.of.modified === info.modified) return known.size;
    const size = attempt(() => this.toDos(readAll(this.base, path)).bytes.length) ?? info.size;
    this.sizes.set(path, { of: info, size });
    return size;
  }

  private forget(path: string): void {
    for (const paths of [this.drafts, this.backups, this.sizes]) paths.delete(path);
  }

  private convertInPlace(path: string): void {
    const info = this.base.stat(path);
    if (info === undefined || info.readOnly || info.size > MAX_CONVERTED_SIZE) return;
    const bytes = readAll(this.base, path);
    const file = this.open(path, true);
    try {
      file.resize(0);
      file.write(bytes, 0);
      attempt(() => file.setTime(info.modified));
    } finally {
      file.close();
    }
  }

  /** Returns the copy's path. */
  private saveCopy(path: string, bytes: Uint8Array): string {
    let copy = `${path}.orig`;
    for (let number = 2; this.base.stat(copy); number++) copy = `${path}.orig${number}`;
    const file = this.base.create(copy);
    try {
      if (file.write(bytes, 0) < bytes.length) throw new DosError(Errno.DiskFull);
    } finally {
      file.close();
    }
    return copy;
  }
}
