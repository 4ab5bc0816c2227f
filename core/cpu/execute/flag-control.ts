import { Reg, Slot } from '../../layout.js';
import { Shadow } from '../cpu.js';
import { Flag } from '../flags.js';
import type { Executors } from './executors.js';

export const flagControl = {
  pushf(cpu, { size }): void {
    if (cpu.isVirtual) cpu.requireLevel(cpu.flags.iopl);
    cpu.push(size, cpu.flags.value & ~(Flag.Resume | Flag.Virtual8086));
  },
  popf(cpu, { size }): void {
    if (cpu.isVirtual) cpu.requireLevel(cpu.flags.iopl);
    cpu.loadFlags(cpu.writableFlags(size), cpu.pop(size));
  },
  lahf(cpu): void {
    cpu.setMasked(Reg.AX, 0xff00, cpu.flags.value << 8);
  },
  sahf(cpu): void {
    cpu.flags.assign(Flag.Arithmetic & 0xff, cpu.state[Reg.AX] >> 8);
  },
  clc(cpu): void {
    cpu.flags.carry = 0;
  },
  stc(cpu): void {
    cpu.flags.carry = 1;
  },
  cmc(cpu): void {
    cpu.flags.carry ^= 1;
  },
  cld(cpu): void {
    cpu.state[Slot.Control] &= ~Flag.Direction;
  },
  std(cpu): void {
    cpu.state[Slot.Control] |= Flag.Direction;
  },
  cli(cpu): void {
    cpu.requireLevel(cpu.flags.iopl);
    cpu.state[Slot.Control] &= ~Flag.Interrupt;
  },
  sti(cpu): void {
    cpu.requireLevel(cpu.flags.iopl);
    if (cpu.flags.has(Flag.Interrupt)) return;
    cpu.state[Slot.Control] |= Flag.Interrupt;
    if (cpu.isInterrupted) cpu.requestAttention();
    cpu.castShadow(Shadow.Interrupts);
  },
} satisfies Executors;
