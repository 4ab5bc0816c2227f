/** Square root, remainder, scaling, rounding and the transcendental instructions. */
import { Class } from './cells.js';
import { type Exact, fromCell, fromInteger, roundInto, roundToInteger, scaleOf, shift, squareRoot } from './exact.js';
import type { Fpu, FpuExecutors } from './fpu.js';
import { Control, FpuAt, SIGN, Status } from './layout.js';
import { classOf, denormalBit, NUMBERS, screen } from './operands.js';
import {
  add,
  angleOf,
  divide,
  log2,
  log2OfOnePlus,
  multiply,
  negate,
  ONE,
  PI,
  scale,
  sineAndCosine,
  twoToTheMinusOne,
} from './series.js';

/** An operand that is a number. An infinite one has a magnitude that means nothing. */
interface Argument extends Exact {
  readonly isZero: boolean;
  readonly isInfinite: boolean;
}

/** Leaves its result in FpuAt.Result, and returns status bits. `x` is ST and `y` is ST(1). */
type Calculation = (fpu: Fpu, x: Argument, y: Argument) => number;

/** By the control word's precision field. */
const DROPPED_BITS = [40, 0, 11, 0];
/** More than enough to overflow or underflow anything. */
const MAX_SCALE = 0x20000;

function argument(fpu: Fpu, cell: number): Argument {
  const kind = classOf(fpu, cell);
  return { ...fromCell(fpu.cells, cell), isZero: kind === Class.Zero, isInfinite: kind === Class.Infinity };
}

function evaluate(fpu: Fpu, calculation: Calculation, count: 1 | 2): number {
  const [x, y] = [fpu.st(0), fpu.st(count - 1)];
  const screened = screen(fpu, x, y);
  if (screened !== NUMBERS) return screened;
  const bits = calculation(fpu, argument(fpu, x), argument(fpu, y));
  return bits & (Status.Invalid | Status.ZeroDivide) ? bits : bits | denormalBit(fpu, x, y);
}

function unchanged(fpu: Fpu): number {
  fpu.cells.copy(FpuAt.Result, fpu.st(0));
  return 0;
}

function infinity(fpu: Fpu, negative: boolean, bits = 0): number {
  fpu.cells.setInfinity(FpuAt.Result, negative ? SIGN : 0);
  return bits;
}

function zero(fpu: Fpu, negative: boolean): number {
  fpu.cells.setZero(FpuAt.Result, negative ? SIGN : 0);
  return 0;
}

function approximately(fpu: Fpu, value: Exact): number {
  return roundInto(fpu, value, 0, true);
}

const root: Calculation = (fpu, x) => {
  if (!x.isZero && (x.negative || (x.isInfinite && fpu.isProjective))) return fpu.invalid();
  if (x.isZero || x.isInfinite) return unchanged(fpu);
  const extra = 136 - (x.exponent & 1);
  const square = shift(x.magnitude, extra);
  const magnitude = squareRoot(square);
  const drop = DROPPED_BITS[(fpu.control & Control.Precision) >> 8];
  return roundInto(
    fpu,
    { negative: false, magnitude, exponent: (x.exponent - extra) / 2 },
    drop,
    magnitude * magnitude !== square,
  );
};

const nearestInteger: Calculation = (fpu, x) => {
  if (x.isInfinite || x.exponent >= 0) return unchanged(fpu);
  const { magnitude, bits } = roundToInteger(fpu, x);
  return bits | roundInto(fpu, { negative: x.negative, magnitude, exponent: 0 });
};

const scaled: Calculation = (fpu, x, y) => {
  if (y.isInfinite && (y.negative ? x.isInfinite : x.isZero)) return fpu.invalid();
  if (x.isZero || x.isInfinite) return unchanged(fpu);
  if (y.isInfinite) return y.negative ? zero(fpu, x.negative) : infinity(fpu, x.negative);
  const power = Math.min(Number(shift(y.magnitude, Math.min(y.exponent, 32))), MAX_SCALE);
  return roundInto(fpu, scale(x, y.negative ? -power : power));
};

/** Where the exponents differ by 64 or more, it does only a part of the work, and sets C2 to be run again. */
function remainder(toNearest: boolean): Calculation {
  return (fpu, x, y) => {
    if (x.isInfinite || y.isZero) return fpu.invalid();
    if (x.isZero || y.isInfinite) return roundInto(fpu, x);
    const gap = scaleOf(x) - scaleOf(y);
    const postponed = gap < 64 ? 0 : gap - (32 + (gap % 32));
    const exponent = Math.min(x.exponent, y.exponent + postponed);
    const divisor = shift(y.magnitude, y.exponent + postponed - exponent);
    const dividend = shift(x.magnitude, x.exponent - exponent);
    let quotient = dividend / divisor;
    const twice = 2n * (dividend - quotient * divisor);
    const overshoots = toNearest && postponed === 0 && (twice > divisor || (twice === divisor && quotient % 2n === 1n));
    if (overshoots) quotient++;
    const rest = dividend - quotient * divisor;
    const low = postponed > 0 ? 0 : Number(quotient % 8n);
    const conditions =
      postponed > 0 ? Status.C2 : (low & 4 ? Status.C0 : 0) | (low & 2 ? Status.C3 : 0) | (low & 1 ? Status.C1 : 0);
    return (
      roundInto(fpu, { negative: x.negative !== overshoots, magnitude: overshoots ? -rest : rest, exponent }) |
      conditions
    );
  };
}

/** Outside -1 to 1 the result is undefined, and real chips leave the operand. */
const exponential: Calculation = (fpu, x) => {
  if (x.isInfinite && x.negative) return roundInto(fpu, fromInteger(-1));
  if (x.isZero || x.isInfinite) return unchanged(fpu);
  const beyond = add({ ...x, negative: false }, negate(ONE));
  if (beyond.magnitude === 0n) return roundInto(fpu, x.negative ? scale(x, -1) : x) | Status.Inexact;
  return beyond.negative ? approximately(fpu, twoToTheMinusOne(x)) : unchanged(fpu) | Status.Inexact;
};

/** ST(1) times a logarithm, whose `isInfinite` stands for the logarithm of infinity or of zero. */
function timesLogarithm(fpu: Fpu, y: Argument, logarithm: Exact, isInfinite: boolean, bits = 0): number {
  const negative = y.negative !== logarithm.negative;
  if (isInfinite ? y.isZero : y.isInfinite && logarithm.magnitude === 0n) return fpu.invalid();
  if (isInfinite || y.isInfinite) return infinity(fpu, negative, y.isInfinite ? 0 : bits);
  return roundInto(fpu, multiply(y, logarithm));
}

const logarithm: Calculation = (fpu, x, y) => {
  if (x.isZero) return timesLogarithm(fpu, y, negate(ONE), true, Status.ZeroDivide);
  return x.negative ? fpu.invalid() : timesLogarithm(fpu, y, x.isInfinite ? ONE : log2(x), x.isInfinite);
};

const logarithmOfOnePlus: Calculation = (fpu, x, y) => {
  if (x.negative && !x.isZero && (x.isInfinite || scaleOf(x) >= 0)) return fpu.invalid();
  return timesLogarithm(fpu, y, x.isInfinite ? ONE : log2OfOnePlus(x), x.isInfinite);
};

const arctangent: Calculation = (fpu, x, y) => {
  let angle = fromInteger(0);
  if (x.isInfinite && y.isInfinite) angle = scale(PI, -2);
  else if (y.isInfinite || (x.isZero && !y.isZero)) angle = scale(PI, -1);
  else if (!y.isZero && !x.isInfinite) angle = angleOf({ ...x, negative: false }, { ...y, negative: false });
  return approximately(fpu, negate(x.negative ? add(PI, negate(angle)) : angle, y.negative));
};

/** Replaces ST by `first`, and then pushes `second`, both worked out from the old ST. */
function replaceAndPush(fpu: Fpu, first: Calculation, second: Calculation): void {
  const { cells } = fpu;
  const overflows = !fpu.isEmpty(-1) && !fpu.isEmpty(0);
  const secondBits = overflows ? fpu.invalid() | Status.StackFault | Status.C1 : evaluate(fpu, second, 1);
  cells.copy(FpuAt.Operand, FpuAt.Result);
  if (!fpu.finish(overflows ? secondBits : secondBits | evaluate(fpu, first, 1))) return;
  fpu.top--;
  cells.copy(fpu.st(0), FpuAt.Operand);
}

function circular(pick: (sine: Exact, cosine: Exact) => Exact, atZero: (x: Exact) => Exact): Calculation {
  return (fpu, x) => {
    if (x.isInfinite) return fpu.invalid();
    return x.isZero ? roundInto(fpu, atZero(x)) : approximately(fpu, pick(...sineAndCosine(x)));
  };
}

const sine = circular(
  (value) => value,
  (x) => x,
);
const cosine = circular(
  (_, value) => value,
  () => ONE,
);
const tangent = circular(divide, (x) => x);
const one: Calculation = (fpu, x) => (x.isInfinite ? fpu.invalid() : roundInto(fpu, ONE));

/** An angle of 2 ** 63 or more is left as it is, with C2 set. */
function trigonometric(first: Calculation, second?: Calculation): (fpu: Fpu) => void {
  return (fpu) => {
    const isTooLarge = classOf(fpu, fpu.st(0)) === Class.Normal && scaleOf(fromCell(fpu.cells, fpu.st(0))) >= 63;
    fpu.setConditions(isTooLarge ? Status.C2 : 0, Status.C1 | Status.C2);
    if (isTooLarge) return;
    if (second) replaceAndPush(fpu, first, second);
    else fpu.finish(evaluate(fpu, first, 1));
  };
}

const exponentPart: Calculation = (fpu, x) => {
  if (x.isZero) return fpu.is387 ? infinity(fpu, true, Status.ZeroDivide) : unchanged(fpu);
  return x.isInfinite ? infinity(fpu, false) : roundInto(fpu, fromInteger(scaleOf(x)));
};

const significandPart: Calculation = (fpu, x) =>
  x.isZero || x.isInfinite ? unchanged(fpu) : roundInto(fpu, scale(x, -scaleOf(x)));

function partialRemainder(toNearest: boolean): (fpu: Fpu) => void {
  return (fpu) => {
    const bits = evaluate(fpu, remainder(toNearest), 2);
    const hasQuotient = fpu.finish(bits) && classOf(fpu, FpuAt.Result) !== Class.NaN;
    fpu.setConditions(hasQuotient ? bits : 0, hasQuotient ? Status.Conditions : Status.C2);
  };
}

export const functions: FpuExecutors = {
  fsqrt: (fpu) => fpu.finish(evaluate(fpu, root, 1)),
  frndint: (fpu) => fpu.finish(evaluate(fpu, nearestInteger, 1)),
  fscale: (fpu) => fpu.finish(evaluate(fpu, scaled, 2)),
  fxtract: (fpu) => replaceAndPush(fpu, exponentPart, significandPart),
  fprem: partialRemainder(false),
  fprem1: partialRemainder(true),
  f2xm1: (fpu) => fpu.finish(evaluate(fpu, exponential, 1)),
  fyl2x: (fpu) => fpu.finish(evaluate(fpu, logarithm, 2), 1, 1),
  fyl2xp1: (fpu) => fpu.finish(evaluate(fpu, logarithmOfOnePlus, 2), 1, 1),
  fpatan: (fpu) => fpu.finish(evaluate(fpu, arctangent, 2), 1, 1),
  fptan: trigonometric(tangent, one),
  fsin: trigonometric(sine),
  fcos: trigonometric(cosine),
  fsincos: trigonometric(sine, cosine),
};
