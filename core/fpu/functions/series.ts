/** Power series in wide numbers, and the constants and coefficients that they need. */
import type { Callee, FunctionBuilder } from '../../wasm/function.js';
import type { ModuleBuilder } from '../../wasm/module.js';
import { i32, Type, type Value } from '../../wasm/value.js';
import { shiftRight } from '../kernel-rounding.js';
import { addPair, loadPair, loadWide, multiplyPairs, normalise, storeWide, subtractPair, WideAt } from './wide.js';

/** The addresses of wide numbers, which lie after the coprocessor's state: four to work in, and constants. */
export const enum Place {
  X = 0x800,
  Y = X + 24,
  Z = Y + 24,
  Sum = Z + 24,
  One = Sum + 24,
  Two = One + 24,
  /** A little over one, by more than the errors of the arithmetic and far less than rounding can see. */
  Nudge = Two + 24,
  Pi = Nudge + 24,
  HalfPi = Pi + 24,
  QuarterPi = HalfPi + 24,
  Ln2 = QuarterPi + 24,
  TwoOverLn2 = Ln2 + 24,
  Coefficients = TwoOverLn2 + 24,
}

const ONE = 1n << 127n;
const NUDGE = 1 << 17;
/** With two bits before the point. */
export const PI = 0xc90fdaa22168c234c4c6628b80dc1cd1n;
const LN_2 = 0xb17217f7d1cf79abc9e3b39803f2f6afn;
/** The series are summed to this many bits, so that rounding is nearly always the true one. */
const BITS = 100;
const COEFFICIENT_SIZE = 16;
const FACTORIALS = 30;
const ODD_NUMBERS = 44;

/** The address of its first coefficient, the distance to the next, and how many more any operand needs. */
export type Series = readonly [first: number, stride: number, terms: number];

const factorial = (n: number): number => Place.Coefficients + n * COEFFICIENT_SIZE;

/** Each begins with 1. */
export const SERIES = {
  /** (e^z - 1) / z */
  exponential: [factorial(1), COEFFICIENT_SIZE, 25],
  /** With z = -x², sin(x) / x and cos(x). */
  sine: [factorial(1), 2 * COEFFICIENT_SIZE, 13],
  cosine: [factorial(0), 2 * COEFFICIENT_SIZE, 13],
  /** With z = -x², atan(x) / x; and with z = x², atanh(x) / x. */
  odd: [factorial(FACTORIALS), COEFFICIENT_SIZE, ODD_NUMBERS - 1],
} satisfies Record<string, Series>;

export function writeConstants(buffer: ArrayBuffer): void {
  const view = new DataView(buffer);
  const write = (at: number, significand: bigint, exponent?: number): void => {
    view.setBigUint64(at + WideAt.Low, significand, true);
    view.setBigUint64(at + WideAt.High, significand >> 64n, true);
    if (exponent !== undefined) view.setInt32(at + WideAt.Exponent, exponent, true);
  };
  write(Place.One, ONE, 0);
  write(Place.Two, ONE, 1);
  write(Place.Nudge, ONE + 8n * BigInt(NUDGE), 0);
  for (const [i, place] of [Place.Pi, Place.HalfPi, Place.QuarterPi].entries()) write(place, PI, 1 - i);
  write(Place.Ln2, LN_2, -1);
  write(Place.TwoOverLn2, (ONE << 128n) / LN_2, 1);
  // Coefficients have one bit before the point.
  for (let n = 0, value = ONE; n < FACTORIALS; value /= BigInt(++n)) write(factorial(n), value);
  for (let n = 0; n < ODD_NUMBERS; n++) write(factorial(FACTORIALS + n), ONE / BigInt(2 * n + 1));
}

/** By Horner's rule. The terms fall, so a sum with alternating signs stays positive all the way. */
function sum(f: FunctionBuilder, first: Value, stride: Value, most: Value): void {
  const z = loadWide(f, Place.Z);
  // In sixteenths, a lower bound for the bits that each term gains.
  const gain = f.let(z.exponent.mul(-16).sub(z.high.shr(59).narrow().and(15)).sub(3));
  const needed = f.let(i32(16 * BITS).div(gain.greater(0).choose(gain, 1)));
  const at = f.let(first.add(needed.below(most).choose(needed, most).mul(stride)));
  const total = { ...loadPair(f, at), exponent: f.local(), sign: f.local() };
  const nudge = { high: 0, low: f.let(z.high.ne(0).mul(NUDGE).widen()) };
  shiftRight(f, z.high, z.low, z.exponent.xor(-1));
  const combine = (term: Parameters<typeof addPair>[1]): void =>
    f.if(
      z.sign,
      () => subtractPair(total, term),
      () => addPair(total, term),
    );
  f.block((done) =>
    f.loop((again) => {
      f.branch(done, at.eq(first));
      const product = multiplyPairs(f, z, total);
      const { high, low } = loadPair(f, at.set(at.sub(stride)));
      total.high.set(high);
      total.low.set(low);
      combine(product);
      f.branch(again);
    }),
  );
  // However small z is, the sum has to show which side of 1 it lies on.
  combine(nudge);
  normalise(f, total);
  storeWide(f, Place.Sum, total);
  f.return(0);
}

/** Defines the function that takes a `Series`, and sums it for Place.Z, which is under 1, into Place.Sum. */
export function defineSum(module: ModuleBuilder): Callee {
  return module.define('sum', [Type.I32, Type.I32, Type.I32], sum);
}
