/**
 * Loads the command's bundle with the V8 code cache that the build made for it, which saves about half of dosrun's
 * own start-up. V8 ignores a cache from another version of Node, and then compiles as usual.
 */
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { Script } from 'node:vm';

export function loadBundle(folder: string): { exports: typeof import('./main.js'); saveCache(): void } {
  const filename = path.join(folder, 'main.cjs');
  const cacheName = path.join(folder, 'main.cache');
  const cachedData = fs.existsSync(cacheName) ? fs.readFileSync(cacheName) : undefined;
  // The bundle is ASCII, and is one function expression.
  const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
  const module = { exports: {} as typeof import('./main.js') };
  script.runInThisContext()(module, createRequire(filename), filename);
  return { exports: module.exports, saveCache: () => fs.writeFileSync(cacheName, script.createCachedData()) };
}
