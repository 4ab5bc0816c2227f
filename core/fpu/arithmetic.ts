/** The four operations and the comparisons. The kernel does finite numbers; the rules for the rest are here. */
import { type Instruction, Kind } from '../cpu/instruction.js';
import { Class } from './cells.js';
import type { Fpu, FpuExecutors } from './fpu.js';
import { FpuAt, SIGN, SPECIAL, Status } from './layout.js';
import { classOf, denormalBit, loadOperand, NUMBERS, screen, sourceCell } from './operands.js';

export interface ArithmeticForm {
  readonly operation: 'add' | 'subtract' | 'multiply' | 'divide';
  readonly reversed: boolean;
  readonly pops: number;
}

/** By mnemonic. */
export const ARITHMETIC_FORMS: ReadonlyMap<string, ArithmeticForm> = new Map(
  (
    [
      ['add', 'add'],
      ['mul', 'multiply'],
      ['sub', 'subtract'],
      ['subr', 'subtract'],
      ['div', 'divide'],
      ['divr', 'divide'],
    ] as const
  ).flatMap(([stem, operation]) =>
    [`f${stem}`, `fi${stem}`, `f${stem}p`].map(
      (name, i) => [name, { operation, reversed: stem.length > 3, pops: i >> 1 }] as const,
    ),
  ),
);

/** How many times each comparison pops. */
export const COMPARISONS: ReadonlyMap<string, number> = new Map(
  Object.entries({ fcom: 0, fcomp: 1, fcompp: 2, ficom: 0, ficomp: 1, fucom: 0, fucomp: 1, fucompp: 2, ftst: 0 }),
);

/** The register that arithmetic works on and replaces. */
export function destinationOf({ a }: Instruction): number {
  return a.kind === Kind.FpuRegister ? a.index : 0;
}

/** For an infinite operand, or a division by zero. */
function applyRules(fpu: Fpu, operation: ArithmeticForm['operation'], x: number, y: number): number {
  const { cells } = fpu;
  const first = classOf(fpu, x);
  const second = classOf(fpu, y);
  const sign = cells.sign(x) ^ cells.sign(y);
  if (operation === 'add' || operation === 'subtract') {
    const flip = operation === 'subtract' ? SIGN : 0;
    if (first === second && (sign !== flip || fpu.isProjective)) return fpu.invalid();
    cells.setInfinity(FpuAt.Result, first === Class.Infinity ? cells.sign(x) : cells.sign(y) ^ flip);
    return 0;
  }
  if (operation === 'multiply' ? first === Class.Zero || second === Class.Zero : first === second) return fpu.invalid();
  if (operation === 'divide' && second === Class.Infinity) cells.setZero(FpuAt.Result, sign);
  else cells.setInfinity(FpuAt.Result, sign);
  return second === Class.Zero && first !== Class.Infinity ? Status.ZeroDivide : 0;
}

function calculate(fpu: Fpu, insn: Instruction, { operation, reversed, pops }: ArithmeticForm): void {
  const loaded = insn.a.kind === Kind.Memory ? loadOperand(fpu, insn) : 0;
  const destination = destinationOf(insn);
  const x = reversed ? sourceCell(fpu, insn) : fpu.st(destination);
  const y = reversed ? fpu.st(destination) : sourceCell(fpu, insn);
  let bits = screen(fpu, x, y);
  if (bits === NUMBERS) {
    bits = fpu.kernel[operation](x, y);
    if (bits === SPECIAL) bits = applyRules(fpu, operation, x, y);
    if (!(bits & (Status.Invalid | Status.ZeroDivide))) bits |= loaded | denormalBit(fpu, x, y);
  }
  fpu.finish(bits, destination, pops);
}

/** At least one operand is infinite. Returns status bits with the condition codes. */
function compareInfinite(fpu: Fpu, x: number, y: number): number {
  const { cells } = fpu;
  const bothInfinite = cells.classOf(x) === cells.classOf(y);
  if (bothInfinite && (fpu.isProjective || cells.sign(x) === cells.sign(y))) return Status.C3;
  if (fpu.isProjective) return Status.Invalid | Status.Unordered;
  return (cells.classOf(x) === Class.Infinity ? cells.sign(x) !== 0 : cells.sign(y) === 0) ? Status.C0 : 0;
}

function compare(fpu: Fpu, insn: Instruction, pops: number): void {
  const { mnemonic } = insn.opcode;
  const loaded = insn.a.kind === Kind.Memory ? loadOperand(fpu, insn) : 0;
  if (mnemonic === 'ftst') fpu.cells.setZero(FpuAt.Operand, 0);
  const x = fpu.st(0);
  const y = mnemonic === 'ftst' ? FpuAt.Operand : sourceCell(fpu, insn);
  let bits = screen(fpu, x, y);
  // Only FUCOM lets a quiet NaN pass.
  if (bits !== NUMBERS) bits |= Status.Unordered | (mnemonic[1] === 'u' ? 0 : Status.Invalid);
  else {
    bits = fpu.kernel.compare(x, y);
    bits = (bits === SPECIAL ? compareInfinite(fpu, x, y) : bits) | loaded | denormalBit(fpu, x, y);
  }
  fpu.setConditions(bits);
  if (fpu.report(bits)) fpu.pop(pops);
}

function examine(fpu: Fpu): void {
  const kind = fpu.cells.classOf(fpu.st(0));
  const sign = fpu.cells.sign(fpu.st(0));
  fpu.setConditions(
    (kind & 1 ? Status.C0 : 0) | (kind & 2 ? Status.C2 : 0) | (kind & 4 ? Status.C3 : 0) | (sign ? Status.C1 : 0),
  );
}

export const arithmetic: FpuExecutors = {
  ...Object.fromEntries(
    [...ARITHMETIC_FORMS].map(([name, form]) => [name, (fpu: Fpu, insn: Instruction) => calculate(fpu, insn, form)]),
  ),
  ...Object.fromEntries(
    [...COMPARISONS].map(([name, pops]) => [name, (fpu: Fpu, insn: Instruction) => compare(fpu, insn, pops)]),
  ),
  fxam: examine,
};
