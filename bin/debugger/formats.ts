/** The types of D, E, W and TP, and the formats of "?". */
import { advance, formatAddress } from '../../core/asm/inspect.js';
import { hex } from '../../core/asm/syntax.js';
import { bitLength } from '../../core/fpu/exact.js';
import { BIAS, MAX_EXPONENT, SIGN } from '../../core/fpu/layout.js';
import { Seg } from '../../core/layout.js';
import { DebugError } from './expression.js';
import type { Range, Target } from './target.js';

export interface DataType {
  readonly size: number;
  readonly perLine: number;
  show(bytes: Buffer): string;
  parse(text: string, target: Target): Buffer;
}

/** An 80-bit value in decimal, to the 19 digits that it has. */
export function showExtended(bytes: Buffer): string {
  const [significand, head] = [bytes.readBigUInt64LE(), bytes.readUInt16LE(8)];
  const sign = head & SIGN ? '-' : '+';
  if ((head & MAX_EXPONENT) === MAX_EXPONENT) return sign + (significand === 1n << 63n ? 'Infinity' : 'NaN');
  if (significand === 0n) return `${sign}0`;
  const exponent = (head & MAX_EXPONENT || 1) - BIAS - 63;
  const exact = String(exponent >= 0 ? significand << BigInt(exponent) : significand * 5n ** BigInt(-exponent));
  const rounded = String((BigInt(exact.slice(0, 20).padEnd(20, '0')) + 5n) / 10n);
  const power = exact.length - 1 + Math.min(exponent, 0) + rounded.length - 19;
  return `${sign}${rounded[0]}.${rounded.slice(1, 19).replace(/(?<=.)0+$/, '')}E${power < 0 ? '' : '+'}${power}`;
}

function parseReal(text: string): number {
  if (text.trim() === '' || Number.isNaN(Number(text))) throw new DebugError(`'${text}' is not a decimal number`);
  return Number(text);
}

function parseExtended(text: string): Buffer {
  const [, sign, whole, fraction = '', exponent = '0'] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i.exec(text) ?? [];
  if (!/\d/.test(`${whole ?? ''}${fraction}`)) throw new DebugError(`'${text}' is not a decimal number`);
  const power = Number(exponent) - fraction.length;
  const extra = 4 * Math.max(0, -power) + 80;
  const scaled =
    ((BigInt(whole + fraction) * 10n ** BigInt(Math.max(0, power))) << BigInt(extra)) /
    10n ** BigInt(Math.max(0, -power));
  const rounded = scaled === 0n ? 0n : scaled + (1n << BigInt(bitLength(scaled) - 65));
  const biased = rounded === 0n ? 0 : bitLength(rounded) - 1 - extra + BIAS;
  if (rounded !== 0n && (biased < 1 || biased >= MAX_EXPONENT)) throw new DebugError(`'${text}' is out of range`);
  const bytes = Buffer.alloc(10);
  bytes.writeBigUInt64LE(rounded >> BigInt(bitLength(rounded) - 64));
  bytes.writeUInt16LE(biased | (sign === '-' ? SIGN : 0), 8);
  return bytes;
}

function integer(size: number, perLine: number, show: (bytes: Buffer) => string): DataType {
  return {
    size,
    perLine,
    show,
    parse(text, target): Buffer {
      if (/^(".*"|'.{2,}')$/.test(text)) return Buffer.from(text.slice(1, -1), 'latin1');
      const [offset, segment = '0'] = size === 4 ? text.split(':').reverse() : [text];
      return Buffer.from(Int32Array.of(target.number(offset) | (target.number(segment) << 16)).buffer, 0, size);
    },
  };
}

function real(size: number, show: (bytes: Buffer) => string, parse: (text: string) => Buffer): DataType {
  return { size, perLine: 1, parse, show: (bytes) => `${showBytes(bytes)}  ${show(bytes)}` };
}

function showBytes(bytes: Buffer): string {
  return Array.from(bytes, (byte) => hex(byte, 2)).join(' ');
}

function showText(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/[^ -~]/g, '.');
}

export const TYPES: Readonly<Record<string, DataType>> = {
  A: integer(1, 64, showText),
  B: integer(1, 16, showBytes),
  I: integer(2, 8, (bytes) => String(bytes.readInt16LE()).padStart(6)),
  U: integer(2, 8, (bytes) => String(bytes.readUInt16LE()).padStart(6)),
  W: integer(2, 8, (bytes) => hex(bytes.readUInt16LE(), 4)),
  D: integer(4, 4, (bytes) => `${hex(bytes.readUInt16LE(2), 4)}:${hex(bytes.readUInt16LE(), 4)}`),
  S: real(
    4,
    (bytes) => bytes.readFloatLE().toExponential(6).toUpperCase(),
    (text) => Buffer.from(Float32Array.of(parseReal(text)).buffer),
  ),
  L: real(
    8,
    (bytes) => bytes.readDoubleLE().toExponential().toUpperCase(),
    (text) => Buffer.from(Float64Array.of(parseReal(text)).buffer),
  ),
  T: real(10, showExtended, parseExtended),
};

export function dumpLines(target: Target, { start, length }: Range, type: DataType): string[] {
  const lineSize = type.size * type.perLine;
  const total = Math.ceil(length / type.size) * type.size;
  return Array.from({ length: Math.ceil(total / lineSize) }, (_, line) => {
    const address = advance(start, line * lineSize);
    const bytes = target.bytes({ start: address, length: Math.min(lineSize, total - line * lineSize) });
    const items = Array.from({ length: bytes.length / type.size }, (_, i) =>
      type.show(bytes.subarray(i * type.size, (i + 1) * type.size)),
    );
    const text = items.join(type === TYPES.A ? '' : ' ');
    return `${formatAddress(address)}  ${type === TYPES.B ? `${text.padEnd(47)}  ${showText(bytes)}` : text}`;
  });
}

/** Evaluates "expression[,format]", where the format is one of printf's letters. */
export function display(target: Target, text: string): string {
  const [, expression, length, letter] = /^(.*?)(?:,\s*([lh]?)([diuoxXfeEgGcs]))?\s*$/s.exec(text) ?? [];
  const value = target.number(expression);
  const isShort = length === 'h' || (length !== 'l' && value >= -0x8000 && value <= 0xffff);
  const unsigned = isShort ? value & 0xffff : value >>> 0;
  const formats: Record<string, () => string> = {
    d: () => String(isShort ? (value << 16) >> 16 : value | 0),
    u: () => String(unsigned),
    o: () => unsigned.toString(8),
    x: () => unsigned.toString(16),
    f: () => value.toFixed(6),
    e: () => value.toExponential(6),
    g: () => String(value),
    c: () => showText(Buffer.of(value)),
    s: () =>
      `"${showText(
        Buffer.from(
          target
            .bytes({ start: target.address(expression, Seg.DS), length: 256 })
            .toString('latin1')
            .split('\0')[0],
          'latin1',
        ),
      )}"`,
  };
  if (letter === undefined)
    return target.radix === 16 ? hex(unsigned, 4) : target.radix === 8 ? formats.o() : String(value);
  const shown = formats[letter === 'i' ? 'd' : letter.toLowerCase()]();
  return letter < 'a' ? shown.toUpperCase() : shown;
}
