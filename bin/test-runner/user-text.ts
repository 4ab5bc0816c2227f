import fs from 'node:fs';
import { decodeUnicode } from '../../dos/text.js';
import { describeHostError, UsageError } from '../../session/failures.js';

const MEGABYTE = 1024 * 1024;
/** In MB. A drive holds no more than the second. */
const MAX_TEXT = 1;
const MAX_DATA = 256;

export function readHostFile(file: string, megabytes = MAX_DATA): Buffer {
  try {
    const stats = fs.statSync(file);
    if (stats.isFile() && stats.size <= megabytes * MEGABYTE) return fs.readFileSync(file);
  } catch (error) {
    throw new UsageError(`${file}: ${describeHostError(error)}`);
  }
  throw new UsageError(`${file}: it must be a plain file of at most ${megabytes} MB`);
}

/** What a user may have saved with a BOM, as UTF-16 or with CR LF, as clean text. */
export function decodeUserText(file: string, bytes: Uint8Array): string {
  try {
    return decodeUnicode(bytes, true)
      .replace(/\r+\n?/g, '\n')
      .replace(/\cZ$/, '')
      .normalize();
  } catch {
    const line = decodeUnicode(bytes).split('\ufffd')[0].split('\n').length;
    throw new UsageError(`${file}:${line}: this is neither UTF-8 nor UTF-16; save the file as UTF-8`);
  }
}

export function readUserText(file: string): string {
  return decodeUserText(file, readHostFile(file, MAX_TEXT));
}
