import type { Cpu } from '../cpu/cpu.js';

/** What translated code takes for granted about the processor. Only the interpreter changes any of it. */
export const enum Mode {
  /** The privilege level. */
  Level = 0x03,
  Code32 = 0x04,
  Stack32 = 0x08,
  Descriptors = 0x10,
  Virtual = 0x20,
  Paged = 0x40,
  A20 = 0x80,
  /** So that no mode matches an empty entry. */
  Always = 0x100,
}

export function modeOf(cpu: Cpu): number {
  const sizes = (cpu.codeSize === 4 ? Mode.Code32 : 0) | (cpu.stackMask === -1 ? Mode.Stack32 : 0);
  const protection = cpu.isProtected
    ? cpu.cpl | (cpu.isVirtual ? Mode.Virtual : Mode.Descriptors) | (cpu.mmu.paged ? Mode.Paged : 0)
    : 0;
  return Mode.Always | sizes | protection | (cpu.memory.a20 ? Mode.A20 : 0);
}

/** A code segment in one mode: with an offset, all that decides how bytes are translated. */
export interface Context {
  readonly mode: number;
  readonly base: number;
  readonly limit: number;
}

/** Whether every 16-bit offset lies within the code segment, so that no jump needs checking. */
export function isUnlimited({ mode, limit }: Context): boolean {
  return !(mode & Mode.Code32) && limit >>> 0 >= 0xffff;
}
