/** The exponential, the logarithms and the circular functions, for finite operands within their ranges. */
import type { Callee, FunctionBuilder } from '../../wasm/function.js';
import type { ModuleBuilder } from '../../wasm/module.js';
import { type Input, i64, load, Type, type Value } from '../../wasm/value.js';
import type { Unpacked } from '../kernel.js';
import { setResult } from '../kernel-rounding.js';
import { BIAS, MAX_EXPONENT, SIGN, SPECIAL } from '../layout.js';
import { defineSum, Place, SERIES, type Series } from './series.js';
import {
  exponentOf,
  isBelow,
  loadWide,
  normalise,
  signOf,
  storeUnpacked,
  storeWide,
  subtractPair,
  WideArithmetic,
  WideAt,
} from './wide.js';

/** The 387 reduces angles by a pi of 66 bits. This is half of it, with two bits before the point. */
const HALF_PI = { high: 0x6487ed5110b4611an, low: 0x6000000000000000n };
/** As significands. */
const FOUR_THIRDS = 0xaaaaaaaaaaaaaaabn;
/** In units of 2 ** -32, about the tangent of an eighth of pi. */
const NEAR_DIAGONAL = 0x6a000000;

function isZero(at: Place): Value {
  return load(8, at + WideAt.High).isZero();
}

function flipSign(f: FunctionBuilder, at: Place, sign: Input): void {
  storeWide(f, at, { sign: signOf(at).xor(sign) });
}

export class Transcendentals {
  private readonly wide: WideArithmetic;
  private readonly series: Callee;
  /** These work on Place.X, and leave Place.Y alone. */
  private readonly oddSeries: Callee;
  private readonly log2NearOne: Callee;
  private readonly log2: Callee;

  constructor(
    module: ModuleBuilder,
    private readonly round: Callee,
  ) {
    const wide = new WideArithmetic(module);
    this.wide = wide;
    this.series = defineSum(module);
    this.oddSeries = module.define('oddSeries', [Type.I32], (f, sign) => {
      this.square(f, sign);
      this.timesSum(f, Place.X, SERIES.odd);
      f.return(0);
    });
    // Of 1 + x.
    this.log2NearOne = module.define('log2NearOne', [], (f) => {
      wide.add(f, Place.Z, Place.X, Place.Two);
      wide.divide(f, Place.X, Place.X, Place.Z);
      f.perform(this.oddSeries.call(0));
      wide.multiply(f, Place.X, Place.X, Place.TwoOverLn2);
      f.return(0);
    });
    this.log2 = module.define('log2', [], (f) => {
      // Taking out this power of two leaves a factor from 2/3 to 4/3.
      const isLarge = f.let(load(8, Place.X + WideAt.High).aboveOrEqual(FOUR_THIRDS));
      const power = f.let(exponentOf(Place.X).add(isLarge));
      storeWide(f, Place.X, { exponent: isLarge.negate() });
      wide.subtract(f, Place.X, Place.X, Place.One);
      f.perform(this.log2NearOne.call());
      const sign = f.let(power.less(0).mul(SIGN));
      const low = f.let(sign.choose(power.negate(), power).widen());
      const whole = { high: f.local(Type.I64), low, exponent: f.local().set(127), sign };
      normalise(f, whole);
      storeWide(f, Place.Z, whole);
      wide.add(f, Place.X, Place.X, Place.Z);
      f.return(0);
    });
  }

  /** 2 ** x - 1 */
  exponential(f: FunctionBuilder, x: Unpacked): void {
    f.returnIf(x.significand.isZero().or(x.exponent.greater(BIAS - 1)), SPECIAL);
    storeUnpacked(f, Place.Z, x);
    this.wide.multiply(f, Place.Z, Place.Z, Place.Ln2);
    this.timesSum(f, Place.Z, SERIES.exponential);
    this.returnRounded(f, Place.Z, true);
  }

  /** y * log2(x) */
  logarithm(f: FunctionBuilder, x: Unpacked, y: Unpacked): void {
    f.returnIf(x.significand.isZero().or(x.sign), SPECIAL);
    storeUnpacked(f, Place.X, x);
    f.perform(this.log2.call());
    this.returnProduct(f, y);
  }

  /** y * log2(1 + x), which keeps its precision for a small x. */
  logarithmOfOnePlus(f: FunctionBuilder, x: Unpacked, y: Unpacked): void {
    f.returnIf(x.sign.ne(0).and(x.exponent.greater(BIAS - 1)), SPECIAL);
    storeUnpacked(f, Place.X, x);
    f.if(
      x.exponent.less(BIAS - 1),
      () => f.perform(this.log2NearOne.call()),
      () => {
        this.wide.add(f, Place.X, Place.X, Place.One);
        f.perform(this.log2.call());
      },
    );
    this.returnProduct(f, y);
  }

  /** The angle of the point (x, y). */
  arctangent(f: FunctionBuilder, x: Unpacked, y: Unpacked): void {
    const { wide } = this;
    f.returnIf(x.significand.isZero().or(y.significand.isZero()), SPECIAL);
    const isSteep = f.let(
      x.exponent.less(y.exponent).or(x.exponent.eq(y.exponent).and(x.significand.below(y.significand))),
    );
    // Place.X gets the smaller.
    storeUnpacked(f, isSteep.choose(Place.X, Place.Y), x);
    storeUnpacked(f, isSteep.choose(Place.Y, Place.X), y);
    for (const place of [Place.X, Place.Y]) storeWide(f, place, { sign: 0 });
    const gap = f.let(exponentOf(Place.Y).sub(exponentOf(Place.X)));
    const [smaller, larger] = [Place.X, Place.Y].map((place) => load(8, place + WideAt.High));
    f.if(
      gap.below(3).and(smaller.shr(gap).above(larger.shr(32).mul(NEAR_DIAGONAL))),
      () => {
        wide.add(f, Place.Z, Place.X, Place.Y);
        wide.subtract(f, Place.X, Place.X, Place.Y);
        wide.divide(f, Place.X, Place.X, Place.Z);
        f.perform(this.oddSeries.call(SIGN));
        wide.add(f, Place.X, Place.X, Place.QuarterPi);
      },
      () => {
        wide.divide(f, Place.X, Place.X, Place.Y);
        f.perform(this.oddSeries.call(SIGN));
      },
    );
    f.if(isSteep, () => wide.subtract(f, Place.X, Place.HalfPi, Place.X));
    f.if(x.sign, () => wide.subtract(f, Place.X, Place.Pi, Place.X));
    flipSign(f, Place.X, y.sign);
    this.returnRounded(f, Place.X, true);
  }

  /** With a `lead` of one quadrant, the cosine. */
  sine(f: FunctionBuilder, x: Unpacked, lead: 0 | 1): void {
    const quadrant = f.let(this.reduce(f, x).add(lead));
    f.if(
      quadrant.and(1),
      () => {
        f.perform(this.series.call(...SERIES.cosine));
        storeWide(f, Place.X, loadWide(f, Place.Sum));
      },
      () => this.timesSum(f, Place.X, SERIES.sine),
    );
    flipSign(
      f,
      Place.X,
      quadrant
        .and(2)
        .choose(SIGN, 0)
        .xor(lead === 0 ? x.sign : 0),
    );
    this.returnRounded(f, Place.X, true);
  }

  tangent(f: FunctionBuilder, x: Unpacked): void {
    const isOdd = f.let(this.reduce(f, x).and(1));
    this.timesSum(f, Place.X, SERIES.sine);
    f.perform(this.series.call(...SERIES.cosine));
    this.wide.divide(f, Place.X, isOdd.choose(Place.Sum, Place.X), isOdd.choose(Place.X, Place.Sum));
    // The tangent of a tiny angle is just over it.
    this.wide.multiply(f, Place.X, Place.X, Place.Nudge);
    flipSign(f, Place.X, isOdd.mul(SIGN).xor(x.sign));
    this.returnRounded(f, Place.X, true);
  }

  /** Returns the nearest count of quadrants in an angle's size, with the rest in Place.X and minus its square in Z. */
  private reduce(f: FunctionBuilder, x: Unpacked): Value {
    f.returnIf(x.significand.isZero().or(x.exponent.greater(BIAS + 62)), SPECIAL);
    const quadrants = f.local();
    storeUnpacked(f, Place.X, x);
    storeWide(f, Place.X, { sign: 0 });
    f.if(x.exponent.greater(BIAS - 2), () => {
      const high = f.let(x.significand.shr(2));
      const rest = { high, low: f.let(x.significand.shl(62)), exponent: f.local().set(1), sign: f.local() };
      const left = f.let(x.exponent.sub(BIAS - 1));
      f.block((done) =>
        f.loop((again) => {
          f.branch(done, left.isZero());
          left.set(left.sub(1));
          high.set(high.shl(1).or(rest.low.shr(63)));
          rest.low.set(rest.low.shl(1));
          const fits = f.let(isBelow(rest, HALF_PI).isZero());
          subtractPair(rest, {
            high: f.let(fits.widen().mul(HALF_PI.high)),
            low: f.let(fits.widen().mul(HALF_PI.low)),
          });
          quadrants.set(quadrants.shl(1).or(fits));
          f.branch(again);
        }),
      );
      const other = { high: f.let(i64(HALF_PI.high)), low: f.let(i64(HALF_PI.low)) };
      subtractPair(other, rest);
      f.if(isBelow(other, rest), () => {
        high.set(other.high);
        rest.low.set(other.low);
        rest.sign.set(SIGN);
        quadrants.set(quadrants.add(1));
      });
      normalise(f, rest);
      storeWide(f, Place.X, rest);
    });
    this.square(f, SIGN);
    return quadrants;
  }

  /** From Place.X to Place.Z. */
  private square(f: FunctionBuilder, sign: Input): void {
    this.wide.multiply(f, Place.Z, Place.X, Place.X);
    flipSign(f, Place.Z, sign);
  }

  private timesSum(f: FunctionBuilder, place: Place, series: Series): void {
    f.perform(this.series.call(...series));
    this.wide.multiply(f, place, place, Place.Sum);
  }

  /** Of Place.X. It is exact if that is a whole number. */
  private returnProduct(f: FunctionBuilder, y: Unpacked): void {
    storeUnpacked(f, Place.Y, y);
    this.wide.multiply(f, Place.X, Place.X, Place.Y);
    f.if(isZero(Place.X), () => {
      setResult(f, signOf(Place.X), 0);
      f.return(0);
    });
    this.returnRounded(f, Place.X, false);
  }

  private returnRounded(f: FunctionBuilder, at: Place, isInexact: boolean): void {
    const { sign, exponent, high, low } = loadWide(f, at);
    f.return(this.round.call(sign, exponent.add(BIAS), high, low.or(Number(isInexact)), 0, MAX_EXPONENT));
  }
}
