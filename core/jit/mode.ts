import type { Cpu } from '../cpu/cpu.js';
import { Page } from '../cpu/paging.js';
import { Seg, Slot } from '../layout.js';

/** What translated code takes for granted about the processor. Only the interpreter changes any of it. */
export const enum Mode {
  /** The privilege level. */
  Level = 0x03,
  Code32 = 0x04,
  Stack32 = 0x08,
  Descriptors = 0x10,
  Virtual = 0x20,
  Paged = 0x40,
  /** A device answers for some of memory. */
  Window = 0x80,
  /** All 64 KB of SS, or of DS, are on the fast path, so that most accesses need no check of the limit. */
  WholeSs = 0x100,
  WholeDs = 0x200,
  /** 32-bit code with paging, whose DS and SS are the same writable memory and begin at a page. See flat-tlb.ts. */
  Flat = 0x400,
  /** A segment may expand down, as DS and SS do under Zortech's extender, so offsets are checked from below too. */
  ExpandDown = 0x800,
  /** For the quick loop: the code does for all values of the four bits above. */
  General = 0x1000,
}

/** The bit of the mode that says whether a segment is whole, if it has one. */
export function wholeBitOf(seg: Seg): number {
  return seg === Seg.SS ? Mode.WholeSs : seg === Seg.DS ? Mode.WholeDs : 0;
}

/** The highest real-mode segment that cannot wrap round at 1 MB. */
export const LAST_WHOLE_SEGMENT = 0xf000;

function wholeBit(cpu: Cpu, seg: Seg): number {
  const isWhole = cpu.state[Slot.ReadEnd + seg] > 0xffff && cpu.selector(seg) <= LAST_WHOLE_SEGMENT;
  return isWhole ? wholeBitOf(seg) : 0;
}

function isFlat({ state, mmu, memory, codeSize }: Cpu): boolean {
  const base = state[Slot.Base + Seg.SS];
  const end = state[Slot.WriteEnd + Seg.SS];
  const isOne = base === state[Slot.Base + Seg.DS] && end === state[Slot.WriteEnd + Seg.DS];
  return mmu.paged && !memory.window && codeSize === 4 && isOne && end > 0 && (base & Page.OffsetMask) === 0;
}

/** The bits that only a mode with descriptors has. */
function descriptorBits(cpu: Cpu): number {
  for (let seg = Seg.ES; seg <= Seg.GS; seg++) if (cpu.state[Slot.Start + seg] !== 0) return Mode.ExpandDown;
  return isFlat(cpu) ? Mode.Flat : 0;
}

export function mayExpandDown(mode: number): boolean {
  return (mode & Mode.Descriptors) !== 0 && (mode & (Mode.ExpandDown | Mode.General)) !== 0;
}

export function modeOf(cpu: Cpu): number {
  const sizes = (cpu.codeSize === 4 ? Mode.Code32 : 0) | (cpu.stackMask === -1 ? Mode.Stack32 : 0);
  const common = sizes | (cpu.mmu.paged ? Mode.Paged : 0) | (cpu.memory.window ? Mode.Window : 0);
  if (!cpu.isProtected) return common | wholeBit(cpu, Seg.SS) | wholeBit(cpu, Seg.DS);
  return common | cpu.cpl | (cpu.isVirtual ? Mode.Virtual : Mode.Descriptors | descriptorBits(cpu));
}

/** A code segment in one mode: with an offset, all that decides how bytes are translated. No code is written for a base. */
export interface Context {
  readonly mode: number;
  readonly limit: number;
}

/** Whether every 16-bit offset lies within the code segment, so that no jump needs checking. */
export function isUnlimited({ mode, limit }: Context): boolean {
  return !(mode & Mode.Code32) && limit >>> 0 >= 0xffff;
}
