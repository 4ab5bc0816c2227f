import { Slot } from '../layout.js';

export const enum Flag {
  Carry = 0x0001,
  Parity = 0x0004,
  Adjust = 0x0010,
  Zero = 0x0040,
  Sign = 0x0080,
  Trap = 0x0100,
  Interrupt = 0x0200,
  Direction = 0x0400,
  Overflow = 0x0800,
  Iopl = 0x3000,
  NestedTask = 0x4000,
  Resume = 0x10000,
  Virtual8086 = 0x20000,
  AlignmentCheck = 0x40000,
  Arithmetic = Carry | Parity | Adjust | Zero | Sign | Overflow,
}

/** The bits of Slot.Aux. */
export const enum Aux {
  /** These two invert what the result says, for combinations such as ZF with SF that no result gives. */
  FlipSign = 0x0001,
  FlipParity = 0x0002,
  Adjust = 0x0010,
  /** The carries into and out of the top bit, where a 16-bit sum leaves them. OF is set if they differ. */
  TopCarries = 0x18000,
  Overflow = 0x10000,
}

/** The low four bits of Jcc and SETcc. An odd number is the opposite of the even one below it. */
export const enum Condition {
  Overflow = 0,
  Below = 2,
  Equal = 4,
  BelowOrEqual = 6,
  Sign = 8,
  Parity = 10,
  Less = 12,
  LessOrEqual = 14,
}

/**
 * EFLAGS. The arithmetic flags are kept in a form that is cheap to write: the carry, the sign-extended result (for
 * ZF, SF and PF), and some of the sum's inner carries (for OF and AF). Getters return 0 or 1.
 *
 * `pad` is 32 less the operand's width in bits: shifting left by it brings the operand's top bit to bit 31.
 */
export class Flags {
  constructor(private readonly state: Int32Array) {}

  get carry(): number {
    return this.state[Slot.Carry];
  }

  set carry(bit: number) {
    this.state[Slot.Carry] = bit;
  }

  get zero(): number {
    return this.state[Slot.Result] === 0 ? 1 : 0;
  }

  get sign(): number {
    return (this.state[Slot.Result] >>> 31) ^ (this.state[Slot.Aux] & Aux.FlipSign);
  }

  get parity(): number {
    const result = this.state[Slot.Result];
    const evenNibbles = 0x9669;
    return ((evenNibbles >> ((result ^ (result >> 4)) & 15)) ^ (this.state[Slot.Aux] >> 1)) & 1;
  }

  get adjust(): number {
    return (this.state[Slot.Aux] >> 4) & 1;
  }

  get overflow(): number {
    const aux = this.state[Slot.Aux];
    return ((aux >> 16) ^ (aux >> 15)) & 1;
  }

  set overflow(bit: number) {
    this.state[Slot.Aux] = (this.state[Slot.Aux] & ~Aux.TopCarries) | (bit << 16);
  }

  get iopl(): number {
    return (this.state[Slot.Control] >> 12) & 3;
  }

  get value(): number {
    const low = this.carry | (this.parity << 2) | (this.adjust << 4) | (this.zero << 6) | (this.sign << 7);
    return this.state[Slot.Control] | low | (this.overflow << 11);
  }

  /** Tests a flag other than the arithmetic ones. */
  has(flag: Flag): boolean {
    return (this.state[Slot.Control] & flag) !== 0;
  }

  /** Replaces the bits under `mask`. For TF and IF, use `Cpu.loadFlags`, which acts on them. */
  assign(mask: number, bits: number): void {
    const { state } = this;
    const value = (this.value & ~mask) | (bits & mask);
    state[Slot.Control] = value & ~Flag.Arithmetic;
    state[Slot.Carry] = value & Flag.Carry;
    // Either result is positive, with even parity in its low byte.
    state[Slot.Result] = value & Flag.Zero ? 0 : 0x100;
    state[Slot.Aux] =
      (value & Flag.Sign ? Aux.FlipSign : 0) |
      (value & Flag.Parity ? 0 : Aux.FlipParity) |
      (value & Flag.Adjust) |
      (value & Flag.Overflow ? Aux.Overflow : 0);
  }

  set(flag: Flag, on: boolean): void {
    this.assign(flag, on ? flag : 0);
  }

  /** Sets ZF, SF and PF from a result, CF and OF as given, and clears AF. Returns the result. */
  setResult(result: number, pad: number, carry: number, overflow: number): number {
    const { state } = this;
    state[Slot.Result] = (result << pad) >> pad;
    state[Slot.Carry] = carry;
    state[Slot.Aux] = overflow << 16;
    return result;
  }

  add(a: number, b: number, carryIn: number, pad: number): number {
    const sum = (a + b + carryIn) | 0;
    return this.setSum(sum, (a & b) | ((a | b) & ~sum), pad);
  }

  subtract(a: number, b: number, borrowIn: number, pad: number): number {
    const difference = (a - b - borrowIn) | 0;
    return this.setSum(difference, (~a & b) | ((~a | b) & difference), pad);
  }

  test(condition: number): boolean {
    return this.evaluate(condition & ~1) !== (condition & 1);
  }

  /** `carries` has the carry out of each bit. */
  private setSum(sum: number, carries: number, pad: number): number {
    const { state } = this;
    const top = carries << pad;
    state[Slot.Result] = (sum << pad) >> pad;
    state[Slot.Carry] = top >>> 31;
    state[Slot.Aux] = ((top >>> 15) & Aux.TopCarries) | ((carries << 1) & Aux.Adjust);
    return sum;
  }

  private evaluate(condition: Condition): number {
    switch (condition) {
      case Condition.Equal:
        return this.zero;
      case Condition.Below:
        return this.carry;
      case Condition.BelowOrEqual:
        return this.carry | this.zero;
      case Condition.Less:
        return this.sign ^ this.overflow;
      case Condition.LessOrEqual:
        return (this.sign ^ this.overflow) | this.zero;
      case Condition.Sign:
        return this.sign;
      case Condition.Overflow:
        return this.overflow;
      case Condition.Parity:
        return this.parity;
    }
  }
}
