/** Shifts, rotates and single bits. */
import { Flag } from '../../cpu/flags.js';
import { type Instruction, Kind } from '../../cpu/instruction.js';
import { i32, type Value } from '../../wasm/value.js';
import type { Emitter } from '../emitter.js';
import type { Emit, Translation, Translations } from './translation.js';

/** Given a zero-extended value and a count from 1 to 31, sets the flags and returns the result. */
type Shift = (e: Emitter, value: Value, count: Value, insn: Instruction) => Value;

function topBit(value: Value, size: number): Value {
  return value.shr(8 * size - 1).and(1);
}

function minus(total: number, count: Value): Value {
  return count.known === undefined ? i32(total).sub(count) : i32(total - count.known);
}

function overflowAfter(e: Emitter, leftwards: boolean, size: number): (result: Value) => Value {
  return (result) => (leftwards ? topBit(result, size).xor(e.flags.carry) : topBit(result.xor(result.shl(1)), size));
}

function counted(shift: Shift): Emit {
  return (e, insn) => {
    const { flow, model } = e;
    const target = e.place(insn.a);
    const operand = e.read(insn.c.kind === Kind.None ? insn.b : insn.c);
    const count = operand.known === undefined ? e.hold(operand.and(model.shiftCountMask)) : i32(operand.known & 31);
    // A device may see the read even if the count is zero.
    const value = e.hold(target.value);
    const perform = (): void => {
      if (insn.extraClocks > 0) flow.budget.set(flow.budget.sub(count.mul(insn.extraClocks)));
      target.set(shift(e, value, count, insn));
    };
    if (count.known === undefined) {
      if (model.shiftCountMask > 31) flow.bailIf(count.above(31));
      e.f.if(count, perform);
      e.flags.forget();
    } else if (count.known > 0) perform();
  };
}

function finishRotate(
  e: Emitter,
  rotated: Value,
  carry: (result: Value) => Value,
  leftwards: boolean,
  size: number,
): Value {
  const result = e.hold(rotated);
  e.flags.setCarry(carry(result));
  e.flags.setOverflow(overflowAfter(e, leftwards, size)(result));
  return result;
}

function rotate(leftwards: boolean): Emit {
  return counted((e, value, count, { size }) => {
    const bits = 8 * size;
    const places = (leftwards ? count : minus(32, count)).and(bits - 1);
    const rotated = value.shl(places).or(value.shr(minus(bits, places)));
    return finishRotate(e, rotated, (result) => (leftwards ? result.and(1) : topBit(result, size)), leftwards, size);
  });
}

function rotateThroughCarry(leftwards: boolean): Emit {
  return counted((e, value, count, { size }) => {
    const { carry } = e.flags;
    if (count.known === 1) {
      const rotated = leftwards ? value.shl(1).or(carry) : value.shr(1).or(carry.shl(8 * size - 1));
      return finishRotate(e, rotated, () => (leftwards ? topBit(value, size) : value.and(1)), leftwards, size);
    }
    const span = 8 * size + 1;
    const rest = count.sub(count.div(span).mul(span));
    const places = e.hold(leftwards ? rest : minus(span, rest));
    const ring = e.hold(value.widen().or(carry.widen().shl(8 * size)));
    const turned = e.hold(ring.shl(places).or(ring.shr(minus(span, places))));
    return finishRotate(
      e,
      turned.narrow(),
      () =>
        turned
          .shr(8 * size)
          .narrow()
          .and(1),
      leftwards,
      size,
    );
  });
}

/** SHL and SHR, and with a second register to fill from, SHLD and SHRD. */
function shift(leftwards: boolean): Emit {
  return counted((e, value, count, { b, c, size }) => {
    const before = leftwards ? value.shl(count.sub(1)) : value.shr(count.sub(1));
    let result = leftwards ? value.shl(count) : value.shr(count);
    if (c.kind !== Kind.None)
      result = result.or(leftwards ? e.read(b).shr(minus(32, count)) : e.read(b).shl(minus(32, count)));
    return e.flags.setResult(
      result,
      size,
      leftwards ? topBit(before, size) : before.and(1),
      overflowAfter(e, leftwards, size),
    );
  });
}

function testBit(change?: (word: Value, bit: Value) => Value): Translation {
  return {
    when: ({ a, b }) => a.kind === Kind.Register || b.kind === Kind.Immediate,
    emit(e, { a, b, size }): void {
      const target = change && e.place(a);
      const word = e.hold(target?.value ?? e.read(a));
      const position = e.hold(e.read(b).and(8 * size - 1));
      e.flags.setCarry(word.shr(position).and(1));
      if (change) target?.set(change(word, i32(1).shl(position)));
    },
  };
}

function scanBits(position: (value: Value) => Value): Emit {
  return (e, { a, b }) => {
    const value = e.hold(e.read(b));
    e.f.if(value, () => e.place(a).set(position(value)));
    e.flags.unpack(e.hold(e.flags.packed().and(~Flag.Zero).or(value.isZero().shl(6))));
  };
}

export const shifts: Translations = {
  shl: shift(true),
  shr: shift(false),
  sar: counted((e, value, count, { size }) =>
    e.flags.setResult(value.signExtend(size).sar(count), size, value.signExtend(size).sar(count.sub(1)).and(1)),
  ),
  rol: rotate(true),
  ror: rotate(false),
  rcl: rotateThroughCarry(true),
  rcr: rotateThroughCarry(false),
  shld: { when: ({ size }) => size === 4, emit: shift(true) },
  shrd: { when: ({ size }) => size === 4, emit: shift(false) },
  bt: testBit(),
  bts: testBit((word, bit) => word.or(bit)),
  btr: testBit((word, bit) => word.and(bit.xor(-1))),
  btc: testBit((word, bit) => word.xor(bit)),
  bsf: scanBits((value) => value.ctz()),
  bsr: scanBits((value) => value.clz().xor(31)),
  setcc: (e, { a, code }) => e.place(a).set(e.flags.test(code & 15)),
};
