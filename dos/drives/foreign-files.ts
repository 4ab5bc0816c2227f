/** Telling a user that what they have asked to run is not a DOS program at all. */

import { DosError, Errno } from '../errors.js';
import { fromBytes } from '../text.js';
import { isText } from './text-conversion.js';

/** How much of a file's start `refuseForeignFile` wants. */
export const SAMPLE_SIZE = 512;

const UNPACK = 'unpack it, and run the program inside';
const RUN_NATIVELY = 'run it without dosrun, or get the DOS version';
const KINDS: readonly (readonly [start: RegExp, what: string, remedy: string])[] = [
  [/^version https:\/\/(git-lfs|hawser)\./, 'a Git LFS pointer', "fetch the real file with 'git lfs pull'"],
  [
    /^(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*|<!--.*?-->\s*)*<(!doctype html|html|head|body)\b/is,
    'an HTML page',
    'download the file again, from a link to the raw file',
  ],
  [/^PK(\cC\cD|\cE\cF|\cG\cH|00PK)/, 'a zip archive', UNPACK],
  [/^\p{Cc}\x8b\cH/u, 'a gzip archive', UNPACK],
  [/^7z\xbc\xaf'/, 'a 7-Zip archive', UNPACK],
  [/^Rar!\cZ\cG/, 'a RAR archive', UNPACK],
  [/^.{257}ustar/s, 'a tar archive', UNPACK],
  [/^\x7fELF/, 'an ELF program for Linux or Unix', RUN_NATIVELY],
  [/^([\xce\xcf]\xfa\xed\xfe|\xca\xfe\xba\xbe\0)/, 'a Mach-O program for macOS', RUN_NATIVELY],
  [/^#! ?\/[a-z]+\//, 'a Unix script', 'run it without dosrun'],
];

/** A .COM file has no signature and may be all text, so plain text is refused only under another extension. */
export function refuseForeignFile(sample: Uint8Array, extension: string): void {
  const start = fromBytes(sample);
  if (/^(MZ|ZM|$)/.test(start)) return;
  const [, what, remedy] = KINDS.find(([pattern]) => pattern.test(start)) ?? [];
  if (what) throw new DosError(Errno.BadFormat, `it is ${what}, not a DOS program; ${remedy}`);
  if (extension !== 'COM' && isText(sample)) {
    const advice = 'name the program that reads it first, or call it .BAT if it holds DOS commands';
    throw new DosError(Errno.BadFormat, `it is a text file, not a DOS program; ${advice}`);
  }
}
