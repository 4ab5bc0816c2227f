/** Far jumps, calls and returns: plain ones, through call gates, and between privilege levels. */
import { Reg, Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';
import { type Descriptor, isCode, isConforming, readDescriptor, SystemType, systemWordSize } from './descriptors.js';
import { GENERAL_PROTECTION, selectorFault, Vector } from './faults.js';
import { InnerStack } from './inner-stack.js';
import { dropPrivilegedSegments, isVisible, loadSegment, readStackDescriptor, setFromDescriptor } from './segments.js';
import { switchTask, TaskSwitch } from './tasks.js';

/** Goes to a real-mode or virtual-8086 address. In real mode a 32-bit code segment stays so, which FASM relies on. */
export function enterParagraph(cpu: Cpu, segment: number, offset: number): void {
  if (!cpu.isProtected && cpu.state[Slot.Limit + Seg.CS] >>> 0 < 0xffff) cpu.state[Slot.Limit + Seg.CS] = 0xffff;
  cpu.jump(offset);
  loadSegment(cpu, Seg.CS, segment);
}

export function checkOffset(code: Descriptor, offset: number): void {
  if (offset >>> 0 > code.limit >>> 0) throw GENERAL_PROTECTION;
}

export function enterCode(cpu: Cpu, selector: number, code: Descriptor, offset: number, level: number): void {
  checkOffset(code, offset);
  setFromDescriptor(cpu, Seg.CS, (selector & ~3) | level, code);
  cpu.state[Slot.Cpl] = level;
  cpu.jump(offset);
}

/** The code segment behind a call, interrupt or trap gate. */
export function readGateTarget(cpu: Cpu, gate: Descriptor): Descriptor {
  const code = readDescriptor(cpu, gate.gateSelector);
  if (!isCode(code.attributes) || code.dpl > cpu.cpl) throw selectorFault(Vector.Protection, gate.gateSelector);
  code.requirePresent(gate.gateSelector);
  return code;
}

/** The privilege level at which a gate's target runs. */
export function levelBehindGate(cpu: Cpu, code: Descriptor): number {
  return isConforming(code.attributes) ? cpu.cpl : code.dpl;
}

/** JMP FAR, or CALL FAR if `callSize` is the size of the words to push. */
export function transferFar(cpu: Cpu, selector: number, offset: number, callSize = 0): void {
  if (!cpu.usesDescriptors) {
    if (callSize > 0) pushReturnAddress(cpu, cpu, callSize);
    enterParagraph(cpu, selector, offset);
    return;
  }
  const target = readDescriptor(cpu, selector);
  if (isCode(target.attributes)) {
    const allowed = isConforming(target.attributes)
      ? target.dpl <= cpu.cpl
      : target.dpl === cpu.cpl && (selector & 3) <= cpu.cpl;
    if (!allowed) throw selectorFault(Vector.Protection, selector);
    target.requirePresent(selector);
    if (callSize > 0) pushReturnAddress(cpu, cpu, callSize);
    enterCode(cpu, selector, target, offset, cpu.cpl);
    return;
  }
  const isCallGate = target.type === SystemType.CallGate16 || target.type === SystemType.CallGate32;
  const isTask = target.type === SystemType.Task16 || target.type === SystemType.Task32;
  if (!(isCallGate || isTask || target.type === SystemType.TaskGate) || !isVisible(cpu, selector, target)) {
    throw selectorFault(Vector.Protection, selector);
  }
  target.requirePresent(selector);
  if (isCallGate) passCallGate(cpu, target, callSize > 0);
  else switchTask(cpu, isTask ? selector : target.gateSelector, callSize > 0 ? TaskSwitch.Call : TaskSwitch.Jump);
}

export function pushReturnAddress(cpu: Cpu, stack: Cpu | InnerStack, size: number): void {
  stack.push(size, cpu.selector(Seg.CS));
  stack.push(size, cpu.eip);
}

function passCallGate(cpu: Cpu, gate: Descriptor, calls: boolean): void {
  const code = readGateTarget(cpu, gate);
  const level = levelBehindGate(cpu, code);
  const size = systemWordSize(gate.attributes);
  if (level < cpu.cpl) {
    if (!calls) throw selectorFault(Vector.Protection, gate.gateSelector);
    const stack = new InnerStack(cpu, level);
    checkOffset(code, gate.gateOffset);
    stack.pushOuterStack(size);
    for (let i = gate.gateParameters - 1; i >= 0; i--) {
      stack.push(size, cpu.mmu.read(Seg.SS, (cpu.state[Reg.SP] + i * size) & cpu.stackMask, size));
    }
    pushReturnAddress(cpu, stack, size);
    stack.adopt();
  } else if (calls) pushReturnAddress(cpu, cpu, size);
  enterCode(cpu, gate.gateSelector, code, gate.gateOffset, level);
}

/** The rest of RETF or IRET, once the return address is popped. `release` is the bytes of parameters to drop. */
export function returnFar(cpu: Cpu, selector: number, offset: number, size: number, release: number): void {
  cpu.adjustStack(release);
  if (!cpu.usesDescriptors) {
    enterParagraph(cpu, selector, offset);
    return;
  }
  const level = selector & 3;
  if (level < cpu.cpl) throw selectorFault(Vector.Protection, selector);
  const code = readCodeAtLevel(cpu, selector, Vector.Protection);
  if (level === cpu.cpl) {
    enterCode(cpu, selector, code, offset, level);
    return;
  }
  const pointer = cpu.pop(size);
  const stackSelector = cpu.pop(size) & 0xffff;
  const stack = readStackDescriptor(cpu, stackSelector, level, Vector.Protection);
  enterCode(cpu, selector, code, offset, level);
  setFromDescriptor(cpu, Seg.SS, stackSelector, stack);
  cpu.setMasked(Reg.SP, cpu.stackMask, pointer + release);
  dropPrivilegedSegments(cpu);
}

/** Reads a code segment that is to run at its selector's privilege level. */
export function readCodeAtLevel(cpu: Cpu, selector: number, vector: Vector): Descriptor {
  const code = readDescriptor(cpu, selector, vector);
  const level = selector & 3;
  if (!isCode(code.attributes) || (isConforming(code.attributes) ? code.dpl > level : code.dpl !== level)) {
    throw selectorFault(vector, selector);
  }
  code.requirePresent(selector);
  return code;
}
