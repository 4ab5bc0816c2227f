/** The control instructions, which leave the instruction and operand pointers alone. */
import type { Instruction } from '../cpu/instruction.js';
import { Class } from './cells.js';
import type { Fpu, FpuExecutors } from './fpu.js';
import { CELL_SIZE, Control, EMPTY, FpuAt, Status } from './layout.js';
import { checkOperand, readRaw, writeRaw, writeWord } from './operands.js';

const enum Tag {
  Valid,
  Zero,
  Special,
  Empty,
}

const ENVIRONMENT_WORDS = 7;
const OPCODE_MASK = 0x7ff;
/** What the 32-bit layout has in the halves that it does not use. */
const RESERVED = 0xffff0000;
const REGISTER_SIZE = 10;

function physicalCell(number: number): number {
  return FpuAt.Registers + CELL_SIZE * number;
}

export function tagWord({ cells }: Fpu): number {
  let tags = 0;
  for (let i = 0; i < 8; i++) {
    const kind = cells.classOf(physicalCell(i));
    const tag =
      kind === Class.Normal
        ? Tag.Valid
        : kind === Class.Zero
          ? Tag.Zero
          : kind === Class.Empty
            ? Tag.Empty
            : Tag.Special;
    tags |= tag << (2 * i);
  }
  return tags;
}

/** Whether the pointers are saved as selector and offset, and not as linear addresses. A 287 has to be told. */
function savesSelectors(fpu: Fpu): boolean {
  return fpu.is387 ? fpu.cpu.usesDescriptors : fpu.isProtected;
}

function storeEnvironment(fpu: Fpu, { a, wordSize }: Instruction): void {
  const [codeOffset, code, dataOffset, dataSelector] = fpu.cells.words.subarray(FpuAt.CodeOffset >> 2);
  const split = (offset: number, selector: number, opcode: number): number[] => {
    const address = offset + (selector << 4);
    return [RESERVED | address, ((address >>> 16) << 12) | opcode];
  };
  const pointers = savesSelectors(fpu)
    ? [codeOffset, code, dataOffset, RESERVED | dataSelector]
    : [...split(codeOffset, code & 0xffff, code >>> 16), ...split(dataOffset, dataSelector, 0)];
  checkOperand(fpu, a, true);
  for (const [i, value] of [
    ...[fpu.control, fpu.statusWord, tagWord(fpu)].map((word) => RESERVED | word),
    ...pointers,
  ].entries()) {
    for (let at = 0; at < wordSize; at += 2) writeWord(fpu, a, i * wordSize + at, value >>> (8 * at));
  }
}

/** Only whether a tag says empty matters: the rest follows from the register's contents. */
function loadEnvironment(fpu: Fpu, { a, wordSize }: Instruction): void {
  const { cells, cpu } = fpu;
  const [control, status, tags, ...pointers] = Array.from({ length: ENVIRONMENT_WORDS }, (_, i) =>
    cpu.readPart(a, i * wordSize, wordSize),
  );
  const [codeLow, code, dataLow, data] = pointers;
  const join = (low: number, high: number): number => (low & 0xffff) | ((high >>> 12) << 16);
  fpu.control = control;
  fpu.status = status & 0xffff;
  fpu.top = status >> 11;
  for (let i = 0; i < 8; i++)
    cells.setHead(
      physicalCell(i),
      (cells.head(physicalCell(i)) & ~EMPTY) | (((tags >> (2 * i)) & 3) === Tag.Empty ? EMPTY : 0),
    );
  cells.words.set(
    savesSelectors(fpu)
      ? [codeLow, code & ((OPCODE_MASK << 16) | 0xffff), dataLow, data & 0xffff]
      : [join(codeLow, code), (code & OPCODE_MASK) << 16, join(dataLow, data), 0],
    FpuAt.CodeOffset >> 2,
  );
}

function registerAt({ wordSize }: Instruction, i: number): number {
  return ENVIRONMENT_WORDS * wordSize + REGISTER_SIZE * i;
}

export const controls: FpuExecutors = {
  fninit: (fpu) => fpu.initialise(),
  fnclex(fpu): void {
    fpu.status &= Status.Conditions;
  },
  // Only the 8087 has the bit that these two change.
  fneni(fpu): void {
    fpu.control &= ~Control.InterruptsOff;
  },
  fndisi(fpu): void {
    fpu.control |= Control.InterruptsOff;
  },
  fsetpm(fpu): void {
    fpu.isProtected = true;
  },
  fldcw(fpu, { a }): void {
    fpu.wait();
    fpu.control = fpu.cpu.read(a);
  },
  fnstcw: (fpu, { a }) => fpu.cpu.write(a, fpu.control),
  fnstsw: (fpu, { a }) => fpu.cpu.write(a, fpu.statusWord),
  fnstenv(fpu, insn): void {
    storeEnvironment(fpu, insn);
    fpu.control |= Status.Exceptions;
  },
  fldenv(fpu, insn): void {
    fpu.wait();
    loadEnvironment(fpu, insn);
  },
  fnsave(fpu, insn): void {
    storeEnvironment(fpu, insn);
    for (let i = 0; i < 8; i++) writeRaw(fpu, insn.a, fpu.st(i), registerAt(insn, i), REGISTER_SIZE);
    fpu.initialise();
  },
  frstor(fpu, insn): void {
    fpu.wait();
    checkOperand(fpu, insn.a, false);
    fpu.top = fpu.cpu.readPart(insn.a, insn.wordSize, 2) >> 11;
    for (let i = 0; i < 8; i++) readRaw(fpu, insn.a, fpu.st(i), registerAt(insn, i), REGISTER_SIZE);
    loadEnvironment(fpu, insn);
  },
};
