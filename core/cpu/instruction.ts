import { Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';
import { INVALID, type Opcode } from './opcode-index.js';

export const enum Kind {
  None,
  Register,
  Immediate,
  Memory,
  /** A jump's distance from the next instruction. */
  Relative,
  /** `index` is the segment and `value` the offset. */
  FarTarget,
  Segment,
  Control,
  Debug,
  Test,
  FpuRegister,
}

export const enum Repeat {
  None = 0,
  WhileNotEqual = 0xf2,
  WhileEqual = 0xf3,
}

export class Operand {
  kind = Kind.None;
  /** In bytes. */
  size = 0;
  /** The bits of a value of this size; for memory, of the offset. */
  mask = 0;
  /** A register's number; for memory, the index register's. */
  index = 0;
  /** 8 for AH, CH, DH and BH; for memory, the index's scale as a shift. */
  shift = 0;
  /** An immediate, or a displacement. */
  value = 0;
  /** Where in the instruction `value` lies, and in how many bytes. */
  valueAt = 0;
  valueSize = 0;
  base: number = Slot.Zero;
  segment = Seg.DS;
}

export type Executor = (cpu: Cpu, instruction: Instruction) => void;

/** A decoded instruction. It does not depend on its address, and the decoder fills it in place. */
export class Instruction {
  opcode: Opcode = INVALID;
  execute: Executor = () => {};
  length = 0;
  prefixLength = 0;
  /** Operands, in Intel's order. */
  readonly a = new Operand();
  readonly b = new Operand();
  readonly c = new Operand();
  /** The size of the data that it works on, in bytes, and 32 less that in bits. */
  size = 0;
  pad = 0;
  /** 2 or 4, by the code segment and the operand-size prefix. */
  wordSize = 2;
  addressMask = 0xffff;
  /** The segment prefix, or -1. */
  override = -1;
  repeat = Repeat.None;
  locked = false;
  /** The last opcode byte, whose low bits are the condition of Jcc and SETcc. */
  code = 0;
  modrm = 0;
  clocks = 0;
  /** Further clocks if a branch is taken, for each round of a REP, or for each bit shifted. */
  extraClocks = 0;

  /** The code size that it was decoded for, and its bytes four at a time, by which the interpreter's cache knows it. */
  codeSize = 0;
  head = 0;
  headMask = 0;
  tail = 0;
  tailMask = 0;
  rest = 0;
}

export function sizeMask(size: number): number {
  return size >= 4 ? -1 : (1 << (8 * size)) - 1;
}

/** For the mask of an offset. */
export function sizeOfMask(mask: number): number {
  return mask === -1 ? 4 : 2;
}

export function signExtend(value: number, size: number): number {
  const pad = 32 - 8 * size;
  return (value << pad) >> pad;
}
