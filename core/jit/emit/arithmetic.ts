import { type Instruction, Kind, Repeat, sizeMask } from '../../cpu/instruction.js';
import { Reg } from '../../layout.js';
import { i32, type Value } from '../../wasm/value.js';
import type { Emitter } from '../emitter.js';
import type { Emit, Translations } from './translation.js';

function sum(subtracts: boolean, carrying: 'with' | 'without' | 'kept'): Emit {
  return (e, { a, b, size }) => {
    const target = e.place(a);
    const addend = carrying === 'kept' ? i32(1) : e.read(b);
    const result = e.flags.sum(subtracts, target.value, addend, size, carrying);
    const change = carrying === 'with' ? undefined : addend.known;
    target.set(result, change && (subtracts ? -change : change));
  };
}

function logic(operation: 'and' | 'or' | 'xor'): Emit {
  return (e, { a, b, size }) => {
    const target = e.place(a);
    target.set(e.flags.setResult(target.value[operation](e.read(b)), size));
  };
}

/** Writes AH:AL, DX:AX or EDX:EAX. */
function setPair(e: Emitter, size: number, high: Value, low: Value): void {
  if (size === 1) e.setRegister(Reg.AX, 2, high.shl(8).or(low.and(0xff)));
  else {
    e.setRegister(Reg.AX, size, low);
    e.setRegister(Reg.DX, size, high);
  }
}

/** Extends an operand to twice its size, or to 32 bits. */
function extend(value: Value, size: number, signed: boolean): Value {
  if (size === 4) return signed ? value.widenSigned() : value.widen();
  return signed ? value.signExtend(size) : value;
}

function narrow(value: Value, size: number): Value {
  return size === 4 ? value.narrow() : value;
}

/** Sets the flags, and returns the two halves. */
function multiply(e: Emitter, x: Value, y: Value, size: number, signed: boolean): [high: Value, low: Value] {
  const product = e.hold(extend(x, size, signed).mul(extend(y, size, signed)));
  const high = narrow(product.shr(8 * size), size);
  const low = narrow(product, size);
  e.flags.setResult(high, size, signed ? product.ne(extend(low, size, true)) : high.ne(0), () => e.flags.carry);
  return [high, low];
}

function divide(e: Emitter, { a, size }: Instruction, signed: boolean): void {
  const divisor = e.hold(extend(e.read(a), size, signed));
  const pair = extend(e.register(Reg.DX, size), size, false)
    .shl(8 * size)
    .or(extend(e.register(Reg.AX, size), size, false));
  const dividend = e.hold(size === 1 ? extend(e.register(Reg.AX, 2), 2, signed) : pair);
  // WebAssembly traps on the most negative number divided by -1.
  e.flow.bailIf(signed ? divisor.add(1).belowOrEqual(1) : divisor.isZero());
  const quotient = e.hold(signed ? dividend.divSigned(divisor) : dividend.div(divisor));
  // The most negative quotient differs between models, so it goes to the interpreter with those that do not fit.
  const largest = sizeMask(size) >>> (signed ? 1 : 0);
  e.flow.bailIf(signed ? quotient.add(largest).above(2 * largest) : quotient.above(largest));
  setPair(e, size, narrow(dividend.sub(quotient.mul(divisor)), size), narrow(quotient, size));
}

export const arithmetic: Translations = {
  add: sum(false, 'without'),
  adc: sum(false, 'with'),
  inc: sum(false, 'kept'),
  sub: sum(true, 'without'),
  sbb: sum(true, 'with'),
  dec: sum(true, 'kept'),
  and: logic('and'),
  or: logic('or'),
  xor: logic('xor'),
  cmp: (e, { a, b, size }) => e.flags.sum(true, e.read(a), e.read(b), size, 'without'),
  test: (e, { a, b, size }) => e.flags.setResult(e.read(a).and(e.read(b)), size),
  neg(e, { a, size }): void {
    const target = e.place(a);
    target.set(e.flags.sum(true, i32(0), target.value, size, 'without'));
  },
  xadd(e, { a, b, size }): void {
    const target = e.place(a);
    const before = e.hold(target.value);
    const result = e.flags.sum(false, before, e.read(b), size, 'without');
    e.place(b).set(before);
    target.set(result);
  },
  cmpxchg(e, { a, b, size }): void {
    const target = e.place(a);
    const [found, expected] = [e.hold(target.value), e.hold(e.register(Reg.AX, size))];
    e.flags.sum(true, expected, found, size, 'without');
    target.set(found.eq(expected).choose(e.read(b), found));
    e.setRegister(Reg.AX, size, found.eq(expected).choose(e.register(Reg.AX, size), found));
  },
  not(e, { a }): void {
    const target = e.place(a);
    target.set(target.value.xor(-1));
  },
  cbw: (e, { size }) => e.setRegister(Reg.AX, size, e.register(Reg.AX, 2).signExtend(size >> 1)),
  cwd: (e, { size }) => e.setRegister(Reg.DX, size, e.register(Reg.AX, size).signExtend(size).sar(31)),
  mul: (e, { a, size }) => setPair(e, size, ...multiply(e, e.register(Reg.AX, size), e.read(a), size, false)),
  imul: (e, { a, size }) => setPair(e, size, ...multiply(e, e.register(Reg.AX, size), e.read(a), size, true)),
  imulTruncated: (e, { a, b, c, size }) =>
    e.place(a).set(multiply(e, e.read(b), e.read(c.kind === Kind.None ? a : c), size, true)[1]),
  div: (e, insn) => divide(e, insn, false),
  idiv: { when: ({ repeat }) => repeat === Repeat.None, emit: (e, insn) => divide(e, insn, true) },
};
