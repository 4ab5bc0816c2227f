/** The common coprocessor instructions, on finite numbers and with no unmasked exception. The kernel does the sums. */
import { Cr0 } from '../../cpu/cpu.js';
import { type Instruction, Kind } from '../../cpu/instruction.js';
import { ARITHMETIC_FORMS, type ArithmeticForm, COMPARISONS } from '../../fpu/arithmetic.js';
import { Control, FpuAt, HEAD_AT, MAX_EXPONENT, REAL_FORMATS, SIGN, Status } from '../../fpu/layout.js';
import { isInteger } from '../../fpu/operands.js';
import { CONSTANTS } from '../../fpu/transfers.js';
import { Area, Slot } from '../../layout.js';
import { i32, i64, load, type Value } from '../../wasm/value.js';
import type { Emitter } from '../emitter.js';
import { slot } from '../state.js';
import { MATH_EMITTERS } from './fpu-functions.js';
import {
  commit,
  compute,
  contentsOf,
  control,
  OPERAND,
  occupied,
  pop,
  push,
  RESULT,
  registerAmong,
  setCell,
  st,
  status,
  top,
} from './fpu-stack.js';
import type { Emit, Translations } from './translation.js';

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

const loadConstant: Emit = (e, { opcode }) => {
  const [head, high, low, nearestIsUp] = CONSTANTS[opcode.mnemonic];
  if (nearestIsUp !== undefined && e.machine.fpu?.is387) e.flow.bailIf(control.and(Control.Rounding));
  push(e, { significand: i64((BigInt(high) << 32n) + BigInt(low + (nearestIsUp ? 1 : 0))), head: i32(head) });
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
  ...Object.keys(CONSTANTS).map((name) => [name, loadConstant] as const),
  ...['fld', 'fild'].map((name) => [name, loadValue] as const),
  ...['fst', 'fstp', 'fist', 'fistp'].map((name) => [name, storeValue] as const),
  ...Object.entries<Emit>({
    ...MATH_EMITTERS,
    fxam(e): void {
      const { significand, head } = occupied(e, st(e, 0));
      const exponent = head.and(MAX_EXPONENT);
      const isZero = e.hold(significand.isZero().and(exponent.isZero()));
      e.flow.bailIf(isZero.or(significand.less(0).and(exponent.sub(1).below(MAX_EXPONENT - 1))).isZero());
      commit(e, isZero.choose(Status.C3, Status.C2).or(head.and(SIGN).choose(Status.C1, 0)), Status.Conditions);
    },
    fnclex: (e) => e.f.store(4, FpuAt.Status, status.and(Status.Conditions)),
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
