/** The processor's registers, as the host puts them aside and brings them back. */
import { type Cpu, Cr0 } from '../../core/cpu/cpu.js';
import { Attribute } from '../../core/cpu/descriptors.js';
import { enterCode, readCodeAtLevel } from '../../core/cpu/far-transfers.js';
import { Fault, Vector } from '../../core/cpu/faults.js';
import { Flag } from '../../core/cpu/flags.js';
import {
  DATA_SEGMENTS,
  loadSegment,
  readStackDescriptor,
  setFromDescriptor,
  setNull,
  setSegment,
} from '../../core/cpu/segments.js';
import { Reg, Seg, Slot } from '../../core/layout.js';
import type { Pointer } from './descriptors.js';

/** What an interrupt saves. */
export interface Place {
  readonly code: Pointer;
  readonly stack: Pointer;
  readonly flags: number;
}

/** Clients run with IOPL 3, so the real interrupt flag serves as their virtual one, and ports need no emulation. */
const CLIENT_FLAGS = Flag.Arithmetic | Flag.Trap | Flag.Interrupt | Flag.Direction | Flag.Resume;
const VECTOR_TABLE_LIMIT = 0x3ff;
export const GENERAL_REGISTERS = 8;

export function currentPlace(cpu: Cpu): Place {
  return {
    code: { selector: cpu.selector(Seg.CS), offset: cpu.eip >>> 0 },
    stack: { selector: cpu.selector(Seg.SS), offset: cpu.state[Reg.SP] >>> 0 },
    flags: cpu.flags.value,
  };
}

/** Where the current instruction would be restarted. */
export function restartPlace(cpu: Cpu): Place {
  return {
    code: { selector: cpu.selector(Seg.CS), offset: cpu.startEip >>> 0 },
    stack: { selector: cpu.selector(Seg.SS), offset: cpu.startEsp >>> 0 },
    flags: cpu.flags.value,
  };
}

/** In the order of DATA_SEGMENTS. */
export function dataSelectors(cpu: Cpu): number[] {
  return DATA_SEGMENTS.map((seg) => cpu.selector(seg));
}

/** A selector that is no longer any good becomes null. */
export function loadData(cpu: Cpu, seg: Seg, selector: number): void {
  try {
    loadSegment(cpu, seg, selector);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    setNull(cpu, seg);
  }
}

export function loadDataSelectors(cpu: Cpu, selectors: readonly number[]): void {
  for (const [i, seg] of DATA_SEGMENTS.entries()) loadData(cpu, seg, selectors[i]);
}

export function loadStack(cpu: Cpu, { selector, offset }: Pointer, level = 3): void {
  setFromDescriptor(cpu, Seg.SS, selector, readStackDescriptor(cpu, selector, level, Vector.Protection));
  cpu.state[Reg.SP] = offset;
}

/** Goes on in protected mode, or faults. */
export function loadPlace(cpu: Cpu, { code, stack, flags }: Place): void {
  const level = code.selector & 3;
  const descriptor = readCodeAtLevel(cpu, code.selector, Vector.Protection);
  loadStack(cpu, stack, level);
  enterCode(cpu, code.selector, descriptor, code.offset | 0, level);
  const alignment = cpu.model.realModeFlags & Flag.AlignmentCheck;
  cpu.loadFlags(CLIENT_FLAGS | alignment | Flag.Iopl | Flag.NestedTask, (flags & ~Flag.NestedTask) | Flag.Iopl);
}

/** Leaves protected mode for a real-mode place. `segments` are in the order of DATA_SEGMENTS. */
export function loadRealPlace(cpu: Cpu, { code, stack, flags }: Place, segments: readonly number[]): void {
  const { state } = cpu;
  const load = (seg: Seg, segment: number): void =>
    setSegment(cpu, seg, segment, segment << 4, 0xffff, Attribute.RealMode);
  state[Slot.Cpl] = state[Slot.IdtBase] = 0;
  state[Slot.IdtLimit] = VECTOR_TABLE_LIMIT;
  cpu.setCr0(state[Slot.Cr0] & ~(Cr0.Protected | Cr0.Paging | Cr0.EmulateCoprocessor | Cr0.TaskSwitched));
  for (const [i, seg] of DATA_SEGMENTS.entries()) load(seg, segments[i]);
  load(Seg.CS, code.selector);
  load(Seg.SS, stack.selector);
  state[Reg.SP] = stack.offset & 0xffff;
  cpu.jump(code.offset & 0xffff);
  cpu.loadFlags(~cpu.model.fixedFlags, flags & cpu.model.realModeFlags);
}

const SYSTEM_SLOTS = [Slot.Cpl, Slot.GdtBase, Slot.GdtLimit, Slot.IdtBase, Slot.IdtLimit];

/**
 * Returns a function that puts the processor back into real mode exactly as it is now. The program that the host
 * interrupts there may be an extender with tables of its own, or use segments of 4 GB.
 */
export function rememberRealMode(cpu: Cpu): () => void {
  const saved = cpu.state.slice();
  const flags = cpu.flags.value;
  const { a20 } = cpu.memory;
  const { directory } = cpu.mmu.paging;
  return () => {
    cpu.state.set(saved.subarray(0, GENERAL_REGISTERS));
    for (const slot of SYSTEM_SLOTS) cpu.state[slot] = saved[slot];
    cpu.setCr0(saved[Slot.Cr0]);
    cpu.mmu.paging.directory = directory;
    cpu.mmu.setA20(a20);
    for (let seg = Seg.ES; seg <= Seg.Task; seg++) {
      const [selector, base, limit, attributes] = [Slot.Selector, Slot.Base, Slot.Limit, Slot.Attributes].map(
        (slot) => saved[slot + seg],
      );
      setSegment(cpu, seg, selector, base, limit, attributes);
    }
    cpu.jump(saved[Slot.Eip]);
    cpu.loadFlags(-1, flags);
  };
}
