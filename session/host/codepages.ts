/// <reference path="./iconv-tables.d.ts" />
/**
 * The tables are iconv-lite's. Its codecs are left out: they take milliseconds to load, and need a `require` that a
 * bundle of the library may not have.
 */
import handWritten from 'iconv-lite/encodings/sbcs-data.js';
import generated from 'iconv-lite/encodings/sbcs-data-generated.js';
import { Codepage } from '../../dos/codepage.js';

function charactersOf(name: string): string {
  const entry = handWritten[name] ?? generated[name];
  return typeof entry === 'string' ? charactersOf(entry) : entry.chars;
}

export function openCodepage(number: number): Codepage {
  return new Codepage(number, (codepage) => charactersOf(`cp${codepage}`).slice(-0x80));
}
