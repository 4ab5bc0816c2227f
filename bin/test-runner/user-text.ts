import fs from 'node:fs';
import { decodeUnicode } from '../../dos/text.js';
import { describeHostError, UsageError } from '../../session/failures.js';

const MAX_SIZE = 1024 * 1024;

/** Reads a file that a user may have saved with a BOM, as UTF-16 or with CR LF, as clean text. */
export function readUserText(file: string): string {
  let bytes: Buffer | undefined;
  try {
    const stats = fs.statSync(file);
    if (stats.isFile() && stats.size <= MAX_SIZE) bytes = fs.readFileSync(file);
  } catch (error) {
    throw new UsageError(`${file}: ${describeHostError(error)}`);
  }
  if (bytes === undefined) throw new UsageError(`${file}: it must be a plain file of at most 1 MB`);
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
