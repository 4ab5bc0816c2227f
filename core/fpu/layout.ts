/** The coprocessor's state in the WebAssembly memory, which the kernel, the interpreter and translated code share. */

/** A cell holds one 80-bit value: the significand in eight bytes, then a word with the sign, the exponent and EMPTY. */
export const CELL_SIZE = 16;
export const HEAD_AT = 8;
export const SIGN = 0x8000;
export const EMPTY = 0x10000;
export const MAX_EXPONENT = 0x7fff;
export const BIAS = 0x3fff;

/** Byte offsets. */
export const enum FpuAt {
  /** Eight cells, by physical number. */
  Registers = 0x400,
  /** Cells for an operand from memory, and for a result that has yet to be accepted. */
  Operand = Registers + 128,
  Result = Operand + 16,
  /** A value in one of memory's formats, on its way in or out. */
  Bits = Result + 16,
  /** The kernel sets this to Status.Denormal when it meets one. Translated code leaves such cases alone. */
  SawDenormal = Bits + 16,
  Top = SawDenormal + 4,
  /** The status word without TOP. */
  Status = Top + 4,
  Control = Status + 4,
  /** The last instruction and its operand. */
  CodeOffset = Control + 4,
  CodeSelector = CodeOffset + 4,
  Opcode = CodeSelector + 2,
  DataOffset = Opcode + 2,
  DataSelector = DataOffset + 4,
  End = DataSelector + 4,
}

/** Bits of the status word. The six exceptions have the same places in the control word, as masks. */
export const enum Status {
  Invalid = 0x0001,
  Denormal = 0x0002,
  ZeroDivide = 0x0004,
  Overflow = 0x0008,
  Underflow = 0x0010,
  Inexact = 0x0020,
  Exceptions = 0x003f,
  StackFault = 0x0040,
  ErrorSummary = 0x0080,
  C0 = 0x0100,
  /** After arithmetic, that the result was rounded away from zero. */
  C1 = 0x0200,
  C2 = 0x0400,
  C3 = 0x4000,
  Conditions = C0 | C1 | C2 | C3,
  Unordered = C0 | C2 | C3,
  Busy = 0x8000,
}

export const enum Control {
  /** 8087 only. */
  InterruptsOff = 0x0080,
  Precision = 0x0300,
  Rounding = 0x0c00,
  /** 8087 and 287 only: without it, the two infinities are one. */
  Affine = 0x1000,
}

export const enum Rounding {
  Nearest = 0x0000,
  Down = 0x0400,
  Up = 0x0800,
}

/** What a kernel function returns in place of status bits when an operand is not a plain finite number. */
export const SPECIAL = -1;

/** An IEEE format, by its bits of fraction and its exponent of infinity. */
export interface RealFormat {
  readonly fractionBits: number;
  readonly maxExponent: number;
}

/** By size in bytes. */
export const REAL_FORMATS: Readonly<Record<number, RealFormat>> = {
  4: { fractionBits: 23, maxExponent: 0xff },
  8: { fractionBits: 52, maxExponent: 0x7ff },
};
