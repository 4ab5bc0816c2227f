import path from 'node:path';
import { tryHost } from './host-errors.js';

/** Where dosrun keeps its cache. It may not exist yet. Undefined for a user who has no home. */
export function cacheFolder(env = process.env, platform = process.platform): string | undefined {
  // The XDG specification says to pass over a relative path.
  const given = [env.XDG_CACHE_HOME, platform === 'win32' ? env.LOCALAPPDATA : undefined].find(isAbsolute);
  if (given !== undefined) return path.join(given, 'dosrun');
  // The module takes time to load, and is seldom needed.
  const home = isAbsolute(env.HOME) ? env.HOME : tryHost(() => process.getBuiltinModule?.('node:os').homedir());
  const usual = platform === 'darwin' ? 'Library/Caches' : platform === 'win32' ? 'AppData/Local' : '.cache';
  return isAbsolute(home) ? path.join(home, usual, 'dosrun') : undefined;
}

function isAbsolute(folder: string | undefined): folder is string {
  return folder !== undefined && path.isAbsolute(folder);
}
