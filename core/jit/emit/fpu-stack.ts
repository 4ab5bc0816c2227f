/** The coprocessor's registers and status, for the code of its instructions. */
import { Kind, type Operand } from '../../cpu/instruction.js';
import { CELL_SIZE, EMPTY, FpuAt, HEAD_AT, Status } from '../../fpu/layout.js';
import { Seg, Slot } from '../../layout.js';
import { type Input, i32, load, type Value } from '../../wasm/value.js';
import type { Emitter } from '../emitter.js';
import { segmentSlot, slot } from '../state.js';

export const top = load(4, FpuAt.Top);
export const status = load(4, FpuAt.Status);
export const control = load(4, FpuAt.Control);
export const OPERAND = i32(FpuAt.Operand);
export const RESULT = i32(FpuAt.Result);

/** An 80-bit value, in two parts. */
export interface Contents {
  readonly significand: Value;
  readonly head: Value;
}

export function contentsOf(cell: Value): Contents {
  return { significand: load(8, 0, cell), head: load(4, HEAD_AT, cell) };
}

export function setCell(e: Emitter, cell: Value, { significand, head }: Contents): void {
  e.f.store(8, 0, significand, cell);
  e.f.store(4, HEAD_AT, head, cell);
}

export function st(e: Emitter, i: Input): Value {
  return e.hold(top.add(i).and(7).mul(CELL_SIZE).add(FpuAt.Registers));
}

/** The number of the first of some operands that is a register. */
export function registerAmong(e: Emitter, operands: readonly Operand[], otherwise: number): Input {
  const operand = operands.find(({ kind }) => kind === Kind.FpuRegister);
  return operand ? e.numberOf(operand) : otherwise;
}

/** The contents of a register that has to have some. */
export function occupied(e: Emitter, cell: Value): Contents {
  const { significand, head } = contentsOf(cell);
  const held = e.hold(head);
  e.flow.bailIf(held.and(EMPTY));
  return { significand: e.hold(significand), head: held };
}

export function pop(e: Emitter, count: number): void {
  for (let i = 0; i < count; i++) {
    const cell = st(e, i);
    e.f.store(4, HEAD_AT, contentsOf(cell).head.or(EMPTY), cell);
  }
  if (count > 0) e.f.store(4, FpuAt.Top, top.add(count).and(7));
}

/** Calls the kernel, and gives up if that meets anything unusual. Returns status bits. */
export function compute(e: Emitter, name: string, ...inputs: (Value | number)[]): Value {
  const bits = e.hold(e.call(name, ...inputs));
  e.flow.bailIf(
    bits.and(control.and(Status.Exceptions).xor(Status.Exceptions | (1 << 31))).or(load(4, FpuAt.SawDenormal)),
  );
  return bits;
}

/** The point of no return: records the status bits, and the instruction for FSTENV. */
export function commit(e: Emitter, bits: Value | number, replaced: number = Status.C1): void {
  const { f, step } = e;
  const { insn } = step;
  f.store(4, FpuAt.Status, status.and(~replaced).or(bits));
  f.store(4, FpuAt.CodeOffset, e.flow.offset.add(e.machine.fpu?.name === '8087' ? e.prefixLength : 0));
  f.store(4, FpuAt.CodeSelector, slot(Slot.Selector + Seg.CS).or(e.opcodeBits.shl(16)));
  if (insn.a.kind !== Kind.Memory) return;
  f.store(4, FpuAt.DataOffset, e.offsetOf(insn.a));
  f.store(4, FpuAt.DataSelector, segmentSlot(Slot.Selector, e.accessTo(insn.a, 0, 0).seg));
}

export function push(e: Emitter, contents: Contents, bits: Value | number = 0, replaced: number = Status.C1): void {
  const cell = st(e, -1);
  e.flow.bailIf(contentsOf(cell).head.and(EMPTY).isZero());
  commit(e, bits, replaced);
  setCell(e, cell, contents);
  e.f.store(4, FpuAt.Top, top.sub(1).and(7));
}
