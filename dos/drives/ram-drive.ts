import { DOS_EPOCH } from '../calendar.js';
import { DosError, Errno } from '../errors.js';
import { toUtf8 } from '../text.js';
import { type Drive, type DriveFile, type EntryInfo, joinPath, type Revision, readAll } from './drive.js';

export interface RamDriveOptions {
  /** The bytes that it can hold before it is full. The default is 256 MiB. */
  capacity?: number;
  /** @internal A drive whose files show through until they are changed. It is never written to. */
  base?: Drive;
  /** @internal The time of the files that the caller or the base supplies. */
  time?: number;
  /** @internal Names in the base that are not to show through. */
  hidden?: RegExp;
}

/** What a name costs, so that empty files fill the drive too. */
const ENTRY_BYTES = 1024;

class Node {
  /** A directory's contents, once they are known. */
  children: Map<string, Node> | undefined;
  data: Uint8Array = new Uint8Array(0);
  size = 0;
  readOnly = false;
  changes = 0;
  /** Its name and its openings. A removed file takes room until the last of them has gone. */
  users = 1;

  /** `origin` is the path in the base drive, while the contents are still there. */
  constructor(
    readonly isDirectory: boolean,
    public modified: number,
    public origin?: string,
  ) {}

  get info(): EntryInfo {
    return { isDirectory: this.isDirectory, size: this.size, modified: this.modified, readOnly: this.readOnly };
  }
}

/** A drive that lives in memory. Callers name files with / or \, in any letter case. */
export class RamDrive {
  /** @internal */
  readonly keepsTime = false;
  private readonly root: Node;
  private readonly base: Drive | undefined;
  private readonly time: number;
  private readonly hidden: RegExp | undefined;
  private room: number;

  constructor(files: Readonly<Record<string, string | Uint8Array>> = {}, options: RamDriveOptions = {}) {
    this.base = options.base;
    this.hidden = options.hidden;
    this.time = options.time ?? DOS_EPOCH;
    this.room = options.capacity ?? 256 * 1024 * 1024;
    this.root = new Node(true, this.time, this.base && '');
    for (const [path, contents] of Object.entries(files)) this.writeFile(path, contents);
  }

  /** Makes or replaces a file, and the folders that lead to it. A string is stored as UTF-8, with its own line ends. */
  writeFile(path: string, contents: string | Uint8Array): void {
    const bytes = typeof contents === 'string' ? toUtf8(contents) : contents;
    const names = this.spell(path);
    try {
      for (let depth = 1; depth < names.length; depth++) {
        const folder = names.slice(0, depth).join('/');
        if (this.stat(folder) === undefined) this.makeDirectory(folder);
      }
      const own = names.join('/');
      const file = this.stat(own) === undefined ? this.create(own) : this.open(own, true);
      file.resize(0);
      const written = file.write(bytes, 0);
      file.close();
      if (written < bytes.length) throw new DosError(Errno.DiskFull);
    } catch (error) {
      throw error instanceof DosError ? this.refusal(`cannot write ${path}: ${error.message}`) : error;
    }
  }

  /** A copy of a file's bytes, or undefined if there is no such file. */
  readFile(path: string): Uint8Array | undefined {
    const own = this.spell(path).join('/');
    return this.stat(own)?.isDirectory === false ? readAll(this, own) : undefined;
  }

  /** The paths of all files in a folder and below it, sorted. */
  files(folder = ''): string[] {
    const own = this.spell(folder).join('/');
    if (!this.stat(own)?.isDirectory) return [];
    const paths = this.list(own).map((name) => joinPath(own, name));
    return paths.flatMap((path) => (this.stat(path)?.isDirectory ? this.files(path) : [path])).sort();
  }

  /** The error for a caller's mistake. */
  protected refusal(message: string): Error {
    return new RangeError(message);
  }

  /** @internal */
  list(directory: string): string[] {
    return [...this.childrenOf(this.require(directory)).keys()];
  }

  /** @internal */
  revision(directory: string): Revision {
    return { stamp: String(this.require(directory).changes), recent: false };
  }

  /** @internal */
  stat(path: string): EntryInfo | undefined {
    return this.find(path)?.info;
  }

  /** @internal */
  open(path: string, _writable: boolean): DriveFile {
    const node = this.require(path);
    if (node.isDirectory) throw new DosError(Errno.AccessDenied);
    if (this.base && node.origin !== undefined) {
      node.data = readAll(this.base, node.origin);
      node.size = node.data.length;
      node.origin = undefined;
    }
    node.users++;
    return {
      identity: node,
      info: () => node.info,
      read: (into, position) => {
        const bytes = node.data.subarray(position, Math.min(node.size, position + into.length));
        into.set(bytes);
        return bytes.length;
      },
      write: (bytes, position) => {
        if (!this.resize(node, Math.max(node.size, position + bytes.length))) return 0;
        node.data.set(bytes, position);
        return bytes.length;
      },
      resize: (size) => {
        if (!this.resize(node, size)) throw new DosError(Errno.DiskFull);
      },
      setTime: (time) => {
        node.modified = time;
      },
      close: () => this.release(node),
    };
  }

  /** @internal */
  create(path: string): DriveFile {
    this.link(path, new Node(false, this.time));
    return this.open(path, true);
  }

  /** @internal */
  makeDirectory(path: string): void {
    this.link(path, new Node(true, this.time));
  }

  /** @internal */
  remove(path: string): void {
    const node = this.require(path);
    if (node.isDirectory && this.childrenOf(node).size > 0) throw new DosError(Errno.AccessDenied);
    this.unlink(path);
    this.release(node);
  }

  /** @internal */
  rename(from: string, to: string): void {
    if (to.startsWith(`${from}/`)) throw new DosError(Errno.AccessDenied);
    this.link(to, this.require(from));
    this.unlink(from);
  }

  /** @internal */
  setReadOnly(path: string, readOnly: boolean): void {
    this.require(path).readOnly = readOnly;
  }

  /** @internal */
  setTime(path: string, time: number): void {
    this.require(path).modified = time;
  }

  /** A caller's path, in the letter case of the names that exist. */
  private spell(path: string): string[] {
    let node: Node | undefined = this.root;
    const names = path.split(/[\\/]/).filter((name) => name !== '' && name !== '.');
    if (names.includes('..') || path.includes(':'))
      throw this.refusal(`${path}: give a path from the drive's root, with no drive letter or ..`);
    return names.map((name) => {
      const children: Map<string, Node> = node?.isDirectory ? this.childrenOf(node) : new Map();
      const own = children.has(name)
        ? name
        : ([...children.keys()].find((key) => key.toUpperCase() === name.toUpperCase()) ?? name);
      node = children.get(own);
      return own;
    });
  }

  /** The base is listed when first needed, since most of it never is. */
  private childrenOf(directory: Node): Map<string, Node> {
    if (directory.children !== undefined) return directory.children;
    if (!directory.isDirectory) throw new DosError(Errno.PathNotFound);
    directory.children = new Map();
    if (this.base === undefined || directory.origin === undefined) return directory.children;
    for (const name of this.base.list(directory.origin)) {
      const origin = joinPath(directory.origin, name);
      const info = this.hidden?.test(name) ? undefined : this.base.stat(origin);
      if (info)
        directory.children.set(name, Object.assign(new Node(info.isDirectory, this.time, origin), { size: info.size }));
    }
    return directory.children;
  }

  private find(path: string): Node | undefined {
    let node: Node | undefined = this.root;
    for (const name of path === '' ? [] : path.split('/'))
      node = node?.isDirectory ? this.childrenOf(node).get(name) : undefined;
    return node;
  }

  private require(path: string): Node {
    const node = this.find(path);
    if (node === undefined) throw new DosError(Errno.FileNotFound);
    return node;
  }

  /** The contents of a path's directory, which is about to change, and the last name. */
  private change(path: string): [Map<string, Node>, string] {
    const cut = path.lastIndexOf('/');
    const parent = this.require(path.slice(0, Math.max(cut, 0)));
    parent.changes++;
    return [this.childrenOf(parent), path.slice(cut + 1)];
  }

  private link(path: string, node: Node): void {
    const [children, name] = this.change(path);
    if (children.has(name)) throw new DosError(Errno.AccessDenied);
    if (this.room < ENTRY_BYTES) throw new DosError(Errno.DiskFull);
    this.room -= ENTRY_BYTES;
    children.set(name, node);
  }

  private unlink(path: string): void {
    const [children, name] = this.change(path);
    children.delete(name);
    this.room += ENTRY_BYTES;
  }

  private release(node: Node): void {
    if (--node.users === 0 && node.origin === undefined) this.room += node.size;
  }

  /** Returns false if there is no room. */
  private resize(node: Node, size: number): boolean {
    if (size - node.size > this.room) return false;
    this.room -= size - node.size;
    if (size > node.data.length || size < node.size) {
      const data = new Uint8Array(size < node.size ? size : Math.max(size, 2 * node.data.length));
      data.set(node.data.subarray(0, Math.min(size, node.size)));
      node.data = data;
    }
    node.size = size;
    return true;
  }
}
