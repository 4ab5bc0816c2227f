import { type EntryInfo, joinPath, type Revision } from '../drives/drive.js';
import { DosError, Errno } from '../errors.js';
import { isAscii } from '../text.js';
import { aliasOf, isShortName } from './names.js';
import type { Volume } from './volume.js';

export const enum FileAttribute {
  ReadOnly = 0x01,
  Hidden = 0x02,
  System = 0x04,
  Label = 0x08,
  Directory = 0x10,
  Archive = 0x20,
  Device = 0x40,
  /** Those that hosts have no place for, which last as long as the machine. */
  Remembered = Hidden | System | Archive,
  Changeable = Remembered | ReadOnly,
}

export interface FileFacts {
  readonly attributes: number;
  readonly size: number;
  readonly modified: number;
}

/** A file or directory: the drive's name for it, and DOS's. */
export class Entry {
  remembered: number | undefined;
  private contents: Directory | undefined;
  /** A DOS directory keeps the time when it was made, where a host's changes with its contents. */
  private directoryTime: number | undefined;

  constructor(
    readonly parent: Directory,
    readonly name: string,
    readonly short: string,
    readonly slot: number,
  ) {}

  get path(): string {
    return joinPath(this.parent.path, this.name);
  }

  get dosPath(): string {
    return this.parent.dosPathOf(this.short);
  }

  /** The long name as DOS text. One that the code page cannot spell gives way to the alias. */
  get long(): string {
    const { codepage } = this.parent.volume;
    return codepage.canEncode(this.name) && !/[\p{Cc}"*:<>?\\|]|[. ]$/u.test(this.name)
      ? codepage.encode(this.name)
      : this.short;
  }

  get directory(): Directory {
    this.contents ??= new Directory(this.parent.volume, this);
    return this.contents;
  }

  /** Undefined if it has gone, or is not for the guest to see. */
  stat(): FileFacts | undefined {
    const info = this.parent.volume.drive.stat(this.path);
    if (info === undefined) return undefined;
    if (info.isDirectory) this.directoryTime ??= info.modified;
    const modified = (info.isDirectory ? this.directoryTime : undefined) ?? info.modified;
    return { attributes: this.attributesOf(info), size: Math.min(info.size, 0xffffffff), modified };
  }

  private attributesOf({ isDirectory, readOnly }: EntryInfo): number {
    const usual = (isDirectory ? 0 : FileAttribute.Archive) | (this.name.startsWith('.') ? FileAttribute.Hidden : 0);
    return (
      (this.remembered ?? usual) | (isDirectory ? FileAttribute.Directory : 0) | (readOnly ? FileAttribute.ReadOnly : 0)
    );
  }
}

function fold(name: string): string {
  return (isAscii(name) ? name : name.normalize()).toUpperCase();
}

function addFolded(byFolded: Map<string, Entry[]>, entry: Entry): void {
  const folded = fold(entry.name);
  byFolded.set(folded, byFolded.get(folded)?.concat(entry) ?? [entry]);
}

/**
 * A drive's directory as DOS sees it. It is listed again only when the drive says that it has changed, and an entry
 * keeps its short name and its place for as long as it exists, whatever happens to its neighbours.
 */
export class Directory {
  /** In search order, with gaps where entries have gone. */
  readonly slots: (Entry | undefined)[] = [];
  private readonly gaps: number[] = [];
  private readonly byName = new Map<string, Entry>();
  private readonly byShort = new Map<string, Entry>();
  /** Made when a name is first not found among the short ones. */
  private byFolded: Map<string, Entry[]> | undefined;
  /** The last number tried for each first alias, which keeps many similar names from costing their square. */
  private readonly aliasNumbers = new Map<string, number>();
  private revision: Revision | undefined;

  constructor(
    readonly volume: Volume,
    readonly entry?: Entry,
  ) {}

  get path(): string {
    return this.entry?.path ?? '';
  }

  get dosPath(): string {
    return this.entry?.dosPath ?? `${this.volume.letter}:\\`;
  }

  dosPathOf(name: string): string {
    return this.entry === undefined ? this.dosPath + name : `${this.dosPath}\\${name}`;
  }

  /** Catches up with the drive. `thorough` also allows for a change too recent to show in the revision. */
  refresh(thorough = false): void {
    const revision = this.readRevision();
    if (revision.stamp === this.revision?.stamp && !(thorough && this.revision.recent)) return;
    const names = new Set(this.volume.drive.list(this.path));
    this.revision = revision;
    for (const entry of this.byName.values()) if (!names.has(entry.name)) this.forget(entry);
    // Names that fit 8.3 go first, so that no alias takes one's place.
    const fresh = [...names].filter((name) => !this.byName.has(name)).sort();
    const reserved = new Set<string>();
    const plainNames = fresh.map((name) => {
      const short = this.plainShortName(name);
      if (short === undefined || reserved.has(short)) return undefined;
      reserved.add(short);
      return short;
    });
    for (let i = 0; i < fresh.length; i++) this.add(fresh[i], plainNames[i] ?? this.makeAlias(fresh[i], reserved));
  }

  /** Finds an entry by its short name, or by its long name in any case. */
  find(dosName: string): Entry | undefined {
    const { codepage, drive } = this.volume;
    const name = codepage.decode(dosName);
    const short = codepage.toUpper(dosName);
    const lookUp = (): Entry | undefined => this.byShort.get(short) ?? this.foldedNames.get(fold(name))?.[0];
    this.refresh();
    const entry = lookUp();
    if (entry !== undefined || !this.revision?.recent) return entry;
    if ([name.toLowerCase(), name.toUpperCase()].some((guess) => drive.stat(joinPath(this.path, guess))))
      this.refresh(true);
    return lookUp();
  }

  /** Finds an entry by the drive's exact name for it. */
  findExact(name: string): Entry | undefined {
    return this.byName.get(name);
  }

  /** The same, once it has caught up with the drive. */
  findCurrent(name: string): Entry | undefined {
    this.refresh(true);
    return this.findExact(name);
  }

  /** Drops every entry, so that all get their short names anew. */
  clear(): void {
    for (const entry of this.byName.values()) this.forget(entry);
    this.slots.length = this.gaps.length = 0;
    this.revision = undefined;
  }

  /** Records an entry that DOS has just made. */
  noteAdded(name: string): Entry {
    const stale = this.byName.get(name);
    if (stale) this.forget(stale);
    this.revision = this.readRevision();
    return this.add(name, this.plainShortName(name) ?? this.makeAlias(name));
  }

  noteRemoved(entry: Entry): void {
    this.forget(entry);
    this.revision = this.readRevision();
  }

  private get foldedNames(): Map<string, Entry[]> {
    if (this.byFolded === undefined) {
      this.byFolded = new Map();
      for (const entry of this.byName.values()) addFolded(this.byFolded, entry);
    }
    return this.byFolded;
  }

  private readRevision(): Revision {
    try {
      return this.volume.drive.revision(this.path);
    } catch (error) {
      throw error instanceof DosError ? new DosError(this.entry ? Errno.PathNotFound : Errno.NotReady) : error;
    }
  }

  private inCapitals(name: string): string {
    const { codepage } = this.volume;
    return codepage.toUpper(codepage.encode(name, '?'));
  }

  private plainShortName(name: string): string | undefined {
    const { nicknames } = this.volume;
    const nickname = nicknames?.shortFor(name);
    const short = nickname ?? this.inCapitals(name);
    if (nickname === undefined && nicknames?.reserves(short)) return undefined;
    return isShortName(short) && !this.byShort.has(short) ? short : undefined;
  }

  private makeAlias(name: string, reserved?: Set<string>): string {
    const capitals = this.inCapitals(name);
    const first = aliasOf(capitals, 1);
    for (let number = (this.aliasNumbers.get(first) ?? 0) + 1; ; number++) {
      const alias = number === 1 ? first : aliasOf(capitals, number);
      if (this.byShort.has(alias) || reserved?.has(alias) || this.volume.nicknames?.reserves(alias)) continue;
      this.aliasNumbers.set(first, number);
      return alias;
    }
  }

  private add(name: string, short: string): Entry {
    const entry = new Entry(this, name, short, this.gaps.pop() ?? this.slots.length);
    this.slots[entry.slot] = entry;
    this.byName.set(name, entry);
    this.byShort.set(short, entry);
    if (this.byFolded) addFolded(this.byFolded, entry);
    return entry;
  }

  private forget(entry: Entry): void {
    if (this.slots[entry.slot] !== entry) return;
    this.slots[entry.slot] = undefined;
    this.gaps.push(entry.slot);
    this.byName.delete(entry.name);
    this.byShort.delete(entry.short);
    const twins = this.byFolded?.get(fold(entry.name))?.filter((twin) => twin !== entry) ?? [];
    if (twins.length > 0) this.byFolded?.set(fold(entry.name), twins);
    else this.byFolded?.delete(fold(entry.name));
    // A file that is saved by replacing it gets its alias back.
    const first = aliasOf(this.inCapitals(entry.name), 1);
    if (entry.short.includes('~')) this.aliasNumbers.delete(first);
  }
}
