import { type Instruction, Kind, type Operand, Repeat } from './instruction.js';
import { Generation, type Model } from './models.js';

/** The 8086's clocks to work out each 16-bit addressing mode, before any displacement. */
const ADDRESS_CLOCKS = [7, 8, 8, 7, 5, 5, 5, 5];
const DIRECT_ADDRESS_CLOCKS = 6;
const DISPLACEMENT_CLOCKS = 4;
const PREFIX_CLOCKS = 2;
/** What a REP costs besides its rounds, by generation. The 8086's and 80186's prefix comes on top. */
const REPEAT_CLOCKS = [7, 6, 5, 5, 5];

/** Fills in a decoded instruction's clocks from a column of the opcode table. */
export function instructionClocks(insn: Instruction, model: Model, column: number): void {
  const { a, b, opcode } = insn;
  const { first, second, perBit } = opcode.timing(column) ?? { first: 2, second: 2, perBit: 0 };
  const memory = a.kind === Kind.Memory || b.kind === Kind.Memory;
  const bus = model.wordPenalty * wordsMoved(insn);
  if (opcode.isString && insn.repeat !== Repeat.None) {
    insn.clocks = REPEAT_CLOCKS[model.generation];
    insn.extraClocks = second + bus;
  } else {
    insn.clocks = (memory && !opcode.isString ? second : first) + bus;
    insn.extraClocks = opcode.hasModrm ? perBit : second - first;
  }
  if (model.generation < Generation.I286) insn.clocks += PREFIX_CLOCKS * insn.prefixLength;
  if (model.generation === Generation.I8086 && memory && opcode.hasModrm) insn.clocks += addressClocks(insn.modrm);
}

function addressClocks(modrm: number): number {
  if ((modrm & 0xc7) === 6) return DIRECT_ADDRESS_CLOCKS;
  return ADDRESS_CLOCKS[modrm & 7] + (modrm >= 0x40 ? DISPLACEMENT_CLOCKS : 0);
}

function wordsMoved({ a, b, opcode: { traits } }: Instruction): number {
  return wordsIn(a) * (traits.updates ? 2 : 1) + wordsIn(b) + (traits.words ?? 0);
}

function wordsIn(operand: Operand): number {
  return operand.kind === Kind.Memory ? operand.size >> 1 : 0;
}
