import { Cache } from './cache.js';
import { cacheFolder } from './cache-folder.js';

/** The digest of the sources, which the build puts in. Run from its sources, dosrun cannot tell when they change. */
declare const SOURCE_DIGEST: string | undefined;

export function openUserCache(): Cache | undefined {
  const folder = cacheFolder();
  if (folder === undefined || typeof SOURCE_DIGEST !== 'string') return undefined;
  return new Cache(folder, `${SOURCE_DIGEST}-${process.version}-${process.arch}`);
}
