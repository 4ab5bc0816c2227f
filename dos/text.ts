/** DOS text is held in strings of one character for each byte, whatever the code page. */

export function toBytes(text: string): Uint8Array {
  return Buffer.from(text, 'latin1');
}

export function fromBytes(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
}

/** Such text needs no code page and no normalising, whose tables take time to load. */
export function isAscii(text: string): boolean {
  return Buffer.byteLength(text) === text.length;
}

export function upperAscii(text: string): string {
  return text.replace(/[a-z]+/g, (letters) => letters.toUpperCase());
}

/** The Unicode encoding that a file's byte-order mark declares, or that its zero bytes betray. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return 'utf-16be';
  return undefined;
}

/** Drops the byte-order mark. With `strict`, throws a TypeError on bytes that the encoding does not allow. */
export function decodeUnicode(bytes: Uint8Array, strict = false): string {
  return new TextDecoder(markedEncoding(bytes) ?? 'utf-8', { fatal: strict }).decode(bytes);
}
