/**
 * What the engines keep from one process to the next: a file for each name, and for each build of dosrun and Node. A file
 * is written under another name and then renamed, so processes can share the folder, and it has a checksum. Whatever
 * goes wrong only makes it as if the file were not there.
 */
import fs from 'node:fs';
import path from 'node:path';
import type { Bytes, Store } from '../../core/wasm/code.js';

/** Beyond this, the files that were used longest ago are removed until a quarter of it is free. */
export const CACHE_LIMIT = 128 << 20;
/** A file's time says when it was last used, to within this many milliseconds. */
const USE_GRAIN = 3600_000;
/** The size of the folder is looked at about this many times while it is being filled. */
const LOOKS_PER_FILLING = 32;
/** What a file takes on a disk, at least. */
const BLOCK = 4096;
/** It is odd, so a change to any one word always changes the sum. */
const MIXER = 0x9e3779b1;

/** The words that a file begins with. The size of each part follows, and then the parts, each padded to whole words. */
const enum Header {
  Checksum,
  Parts,
  Size,
}

function inSilence<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function padded(size: number): number {
  return (size + 3) & ~3;
}

export function hashText(text: string, start: number): number {
  let sum = start;
  for (let i = 0; i < text.length; i++) sum = Math.imul(sum ^ text.charCodeAt(i), MIXER);
  return sum;
}

/** The name counts too, so that no file can pass for another. */
function checksumOf(name: string, words: Int32Array): number {
  let sum = hashText(name, words.length);
  for (let i = Header.Parts; i < words.length; i++) sum = Math.imul((sum << 13) ^ (sum >>> 19) ^ words[i], MIXER);
  return sum;
}

function pack(name: string, parts: readonly Uint8Array[]): Bytes {
  let at = 4 * (Header.Size + parts.length);
  const bytes = new Uint8Array(parts.reduce((size, part) => size + padded(part.length), at));
  const words = new Int32Array(bytes.buffer);
  words[Header.Parts] = parts.length;
  for (const [i, part] of parts.entries()) {
    words[Header.Size + i] = part.length;
    bytes.set(part, at);
    at += padded(part.length);
  }
  words[Header.Checksum] = checksumOf(name, words);
  return bytes;
}

function unpack(words: Int32Array<ArrayBuffer>): Bytes[] {
  const parts: Bytes[] = [];
  for (let at = 4 * (Header.Size + words[Header.Parts]); parts.length < words[Header.Parts]; ) {
    const size = words[Header.Size + parts.length];
    parts.push(new Uint8Array(words.buffer, at, size));
    at += padded(size);
  }
  return parts;
}

/** Undefined unless it is a plain file that `accepts` likes. Opening a FIFO does not wait. */
function readWords(file: string, accepts: (stats: fs.Stats) => boolean): Int32Array<ArrayBuffer> | undefined {
  if (!fs.existsSync(file)) return undefined;
  const descriptor = fs.openSync(file, fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0));
  try {
    const stats = fs.fstatSync(descriptor);
    if (!stats.isFile() || stats.size > CACHE_LIMIT || !accepts(stats)) return undefined;
    const bytes = Buffer.allocUnsafeSlow(stats.size);
    return fs.readSync(descriptor, bytes) === stats.size ? new Int32Array(bytes.buffer) : undefined;
  } finally {
    fs.closeSync(descriptor);
  }
}

export class Cache implements Store {
  /** `build` tells this dosrun and this Node from any other, whose files are of no use here. */
  constructor(
    private readonly folder: string,
    private readonly build: string,
    private readonly limit = CACHE_LIMIT,
  ) {}

  read(name: string): Bytes[] | undefined {
    const file = this.fileOf(name);
    return inSilence(() => {
      const words = readWords(file, ({ uid, mtimeMs }) => {
        if (Date.now() - mtimeMs > USE_GRAIN) inSilence(() => fs.utimesSync(file, new Date(), new Date()));
        // It holds code, so another user's is not to be trusted.
        return uid === (process.getuid?.() ?? uid);
      });
      return words && words[Header.Checksum] === checksumOf(path.basename(file), words) ? unpack(words) : undefined;
    });
  }

  write(name: string, parts: readonly Uint8Array[]): void {
    const file = this.fileOf(name);
    const draft = `${file}.${process.pid}${Math.random().toString(36).slice(1)}`;
    const bytes = pack(path.basename(file), parts);
    try {
      fs.mkdirSync(this.folder, { recursive: true, mode: 0o700 });
      fs.writeFileSync(draft, bytes, { flag: 'wx', mode: 0o600 });
      // Renaming onto a file makes ext4 write the data out at once, which takes milliseconds.
      if (fs.existsSync(file)) inSilence(() => fs.unlinkSync(file));
      fs.renameSync(draft, file);
    } catch {
      inSilence(() => fs.unlinkSync(draft));
    }
    if (Math.random() * this.limit < LOOKS_PER_FILLING * (bytes.length + BLOCK)) inSilence(() => this.trim());
  }

  private fileOf(name: string): string {
    return path.join(this.folder, `${this.build}-${name}`);
  }

  private trim(): void {
    const files = fs.readdirSync(this.folder).flatMap((name) => {
      const file = path.join(this.folder, name);
      const stats = fs.lstatSync(file, { throwIfNoEntry: false });
      return stats?.isFile() ? [{ file, size: Math.max(stats.size, BLOCK), time: stats.mtimeMs }] : [];
    });
    let total = files.reduce((sum, { size }) => sum + size, 0);
    if (total <= this.limit) return;
    for (const { file, size } of files.sort((a, b) => a.time - b.time)) {
      if (total <= 0.75 * this.limit) return;
      inSilence(() => fs.unlinkSync(file));
      total -= size;
    }
  }
}
