/**
 * Square root, remainder, scaling, rounding and the transcendental instructions. The kernel does finite numbers within
 * their ranges; the rules for the rest are here.
 */
import { Class } from '../cells.js';
import { type Exact, fromCell, fromInteger, roundInto, scaleOf } from '../exact.js';
import type { Fpu, FpuExecutors } from '../fpu.js';
import { BIAS, FpuAt, SIGN, SPECIAL, Status } from '../layout.js';
import { classOf, denormalBit, NUMBERS, screen } from '../operands.js';
import type { MathFunction } from './kernel.js';
import { PI } from './series.js';

/** An operand that is a number. An infinite one has a magnitude that means nothing. */
interface Argument extends Exact {
  readonly isZero: boolean;
  readonly isInfinite: boolean;
}

/** Each leaves its result in FpuAt.Result, and returns status bits. `x` is ST and `y` is ST(1). */
type Rule = (fpu: Fpu, x: Argument, y: Argument) => number;
type Calculation = (fpu: Fpu) => number;

const ONE = fromInteger(1);

function argument(fpu: Fpu, cell: number): Argument {
  const kind = classOf(fpu, cell);
  return { ...fromCell(fpu.cells, cell), isZero: kind === Class.Zero, isInfinite: kind === Class.Infinity };
}

/** `rule` is for the operands that the kernel's function, if there is one, does not take. */
function calculation(name: MathFunction | undefined, count: 1 | 2, rule: Rule): Calculation {
  return (fpu) => {
    const [x, y] = [fpu.st(0), fpu.st(count - 1)];
    const screened = screen(fpu, x, y);
    if (screened !== NUMBERS) return screened;
    let bits = name === undefined ? SPECIAL : fpu.mathKernel[name](x, y);
    if (bits === SPECIAL) bits = rule(fpu, argument(fpu, x), argument(fpu, y));
    return bits & (Status.Invalid | Status.ZeroDivide) ? bits : bits | denormalBit(fpu, x, y);
  };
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

const root = calculation('root', 1, (fpu, x) =>
  !x.isZero && (x.negative || fpu.isProjective) ? fpu.invalid() : unchanged(fpu),
);

const nearestInteger = calculation('nearestInteger', 1, unchanged);

const scaled = calculation('scale', 2, (fpu, x, y) => {
  if (y.isInfinite && (y.negative ? x.isInfinite : x.isZero)) return fpu.invalid();
  if (x.isZero || x.isInfinite) return unchanged(fpu);
  return y.negative ? zero(fpu, x.negative) : infinity(fpu, x.negative);
});

/** Outside -1 to 1 the result is undefined, and real chips leave the operand. */
const exponential = calculation('exponential', 1, (fpu, x) => {
  if (x.isInfinite && x.negative) return roundInto(fpu, fromInteger(-1));
  if (x.isZero || x.isInfinite) return unchanged(fpu);
  const isOne = scaleOf(x) === 0 && (x.magnitude & (x.magnitude - 1n)) === 0n;
  return (
    (isOne ? roundInto(fpu, { ...x, exponent: x.exponent - Number(x.negative) }) : unchanged(fpu)) | Status.Inexact
  );
});

/** ST(1) times a logarithm, where one of the two is infinite. */
function infiniteProduct(fpu: Fpu, name: MathFunction, x: Argument, y: Argument): number {
  if (x.isInfinite) return y.isZero ? fpu.invalid() : infinity(fpu, y.negative);
  fpu.cells.set(FpuAt.Operand, BIAS, 1 << 31, 0);
  fpu.mathKernel[name](fpu.st(0), FpuAt.Operand);
  const { isZero, negative } = argument(fpu, FpuAt.Result);
  return isZero ? fpu.invalid() : infinity(fpu, y.negative !== negative);
}

const logarithm = calculation('logarithm', 2, (fpu, x, y) => {
  if (x.isZero) return y.isZero ? fpu.invalid() : infinity(fpu, !y.negative, y.isInfinite ? 0 : Status.ZeroDivide);
  return x.negative ? fpu.invalid() : infiniteProduct(fpu, 'logarithm', x, y);
});

const logarithmOfOnePlus = calculation('logarithmOfOnePlus', 2, (fpu, x, y) =>
  x.negative && !x.isZero && (x.isInfinite || scaleOf(x) >= 0)
    ? fpu.invalid()
    : infiniteProduct(fpu, 'logarithmOfOnePlus', x, y),
);

/** A zero or an infinity makes the angle a multiple of a quarter of pi. */
const arctangent = calculation('arctangent', 2, (fpu, x, y) => {
  const fromAxis = x.isInfinite && y.isInfinite ? 1n : y.isInfinite || (x.isZero && !y.isZero) ? 2n : 0n;
  const quarters = x.negative ? 4n - fromAxis : fromAxis;
  return roundInto(fpu, { negative: y.negative, magnitude: quarters * PI, exponent: -128 });
});

/** Replaces ST by `first`, and then pushes `second`, both worked out from the old ST. */
function replaceAndPush(fpu: Fpu, first: Calculation, second: Calculation): void {
  const { cells } = fpu;
  const overflows = !fpu.isEmpty(-1) && !fpu.isEmpty(0);
  const secondBits = overflows ? fpu.invalid() | Status.StackFault | Status.C1 : second(fpu);
  cells.copy(FpuAt.Operand, FpuAt.Result);
  if (!fpu.finish(overflows ? secondBits : secondBits | first(fpu))) return;
  fpu.top--;
  cells.copy(fpu.st(0), FpuAt.Operand);
}

const atZero: Rule = (fpu, x) => (x.isInfinite ? fpu.invalid() : zero(fpu, x.negative));
const oneUnlessInfinite: Rule = (fpu, x) => (x.isInfinite ? fpu.invalid() : roundInto(fpu, ONE));
const sine = calculation('sine', 1, atZero);
const cosine = calculation('cosine', 1, oneUnlessInfinite);
const tangent = calculation('tangent', 1, atZero);
const one = calculation(undefined, 1, oneUnlessInfinite);

/** An angle of 2 ** 63 or more is left as it is, with C2 set. */
function trigonometric(first: Calculation, second?: Calculation): (fpu: Fpu) => void {
  return (fpu) => {
    const isTooLarge = classOf(fpu, fpu.st(0)) === Class.Normal && scaleOf(fromCell(fpu.cells, fpu.st(0))) >= 63;
    fpu.setConditions(isTooLarge ? Status.C2 : 0, Status.C1 | Status.C2);
    if (isTooLarge) return;
    if (second) replaceAndPush(fpu, first, second);
    else fpu.finish(first(fpu));
  };
}

const exponentPart = calculation(undefined, 1, (fpu, x) => {
  if (x.isZero) return fpu.is387 ? infinity(fpu, true, Status.ZeroDivide) : unchanged(fpu);
  return x.isInfinite ? infinity(fpu, false) : roundInto(fpu, fromInteger(scaleOf(x)));
});

const significandPart = calculation(undefined, 1, (fpu, x) =>
  x.isZero || x.isInfinite ? unchanged(fpu) : roundInto(fpu, { ...x, exponent: x.exponent - scaleOf(x) }),
);

function partialRemainder(name: MathFunction): (fpu: Fpu) => void {
  const remainder = calculation(name, 2, (fpu, x, y) => (x.isInfinite || y.isZero ? fpu.invalid() : roundInto(fpu, x)));
  return (fpu) => {
    const bits = remainder(fpu);
    const hasQuotient = fpu.finish(bits) && classOf(fpu, FpuAt.Result) !== Class.NaN;
    fpu.setConditions(hasQuotient ? bits : 0, hasQuotient ? Status.Conditions : Status.C2);
  };
}

export const functions: FpuExecutors = {
  fsqrt: (fpu) => fpu.finish(root(fpu)),
  frndint: (fpu) => fpu.finish(nearestInteger(fpu)),
  fscale: (fpu) => fpu.finish(scaled(fpu)),
  fxtract: (fpu) => replaceAndPush(fpu, exponentPart, significandPart),
  fprem: partialRemainder('remainder'),
  fprem1: partialRemainder('nearestRemainder'),
  f2xm1: (fpu) => fpu.finish(exponential(fpu)),
  fyl2x: (fpu) => fpu.finish(logarithm(fpu), 1, 1),
  fyl2xp1: (fpu) => fpu.finish(logarithmOfOnePlus(fpu), 1, 1),
  fpatan: (fpu) => fpu.finish(arctangent(fpu), 1, 1),
  fptan: trigonometric(tangent, one),
  fsin: trigonometric(sine),
  fcos: trigonometric(cosine),
  fsincos: trigonometric(sine, cosine),
};
