import { Aux, Condition, Flag } from '../cpu/flags.js';
import { Area, Slot } from '../layout.js';
import { type FunctionBuilder, type Local, Stored } from '../wasm/function.js';
import { type Input, i32, type Value } from '../wasm/value.js';
import { setSlot, slot } from './state.js';

const FROM_RESULT = Flag.Zero | Flag.Sign | Flag.Parity;
const FROM_AUX = Flag.Overflow | Flag.Adjust | Flag.Sign | Flag.Parity;

/**
 * Working out OF and AF of a 32-bit sum takes longer than the sum, and they are seldom read. So 32-bit code stores one
 * of these in Slot.Aux, with Slot.Addend, and they are worked out only if they are read or the interpreter takes over.
 */
const enum PutOff {
  Sum = 0x100,
  Difference = 0x300,
}

function overflowOf(x: Value, y: Value, result: Value, subtracts: boolean): Value {
  return x.xor(result).and(subtracts ? x.xor(y) : y.xor(result));
}

function auxOf(x: Value, y: Value, result: Value, subtracts: boolean): Value {
  return overflowOf(x, y, result, subtracts).shr(31).shl(16).or(x.xor(y).xor(result).and(Aux.Adjust));
}

/** Brings Slot.Aux into the interpreter's form. */
function settleAux(f: FunctionBuilder): void {
  const [aux, result, y] = [slot(Slot.Aux), slot(Slot.Result), slot(Slot.Addend)];
  const [sum, difference] = [auxOf(result.sub(y), y, result, false), auxOf(result.add(y), y, result, true)];
  f.if(aux.and(PutOff.Sum), () => setSlot(f, Slot.Aux, aux.eq(PutOff.Sum).choose(sum, difference)));
}

/** Writes code that keeps the flags in the interpreter's form (see cpu/flags.ts), leaving out those that are dead. */
export class FlagWriter {
  readonly carry: Local | Stored;
  /** Set for each instruction. */
  live = 0;
  /** The operands and the result of the last operation, from which a branch can often be decided directly. */
  private readonly x: Local;
  private readonly y: Local;
  private readonly result: Local;
  private last: { readonly size: number; readonly kind: 'difference' | 'logic' | 'other' } | undefined;

  constructor(
    private readonly f: FunctionBuilder,
    private readonly holdsCarry: boolean,
    private readonly mayPutOff: boolean,
  ) {
    this.carry = holdsCarry ? f.local() : new Stored(f, Area.State + 4 * Slot.Carry);
    [this.x, this.y, this.result] = [f.local(), f.local(), f.local()];
  }

  load(): void {
    if (this.holdsCarry) this.carry.set(slot(Slot.Carry));
  }

  save(): void {
    if (this.holdsCarry) setSlot(this.f, Slot.Carry, this.carry);
  }

  /** For where control may have come from elsewhere, or the flags have been changed in another way. */
  forget(): void {
    this.last = undefined;
  }

  /** Adds or subtracts operands that are zero-extended. The result may have stray bits above its size. */
  sum(subtracts: boolean, first: Value, second: Value, size: number, carrying: 'with' | 'without' | 'kept'): Value {
    const { x, y, result, carry, live } = this;
    x.set(first);
    y.set(second);
    const plain = subtracts ? x.sub(y) : x.add(y);
    result.set(carrying !== 'with' ? plain : subtracts ? plain.sub(carry) : plain.add(carry));
    const inner = x.xor(y).xor(result);
    let aux =
      size === 2
        ? inner.and(Aux.TopCarries | Aux.Adjust)
        : inner
            .and(0x190)
            .mul(0x101)
            .and(Aux.TopCarries | Aux.Adjust);
    let carryOut = result.shr(8 * size).and(1);
    if (size === 4) {
      aux = auxOf(x, y, result, subtracts);
      if (carrying === 'with') carryOut = overflowOf(x, y, result, subtracts).xor(inner).shr(31);
      else carryOut = subtracts ? x.below(y) : result.below(x);
    }
    if (carrying !== 'kept' && live & Flag.Carry) carry.set(carryOut);
    if (this.mayPutOff && size === 4 && carrying !== 'with' && live & FROM_AUX) this.putOff(subtracts);
    else this.store(size, aux);
    this.last = { size, kind: subtracts && carrying === 'without' ? 'difference' : 'other' };
    return result;
  }

  /** As `Flags.setResult`. `overflow` is given the result, and may use the new carry. Returns the result. */
  setResult(value: Value, size: number, carryOut?: Value, overflow?: (result: Value) => Value): Value {
    this.result.set(value);
    if (this.live & (Flag.Carry | Flag.Overflow)) this.carry.set(carryOut ?? 0);
    this.store(size, overflow && this.live & Flag.Overflow ? overflow(this.result).shl(16) : i32(0));
    this.last = { size, kind: carryOut ? 'other' : 'logic' };
    return this.result;
  }

  setCarry(value: Input): void {
    this.carry.set(value);
    this.forget();
  }

  setOverflow(value: Value): void {
    if (!(this.live & Flag.Overflow)) return;
    this.settle();
    setSlot(this.f, Slot.Aux, slot(Slot.Aux).and(~Aux.TopCarries).or(value.shl(16)));
  }

  test(condition: number): Value {
    const direct = this.direct(condition & ~1);
    if (!direct && (condition < Condition.Below || condition >= Condition.Less)) this.settle();
    const holds = direct ?? this.stored(condition & ~1);
    return condition & 1 ? holds.isZero() : holds;
  }

  /** The arithmetic flags in their places. */
  packed(): Value {
    this.settle();
    const bit = (condition: Condition, place: number): Value => this.stored(condition).shl(place);
    const low = this.carry.or(bit(Condition.Parity, 2)).or(slot(Slot.Aux).and(Aux.Adjust)).or(bit(Condition.Equal, 6));
    return low.or(bit(Condition.Sign, 7)).or(bit(Condition.Overflow, 11));
  }

  /** As `Flags.assign`, for all the arithmetic flags. */
  unpack(flags: Local): void {
    const flips = flags.shr(7).and(Aux.FlipSign).or(flags.xor(Flag.Parity).shr(1).and(Aux.FlipParity));
    this.setCarry(flags.and(Flag.Carry));
    setSlot(this.f, Slot.Result, flags.and(Flag.Zero).xor(Flag.Zero).shl(2));
    setSlot(this.f, Slot.Aux, flips.or(flags.and(Flag.Adjust)).or(flags.and(Flag.Overflow).shl(5)));
  }

  settle(): void {
    if (this.mayPutOff) settleAux(this.f);
  }

  private putOff(subtracts: boolean): void {
    setSlot(this.f, Slot.Result, this.result);
    setSlot(this.f, Slot.Addend, this.y);
    setSlot(this.f, Slot.Aux, subtracts ? PutOff.Difference : PutOff.Sum);
  }

  private store(size: number, aux: Value): void {
    if (this.live & FROM_RESULT) setSlot(this.f, Slot.Result, this.result.signExtend(size));
    if (this.live & FROM_AUX) setSlot(this.f, Slot.Aux, aux);
  }

  private direct(condition: Condition): Value | undefined {
    if (this.last === undefined) return undefined;
    const { size, kind } = this.last;
    const { x, y } = this;
    const result = this.result.signExtend(size);
    if (kind === 'difference') {
      if (condition === Condition.Equal) return x.eq(y);
      if (condition === Condition.Below) return x.below(y);
      if (condition === Condition.BelowOrEqual) return x.belowOrEqual(y);
      if (condition === Condition.Less) return x.signExtend(size).less(y.signExtend(size));
      if (condition === Condition.LessOrEqual) return x.signExtend(size).lessOrEqual(y.signExtend(size));
    }
    if (condition === Condition.Equal) return result.isZero();
    if (condition === Condition.Sign || (kind === 'logic' && condition === Condition.Less)) return result.less(0);
    return kind === 'logic' && condition === Condition.LessOrEqual ? result.lessOrEqual(0) : undefined;
  }

  private stored(condition: Condition): Value {
    const [result, aux] = [slot(Slot.Result), slot(Slot.Aux)];
    switch (condition) {
      case Condition.Below:
        return this.carry;
      case Condition.Equal:
        return result.isZero();
      case Condition.Sign:
        return result.shr(31).xor(aux.and(Aux.FlipSign));
      case Condition.Overflow:
        return aux.shr(16).xor(aux.shr(15)).and(1);
      case Condition.Parity:
        return result.and(0xff).popcnt().xor(aux.shr(1)).and(1).xor(1);
      case Condition.BelowOrEqual:
        return this.carry.or(result.isZero());
      case Condition.Less:
        return this.stored(Condition.Sign).xor(this.stored(Condition.Overflow));
      case Condition.LessOrEqual:
        return this.stored(Condition.Less).or(result.isZero());
    }
  }
}
