/**
 * Loads the command's code, as scripts/link.js has laid it out, with the V8 code caches that the build made for it.
 * They save about half of dosrun's own start-up. Under another version of Node, caches are kept with the user's.
 */
import { closeSync, existsSync, openSync, readFileSync, readSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import type { Store } from '../core/wasm/code.js';

type Chunk = (load: (name: string) => unknown, require: NodeJS.Require, filename: string) => unknown;

/** The version of Node that made the build's caches. */
declare const BUILT_BY: string;

const BUFFER_SIZE = 1 << 20;

export class Bundle {
  /** The files that have been loaded, by name. */
  readonly scripts = new Map<string, Script>();
  private readonly chunks: Record<string, Chunk> = {};
  private readonly exports = new Map<string, unknown>();
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_SIZE);
  private readonly require: NodeJS.Require;

  /** The files whose code caches are to be stored when the run is over. */
  private readonly uncached: string[] = [];
  private store: Store | undefined;

  constructor(
    private readonly folder: string,
    private readonly usesCache = false,
  ) {
    this.require = createRequire(`${folder}/main.cjs`);
  }

  get main(): typeof import('./main.js') {
    return this.load('main') as typeof import('./main.js');
  }

  saveCache(name: string): void {
    writeFileSync(`${this.folder}/${name}.cache`, this.scripts.get(name)?.createCachedData() ?? '');
  }

  /** By now they hold the functions that a run needs. */
  storeCaches(): void {
    for (const name of this.uncached)
      this.store?.write(`script-${name}`, [this.scripts.get(name)?.createCachedData() ?? new Uint8Array()]);
  }

  private readonly load = (name: string): unknown => {
    if (!this.exports.has(name)) {
      if (this.chunks[name] === undefined) this.read(name);
      const filename = `${this.folder}/${name}.cjs`;
      this.exports.set(name, this.chunks[name](this.load, this.require, filename));
    }
    return this.exports.get(name);
  };

  private read(name: string): void {
    const filename = `${this.folder}/${name}.cjs`;
    const cacheName = `${this.folder}/${name}.cache`;
    // The file is ASCII, and is one function expression.
    const source = this.bytesOf(filename).toString('latin1');
    if (process.version !== BUILT_BY && this.usesCache) this.store ??= this.require('./user-cache.cjs').openUserCache();
    const isBuilt = process.version === BUILT_BY && existsSync(cacheName);
    const cachedData = isBuilt ? this.bytesOf(cacheName) : this.store?.read(`script-${name}`)?.[0];
    const script = new Script(source, { filename, cachedData });
    if (this.store && script.cachedDataRejected !== false) this.uncached.push(name);
    this.scripts.set(name, script);
    script.runInThisContext()(this.chunks);
  }

  /** They last until the next call. Fresh memory for each file would take longer than the reading. */
  private bytesOf(filename: string): Buffer {
    const descriptor = openSync(filename, 'r');
    const length = readSync(descriptor, this.buffer, 0, BUFFER_SIZE, 0);
    closeSync(descriptor);
    return length < BUFFER_SIZE ? this.buffer.subarray(0, length) : readFileSync(filename);
  }
}
