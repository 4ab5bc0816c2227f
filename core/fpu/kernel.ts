/**
 * Exact arithmetic on finite 80-bit values, in WebAssembly for the sake of its 64-bit integers. The interpreter and
 * translated code call the same functions. Each takes the addresses of cells, leaves its result in FpuAt.Result or
 * FpuAt.Bits, and returns status bits, or SPECIAL for the cases that the interpreter decides by rule.
 */
import type { Bytes } from '../wasm/code.js';
import type { Body, Callee, FunctionBuilder, Local } from '../wasm/function.js';
import { ModuleBuilder, type WasmFunction } from '../wasm/module.js';
import { i32, i64, load, Type, type Value } from '../wasm/value.js';
import { control, defineRound, returnRounded, roundsUp, setResult, shiftRight, TOP_BIT } from './kernel-rounding.js';
import { BIAS, Control, EMPTY, FpuAt, HEAD_AT, MAX_EXPONENT, Rounding, SIGN, SPECIAL, Status } from './layout.js';

/** Each function, with the number of its parameters. */
export const KERNEL_FUNCTIONS = {
  add: 2,
  subtract: 2,
  multiply: 2,
  divide: 2,
  compare: 2,
  /** (size): from FpuAt.Bits to FpuAt.Operand. */
  loadInteger: 1,
  /** (fractionBits, maxExponent) */
  loadReal: 2,
  /** (cell, size) */
  storeInteger: 2,
  /** (cell, fractionBits, maxExponent) */
  storeReal: 3,
  /** (sign, exponent): rounds the 128 bits at FpuAt.Bits, the low half first. */
  roundBits: 2,
} as const;

export type KernelFunction = keyof typeof KERNEL_FUNCTIONS;
export type Kernel = Record<KernelFunction | 'round', WasmFunction>;

/** Low enough for zero to lose to any number, and high enough not to wrap. */
const ZERO_EXPONENT = -0x10000;
const LOW_HALF = 0xffffffffn;

/** A finite value with its significand normalised. */
export interface Unpacked {
  readonly sign: Local;
  readonly exponent: Local;
  readonly significand: Local;
}

/** The body of each function, which the translator may also write in place of a call. */
export class KernelBodies {
  readonly byName: Record<KernelFunction, Body> = {
    add: this.arithmetic((f, x, y) => this.add(f, x, y)),
    subtract: this.arithmetic((f, x, y) => this.add(f, x, { ...y, sign: f.let(y.sign.xor(SIGN)) })),
    multiply: this.arithmetic((f, x, y) => this.multiply(f, x, y)),
    divide: this.arithmetic((f, x, y) => this.divide(f, x, y)),
    compare: this.arithmetic(compare),
    loadInteger,
    loadReal,
    storeInteger: (f, cell, size) => storeInteger(f, this.unpack(f, cell), size),
    storeReal: (f, cell, fractionBits, maxExponent) =>
      this.storeReal(f, this.unpack(f, cell), fractionBits, maxExponent),
    roundBits: (f, sign, exponent) =>
      f.return(this.round.call(sign, exponent, load(8, FpuAt.Bits + 8), load(8, FpuAt.Bits), 0, MAX_EXPONENT)),
  };

  /** Before the 387, a significand with no integer bit is a number like any other. */
  constructor(
    private readonly round: Callee,
    private readonly acceptsUnnormals: boolean,
  ) {}

  private arithmetic(build: (f: FunctionBuilder, x: Unpacked, y: Unpacked) => void): Body {
    return (f, x, y) => build(f, this.unpack(f, x), this.unpack(f, y));
  }

  /** Returns SPECIAL from the function unless the cell is finite. */
  unpack(f: FunctionBuilder, cell: Value): Unpacked {
    const head = f.let(load(4, HEAD_AT, cell));
    const value = {
      sign: f.let(head.and(SIGN)),
      exponent: f.let(head.and(EMPTY | MAX_EXPONENT)),
      significand: f.let(load(8, 0, cell)),
    };
    const { exponent, significand } = value;
    f.block((done) => {
      f.unless([exponent.sub(1).aboveOrEqual(MAX_EXPONENT - 1)], () => f.branch(done, significand.less(0)));
      f.returnIf(this.acceptsUnnormals ? exponent.aboveOrEqual(MAX_EXPONENT) : exponent, SPECIAL);
      f.if(significand.ne(0).and(exponent.isZero()), () => f.store(4, FpuAt.SawDenormal, Status.Denormal));
      const shift = f.let(significand.clz().narrow());
      exponent.set(significand.isZero().choose(ZERO_EXPONENT, exponent.or(exponent.isZero()).sub(shift)));
      significand.set(significand.shl(shift));
    });
    return value;
  }

  private add(f: FunctionBuilder, x: Unpacked, y: Unpacked): void {
    f.block((ordered) => {
      f.branch(ordered, x.exponent.greater(y.exponent));
      f.unless([x.exponent.ne(y.exponent)], () => f.branch(ordered, x.significand.aboveOrEqual(y.significand)));
      for (const part of ['sign', 'exponent', 'significand'] as const) {
        const held = f.let(x[part]);
        x[part].set(y[part]);
        y[part].set(held);
      }
    });
    const { sign, exponent, significand: high } = x;
    const small = y.significand;
    const low = f.local(Type.I64);
    const distance = f.let(exponent.sub(y.exponent));
    f.if(
      distance.below(64),
      () => {
        low.set(small.shl(1).shl(distance.xor(63)));
        small.set(small.shr(distance));
      },
      () => shiftRight(f, small, low, distance),
    );
    f.if(
      x.sign.eq(y.sign),
      () => {
        high.set(high.add(small));
        returnIfZero(f, exponent.eq(ZERO_EXPONENT), sign);
        f.if(high.below(small), () => {
          low.set(high.shl(63).or(low.shr(1)).or(low.and(1)));
          high.set(high.shr(1).or(TOP_BIT));
          exponent.set(exponent.add(1));
        });
      },
      () => {
        high.set(high.sub(small).sub(low.ne(0).widen()));
        low.set(low.negate());
        returnIfZero(f, high.or(low).isZero(), control.and(Control.Rounding).eq(Rounding.Down).shl(15));
        f.if(high.isZero(), () => {
          high.set(low);
          low.set(0);
          exponent.set(exponent.sub(64));
        });
        shiftLeft(high, low, exponent, f.let(high.clz().narrow()));
      },
    );
    returnRounded(f, this.round, sign, exponent, high, low);
  }

  private multiply(f: FunctionBuilder, x: Unpacked, y: Unpacked): void {
    const sign = f.let(x.sign.xor(y.sign));
    const [xHigh, yHigh] = [x, y].map(({ significand }) => f.let(significand.shr(32)));
    const [xLow, yLow] = [x, y].map(({ significand }) => f.let(significand.and(LOW_HALF)));
    const first = f.let(xHigh.mul(yLow).add(xLow.mul(yLow).shr(32)));
    const second = f.let(xLow.mul(yHigh).add(first.and(LOW_HALF)));
    const high = f.let(xHigh.mul(yHigh).add(first.shr(32)).add(second.shr(32)));
    returnIfZero(f, high.isZero(), sign);
    const low = f.let(x.significand.mul(y.significand));
    const exponent = f.let(x.exponent.add(y.exponent).sub(BIAS - 1));
    shiftLeft(high, low, exponent, f.let(high.greater(-1)));
    returnRounded(f, this.round, sign, exponent, high, low);
  }

  /** Long division, with digits of 32 bits. */
  private divide(f: FunctionBuilder, x: Unpacked, y: Unpacked): void {
    const sign = f.let(x.sign.xor(y.sign));
    const divisor = y.significand;
    f.returnIf(divisor.isZero(), SPECIAL);
    returnIfZero(f, x.significand.isZero(), sign);
    const halves = f.let(x.significand.aboveOrEqual(divisor));
    const exponent = f.let(
      x.exponent
        .sub(y.exponent)
        .add(BIAS - 1)
        .add(halves),
    );
    const remainder = f.let(x.significand.shr(halves));
    const quotient = f.local(Type.I64);
    for (const next of [f.let(x.significand.and(halves.widen()).shl(31)), i64(0)]) {
      const digit = f.let(remainder.div(divisor.shr(32)));
      const rest = f.let(remainder.sub(digit.mul(divisor.shr(32))));
      f.block((done) =>
        f.loop((again) => {
          f.branch(
            done,
            digit.belowOrEqual(LOW_HALF).and(digit.mul(divisor.and(LOW_HALF)).belowOrEqual(rest.shl(32).or(next))),
          );
          digit.set(digit.sub(1));
          f.branch(again, rest.set(rest.add(divisor.shr(32))).belowOrEqual(LOW_HALF));
        }),
      );
      remainder.set(remainder.shl(32).or(next).sub(digit.mul(divisor)));
      quotient.set(quotient.shl(32).or(digit));
    }
    const other = f.let(divisor.sub(remainder));
    const low = f.let(
      remainder
        .aboveOrEqual(other)
        .widen()
        .shl(63)
        .or(remainder.ne(0).and(remainder.ne(other)).widen()),
    );
    returnRounded(f, this.round, sign, exponent, quotient, low);
  }

  private storeReal(
    f: FunctionBuilder,
    { sign, exponent, significand }: Unpacked,
    fractionBits: Value,
    maxExponent: Value,
  ): void {
    const signBit = sign.shr(15).mul(maxExponent.add(1));
    const drop = f.let(i32(63).sub(fractionBits));
    const status = f.local();
    setResult(f, sign, 0);
    f.if(significand.ne(0), () =>
      status.set(this.round.call(sign, exponent.sub(BIAS).add(maxExponent.shr(1)), significand, 0, drop, maxExponent)),
    );
    const head = load(4, FpuAt.Result + HEAD_AT)
      .and(maxExponent)
      .or(signBit);
    f.store(
      8,
      FpuAt.Bits,
      head
        .widen()
        .shl(fractionBits)
        .or(
          load(8, FpuAt.Result)
            .and(TOP_BIT - 1n)
            .shr(drop),
        ),
    );
    f.return(status);
  }
}

function isSmaller(x: Unpacked, y: Unpacked): Value {
  return x.exponent.less(y.exponent).or(x.exponent.eq(y.exponent).and(x.significand.below(y.significand)));
}

export function returnIfZero(f: FunctionBuilder, condition: Value, sign: Value): void {
  f.if(condition, () => {
    setResult(f, sign, 0);
    f.return(0);
  });
}

/** By fewer than 64 places. */
export function shiftLeft(high: Local, low: Local, exponent: Local, count: Value): void {
  high.set(high.shl(count).or(low.shr(1).shr(i32(63).sub(count))));
  low.set(low.shl(count));
  exponent.set(exponent.sub(count));
}

function compare(f: FunctionBuilder, x: Unpacked, y: Unpacked): void {
  f.unless([x.significand.ne(y.significand), x.exponent.ne(y.exponent)], () =>
    f.returnIf(x.sign.eq(y.sign).or(x.significand.isZero()), Status.C3),
  );
  f.return(
    x.sign
      .eq(y.sign)
      .choose(isSmaller(x, y).xor(x.sign.shr(15)), x.sign)
      .choose(Status.C0, 0),
  );
}

function setOperand(f: FunctionBuilder, sign: Value, exponent: Value, magnitude: Value): void {
  const shift = f.let(magnitude.clz().narrow());
  f.store(8, FpuAt.Operand, magnitude.shl(shift));
  f.store(4, FpuAt.Operand + HEAD_AT, sign.or(magnitude.isZero().choose(0, exponent.sub(shift))));
}

function loadInteger(f: FunctionBuilder, size: Value): void {
  const pad = f.let(i32(64).sub(size.shl(3)));
  const value = f.let(load(8, FpuAt.Bits).shl(pad).sar(pad));
  setOperand(f, value.less(0).shl(15), i32(BIAS + 63), f.let(value.less(0).choose(value.negate(), value)));
  f.return(0);
}

/** An infinity or a NaN is converted too, but reported as SPECIAL. */
function loadReal(f: FunctionBuilder, fractionBits: Value, maxExponent: Value): void {
  const bits = f.let(load(8, FpuAt.Bits));
  const top = f.let(bits.shr(fractionBits).narrow());
  const exponent = f.let(top.and(maxExponent));
  const fraction = f.let(bits.shl(fractionBits.negate()).shr(1));
  const sign = f.let(top.and(maxExponent.add(1)).ne(0).shl(15));
  f.if(exponent.sub(1).below(maxExponent.sub(1)), () => {
    f.store(8, FpuAt.Operand, fraction.or(TOP_BIT));
    f.store(4, FpuAt.Operand + HEAD_AT, sign.or(exponent.sub(maxExponent.shr(1)).add(BIAS)));
    f.return(0);
  });
  f.if(exponent, () => {
    setOperand(f, sign, i32(MAX_EXPONENT), f.let(fraction.or(TOP_BIT)));
    f.return(SPECIAL);
  });
  setOperand(f, sign, i32(BIAS + 1).sub(maxExponent.shr(1)), fraction);
  f.return(fraction.isZero().choose(0, Status.Denormal));
}

/** A value that does not fit is SPECIAL. */
function storeInteger(f: FunctionBuilder, { sign, exponent, significand }: Unpacked, size: Value): void {
  const rest = f.local(Type.I64);
  f.returnIf(exponent.greater(BIAS + 63), SPECIAL);
  shiftRight(f, significand, rest, i32(BIAS + 63).sub(exponent));
  const up = f.let(roundsUp(sign, significand, rest));
  significand.set(significand.add(up.widen()));
  f.returnIf(significand.above(i64(1).shl(size.shl(3).sub(1)).sub(sign.isZero().widen())), SPECIAL);
  f.store(8, FpuAt.Bits, sign.choose(significand.negate(), significand));
  f.return(rest.ne(0).shl(5).or(up.shl(9)));
}

export function writeKernel(memory: WebAssembly.Memory, acceptsUnnormals: boolean): Bytes {
  const module = new ModuleBuilder(memory);
  const { byName } = new KernelBodies(defineRound(module), acceptsUnnormals);
  for (const [name, count] of Object.entries(KERNEL_FUNCTIONS))
    module.define(name, Array(count).fill(Type.I32), byName[name as KernelFunction]);
  return module.encode();
}
