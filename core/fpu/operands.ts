/** Getting at operands, and the rules for those that are not numbers. */
import { type Instruction, Kind, type Operand } from '../cpu/instruction.js';
import { Class } from './cells.js';
import type { Fpu } from './fpu.js';
import { FpuAt, MAX_EXPONENT, REAL_FORMATS, SPECIAL, Status } from './layout.js';

/** Whether a memory operand is an integer. */
export function isInteger({ opcode }: Instruction): boolean {
  return opcode.mnemonic[1] === 'i';
}

/** Copies a memory operand of up to ten bytes into a cell, as it is. */
export function readRaw({ cpu, cells }: Fpu, operand: Operand, cell: number, at = 0, size = operand.size): void {
  let low = 0;
  let high = 0;
  for (let i = 0; i < Math.min(size, 8); i += 2) {
    if (i < 4) low |= cpu.readPart(operand, at + i, 2) << (8 * i);
    else high |= cpu.readPart(operand, at + i, 2) << (8 * (i - 4));
  }
  cells.set(cell, size === 10 ? cpu.readPart(operand, at + 8, 2) : 0, high, low);
}

/** Faults now if any part of a memory operand is out of reach. */
export function checkOperand({ cpu }: Fpu, operand: Operand, writes: boolean): void {
  const offset = cpu.offsetOf(operand);
  if (writes) cpu.mmu.checkWrite(operand.segment, offset, operand.size);
  else for (let at = 0; at < operand.size; at += 2) cpu.readPart(operand, at, 2);
}

export function writeWord({ cpu }: Fpu, operand: Operand, at: number, value: number): void {
  cpu.mmu.write(operand.segment, (cpu.offsetOf(operand) + at) & operand.mask, 2, value);
}

export function writeRaw(fpu: Fpu, operand: Operand, cell: number, at = 0, size = operand.size): void {
  for (let i = 0; i < size; i += 2) writeWord(fpu, operand, at + i, fpu.cells.words[(cell + i) >> 2] >> (8 * (i & 2)));
}

/** Converts a real or an integer in memory into FpuAt.Operand. Returns Status.Denormal if it was one. */
export function loadOperand(fpu: Fpu, insn: Instruction): number {
  const { size } = insn.a;
  readRaw(fpu, insn.a, FpuAt.Bits);
  if (isInteger(insn)) return fpu.kernel.loadInteger(size);
  const bits = fpu.kernel.loadReal(REAL_FORMATS[size].fractionBits, REAL_FORMATS[size].maxExponent);
  return bits === SPECIAL ? 0 : bits;
}

/** The register that is an instruction's source, where that is not in memory. */
export function sourceIndex({ a, b }: Instruction): number {
  return b.kind === Kind.FpuRegister ? b.index : a.kind === Kind.FpuRegister ? a.index : 1;
}

/** The cell of an instruction's source. One in memory has to have been loaded. */
export function sourceCell(fpu: Fpu, insn: Instruction): number {
  return insn.a.kind === Kind.Memory ? FpuAt.Operand : fpu.st(sourceIndex(insn));
}

export function denormalBit({ cells }: Fpu, x: number, y = x): number {
  return cells.classOf(x) === Class.Denormal || cells.classOf(y) === Class.Denormal ? Status.Denormal : 0;
}

/** The class by which arithmetic goes. Before the 387, an unnormal is a number. */
export function classOf({ cells, is387 }: Fpu, cell: number): Class {
  const kind = cells.classOf(cell);
  if (kind !== Class.Unsupported || is387) return kind;
  if ((cells.head(cell) & MAX_EXPONENT) === MAX_EXPONENT) return Class.NaN;
  return (cells.high(cell) | cells.low(cell)) === 0 ? Class.Zero : Class.Normal;
}

export const NUMBERS = -1;

/** If an operand is missing, unsupported or a NaN, sets the result and returns the status bits. Else NUMBERS. */
export function screen(fpu: Fpu, x: number, y = x): number {
  const { cells } = fpu;
  const first = classOf(fpu, x);
  const second = classOf(fpu, y);
  if (first === Class.Empty || second === Class.Empty) return fpu.invalid() | Status.StackFault;
  if (first === Class.Unsupported || second === Class.Unsupported) return fpu.invalid();
  if (first !== Class.NaN && second !== Class.NaN) return NUMBERS;
  // Of two NaNs the larger significand wins, and then the positive one.
  const order =
    (cells.high(x) >>> 0) - (cells.high(y) >>> 0) ||
    (cells.low(x) >>> 0) - (cells.low(y) >>> 0) ||
    cells.sign(y) - cells.sign(x);
  const signals = !fpu.is387 || cells.isSignalling(x) || cells.isSignalling(y);
  cells.copy(FpuAt.Result, first === Class.NaN && (second !== Class.NaN || order >= 0) ? x : y);
  if (fpu.is387) cells.quieten(FpuAt.Result);
  return signals ? Status.Invalid : 0;
}
