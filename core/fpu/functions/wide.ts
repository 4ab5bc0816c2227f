/**
 * Numbers with a significand of 128 bits, in which the transcendental functions are worked out. Each lies in memory, and
 * is known by its address. Results are cut short, and are good to about 120 bits.
 */
import type { Callee, FunctionBuilder, Local } from '../../wasm/function.js';
import type { ModuleBuilder } from '../../wasm/module.js';
import { type Input, i32, i64, load, Type, type Value } from '../../wasm/value.js';
import { shiftLeft, type Unpacked } from '../kernel.js';
import { shiftRight, TOP_BIT } from '../kernel-rounding.js';
import { BIAS, SIGN } from '../layout.js';

/** The 24 bytes of a wide number. The top bit of the significand is worth two to the exponent, which has no bias. */
export const enum WideAt {
  Low = 0,
  High = 8,
  Exponent = 16,
  Sign = 20,
}

/** Low enough for zero to lose to any number. */
const ZERO_EXPONENT = -0x1000000;
const LOW_HALF = 0xffffffffn;

/** An unsigned number of 128 bits. */
export interface Pair {
  readonly high: Local;
  readonly low: Local;
}

export interface Wide extends Pair {
  readonly exponent: Local;
  readonly sign: Local;
}

export function loadPair(f: FunctionBuilder, at: Input): Pair {
  return { high: f.let(load(8, WideAt.High, i32(at))), low: f.let(load(8, WideAt.Low, i32(at))) };
}

export function exponentOf(at: Input): Value {
  return load(4, WideAt.Exponent, i32(at));
}

export function signOf(at: Input): Value {
  return load(4, WideAt.Sign, i32(at));
}

export function loadWide(f: FunctionBuilder, at: Input): Wide {
  return { ...loadPair(f, at), exponent: f.let(exponentOf(at)), sign: f.let(signOf(at)) };
}

export function storeWide(f: FunctionBuilder, at: Input, parts: Partial<Record<keyof Wide, Input>>): void {
  const { low, high, exponent, sign } = parts;
  if (low !== undefined) f.store(8, WideAt.Low, low, i32(at));
  if (high !== undefined) f.store(8, WideAt.High, high, i32(at));
  if (exponent !== undefined) f.store(4, WideAt.Exponent, exponent, i32(at));
  if (sign !== undefined) f.store(4, WideAt.Sign, sign, i32(at));
}

export function storeUnpacked(f: FunctionBuilder, at: Input, { sign, exponent, significand }: Unpacked): void {
  const unbiased = significand.isZero().choose(ZERO_EXPONENT, exponent.sub(BIAS));
  storeWide(f, at, { low: 0, high: significand, exponent: unbiased, sign });
}

/** Brings the first bit that is set to the top. Zero has no sign. */
export function normalise(f: FunctionBuilder, { high, low, exponent, sign }: Wide): void {
  f.if(high.isZero(), () => {
    sign.set(low.isZero().choose(0, sign));
    exponent.set(low.isZero().choose(ZERO_EXPONENT, exponent.sub(64)));
    high.set(low);
    low.set(0);
  });
  shiftLeft(high, low, exponent, f.let(high.clz().narrow().and(63)));
}

export function isBelow(x: Pair, y: Record<keyof Pair, Input>): Value {
  return x.high.below(y.high).or(x.high.eq(y.high).and(x.low.below(y.low)));
}

/** Adds `y` to `x`. */
export function addPair(x: Pair, y: Record<keyof Pair, Input>): void {
  x.low.set(x.low.add(y.low));
  x.high.set(x.high.add(y.high).add(x.low.below(y.low).widen()));
}

export function subtractPair(x: Pair, y: Record<keyof Pair, Input>): void {
  x.high.set(x.high.sub(y.high).sub(x.low.below(y.low).widen()));
  x.low.set(x.low.sub(y.low));
}

/** The top half of a product, less a few units. It is exact where the low words are zero. */
export function multiplyPairs(f: FunctionBuilder, x: Pair, y: Pair): Pair {
  const [xs, ys] = [x, y].map(({ high, low }) =>
    [low.and(LOW_HALF), low.shr(32), high.and(LOW_HALF), high.shr(32)].map((digit) => f.let(digit)),
  );
  const column = (place: number): Local[] => xs.slice(place - 3).map((digit, i) => f.let(digit.mul(ys[3 - i])));
  const sum = (terms: Value[]): Local => f.let(terms.reduce((total, term) => total.add(term)));
  const [third, fourth, fifth, [sixth]] = [3, 4, 5, 6].map(column);
  const tops = (products: Local[]): Value[] => products.map((product) => product.shr(32));
  const bottoms = (products: Local[]): Value[] => products.map((product) => product.and(LOW_HALF));
  const first = sum([...tops(third), ...bottoms(fourth)]);
  const second = sum([...tops(fourth), ...bottoms(fifth), first.shr(32)]);
  return { high: sum([sixth, ...tops(fifth), second.shr(32)]), low: f.let(second.shl(32).or(first.and(LOW_HALF))) };
}

/** Bits that are shifted out leave a trace in the last, so that a sum is never taken for exact when it is not. */
function add(f: FunctionBuilder, to: Value, first: Value, second: Value, flip: Value): void {
  const [x, y] = [loadWide(f, first), loadWide(f, second)];
  y.sign.set(y.sign.xor(flip));
  f.if(x.exponent.less(y.exponent).or(x.exponent.eq(y.exponent).and(isBelow(x, y))), () => {
    for (const part of ['high', 'low', 'exponent', 'sign'] as const) {
      const held = f.let(x[part]);
      x[part].set(y[part]);
      y[part].set(held);
    }
  });
  shiftRight(f, y.high, y.low, x.exponent.sub(y.exponent));
  f.if(
    x.sign.eq(y.sign),
    () => {
      addPair(x, y);
      f.if(isBelow(x, y), () => {
        shiftRight(f, x.high, x.low, i32(1));
        x.high.set(x.high.or(TOP_BIT));
        x.exponent.set(x.exponent.add(1));
      });
    },
    () => {
      subtractPair(x, y);
      normalise(f, x);
    },
  );
  storeWide(f, to, x);
  f.return(0);
}

function multiply(f: FunctionBuilder, to: Value, first: Value, second: Value): void {
  const { high, low } = multiplyPairs(f, loadPair(f, first), loadPair(f, second));
  const exponent = f.let(high.isZero().choose(ZERO_EXPONENT, exponentOf(first).add(exponentOf(second)).add(1)));
  shiftLeft(high, low, exponent, f.let(high.greater(-1)));
  storeWide(f, to, { high, low, exponent, sign: signOf(first).xor(signOf(second)) });
  f.return(0);
}

/** Multiplies by a reciprocal, which two of Newton's steps bring from 31 bits to over 120. */
function divide(f: FunctionBuilder, to: Value, first: Value, second: Value): void {
  const divisor = loadPair(f, second);
  // With the divisor from 1/2 to 1, this is from 1 to 2, with one bit before the point. It starts low, and stays so.
  const estimate = i64(-1).div(divisor.high.shr(32).add(1));
  const inverse = { high: f.let(estimate.shl(31)), low: f.local(Type.I64) };
  for (let step = 0; step < 2; step++) {
    const error = { high: f.let(i64(TOP_BIT)), low: f.local(Type.I64) };
    subtractPair(error, multiplyPairs(f, divisor, inverse));
    const correction = multiplyPairs(f, inverse, error);
    for (let twice = 0; twice < 2; twice++) addPair(inverse, correction);
    subtractPair(inverse, { high: 0, low: 32 });
  }
  const sign = f.let(signOf(first).xor(signOf(second)));
  const exponent = f.let(exponentOf(first).sub(exponentOf(second)));
  const quotient = { ...multiplyPairs(f, loadPair(f, first), inverse), exponent, sign: f.let(sign) };
  normalise(f, quotient);
  storeWide(f, to, { ...quotient, sign });
  f.return(0);
}

/** Writes calls to the three operations. Each takes the address of its result first, which may be an operand's. */
export class WideArithmetic {
  private readonly callees: Record<'add' | 'multiply' | 'divide', Callee>;

  constructor(module: ModuleBuilder) {
    const three = [Type.I32, Type.I32, Type.I32];
    this.callees = {
      add: module.define('wideAdd', [...three, Type.I32], add),
      multiply: module.define('wideMultiply', three, multiply),
      divide: module.define('wideDivide', three, divide),
    };
  }

  add(f: FunctionBuilder, to: Input, x: Input, y: Input): void {
    f.perform(this.callees.add.call(to, x, y, 0));
  }

  subtract(f: FunctionBuilder, to: Input, x: Input, y: Input): void {
    f.perform(this.callees.add.call(to, x, y, SIGN));
  }

  multiply(f: FunctionBuilder, to: Input, x: Input, y: Input): void {
    f.perform(this.callees.multiply.call(to, x, y));
  }

  divide(f: FunctionBuilder, to: Input, x: Input, y: Input): void {
    f.perform(this.callees.divide.call(to, x, y));
  }
}
