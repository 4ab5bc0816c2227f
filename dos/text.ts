/** DOS text is held in strings of one character for each byte, whatever the code page. */

/** A call takes only so many arguments. */
const CHARACTERS_AT_ONCE = 0x2000;

export function toBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

export function fromBytes(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHARACTERS_AT_ONCE)
    text += Reflect.apply(String.fromCharCode, undefined, bytes.subarray(at, at + CHARACTERS_AT_ONCE));
  return text;
}

export function toUtf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** Such text needs no code page and no normalising, whose tables take time to load. */
export function isAscii(text: string): boolean {
  return !/[^\0-\x7f]/.test(text);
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
