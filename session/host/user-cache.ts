import { Cache, hashText } from './cache.js';
import { cacheFolder } from './cache-folder.js';

/** The digest of the sources, which the build puts in. Run from its sources, dosrun cannot tell when they change. */
declare const SOURCE_DIGEST: string | undefined;

export function nodeOptions(): string {
  return `${process.execArgv.join(' ')} ${process.env.NODE_OPTIONS ?? ''}`;
}

/** V8 refuses what it has made under other options, so they are a part of what tells one build from another. */
export function openUserCache(): Cache | undefined {
  const folder = cacheFolder();
  if (folder === undefined || typeof SOURCE_DIGEST !== 'string') return undefined;
  const options = hashText(nodeOptions(), 0) >>> 0;
  return new Cache(folder, `${SOURCE_DIGEST}-${process.version}-${process.arch}-${options}`);
}
