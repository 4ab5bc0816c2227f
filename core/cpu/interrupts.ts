/** Entering and leaving interrupt handlers, in every mode. */
import { Reg, Seg, Slot } from '../layout.js';
import { Cause } from './connections.js';
import type { Cpu } from './cpu.js';
import { Descriptor, SystemType, systemWordSize } from './descriptors.js';
import {
  checkOffset,
  enterCode,
  enterParagraph,
  levelBehindGate,
  pushReturnAddress,
  readGateTarget,
  returnFar,
} from './far-transfers.js';
import { Fault, GENERAL_PROTECTION, NO_ERROR_CODE, selectorFault, Vector } from './faults.js';
import { Flag } from './flags.js';
import { InnerStack } from './inner-stack.js';
import { Generation } from './models.js';
import { DATA_SEGMENTS, setNull, setVirtualSegment } from './segments.js';
import { switchTask, TaskSwitch } from './tasks.js';

const GATE_TYPES = [
  SystemType.TaskGate,
  SystemType.InterruptGate16,
  SystemType.TrapGate16,
  SystemType.InterruptGate32,
  SystemType.TrapGate32,
];
const DOUBLE_FAULT = new Fault(Vector.DoubleFault, 0);
/** Bits of an error code: the fault arose while delivering another event; the index is into the IDT. */
const EXTERNAL = 1;
const IN_IDT = 2;
/** Enough to tell which instruction it was. */
const INVALID_BYTES = 8;

/** INT, INT3 and INTO. A fault on the way is the instruction's own. */
export function softwareInterrupt(cpu: Cpu, vector: number): void {
  enterHandler(cpu, vector, NO_ERROR_CODE, Cause.Instruction);
}

/** An interrupt or trap between two instructions. */
export function externalInterrupt(cpu: Cpu, vector: number): void {
  cpu.startEip = cpu.eip;
  cpu.startEsp = cpu.state[Reg.SP];
  const next = tryHandler(cpu, vector, NO_ERROR_CODE, vector === Vector.Debug ? Cause.Exception : Cause.Hardware);
  if (next !== undefined) raiseFault(cpu, next);
}

/** Undoes the current instruction and enters the fault's handler, or the double fault's, or shuts down. */
export function raiseFault(cpu: Cpu, first: Fault): void {
  let fault = first;
  if (first.vector === Vector.InvalidOpcode) noteInvalidOpcode(cpu);
  for (;;) {
    cpu.state[Slot.Eip] = cpu.startEip;
    cpu.state[Reg.SP] = cpu.startEsp;
    // With RF in the saved flags, the restarted instruction does not hit its breakpoint a second time.
    const restarts = cpu.isProtected && cpu.isAtLeast(Generation.I386) && fault.vector !== Vector.Debug;
    if (restarts) cpu.flags.set(Flag.Resume, true);
    const next = tryHandler(cpu, fault.vector, fault.errorCode, Cause.Exception);
    if (next === undefined) return;
    if (fault === DOUBLE_FAULT) {
      cpu.pins.shutdown();
      return;
    }
    fault = makesDoubleFault(fault.vector, next.vector) ? DOUBLE_FAULT : next;
  }
}

export function noteInvalidOpcode(cpu: Cpu): void {
  const start = cpu.state[Slot.Base + Seg.CS] + cpu.startEip;
  const bytes = Array.from({ length: INVALID_BYTES }, (_, i) => cpu.memory.read8(cpu.mmu.paging.peek(start + i)));
  cpu.lastInvalid = { codeSize: cpu.codeSize, bytes };
}

/** Returns the fault, if any, that kept the handler from being entered. */
function tryHandler(cpu: Cpu, vector: number, errorCode: number, cause: Cause): Fault | undefined {
  try {
    enterHandler(cpu, vector, errorCode, cause);
    return undefined;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return error.vector === Vector.Page ? error : new Fault(error.vector, error.errorCode | EXTERNAL);
  }
}

function makesDoubleFault(first: Vector, second: Vector): boolean {
  const contributes = (vector: Vector): boolean =>
    vector === Vector.Divide || (vector >= Vector.InvalidTss && vector <= Vector.Protection);
  return first === Vector.Page || (contributes(first) && contributes(second));
}

function enterHandler(cpu: Cpu, vector: number, errorCode: number, cause: Cause): void {
  cpu.stepping = false;
  cpu.halted = false;
  if (cpu.supervisor?.interrupt(vector, cause, errorCode)) return;
  if (cpu.isProtected) enterGate(cpu, vector, errorCode, cause === Cause.Instruction);
  else enterRealHandler(cpu, vector);
}

function enterRealHandler(cpu: Cpu, vector: number): void {
  const { state } = cpu;
  if (4 * vector + 3 > state[Slot.IdtLimit]) throw GENERAL_PROTECTION;
  const handler = cpu.mmu.readSystem(state[Slot.IdtBase] + 4 * vector, 4);
  cpu.push(2, cpu.flags.value);
  pushReturnAddress(cpu, cpu, 2);
  enterParagraph(cpu, handler >>> 16, handler & 0xffff);
  state[Slot.Control] &= ~(Flag.Interrupt | Flag.Trap | Flag.Resume | Flag.AlignmentCheck);
}

function enterGate(cpu: Cpu, vector: number, errorCode: number, software: boolean): void {
  const { state } = cpu;
  const gateCode = 8 * vector + IN_IDT;
  if (8 * vector + 7 > state[Slot.IdtLimit]) throw new Fault(Vector.Protection, gateCode);
  const gate = new Descriptor(cpu, (state[Slot.IdtBase] + 8 * vector) | 0);
  if (!GATE_TYPES.includes(gate.type) || (software && gate.dpl < cpu.cpl)) throw new Fault(Vector.Protection, gateCode);
  if (!gate.isPresent) throw new Fault(Vector.NotPresent, gateCode);
  if (gate.type === SystemType.TaskGate) {
    switchTask(cpu, gate.gateSelector, TaskSwitch.Call, errorCode);
    return;
  }

  const code = readGateTarget(cpu, gate);
  const level = levelBehindGate(cpu, code);
  const size = systemWordSize(gate.attributes);
  const fromVirtual = cpu.isVirtual;
  if (fromVirtual && level !== 0) throw selectorFault(Vector.Protection, gate.gateSelector);
  const inner = level < cpu.cpl ? new InnerStack(cpu, level) : undefined;
  const stack = inner ?? cpu;
  checkOffset(code, gate.gateOffset);
  if (fromVirtual) for (const seg of DATA_SEGMENTS.toReversed()) stack.push(size, cpu.selector(seg));
  inner?.pushOuterStack(size);
  stack.push(size, cpu.flags.value);
  pushReturnAddress(cpu, stack, size);
  if (errorCode !== NO_ERROR_CODE) stack.push(size, errorCode);

  const masks = gate.type === SystemType.InterruptGate16 || gate.type === SystemType.InterruptGate32;
  state[Slot.Control] &= ~(Flag.Trap | Flag.NestedTask | Flag.Resume | Flag.Virtual8086 | (masks ? Flag.Interrupt : 0));
  if (fromVirtual) for (const seg of DATA_SEGMENTS) setNull(cpu, seg);
  inner?.adopt();
  enterCode(cpu, gate.gateSelector, code, gate.gateOffset, level);
}

/** IRET. */
export function returnFromInterrupt(cpu: Cpu, size: number): void {
  cpu.nmiBlocked = false;
  if (cpu.isVirtual) cpu.requireLevel(cpu.flags.iopl);
  else if (cpu.isProtected && cpu.flags.has(Flag.NestedTask)) {
    switchTask(cpu, cpu.mmu.readSystem(cpu.state[Slot.Base + Seg.Task], 2), TaskSwitch.Return);
    return;
  }
  const offset = cpu.pop(size);
  const selector = cpu.pop(size) & 0xffff;
  const flags = cpu.pop(size);
  const mask = cpu.writableFlags(size) | (size === 4 ? Flag.Resume : 0);
  if (flags & Flag.Virtual8086 && cpu.isProtected && cpu.cpl === 0) returnToVirtual(cpu, selector, offset);
  else returnFar(cpu, selector, offset, size, 0);
  cpu.loadFlags(mask, flags);
}

function returnToVirtual(cpu: Cpu, code: number, offset: number): void {
  const { state } = cpu;
  const pointer = cpu.pop(4);
  const segments = [Seg.SS, ...DATA_SEGMENTS];
  const selectors = segments.map(() => cpu.pop(4) & 0xffff);
  state[Slot.Control] |= Flag.Virtual8086;
  state[Slot.Cpl] = 3;
  state[Reg.SP] = pointer;
  for (const [i, seg] of segments.entries()) setVirtualSegment(cpu, seg, selectors[i]);
  setVirtualSegment(cpu, Seg.CS, code);
  cpu.jump(offset & 0xffff);
}
