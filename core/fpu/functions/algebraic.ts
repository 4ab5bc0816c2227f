/** Square root, rounding to an integer, scaling and the remainder, which are all exact, for finite operands. */
import type { Callee, FunctionBuilder, Local } from '../../wasm/function.js';
import { i32, i64, load, Type, type Value } from '../../wasm/value.js';
import { returnIfZero, type Unpacked } from '../kernel.js';
import { droppedBits, roundsUp, setResult, shiftRight, TOP_BIT } from '../kernel-rounding.js';
import { BIAS, HEAD_AT, MAX_EXPONENT, SIGN, SPECIAL, Status } from '../layout.js';
import { isBelow, multiplyPairs, subtractPair } from './wide.js';

/** More than enough to overflow or underflow anything. */
const MAX_SCALE_BITS = 17;
const LOW_HALF = 0xffffffffn;

/** Lowers an estimate for as long as a test, which may write statements, finds it too high. */
function lowerWhile(f: FunctionBuilder, estimate: Local, isTooHigh: () => Value): void {
  f.block((done) =>
    f.loop((again) => {
      f.branch(done, isTooHigh().isZero());
      estimate.set(estimate.sub(1));
      f.branch(again);
    }),
  );
}

/** The first 32 bits come from the host's square root, and the next 32 from a step of Newton's. */
export function root(f: FunctionBuilder, round: Callee, { sign, exponent, significand }: Unpacked): void {
  f.returnIf(significand.isZero().or(sign), SPECIAL);
  const isEven = f.let(exponent.and(1));
  const square = { high: f.let(significand.shr(isEven)), low: f.let(significand.and(isEven.widen()).shl(63)) };
  const atMost = (value: Value): Value => value.above(LOW_HALF).choose(LOW_HALF, value);
  const top = f.let(atMost(f.let(square.high.roughRoot().add(1))));
  lowerWhile(f, top, () => top.mul(top).above(square.high));
  const next = f.let(square.high.sub(top.mul(top)).shl(31).or(square.low.shr(33)).div(top));
  const result = { high: f.let(top.shl(32).or(atMost(next))), low: f.local(Type.I64) };
  let product = result;
  lowerWhile(f, result.high, () => {
    product = multiplyPairs(f, result, result);
    return isBelow(square, product);
  });
  subtractPair(square, product);
  // A root is never exactly halfway.
  const isOverHalf = square.high.ne(0).or(square.low.above(result.high));
  const rest = isOverHalf.choose(i64(TOP_BIT + 1n), square.low.ne(0).widen());
  f.return(round.call(0, exponent.sub(BIAS).sar(1).add(BIAS), result.high, rest, droppedBits(), MAX_EXPONENT));
}

/** A number that is too large to have a fraction is SPECIAL. */
export function nearestInteger(f: FunctionBuilder, cell: Value, { sign, exponent, significand }: Unpacked): void {
  f.returnIf(
    load(4, HEAD_AT, cell)
      .and(MAX_EXPONENT)
      .aboveOrEqual(BIAS + 63),
    SPECIAL,
  );
  const rest = f.local(Type.I64);
  shiftRight(f, significand, rest, i32(BIAS + 63).sub(exponent));
  const up = f.let(roundsUp(sign, significand, rest));
  const shift = f.let(significand.set(significand.add(up.widen())).clz().narrow());
  setResult(f, sign.or(significand.isZero().choose(0, i32(BIAS + 63).sub(shift))), significand.shl(shift));
  f.return(rest.ne(0).mul(Status.Inexact).or(up.mul(Status.C1)));
}

export function scale(f: FunctionBuilder, round: Callee, x: Unpacked, y: Unpacked): void {
  f.returnIf(x.significand.isZero(), SPECIAL);
  const whole = y.exponent.less(BIAS).choose(0, y.significand.shr(i32(BIAS + 63).sub(y.exponent)).narrow());
  const power = f.let(y.exponent.less(BIAS + MAX_SCALE_BITS).choose(whole, 2 ** MAX_SCALE_BITS));
  f.return(round.call(x.sign, x.exponent.add(y.sign.choose(power.negate(), power)), x.significand, 0, 0, MAX_EXPONENT));
}

/**
 * Where the exponents differ by 64 or more, it does only a part of the work, and sets C2 to be run again. Otherwise the
 * other conditions get the quotient's last three bits.
 */
export function remainder(f: FunctionBuilder, round: Callee, x: Unpacked, y: Unpacked, toNearest: boolean): void {
  const { sign, exponent, significand: rest } = x;
  const divisor = y.significand;
  f.returnIf(divisor.isZero(), SPECIAL);
  returnIfZero(f, rest.isZero(), sign);
  const gap = f.let(exponent.sub(y.exponent));
  const isPartial = f.let(gap.greater(63));
  const left = f.let(isPartial.choose(gap.and(31).add(32), gap));
  const [quotient, carry] = [f.local(), f.local()];
  f.if(gap.greater(-1), () => {
    exponent.set(exponent.sub(left));
    f.loop((again) => {
      const fits = f.let(carry.or(rest.aboveOrEqual(divisor)));
      rest.set(rest.sub(fits.choose(divisor, 0)));
      quotient.set(quotient.shl(1).or(fits));
      f.if(left, () => {
        left.set(left.sub(1));
        carry.set(rest.less(0));
        rest.set(rest.shl(1));
        f.branch(again);
      });
    });
  });
  if (toNearest) {
    // With a gap of -1, the divisor is worth twice as much. The difference still fits.
    const other = f.let(divisor.shl(gap.eq(-1)).sub(rest));
    const isOver = rest.above(other).or(rest.eq(other).and(quotient.and(1)));
    f.if(gap.eq(-1).choose(rest.above(divisor), gap.below(64).and(isOver)), () => {
      rest.set(other);
      sign.set(sign.xor(SIGN));
      quotient.set(quotient.add(1));
    });
  }
  const bit = (mask: number, condition: Status): Value => quotient.and(mask).choose(condition, 0);
  const conditions = f.let(isPartial.choose(Status.C2, bit(4, Status.C0).or(bit(2, Status.C3)).or(bit(1, Status.C1))));
  f.if(rest.isZero(), () => {
    setResult(f, sign, 0);
    f.return(conditions);
  });
  const shift = f.let(rest.clz().narrow());
  f.return(round.call(sign, exponent.sub(shift), rest.shl(shift), 0, 0, MAX_EXPONENT).or(conditions));
}
