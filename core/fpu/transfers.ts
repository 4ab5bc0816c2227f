/** Loads, stores and the instructions that only move or mark registers. */
import { type Instruction, Kind } from '../cpu/instruction.js';
import { Class } from './cells.js';
import { fromCell, roundInto, roundToInteger } from './exact.js';
import type { Fpu, FpuExecutors } from './fpu.js';
import { BIAS, Control, FpuAt, REAL_FORMATS, Rounding, SIGN, SPECIAL, Status } from './layout.js';
import { checkOperand, classOf, isInteger, loadOperand, NUMBERS, readRaw, screen, writeRaw } from './operands.js';

const BCD_DIGITS = 18;

/** The head and the significand's two words, cut short, and whether the nearest value is the next one up. */
export const CONSTANTS: Readonly<
  Record<string, readonly [head: number, high: number, low: number, nearestIsUp?: boolean]>
> = {
  fldz: [0, 0, 0],
  fld1: [BIAS, 0x80000000, 0],
  fldpi: [BIAS + 1, 0xc90fdaa2, 0x2168c234, true],
  fldl2t: [BIAS + 1, 0xd49a784b, 0xcd1b8afe, false],
  fldl2e: [BIAS, 0xb8aa3b29, 0x5c17f0bb, true],
  fldlg2: [BIAS - 2, 0x9a209a84, 0xfbcff798, true],
  fldln2: [BIAS - 1, 0xb17217f7, 0xd1cf79ab, true],
};

/** Only the 387 rounds its constants as the control word says. */
function loadConstant(fpu: Fpu, { opcode }: Instruction): void {
  const [head, high, low, nearestIsUp] = CONSTANTS[opcode.mnemonic];
  const mode = fpu.is387 ? fpu.control & Control.Rounding : Rounding.Nearest;
  const up = mode === Rounding.Nearest ? nearestIsUp : mode === Rounding.Up && nearestIsUp !== undefined;
  fpu.cells.set(FpuAt.Result, head, high, low + (up ? 1 : 0));
  fpu.push(0);
}

/** Copies a register to the result as it is, whatever it holds. Returns status bits. */
function take(fpu: Fpu, i: number): number {
  fpu.cells.copy(FpuAt.Result, fpu.st(i));
  return fpu.isEmpty(i) ? fpu.invalid() | Status.StackFault : 0;
}

function load(fpu: Fpu, insn: Instruction): void {
  const { a } = insn;
  const { cells } = fpu;
  let bits = 0;
  if (a.kind === Kind.FpuRegister) bits = take(fpu, a.index);
  else if (a.size === 10) readRaw(fpu, a, FpuAt.Result);
  else {
    bits = loadOperand(fpu, insn);
    cells.copy(FpuAt.Result, FpuAt.Operand);
    if (fpu.is387 && cells.isSignalling(FpuAt.Operand)) bits = screen(fpu, FpuAt.Operand);
  }
  // A denormal is loaded even if its exception is unmasked.
  fpu.push(bits & ~Status.Denormal);
  if (!(fpu.status & Status.C1)) fpu.status |= bits & Status.Denormal;
}

/** These leave ST in one of memory's formats at FpuAt.Bits, and return status bits. */
function toInteger(fpu: Fpu, size: number): number {
  const bits = fpu.kernel.storeInteger(fpu.st(0), size);
  if (bits !== SPECIAL) return bits;
  fpu.cells.set(FpuAt.Bits, 0, 1 << 31, size === 8 ? 0 : 1 << (8 * size - 1));
  return Status.Invalid | (fpu.isEmpty(0) ? Status.StackFault : 0);
}

function toReal(fpu: Fpu, size: number): number {
  const { cells } = fpu;
  let bits = fpu.kernel.storeReal(fpu.st(0), REAL_FORMATS[size].fractionBits, REAL_FORMATS[size].maxExponent);
  if (bits !== SPECIAL) return bits;
  cells.copy(FpuAt.Result, fpu.st(0));
  bits = screen(fpu, fpu.st(0));
  const sign = cells.sign(FpuAt.Result) << 16;
  const high = cells.high(FpuAt.Result);
  if (size === 4) cells.set(FpuAt.Bits, 0, 0, sign | 0x7f800000 | (high >>> 8));
  else cells.set(FpuAt.Bits, 0, sign | 0x7ff00000 | (high >>> 11), (high << 21) | (cells.low(FpuAt.Result) >>> 11));
  return bits === NUMBERS ? 0 : bits;
}

function toExtended(fpu: Fpu): number {
  const bits = take(fpu, 0);
  fpu.cells.copy(FpuAt.Bits, FpuAt.Result);
  return bits;
}

function toDecimal(fpu: Fpu): number {
  const { cells } = fpu;
  const bits = screen(fpu, fpu.st(0));
  if (bits === NUMBERS && classOf(fpu, fpu.st(0)) !== Class.Infinity) {
    const rounded = roundToInteger(fpu, fromCell(cells, fpu.st(0)));
    const digits = String(rounded.magnitude).padStart(BCD_DIGITS, '0');
    const part = (from: number, to: number): number => Number.parseInt(digits.slice(from, to), 16);
    cells.set(FpuAt.Bits, cells.sign(fpu.st(0)) | part(0, 2), part(2, 10), part(10, 18));
    if (digits.length === BCD_DIGITS) return rounded.bits;
  }
  cells.setIndefinite(FpuAt.Bits);
  return Status.Invalid | (fpu.isEmpty(0) ? Status.StackFault : 0);
}

function store(fpu: Fpu, insn: Instruction): void {
  const { a, opcode } = insn;
  const pops = opcode.mnemonic.endsWith('p') ? 1 : 0;
  if (a.kind === Kind.FpuRegister) {
    fpu.finish(take(fpu, 0), a.index, pops);
    return;
  }
  checkOperand(fpu, a, true);
  let bits: number;
  if (a.size === 10) bits = opcode.mnemonic === 'fbstp' ? toDecimal(fpu) : toExtended(fpu);
  else bits = isInteger(insn) ? toInteger(fpu, a.size) : toReal(fpu, a.size);
  // Memory has no room for a wrapped exponent, so an unmasked overflow or underflow stores nothing.
  const outOfRange = bits & (Status.Overflow | Status.Underflow) & ~fpu.control;
  if (!fpu.report(outOfRange || bits) || outOfRange) return;
  writeRaw(fpu, a, FpuAt.Bits);
  fpu.pop(pops);
}

function loadDecimal(fpu: Fpu, { a }: Instruction): void {
  const { cells } = fpu;
  readRaw(fpu, a, FpuAt.Bits);
  let magnitude = 0n;
  for (let digit = BCD_DIGITS - 1; digit >= 0; digit--) {
    magnitude = 10n * magnitude + BigInt((cells.words[(FpuAt.Bits >> 2) + (digit >> 3)] >>> (4 * (digit & 7))) & 15);
  }
  fpu.push(roundInto(fpu, { negative: cells.sign(FpuAt.Bits) !== 0, magnitude, exponent: 0 }));
}

function exchange(fpu: Fpu, { a }: Instruction): void {
  const { cells } = fpu;
  const bits = take(fpu, 0);
  cells.copy(FpuAt.Operand, FpuAt.Result);
  if (fpu.finish(bits | take(fpu, a.index))) cells.copy(fpu.st(a.index), FpuAt.Operand);
}

function changeSign(fpu: Fpu, keep: number, flip: number): void {
  const bits = take(fpu, 0);
  if (bits === 0) fpu.cells.setHead(FpuAt.Result, (fpu.cells.head(FpuAt.Result) & keep) ^ flip);
  fpu.finish(bits);
}

function turnStack(fpu: Fpu, step: number): void {
  fpu.top += step;
  fpu.report(0);
}

export const transfers: FpuExecutors = {
  ...Object.fromEntries(Object.keys(CONSTANTS).map((name) => [name, loadConstant])),
  fld: load,
  fild: load,
  fbld: loadDecimal,
  fst: store,
  fstp: store,
  fist: store,
  fistp: store,
  fbstp: store,
  fxch: exchange,
  fchs: (fpu) => changeSign(fpu, -1, SIGN),
  fabs: (fpu) => changeSign(fpu, ~SIGN, 0),
  ffree: (fpu, { a }) => fpu.free(a.index),
  ffreep(fpu, { a }): void {
    fpu.free(a.index);
    fpu.pop();
  },
  fincstp: (fpu) => turnStack(fpu, 1),
  fdecstp: (fpu) => turnStack(fpu, -1),
  fnop(): void {},
};
