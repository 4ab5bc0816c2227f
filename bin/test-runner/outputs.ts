/** The bytes of a stream or a file: as text, in hexadecimal, and against a stored copy. */
import type { Codepage } from '../../dos/codepage.js';
import type { Dos } from '../../dos/dos.js';
import { readAll } from '../../dos/drives/drive.js';
import { attempt } from '../../dos/errors.js';
import { locateWord } from '../../dos/shell/search-path.js';
import { decodeUnicode, fromBytes, toBytes, toUtf8 } from '../../dos/text.js';
import { UsageError } from '../../session/failures.js';
import { chomp } from '../../session/text-tests.js';
import { diff } from './diff.js';
import type { Comparison } from './store.js';

/** A file as the guest would read it. Without a drive letter, its path counts from the root of C:. */
export function readGuestFile(dos: Dos, name: string): Uint8Array | undefined {
  const path = dos.codepage.encode(/^[a-z]:/i.test(name) ? name : `C:\\${name}`);
  const { entry } = attempt(() => locateWord(dos, path)) ?? {};
  return entry && attempt(() => readAll(entry.parent.volume.drive, entry.path));
}

export function hexLines(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('hex')
    .replace(/../g, '$& ')
    .replace(/(.{47}) /g, '$1\n')
    .trimEnd();
}

export function isText(bytes: Uint8Array): boolean {
  return !/[\0-\x06\x0e-\x19\x1c-\x1f]/.test(fromBytes(bytes));
}

/** `unicode` is their text, if they are not in the code page. */
export function decodeText(bytes: Uint8Array, codepage: Codepage, unicode?: string): string {
  return (unicode ?? codepage.decode(fromBytes(bytes))).replaceAll('\r\n', '\n').replace(/\cZ+$/, '');
}

export function encodeText(text: string, codepage: Codepage): Uint8Array {
  const missing = [...text].find((character) => !codepage.canEncode(character));
  if (missing) throw new UsageError(`'${missing}' is not in code page ${codepage.number}`);
  return toBytes(codepage.encode(text.replace(/\r?\n/g, '\r\n')));
}

/** The text of a stored file that an editor has saved as Unicode. */
function unicodeIn(stored: Uint8Array): string | undefined {
  try {
    return decodeUnicode(stored, true);
  } catch {
    return undefined;
  }
}

/** Git may also have changed a stored text's line ends. */
function readingsOf(stored: Uint8Array, codepage: Codepage): string[] {
  const unicode = unicodeIn(stored);
  const readings = [fromBytes(stored)];
  if (unicode !== undefined && codepage.canEncode(unicode)) readings.push(codepage.encode(unicode));
  return readings.flatMap((text) => [text, text.replace(/\r*\n/g, '\r\n')]);
}

function describeDifference(stored: Uint8Array, found: Uint8Array, codepage: Codepage): string {
  const [before, now] = [stored, found].map((bytes) => chomp(decodeText(bytes, codepage, unicodeIn(bytes))));
  if (isText(toUtf8(before)) && isText(found) && before !== now) return diff(before, now);
  const first = found.findIndex((byte, i) => byte !== stored[i]);
  const at = first < 0 ? found.length : first;
  const start = Math.max(0, at - (at % 16) - 16);
  const [expected, actual] = [stored, found].map((bytes) => hexLines(bytes.subarray(start, start + 0x100)));
  return `at byte ${at}; it has ${found.length} bytes, and ${stored.length} are stored\n${diff(expected, actual)}`;
}

export function compareOutput(what: string, file: string, found: Uint8Array, codepage: Codepage): Comparison {
  return {
    kind: 'stored output',
    file,
    contents: () => found,
    differenceFrom(stored) {
      if (Buffer.compare(stored, found) === 0) return undefined;
      if (isText(found) && readingsOf(stored, codepage).includes(fromBytes(found))) return undefined;
      return { problem: `${what} differs from ${file}\n${describeDifference(stored, found, codepage)}` };
    },
  };
}
