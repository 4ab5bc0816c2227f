import type { Cpu } from '../cpu.js';
import { Flag } from '../flags.js';
import { type Instruction, Kind, signExtend } from '../instruction.js';
import type { Executors } from './executors.js';

/** Copies a bit to CF, and writes back what `change` makes of the word and the bit's mask. */
function testBit(cpu: Cpu, { a, b, size }: Instruction, change?: (word: number, bit: number) => number): void {
  const position = cpu.read(b);
  const place = position & (8 * size - 1);
  let word: number;
  if (a.kind === Kind.Register) {
    word = cpu.read(a);
    if (change) cpu.write(a, change(word, 1 << place));
  } else {
    // A position in a register is signed, and reaches beyond the operand.
    const distance = b.kind === Kind.Register ? (signExtend(position, size) >> 3) & -size : 0;
    const offset = (cpu.offsetOf(a) + distance) & a.mask;
    if (change) cpu.mmu.checkWrite(a.segment, offset, size);
    word = cpu.mmu.read(a.segment, offset, size);
    if (change) cpu.mmu.write(a.segment, offset, size, change(word, 1 << place));
  }
  cpu.flags.carry = (word >>> place) & 1;
}

const setBit = (word: number, bit: number): number => word | bit;
const clearBit = (word: number, bit: number): number => word & ~bit;
const flipBit = (word: number, bit: number): number => word ^ bit;

/** Yields the position of the highest bit in `bitsSet`, or leaves the destination alone if there is none. */
function reportHighestBit(cpu: Cpu, insn: Instruction, bitsSet: number): void {
  if (bitsSet !== 0) cpu.write(insn.a, 31 - Math.clz32(bitsSet));
  cpu.flags.set(Flag.Zero, bitsSet === 0);
}

export const bits = {
  bt: (cpu, insn): void => testBit(cpu, insn),
  bts: (cpu, insn): void => testBit(cpu, insn, setBit),
  btr: (cpu, insn): void => testBit(cpu, insn, clearBit),
  btc: (cpu, insn): void => testBit(cpu, insn, flipBit),
  bsf(cpu, insn): void {
    const value = cpu.read(insn.b);
    reportHighestBit(cpu, insn, value & -value);
  },
  bsr: (cpu, insn): void => reportHighestBit(cpu, insn, cpu.read(insn.b)),
  setcc(cpu, { a, code }): void {
    cpu.write(a, cpu.flags.test(code & 15) ? 1 : 0);
  },
} satisfies Executors;
