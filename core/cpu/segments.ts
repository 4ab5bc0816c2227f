/** Loading segment registers, with the checks of protected mode. */
import { Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';
import {
  Attribute,
  type Descriptor,
  dplOf,
  isConforming,
  isNull,
  isReadable,
  isWritable,
  readDescriptor,
  readGlobal,
  SystemType,
} from './descriptors.js';
import { selectorFault, Vector } from './faults.js';

export const DATA_SEGMENTS = [Seg.ES, Seg.DS, Seg.FS, Seg.GS];

/** Sets a segment register with everything that is cached behind it. */
export function setSegment(
  cpu: Cpu,
  seg: Seg,
  selector: number,
  base: number,
  limit: number,
  attributes: number,
): void {
  const { state } = cpu;
  state[Slot.Selector + seg] = selector;
  state[Slot.Base + seg] = base;
  state[Slot.Limit + seg] = limit;
  state[Slot.Attributes + seg] = attributes;
  cpu.mmu.refreshSegment(seg);
}

export function setFromDescriptor(cpu: Cpu, seg: Seg, selector: number, descriptor: Descriptor): void {
  const accessed = seg < Seg.Ldt ? Attribute.Accessed : 0;
  if (accessed) descriptor.mark(Attribute.Accessed, true);
  setSegment(cpu, seg, selector, descriptor.base, descriptor.limit, descriptor.attributes | accessed);
}

/** Leaves a segment register unusable. */
export function setNull(cpu: Cpu, seg: Seg, selector = 0): void {
  setSegment(cpu, seg, selector, 0, 0, 0);
}

/** Real mode changes only the base, so a limit from protected mode lives on ("unreal" mode). */
export function setRealSegment(cpu: Cpu, seg: Seg, selector: number): void {
  cpu.state[Slot.Selector + seg] = selector;
  cpu.state[Slot.Base + seg] = selector << 4;
  cpu.mmu.refreshSegment(seg);
}

/** On the way back to real mode, where no rights are checked. A null segment becomes an ordinary one. */
export function dropRights({ state }: Cpu): void {
  for (let seg = Seg.ES; seg <= Seg.GS; seg++) {
    if (state[Slot.Attributes + seg] === 0) state[Slot.Limit + seg] = 0xffff;
    state[Slot.Attributes + seg] = (state[Slot.Attributes + seg] & Attribute.Big) | Attribute.RealMode;
  }
}

export function setVirtualSegment(cpu: Cpu, seg: Seg, selector: number): void {
  setSegment(cpu, seg, selector, selector << 4, 0xffff, Attribute.RealMode | Attribute.Dpl);
}

/** Loads a segment register as MOV and POP do. A task switch raises its own `vector` in place of #GP. */
export function loadSegment(cpu: Cpu, seg: Seg, selector: number, vector = Vector.Protection): void {
  if (cpu.isVirtual) setVirtualSegment(cpu, seg, selector);
  else if (!cpu.isProtected) setRealSegment(cpu, seg, selector);
  else if (seg === Seg.SS) setFromDescriptor(cpu, seg, selector, readStackDescriptor(cpu, selector, cpu.cpl, vector));
  else if (isNull(selector)) setNull(cpu, seg, selector);
  else {
    const descriptor = readDescriptor(cpu, selector, vector);
    if (!isReadable(descriptor.attributes) || !isVisible(cpu, selector, descriptor))
      throw selectorFault(vector, selector);
    descriptor.requirePresent(selector);
    setFromDescriptor(cpu, seg, selector, descriptor);
  }
}

/** Whether the current privilege and the selector's are enough to use a descriptor. */
export function isVisible(cpu: Cpu, selector: number, descriptor: Descriptor): boolean {
  return isConforming(descriptor.attributes) || descriptor.dpl >= Math.max(cpu.cpl, selector & 3);
}

export function readStackDescriptor(cpu: Cpu, selector: number, level: number, vector: Vector): Descriptor {
  const descriptor = readDescriptor(cpu, selector, vector);
  if ((selector & 3) !== level || descriptor.dpl !== level || !isWritable(descriptor.attributes)) {
    throw selectorFault(vector, selector);
  }
  descriptor.requirePresent(selector, Vector.Stack);
  return descriptor;
}

export function loadLdt(cpu: Cpu, selector: number, vector: Vector, absentVector: Vector): void {
  if (isNull(selector)) {
    setNull(cpu, Seg.Ldt, selector);
    return;
  }
  const descriptor = readGlobal(cpu, selector, [SystemType.Ldt], vector);
  descriptor.requirePresent(selector, absentVector);
  setFromDescriptor(cpu, Seg.Ldt, selector, descriptor);
}

/** After a return to an outer level, takes away the segments that it may not use. */
export function dropPrivilegedSegments(cpu: Cpu): void {
  for (const seg of DATA_SEGMENTS) {
    const attributes = cpu.state[Slot.Attributes + seg];
    if (!isConforming(attributes) && dplOf(attributes) < cpu.cpl) setNull(cpu, seg);
  }
}
