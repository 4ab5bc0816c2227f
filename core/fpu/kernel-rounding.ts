/** Rounding, for the kernel. A significand is 128 bits, `high` and `low`, of which the last is sticky. */
import type { Callee, FunctionBuilder, Local } from '../wasm/function.js';
import type { ModuleBuilder } from '../wasm/module.js';
import { i64, load, Type, type Value } from '../wasm/value.js';
import { Control, FpuAt, HEAD_AT, MAX_EXPONENT, Rounding, Status } from './layout.js';

export const TOP_BIT = 1n << 63n;
/** What an unmasked overflow or underflow moves the exponent by. */
const EXPONENT_WRAP = 0x6000;

export const ROUND_PARAMETERS = [Type.I32, Type.I32, Type.I64, Type.I64, Type.I32, Type.I32];

export const control = load(4, FpuAt.Control);

export function setResult(f: FunctionBuilder, head: Value, significand: Value | number): void {
  f.store(8, FpuAt.Result, significand);
  f.store(4, FpuAt.Result + HEAD_AT, head);
}

/** Shifts right by any count, keeping a trace of the bits that fall off. */
export function shiftRight(f: FunctionBuilder, high: Local, low: Local, count: Value): void {
  const by = f.let(count);
  f.if(
    by.below(64),
    () =>
      f.if(by, () => {
        low.set(high.shl(by.negate()).or(low.shr(by)).or(low.shl(by.negate()).ne(0).widen()));
        high.set(high.shr(by));
      }),
    () => {
      const lost = low.or(by.eq(64).choose(0, by.below(128).choose(high.shl(by.negate()), high)));
      low.set(by.below(128).choose(high.shr(by), 0).or(lost.ne(0).widen()));
      high.set(0);
    },
  );
}

/** Whether `kept` has to go up by one. `rest` is what is dropped, with its first bit on top. */
export function roundsUp(sign: Value, kept: Value, rest: Value): Value {
  const mode = control.and(Control.Rounding);
  return mode.choose(
    rest.ne(0).and(mode.eq(sign.choose(Rounding.Down, Rounding.Up))),
    rest.or(kept.and(1)).above(TOP_BIT),
  );
}

/** The bits that the control word's precision drops from a 64-bit significand. */
export function droppedBits(): Value {
  return control.and(0x200).choose(control.and(0x100).choose(0, 11), control.and(0x100).choose(0, 40));
}

/** Splits a significand at the rounding point. */
function split(
  f: FunctionBuilder,
  sign: Value,
  high: Value,
  low: Value,
  drop: Value,
): { kept: Local; rest: Local; up: Local } {
  const kept = f.let(high.shr(drop));
  const rest = f.let(drop.choose(high.shl(drop.negate()).or(low.ne(0).widen()), low));
  return { kept, rest, up: f.let(roundsUp(sign, kept, rest)) };
}

/**
 * round(sign, exponent, high, low, drop, maxExponent) rounds a normalised significand into FpuAt.Result, and returns
 * status bits. The exponent is biased for the format whose `maxExponent` is given.
 */
export function defineRound(module: ModuleBuilder): Callee {
  return module.define('round', ROUND_PARAMETERS, (f, sign, exponent, high, low, drop, maxExponent) => {
    const status = f.local();
    const tiny = f.local();
    f.if(exponent.less(1), () => {
      // A number is tiny only if it is still so after rounding.
      const { kept, up } = split(f, sign, high, low, drop);
      tiny.set(exponent.ne(0).or(kept.add(up.widen()).shl(drop).ne(0)));
      f.if(
        tiny.and(control.and(Status.Underflow).isZero()),
        () => {
          // Only FSCALE can go further than the wrap brings back.
          setResult(f, sign, 0);
          f.returnIf(exponent.lessOrEqual(-EXPONENT_WRAP), Status.Underflow | Status.Inexact);
          exponent.set(exponent.add(EXPONENT_WRAP));
          status.set(Status.Underflow);
        },
        () => {
          shiftRight(f, high, low, exponent.negate().add(1));
          exponent.set(0);
        },
      );
    });
    const { kept, rest, up } = split(f, sign, high, low, drop);
    high.set(kept.add(up.widen()).shl(drop));
    status.set(
      status.or(rest.ne(0).choose(tiny.choose(Status.Inexact | Status.Underflow, Status.Inexact), 0)).or(up.shl(9)),
    );
    f.if(up.and(high.isZero()), () => {
      high.set(TOP_BIT);
      exponent.set(exponent.add(1));
    });
    exponent.set(exponent.or(exponent.isZero().and(high.less(0))));
    f.if(exponent.aboveOrEqual(maxExponent).and(tiny.isZero()), () =>
      overflow(f, sign, exponent, high, drop, maxExponent, status),
    );
    setResult(f, sign.or(exponent), high);
    f.return(status);
  });
}

function overflow(
  f: FunctionBuilder,
  sign: Value,
  exponent: Local,
  high: Local,
  drop: Value,
  maxExponent: Value,
  status: Local,
): void {
  f.if(
    control
      .and(Status.Overflow)
      .isZero()
      .and(exponent.below(MAX_EXPONENT + EXPONENT_WRAP)),
    () => {
      exponent.set(exponent.sub(EXPONENT_WRAP));
      status.set(status.or(Status.Overflow));
    },
    () => {
      const toInfinity = f.let(roundsUp(sign, i64(1), i64(-1)).or(control.and(Status.Overflow).isZero()));
      exponent.set(maxExponent.sub(1).add(toInfinity));
      high.set(toInfinity.choose(TOP_BIT, i64(-1).shl(drop)));
      status.set(toInfinity.shl(9).or(Status.Overflow | Status.Inexact));
    },
  );
}

/** Returns from an arithmetic function with its result rounded. The commonest case is done here, to save a call. */
export function returnRounded(
  f: FunctionBuilder,
  round: Callee,
  sign: Value,
  exponent: Value,
  high: Value,
  low: Value,
): void {
  const isUnusual = control.and(Control.Precision | Control.Rounding).ne(Control.Precision | Rounding.Nearest);
  f.unless([isUnusual, exponent.sub(1).aboveOrEqual(MAX_EXPONENT - 1), high.eq(-1)], () => {
    const up = f.let(low.or(high.and(1)).above(TOP_BIT));
    setResult(f, sign.or(exponent), high.add(up.widen()));
    f.return(low.ne(0).shl(5).or(up.shl(9)));
  });
  f.return(round.call(sign, exponent, high, low, droppedBits(), MAX_EXPONENT));
}
