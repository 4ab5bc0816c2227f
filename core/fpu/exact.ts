/** Numbers of any precision, for the instructions that are too rare for the kernel. */
import type { Cells } from './cells.js';
import type { Fpu } from './fpu.js';
import { BIAS, Control, FpuAt, MAX_EXPONENT, Rounding, SIGN, Status } from './layout.js';

/** The magnitude times two to the exponent. */
export interface Exact {
  readonly negative: boolean;
  readonly magnitude: bigint;
  readonly exponent: number;
}

export function bitLength(value: bigint): number {
  const digits = value.toString(16);
  return 4 * digits.length - Math.clz32(Number.parseInt(digits[0], 16)) + 28;
}

/** To the right if `count` is negative. */
export function shift(value: bigint, count: number): bigint {
  return value << BigInt(count);
}

/** The power of two at or below a number that is not zero. */
export function scaleOf({ magnitude, exponent }: Exact): number {
  return exponent + bitLength(magnitude) - 1;
}

export function fromInteger(value: number): Exact {
  return { negative: value < 0, magnitude: BigInt(Math.abs(value)), exponent: 0 };
}

/** The cell has to be finite. */
export function fromCell(cells: Cells, cell: number): Exact {
  const magnitude = (BigInt(cells.high(cell) >>> 0) << 32n) | BigInt(cells.low(cell) >>> 0);
  return { negative: cells.sign(cell) !== 0, magnitude, exponent: (cells.head(cell) & MAX_EXPONENT || 1) - BIAS - 63 };
}

/** Rounds a number into FpuAt.Result, and returns status bits. */
export function roundInto(fpu: Fpu, value: Exact): number {
  const { negative, magnitude } = value;
  const sign = negative ? SIGN : 0;
  if (magnitude === 0n) {
    fpu.cells.setZero(FpuAt.Result, sign);
    return 0;
  }
  const length = bitLength(magnitude);
  const cut = shift(magnitude, 128 - length);
  const bits = cut | (shift(cut, length - 128) !== magnitude ? 1n : 0n);
  for (let i = 0; i < 4; i++) fpu.cells.words[(FpuAt.Bits >> 2) + i] = Number(BigInt.asIntN(32, shift(bits, -32 * i)));
  return fpu.kernel.roundBits(sign, value.exponent + length - 1 + BIAS);
}

/** Rounds to an integer as the control word says. */
export function roundToInteger(
  fpu: Fpu,
  { negative, magnitude, exponent }: Exact,
): { magnitude: bigint; bits: number } {
  const whole = shift(magnitude, exponent);
  const rest = exponent >= 0 ? 0n : magnitude - shift(whole, -exponent);
  if (rest === 0n) return { magnitude: whole, bits: 0 };
  const mode = fpu.control & Control.Rounding;
  const half = shift(1n, -exponent - 1);
  const up =
    mode === Rounding.Nearest
      ? rest > half || (rest === half && whole % 2n === 1n)
      : mode === (negative ? Rounding.Down : Rounding.Up);
  return { magnitude: up ? whole + 1n : whole, bits: Status.Inexact | (up ? Status.C1 : 0) };
}
