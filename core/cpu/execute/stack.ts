import { Reg, Seg } from '../../layout.js';
import { Kind } from '../instruction.js';
import { Generation } from '../models.js';
import { loadSegment } from '../segments.js';
import type { Executors } from './executors.js';
import { shadowSegmentLoad } from './moves.js';

export const stack = {
  push(cpu, { a, size }): void {
    // Before the 286, PUSH SP stores the value that SP has afterwards.
    const early = a.index === Reg.SP && a.kind === Kind.Register && !cpu.isAtLeast(Generation.I286);
    cpu.push(size, cpu.read(a) - (early ? 2 : 0));
  },
  pop(cpu, { a, size }): void {
    cpu.write(a, cpu.pop(size));
  },
  // With a 32-bit operand size, these two move the stack pointer by four but touch only two bytes.
  pushSegment(cpu, { a, wordSize }): void {
    cpu.adjustStack(2 - wordSize);
    cpu.push(2, cpu.selector(a.index));
  },
  popSegment(cpu, { a, wordSize }): void {
    const selector = cpu.pop(2);
    cpu.adjustStack(wordSize - 2);
    loadSegment(cpu, a.index, selector);
    shadowSegmentLoad(cpu, a.index);
  },
  pusha(cpu, { size }): void {
    for (let reg = Reg.AX; reg <= Reg.DI; reg++) cpu.push(size, reg === Reg.SP ? cpu.startEsp : cpu.state[reg]);
  },
  popa(cpu, { size }): void {
    // A first pass meets any fault while the registers are still whole.
    for (let reg = Reg.DI; reg >= Reg.AX; reg--) cpu.pop(size);
    cpu.state[Reg.SP] = cpu.startEsp;
    for (let reg = Reg.DI; reg >= Reg.AX; reg--) {
      const value = cpu.pop(size);
      if (reg !== Reg.SP) cpu.setRegister(reg, size, value);
    }
  },
  enter(cpu, { a, b, wordSize }): void {
    const { state, mmu, stackMask } = cpu;
    const depth = b.value & 31;
    cpu.push(wordSize, state[Reg.BP]);
    const frame = state[Reg.SP];
    for (let level = 1; level < depth; level++) {
      cpu.push(wordSize, mmu.read(Seg.SS, (state[Reg.BP] - level * wordSize) & stackMask, wordSize));
    }
    if (depth > 0) cpu.push(wordSize, frame);
    cpu.adjustStack(-a.value);
    if (cpu.isProtected) mmu.checkWrite(Seg.SS, state[Reg.SP] & stackMask, wordSize);
    cpu.setRegister(Reg.BP, wordSize, frame);
    cpu.charge(4 * depth);
  },
  leave(cpu, { size }): void {
    cpu.setMasked(Reg.SP, cpu.stackMask, cpu.state[Reg.BP]);
    cpu.setRegister(Reg.BP, size, cpu.pop(size));
  },
} satisfies Executors;
