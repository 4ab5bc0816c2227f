import { createRequire } from 'node:module';
import { Codepage } from '../../dos/codepage.js';

function upperHalfOf(codepage: number): string {
  const iconv: typeof import('iconv-lite') = createRequire(import.meta.url)('iconv-lite');
  return iconv.decode(Buffer.from(Array.from({ length: 0x80 }, (_, i) => 0x80 + i)), `cp${codepage}`);
}

export function openCodepage(number: number): Codepage {
  return new Codepage(number, upperHalfOf);
}
