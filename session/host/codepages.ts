import { Codepage } from '../../dos/codepage.js';
import loadTables from './codepage-tables.cjs';

function upperHalfOf(codepage: number): string {
  const tables = loadTables();
  let entry = tables[`cp${codepage}`];
  while (typeof entry === 'string') entry = tables[entry];
  return entry.chars.slice(-0x80);
}

export function openCodepage(number: number): Codepage {
  return new Codepage(number, upperHalfOf);
}
