/** The common coprocessor instructions, on finite numbers and with no unmasked exception. The kernel does the sums. */
import { Cr0 } from '../../cpu/cpu.js';
import { type Instruction, Kind, type Operand } from '../../cpu/instruction.js';
import { ARITHMETIC_FORMS, type ArithmeticForm, COMPARISONS } from '../../fpu/arithmetic.js';
import { BIAS, CELL_SIZE, EMPTY, FpuAt, HEAD_AT, REAL_FORMATS, SIGN, Status } from '../../fpu/layout.js';
import { isInteger } from '../../fpu/operands.js';
import { Area, Seg, Slot } from '../../layout.js';
import { type Input, i32, i64, load, type Value } from '../../wasm/value.js';
import type { Emitter } from '../emitter.js';
import { segmentSlot, slot } from '../state.js';
import type { Emit, Translations } from './translation.js';

const top = load(4, FpuAt.Top);
const status = load(4, FpuAt.Status);
const control = load(4, FpuAt.Control);
const OPERAND = i32(FpuAt.Operand);
const RESULT = i32(FpuAt.Result);

/** An 80-bit value, in two parts. */
interface Contents {
  readonly significand: Value;
  readonly head: Value;
}

function contentsOf(cell: Value): Contents {
  return { significand: load(8, 0, cell), head: load(4, HEAD_AT, cell) };
}

function setCell(e: Emitter, cell: Value, { significand, head }: Contents): void {
  e.f.store(8, 0, significand, cell);
  e.f.store(4, HEAD_AT, head, cell);
}

function st(e: Emitter, i: Input): Value {
  return e.hold(top.add(i).and(7).mul(CELL_SIZE).add(FpuAt.Registers));
}

/** The number of the first of some operands that is a register. */
function registerAmong(e: Emitter, operands: readonly Operand[], otherwise: number): Input {
  const operand = operands.find(({ kind }) => kind === Kind.FpuRegister);
  return operand ? e.numberOf(operand) : otherwise;
}

/** The contents of a register that has to have some. */
function occupied(e: Emitter, cell: Value): Contents {
  const { significand, head } = contentsOf(cell);
  const held = e.hold(head);
  e.flow.bailIf(held.and(EMPTY));
  return { significand: e.hold(significand), head: held };
}

function pop(e: Emitter, count: number): void {
  for (let i = 0; i < count; i++) {
    const cell = st(e, i);
    e.f.store(4, HEAD_AT, contentsOf(cell).head.or(EMPTY), cell);
  }
  if (count > 0) e.f.store(4, FpuAt.Top, top.add(count).and(7));
}

/** Calls the kernel, and gives up if that meets anything unusual. Returns status bits. */
function compute(e: Emitter, name: string, ...inputs: (Value | number)[]): Value {
  const bits = e.hold(e.call(name, ...inputs));
  e.flow.bailIf(
    bits.and(control.and(Status.Exceptions).xor(Status.Exceptions | (1 << 31))).or(load(4, FpuAt.SawDenormal)),
  );
  return bits;
}

/** The point of no return: records the status bits, and the instruction for FSTENV. */
function commit(e: Emitter, bits: Value | number, replaced = Status.C1): void {
  const { f, step } = e;
  const { insn } = step;
  f.store(4, FpuAt.Status, status.and(~replaced).or(bits));
  f.store(4, FpuAt.CodeOffset, e.flow.offset.add(e.machine.fpu?.name === '8087' ? e.prefixLength : 0));
  f.store(4, FpuAt.CodeSelector, slot(Slot.Selector + Seg.CS).or(e.opcodeBits.shl(16)));
  if (insn.a.kind !== Kind.Memory) return;
  f.store(4, FpuAt.DataOffset, e.offsetOf(insn.a));
  f.store(4, FpuAt.DataSelector, segmentSlot(Slot.Selector, e.accessTo(insn.a, 0, 0).seg));
}

function locate(e: Emitter, { a }: Instruction, writes: boolean): Value {
  // A long operand at the top of a 16-bit segment wraps, whatever the limit.
  if (a.mask !== -1) e.flow.bailIf(e.offsetOf(a).above(0x10000 - a.size));
  return e.locate(e.accessTo(a, 0, a.size, writes));
}

/** The cell of the instruction's source, which is converted first if it is in memory. */
function source(e: Emitter, insn: Instruction): Value {
  const { kind, size } = insn.a;
  if (kind !== Kind.Memory) return st(e, registerAmong(e, [insn.b, insn.a], 1));
  const bits = load(size, Area.Ram, locate(e, insn, false));
  e.f.store(8, FpuAt.Bits, size === 8 ? bits : bits.widen());
  const { fractionBits, maxExponent } = REAL_FORMATS[size] ?? {};
  e.flow.bailIf(isInteger(insn) ? e.call('loadInteger', size) : e.call('loadReal', fractionBits, maxExponent));
  return OPERAND;
}

function calculate({ operation, reversed, pops }: ArithmeticForm): Emit {
  return (e, insn) => {
    const [destination, other] = [st(e, registerAmong(e, [insn.a], 0)), source(e, insn)];
    commit(e, reversed ? compute(e, operation, other, destination) : compute(e, operation, destination, other));
    setCell(e, destination, contentsOf(RESULT));
    pop(e, pops);
  };
}

function compare(pops: number): Emit {
  return (e, insn) => {
    const testsZero = insn.opcode.mnemonic === 'ftst';
    if (testsZero) setCell(e, OPERAND, { significand: i64(0), head: i32(0) });
    commit(e, compute(e, 'compare', st(e, 0), testsZero ? OPERAND : source(e, insn)), Status.Conditions);
    pop(e, pops);
  };
}

function push(e: Emitter, contents: Contents): void {
  const cell = st(e, -1);
  e.flow.bailIf(contentsOf(cell).head.and(EMPTY).isZero());
  commit(e, 0);
  setCell(e, cell, contents);
  e.f.store(4, FpuAt.Top, top.sub(1).and(7));
}

const loadValue: Emit = (e, insn) => {
  if (insn.a.kind !== Kind.Memory || insn.a.size !== 10) return push(e, occupied(e, source(e, insn)));
  const address = locate(e, insn, false);
  push(e, { significand: load(8, Area.Ram, address), head: load(2, Area.Ram + 8, address) });
};

const storeValue: Emit = (e, insn) => {
  const { f } = e;
  const { kind, size } = insn.a;
  const address = kind === Kind.Memory ? locate(e, insn, true) : undefined;
  if (address === undefined || size === 10) {
    const contents = occupied(e, st(e, 0));
    commit(e, 0);
    if (address === undefined) setCell(e, st(e, e.numberOf(insn.a)), contents);
    else {
      f.store(8, Area.Ram, contents.significand, address);
      f.store(2, Area.Ram + 8, contents.head, address);
    }
  } else {
    const { fractionBits, maxExponent } = REAL_FORMATS[size] ?? {};
    commit(
      e,
      isInteger(insn)
        ? compute(e, 'storeInteger', st(e, 0), size)
        : compute(e, 'storeReal', st(e, 0), fractionBits, maxExponent),
    );
    f.store(size, Area.Ram, load(size, FpuAt.Bits), address);
  }
  pop(e, insn.opcode.mnemonic.endsWith('p') ? 1 : 0);
};

function changeSign(keep: number, flip: number): Emit {
  return (e) => {
    const cell = st(e, 0);
    const { head } = occupied(e, cell);
    commit(e, 0);
    e.f.store(4, HEAD_AT, head.and(keep).xor(flip), cell);
  };
}

const BY_MNEMONIC = new Map<string, Emit>([
  ...Array.from(ARITHMETIC_FORMS, ([name, form]) => [name, calculate(form)] as const),
  ...Array.from(COMPARISONS, ([name, pops]) => [name, compare(pops)] as const),
  ...['fld', 'fild'].map((name) => [name, loadValue] as const),
  ...['fst', 'fstp', 'fist', 'fistp'].map((name) => [name, storeValue] as const),
  ...Object.entries<Emit>({
    fldz: (e) => push(e, { significand: i64(0), head: i32(0) }),
    fld1: (e) => push(e, { significand: i64(1n << 63n), head: i32(BIAS) }),
    fchs: changeSign(-1, SIGN),
    fabs: changeSign(~SIGN, 0),
    fxch(e, { a }): void {
      const cells = [st(e, 0), st(e, e.numberOf(a))];
      const [first, second] = cells.map((cell) => occupied(e, cell));
      commit(e, 0);
      setCell(e, cells[0], second);
      setCell(e, cells[1], first);
    },
    fnstsw: (e, { a }) => e.place(a).set(status.or(top.shl(11))),
    fnstcw: (e, { a }) => e.place(a).set(control),
    fldcw(e, { a }): void {
      const value = e.hold(e.read(a));
      e.flow.bailIf(status.and(value.xor(-1)).and(Status.Exceptions));
      e.f.store(4, FpuAt.Control, value.and(e.machine.fpu?.controlMask ?? 0).or(0x40));
    },
  }),
]);

function checkUsable(e: Emitter): void {
  const unusable = e.machine.fpu ? Cr0.EmulateCoprocessor | Cr0.TaskSwitched : Cr0.TaskSwitched;
  if (!e.hasCheckedFpu) e.flow.bailIf(slot(Slot.Cr0).and(unusable).or(status.and(Status.ErrorSummary)));
  e.hasCheckedFpu = true;
}

export const coprocessor: Translations = {
  wait: checkUsable,
  esc: {
    when: ({ opcode }) => BY_MNEMONIC.has(opcode.mnemonic),
    emit(e, insn): void {
      checkUsable(e);
      BY_MNEMONIC.get(insn.opcode.mnemonic)?.(e, insn);
    },
  },
};
