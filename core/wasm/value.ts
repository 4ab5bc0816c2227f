/** WebAssembly expressions, built by method calls and written out in stack order. */

export const enum Type {
  I32 = 0x7f,
  I64 = 0x7e,
}

/** A number takes the type of the value that it is combined with. */
export type Input = Value | number | bigint;

export const enum Op {
  Unreachable = 0x00,
  Block = 0x02,
  Loop = 0x03,
  If = 0x04,
  Else = 0x05,
  End = 0x0b,
  Br = 0x0c,
  BrIf = 0x0d,
  BrTable = 0x0e,
  Return = 0x0f,
  Call = 0x10,
  CallIndirect = 0x11,
  Drop = 0x1a,
  Select = 0x1b,
  LocalGet = 0x20,
  LocalSet = 0x21,
  FirstLoad = 0x28,
  LastLoad = 0x35,
  I32Const = 0x41,
  I64Const = 0x42,
}

export function writeUnsigned(out: number[], value: number): void {
  let rest = value;
  for (; rest > 0x7f; rest >>>= 7) out.push((rest & 0x7f) | 0x80);
  out.push(rest);
}

function writeSigned(out: number[], value: number): void {
  let rest = value;
  for (; rest < -64 || rest > 63; rest >>= 7) out.push((rest & 0x7f) | 0x80);
  out.push(rest & 0x7f);
}

/** A memory instruction, with no promise of alignment. */
export function writeMemoryOp(out: number[], op: number, offset: number): void {
  out.push(op, 0);
  writeUnsigned(out, offset);
}

/** The distance from a 32-bit opcode to its 64-bit twin. */
const WIDER_COMPARISON = 0x0b;
const WIDER_ARITHMETIC = 0x12;

function isValue(input: Input): input is Value {
  return typeof input === 'object';
}

const NO_INPUTS: readonly Value[] = [];

/** An expression. It is evaluated wherever it is used, so one that is needed twice belongs in a local. */
export class Value {
  constructor(
    readonly type: Type,
    private readonly op: number,
    private readonly inputs: readonly Value[] = NO_INPUTS,
    /** A constant's value, a load's offset, or the number of a local or function. */
    private readonly immediate = 0,
  ) {}

  /** Its value, if it is a 32-bit constant. */
  get known(): number | undefined {
    return this.op === Op.I32Const ? this.immediate : undefined;
  }

  writeTo(out: number[]): void {
    const { inputs, op, immediate } = this;
    for (let i = 0; i < inputs.length; i++) inputs[i].writeTo(out);
    if (op >= Op.FirstLoad && op <= Op.LastLoad) writeMemoryOp(out, op, immediate);
    else out.push(op);
    if (op === Op.I32Const || op === Op.I64Const) writeSigned(out, immediate);
    else if (op === Op.LocalGet || op === Op.Call || op === Op.CallIndirect) writeUnsigned(out, immediate);
    // The number of the table.
    if (op === Op.CallIndirect) out.push(0);
  }

  add(other: Input): Value {
    if (typeof other !== 'number') return this.binary(0x6a, other);
    if (this.op === Op.I32Const) return i32(this.immediate + other);
    return other === 0 ? this : this.binary(0x6a, other);
  }
  sub(other: Input): Value {
    return this.binary(0x6b, other);
  }
  mul(other: Input): Value {
    return this.binary(0x6c, other);
  }
  divSigned(other: Input): Value {
    return this.binary(0x6d, other);
  }
  div(other: Input): Value {
    return this.binary(0x6e, other);
  }
  and(other: Input): Value {
    return other === -1 ? this : this.binary(0x71, other);
  }
  or(other: Input): Value {
    return other === 0 ? this : this.binary(0x72, other);
  }
  xor(other: Input): Value {
    return other === 0 ? this : this.binary(0x73, other);
  }
  shl(count: Input): Value {
    return this.shift(0x74, count);
  }
  sar(count: Input): Value {
    return this.shift(0x75, count);
  }
  shr(count: Input): Value {
    return this.shift(0x76, count);
  }
  negate(): Value {
    return this.op === Op.I32Const ? i32(-this.immediate) : this.like(0).sub(this);
  }
  clz(): Value {
    return this.unary(this.type, this.pick(0x67, WIDER_ARITHMETIC));
  }
  ctz(): Value {
    return this.unary(this.type, this.pick(0x68, WIDER_ARITHMETIC));
  }
  /** Of an unsigned 64-bit value, to within one. It goes by way of a double. */
  roughRoot(): Value {
    return [0xba, 0x9f, 0xb1].reduce((value: Value, op) => value.unary(Type.I64, op), this);
  }
  popcnt(): Value {
    return this.unary(this.type, this.pick(0x69, WIDER_ARITHMETIC));
  }

  // Comparisons give a 32-bit 0 or 1. As on the x86, "below" and "above" are unsigned.
  isZero(): Value {
    return this.unary(Type.I32, this.pick(0x45, WIDER_COMPARISON));
  }
  eq(other: Input): Value {
    return this.compare(0x46, other);
  }
  ne(other: Input): Value {
    return this.compare(0x47, other);
  }
  less(other: Input): Value {
    return this.compare(0x48, other);
  }
  below(other: Input): Value {
    return this.compare(0x49, other);
  }
  greater(other: Input): Value {
    return this.compare(0x4a, other);
  }
  above(other: Input): Value {
    return this.compare(0x4b, other);
  }
  lessOrEqual(other: Input): Value {
    return this.compare(0x4c, other);
  }
  belowOrEqual(other: Input): Value {
    return this.compare(0x4d, other);
  }
  aboveOrEqual(other: Input): Value {
    return this.compare(0x4f, other);
  }

  /** Of the low `size` bytes, within 32 bits. */
  signExtend(size: number): Value {
    return size === 4 ? this : this.unary(Type.I32, size === 1 ? 0xc0 : 0xc1);
  }
  narrow(): Value {
    return this.unary(Type.I32, 0xa7);
  }
  widen(): Value {
    return this.unary(Type.I64, 0xad);
  }
  widenSigned(): Value {
    return this.unary(Type.I64, 0xac);
  }

  /** With this as the condition. Both choices are evaluated. */
  choose(ifTrue: Input, ifFalse: Input): Value {
    const model = isValue(ifTrue) ? ifTrue : isValue(ifFalse) ? ifFalse : this;
    return new Value(model.type, Op.Select, [model.like(ifTrue), model.like(ifFalse), this]);
  }

  like(input: Input): Value {
    return this.type === Type.I32 ? i32(input) : i64(input);
  }

  private pick(op: number, distance: number): number {
    return this.type === Type.I32 ? op : op + distance;
  }

  private unary(type: Type, op: number): Value {
    return new Value(type, op, [this]);
  }

  private binary(op: number, other: Input): Value {
    return new Value(this.type, this.pick(op, WIDER_ARITHMETIC), [this, this.like(other)]);
  }

  private shift(op: number, count: Input): Value {
    if (count === 0) return this;
    return this.binary(op, isValue(count) && count.type !== this.type ? count.widen() : count);
  }

  private compare(op: number, other: Input): Value {
    return new Value(Type.I32, this.pick(op, WIDER_COMPARISON), [this, this.like(other)]);
  }
}

class Conditional extends Value {
  constructor(
    private readonly condition: Value,
    private readonly ifTrue: Value,
    private readonly ifFalse: Value,
  ) {
    super(ifTrue.type, Op.If);
  }

  override writeTo(out: number[]): void {
    this.condition.writeTo(out);
    out.push(Op.If, this.type);
    this.ifTrue.writeTo(out);
    out.push(Op.Else);
    this.ifFalse.writeTo(out);
    out.push(Op.End);
  }
}

/** As `Value.choose`, but only the one that is chosen is evaluated. */
export function either(condition: Value, ifTrue: Value, ifFalse: Value): Value {
  return new Conditional(condition, ifTrue, ifFalse);
}

export function i32(value: Input): Value {
  return isValue(value) ? value : new Value(Type.I32, Op.I32Const, NO_INPUTS, Number(value) | 0);
}

/** A large constant is put together from halves, and V8 folds them again. */
export function i64(value: Input): Value {
  if (isValue(value)) return value;
  const whole = BigInt.asIntN(64, BigInt(value));
  const [high, low] = [Number(whole >> 32n), Number(BigInt.asIntN(32, whole))];
  const constant = (half: number): Value => new Value(Type.I64, Op.I64Const, NO_INPUTS, half);
  return high === low >> 31 ? constant(low) : constant(high).shl(32).or(i32(low).widen());
}

/** By size in bytes. */
export const LOADS: Readonly<Record<number, number>> = { 1: 0x2d, 2: 0x2f, 4: 0x28, 8: 0x29 };
export const STORES: Readonly<Record<number, number>> = { 1: 0x3a, 2: 0x3b, 4: 0x36, 8: 0x37 };
export const ZERO = i32(0);

/** Reads from `offset + address`, zero-extended. Eight bytes make a 64-bit value. */
export function load(size: number, offset: number, address: Value = ZERO): Value {
  return new Value(size === 8 ? Type.I64 : Type.I32, LOADS[size], [address], offset);
}
