import fs from 'node:fs';
import type { Bytes, Store } from '../../core/wasm/code.js';

const MAX_PARTS = 16;

/**
 * What the build has made for the engines, which is as trusted as dosrun's code. A file has the number of its parts and
 * their sizes, and then the parts. Each is read into a buffer of its own, which spares V8 a copy.
 */
export class Seeds implements Store {
  constructor(private readonly folder: string) {}

  read(name: string): Bytes[] | undefined {
    const file = `${this.folder}/${name}`;
    if (!fs.existsSync(file)) return undefined;
    const descriptor = fs.openSync(file, 'r');
    try {
      const header = new Int32Array(MAX_PARTS);
      fs.readSync(descriptor, header);
      const parts = Array.from(header.subarray(1, 1 + header[0]), (size) => new Uint8Array(size));
      const size = parts.reduce((sum, part) => sum + part.length, 0);
      return fs.readvSync(descriptor, parts) === size ? parts : undefined;
    } finally {
      fs.closeSync(descriptor);
    }
  }

  write(name: string, parts: readonly Uint8Array[]): void {
    const header = new Int32Array(MAX_PARTS);
    header.set([parts.length, ...parts.map(({ length }) => length)]);
    fs.mkdirSync(this.folder, { recursive: true });
    fs.writeFileSync(`${this.folder}/${name}`, Buffer.concat([new Uint8Array(header.buffer), ...parts]));
  }
}
