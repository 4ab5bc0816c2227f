/** The transcendental functions on finite numbers, to about 90 bits, so that rounding is nearly always the true one. */
import { bitLength, type Exact, fromInteger, scaleOf, shift } from './exact.js';

/** Series are summed in fixed point with this many bits of fraction. */
const BITS = 96;
const POINT = BigInt(BITS);
const UNIT = 1n << POINT;

const constant = (magnitude: bigint, exponent: number): Exact => ({ negative: false, magnitude, exponent });
export const ONE = fromInteger(1);
export const PI = constant(0xc90fdaa22168c234c4c6628b80dc1cd1n, -126);
const LN_2 = constant(0xb17217f7d1cf79abc9e3b39803f2f6afn, -128);
/** The 387 reduces angles by a pi of 66 bits. */
const HALF_PI_66 = constant(0xc90fdaa22168c234cn, -67);

export function negate(x: Exact, negates = true): Exact {
  return { ...x, negative: x.negative !== negates };
}

export function scale(x: Exact, power: number): Exact {
  return { ...x, exponent: x.exponent + power };
}

export function multiply(x: Exact, y: Exact): Exact {
  return {
    negative: x.negative !== y.negative,
    magnitude: x.magnitude * y.magnitude,
    exponent: x.exponent + y.exponent,
  };
}

export function divide(x: Exact, y: Exact): Exact {
  const extra = BITS + bitLength(y.magnitude) - bitLength(x.magnitude);
  return {
    negative: x.negative !== y.negative,
    magnitude: shift(x.magnitude, extra) / y.magnitude,
    exponent: x.exponent - y.exponent - extra,
  };
}

/** As a signed multiple of two to the `exponent`, cut short. */
function inUnits(x: Exact, exponent: number): bigint {
  const magnitude = shift(x.magnitude, x.exponent - exponent);
  return x.negative ? -magnitude : magnitude;
}

function fromUnits(value: bigint, exponent: number): Exact {
  return { negative: value < 0n, magnitude: value < 0n ? -value : value, exponent };
}

export function add(x: Exact, y: Exact): Exact {
  if (x.magnitude === 0n || y.magnitude === 0n) return x.magnitude === 0n ? y : x;
  const exponent = Math.max(scaleOf(x), scaleOf(y)) - 2 * BITS;
  return fromUnits(inUnits(x, exponent) + inUnits(y, exponent), exponent);
}

/** 1 + z/d(1) + z²/(d(1) d(2)) + ... or, unless `isProduct`, 1 + z/d(1) + z²/d(2) + ... */
function sum(z: Exact, divisor: (n: bigint) => bigint, isProduct: boolean): Exact {
  // However small z is, it has to show which side of 1 the sum lies on.
  const ratio = inUnits(z, -BITS);
  let total = UNIT + (z.magnitude === 0n ? 0n : z.negative ? -1n : 1n);
  for (let n = 1n, term = ratio; term > 1n || term < -1n; n++) {
    const divided = term / divisor(n);
    total += divided;
    term = ((isProduct ? divided : term) * ratio) >> POINT;
  }
  return fromUnits(total, -BITS);
}

/** z + z³/3 + z⁵/5 + ..., with alternating signs for the arctangent. */
function oddSeries(z: Exact, alternates: boolean): Exact {
  return multiply(
    z,
    sum(negate(multiply(z, z), alternates), (n) => 2n * n + 1n, false),
  );
}

export function twoToTheMinusOne(x: Exact): Exact {
  const y = multiply(x, LN_2);
  return multiply(
    y,
    sum(y, (n) => n + 1n, true),
  );
}

/** log2(1 + x), which keeps its precision for a small x. */
export function log2OfOnePlus(x: Exact): Exact {
  if (x.magnitude === 0n) return x;
  if (scaleOf(x) >= -1) return log2(add(ONE, x));
  return divide(scale(oddSeries(divide(x, add(fromInteger(2), x)), false), 1), LN_2);
}

export function log2(x: Exact): Exact {
  // Taking the power of two from 1.5 x leaves a factor from 2/3 to 4/3.
  const power = scaleOf(multiply(x, constant(3n, -1)));
  return add(fromInteger(power), log2OfOnePlus(add(scale(x, -power), fromInteger(-1))));
}

/** For a number from 0 to 1. */
function arctangent(z: Exact): Exact {
  if (inUnits(z, -8) < 106n) return oddSeries(z, true);
  return add(scale(PI, -2), oddSeries(divide(add(z, fromInteger(-1)), add(z, ONE)), true));
}

/** The angle of a point with positive coordinates. */
export function angleOf(x: Exact, y: Exact): Exact {
  return add(x, negate(y)).negative ? add(scale(PI, -1), negate(arctangent(divide(x, y)))) : arctangent(divide(y, x));
}

export function sineAndCosine(angle: Exact): [Exact, Exact] {
  const { exponent, magnitude } = HALF_PI_66;
  const units = shift(angle.magnitude, angle.exponent - exponent);
  const quadrants = (2n * units + magnitude) / (2n * magnitude);
  const rest = quadrants === 0n ? { ...angle, negative: false } : fromUnits(units - quadrants * magnitude, exponent);
  const square = negate(multiply(rest, rest));
  const sine = multiply(
    rest,
    sum(square, (n) => 2n * n * (2n * n + 1n), true),
  );
  const cosine = sum(square, (n) => 2n * n * (2n * n - 1n), true);
  const circle = [sine, cosine, negate(sine), negate(cosine)];
  const quadrant = Number(quadrants % 4n);
  return [negate(circle[quadrant], angle.negative), circle[(quadrant + 1) % 4]];
}
