/** Between a host's text files, in UTF-8 with LF, and DOS's, in a code page with CR LF. */
import type { Codepage } from '../codepage.js';
import { fromBytes, toBytes, toUtf8 } from '../text.js';

/** Any control code but tab, LF, form feed, CR, Ctrl-Z and Esc. */
const ODD_CONTROL = /[\0-\cH\cK\cN-\cY]/;
/** Without a code page's help, this is the most of a text that is taken to be national letters. */
const MAX_NATIONAL_SHARE = 0.25;
const NO_CHARACTER = '\ufffd';

/** The lines of a host's file that the code page cannot spell, by how DOS sees each. */
export type Unspelt = ReadonlyMap<string, readonly string[]>;

export interface DosText {
  readonly bytes: Uint8Array;
  readonly unspelt: Unspelt;
  /** Whether the file is not Unicode, and has national letters that had to be taken for the code page's. */
  readonly isGuess?: boolean;
  /** The first character that had to become a question mark. */
  readonly firstLoss?: { readonly line: number; readonly character: string };
}

/** By the byte-order mark, which is dropped, or else as UTF-8. */
export function encodingOf([first, second]: Uint8Array): string {
  return first === 0xff && second === 0xfe ? 'utf-16le' : first === 0xfe && second === 0xff ? 'utf-16be' : 'utf-8';
}

/** Undefined unless the bytes are Unicode text. With `isPart`, they may end in the middle of a character. */
function asUnicode(bytes: Uint8Array, isPart = false): string | undefined {
  try {
    const text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes, { stream: isPart });
    return text.includes('\0') ? undefined : text;
  } catch {
    return undefined;
  }
}

/** Whether the start of a file looks like text in any encoding, and not like code or data. */
export function isText(sample: Uint8Array): boolean {
  const unicode = asUnicode(sample, sample.includes(0x0a));
  const text = unicode ?? fromBytes(sample);
  if (ODD_CONTROL.test(text)) return false;
  const national = text.replace(/[\0-\x7f]+/g, '').length;
  return unicode !== undefined || (text.includes('\n') && national <= MAX_NATIONAL_SHARE * text.length);
}

function spell(line: string, codepage: Codepage): string {
  // A code page's gaps all read as the replacement character, so that must not be taken for one of them.
  return codepage.encode(line.replaceAll(NO_CHARACTER, '?'));
}

/** A file that is not Unicode is in the code page already, or is no text and stays as it is. */
export function toDosText(bytes: Uint8Array, codepage: Codepage): DosText {
  const unspelt = new Map<string, string[]>();
  const text = asUnicode(bytes);
  if (text === undefined) {
    const own = fromBytes(bytes);
    if (ODD_CONTROL.test(own)) return { bytes, unspelt };
    return { bytes: toBytes(own.replace(/\r?\n/g, '\r\n')), unspelt, isGuess: true };
  }
  const fits = (part: string): boolean => codepage.canEncode(part) && !part.includes(NO_CHARACTER);
  let firstLoss: DosText['firstLoss'];
  const lines = text.split(/\r?\n/).map((line, index) => {
    const spelt = spell(line, codepage);
    if (fits(line)) return spelt;
    firstLoss ??= { line: index + 1, character: [...line.normalize()].find((character) => !fits(character)) ?? '?' };
    const originals = unspelt.get(spelt) ?? [];
    originals.push(line);
    unspelt.set(spelt, originals);
    return spelt;
  });
  return { bytes: toBytes(lines.join('\r\n')), unspelt, firstLoss };
}

/**
 * Lines that the program has left as it found them get back what the code page could not spell, and `isWhole` tells
 * whether all did. What is not text, such as a program that GW-BASIC has saved in its own form, stays as it is.
 */
export function toHostText(
  bytes: Uint8Array,
  codepage: Codepage,
  unspelt: Unspelt = new Map(),
): { bytes: Uint8Array; isWhole: boolean } {
  // DOS editors end a file with Ctrl-Z, and older ones fill its last record with more.
  let end = bytes.length;
  while (bytes[end - 1] === 0x1a) end--;
  const text = fromBytes(bytes.subarray(0, end));
  if (text.includes('\0') || codepage.decode(text).includes(NO_CHARACTER))
    return { bytes, isWhole: unspelt.size === 0 };
  const seen = new Map<string, number>();
  const lines = text.split(/\r?\n/).map((line) => {
    if (!unspelt.has(line)) return codepage.decode(line);
    const count = seen.get(line) ?? 0;
    seen.set(line, count + 1);
    return unspelt.get(line)?.[count] ?? codepage.decode(line);
  });
  const isWhole = [...unspelt].every(([line, originals]) => (seen.get(line) ?? 0) >= originals.length);
  return { bytes: toUtf8(lines.join('\n')), isWhole };
}
