/** Processor control, the protection instructions, and the way to the coprocessor. */
import { Seg, Slot } from '../../layout.js';
import { Checkpoint, type Cpu, Cr0 } from '../cpu.js';
import { DebugStatus } from '../debug-registers.js';
import {
  Attribute,
  type Descriptor,
  findDescriptor,
  isReadable,
  isWritable,
  readGlobal,
  SystemType,
} from '../descriptors.js';
import { Fault, GENERAL_PROTECTION, INVALID_OPCODE, Vector } from '../faults.js';
import { Flag } from '../flags.js';
import { type Instruction, Kind, type Operand } from '../instruction.js';
import { noteInvalidOpcode } from '../interrupts.js';
import { Generation } from '../models.js';
import { IGNORED_ESCAPE } from '../opcode-index.js';
import { isVisible, loadLdt, setSegment } from '../segments.js';
import { IDLE_TASKS } from '../tasks.js';
import type { Executors } from './executors.js';

const NO_COPROCESSOR = new Fault(Vector.NoCoprocessor);
const STATUS_WORD_BITS = 0x0f;
const CR0_BITS = Cr0.Paging | Cr0.Has387 | STATUS_WORD_BITS;
const CR0_BITS_486 =
  CR0_BITS | Cr0.NumericError | Cr0.WriteProtect | Cr0.AlignmentMask | Cr0.NotWriteThrough | Cr0.CacheDisable;
const SIZED_TYPES = [...IDLE_TASKS, SystemType.BusyTask16, SystemType.BusyTask32, SystemType.Ldt];
const TYPES_WITH_RIGHTS = [...SIZED_TYPES, SystemType.CallGate16, SystemType.CallGate32, SystemType.TaskGate];

function requireDescriptors(cpu: Cpu): void {
  if (!cpu.usesDescriptors) throw INVALID_OPCODE;
}

function invalid(cpu: Cpu): void {
  if (cpu.isAtLeast(Generation.I186)) throw INVALID_OPCODE;
}

/** The 286 stores ones above its 24-bit base, which is one way to tell it from a 386. */
function storeTable(cpu: Cpu, { a }: Instruction, base: Slot, limit: Slot): void {
  const offset = cpu.offsetOf(a);
  cpu.mmu.checkWrite(a.segment, offset, a.size);
  cpu.mmu.write(a.segment, offset, 2, cpu.state[limit]);
  cpu.mmu.write(a.segment, offset + 2, 4, cpu.state[base] | (cpu.isAtLeast(Generation.I386) ? 0 : 0xff000000));
}

function loadTable(cpu: Cpu, { a, wordSize }: Instruction, base: Slot, limit: Slot): void {
  cpu.requireLevel(0);
  const size = cpu.readPart(a, 0, 2);
  cpu.state[base] = cpu.readPart(a, 2, 4) & (wordSize === 4 ? -1 : 0xffffff);
  cpu.state[limit] = size;
}

/** For LAR, LSL, VERR and VERW: the descriptor if it may be seen and is accepted. ZF says whether it is. */
function inspect(cpu: Cpu, operand: Operand, accepts: (descriptor: Descriptor) => boolean): Descriptor | undefined {
  requireDescriptors(cpu);
  const selector = cpu.read(operand) & 0xffff;
  const descriptor = findDescriptor(cpu, selector);
  const passes = descriptor !== undefined && isVisible(cpu, selector, descriptor) && accepts(descriptor);
  cpu.flags.set(Flag.Zero, passes);
  return passes ? descriptor : undefined;
}

function segmentOr(types: readonly SystemType[]): (descriptor: Descriptor) => boolean {
  return ({ type }) => (type & Attribute.Segment) !== 0 || types.includes(type);
}

function checkSystemRegister(cpu: Cpu, { kind, index }: Operand): void {
  const firstTestRegister = cpu.isAtLeast(Generation.I486) ? 3 : 6;
  if (kind === Kind.Control ? index === 1 || index > 3 : kind === Kind.Test && index < firstTestRegister)
    throw INVALID_OPCODE;
  cpu.requireLevel(0);
  if (kind === Kind.Debug && cpu.breakpoints.guarded) {
    cpu.breakpoints.report(DebugStatus.RegisterAccess);
    throw new Fault(Vector.Debug);
  }
}

function readControlRegister(cpu: Cpu, index: number): number {
  if (index === 0) return cpu.state[Slot.Cr0];
  return index === 2 ? cpu.mmu.paging.faultAddress : cpu.mmu.paging.directory;
}

function writeControlRegister(cpu: Cpu, index: number, value: number): void {
  const { paging } = cpu.mmu;
  if (index === 0) {
    if (value & Cr0.Paging && !(value & Cr0.Protected)) throw GENERAL_PROTECTION;
    if (!cpu.isAtLeast(Generation.I486)) cpu.setCr0(value & CR0_BITS);
    else if (value & Cr0.NotWriteThrough && !(value & Cr0.CacheDisable)) throw GENERAL_PROTECTION;
    else cpu.setCr0((value & CR0_BITS_486) | Cr0.Has387);
  } else if (index === 2) paging.faultAddress = value;
  else {
    paging.directory = value;
    paging.flush();
  }
}

export function callService(cpu: Cpu): void {
  cpu.checkpoint |= Checkpoint.Event;
  const address = cpu.state[Slot.Base + Seg.CS] + cpu.startEip;
  if (!(cpu.usesDescriptors ? cpu.supervisor?.service(address) : cpu.pins.service(address))) invalid(cpu);
}

export const system = {
  hlt(cpu): void {
    cpu.requireLevel(0);
    cpu.halt();
  },
  wait(cpu): void {
    const both = Cr0.MonitorCoprocessor | Cr0.TaskSwitched;
    if ((cpu.state[Slot.Cr0] & both) === both) throw NO_COPROCESSOR;
    cpu.coprocessor?.wait();
  },
  esc(cpu, insn): void {
    if (cpu.state[Slot.Cr0] & (Cr0.EmulateCoprocessor | Cr0.TaskSwitched)) throw NO_COPROCESSOR;
    if (insn.a.kind === Kind.Memory && insn.a.size === 0) cpu.readPart(insn.a, 0, 2);
    if (insn.opcode === IGNORED_ESCAPE && cpu.coprocessor) noteInvalidOpcode(cpu);
    cpu.coprocessor?.execute(insn);
  },
  invalid,
  service: callService,

  sgdt: (cpu, insn): void => storeTable(cpu, insn, Slot.GdtBase, Slot.GdtLimit),
  sidt: (cpu, insn): void => storeTable(cpu, insn, Slot.IdtBase, Slot.IdtLimit),
  lgdt: (cpu, insn): void => loadTable(cpu, insn, Slot.GdtBase, Slot.GdtLimit),
  lidt: (cpu, insn): void => loadTable(cpu, insn, Slot.IdtBase, Slot.IdtLimit),
  smsw(cpu, { a }): void {
    cpu.write(a, cpu.state[Slot.Cr0] | (cpu.isAtLeast(Generation.I386) ? 0 : 0xfff0));
  },
  lmsw(cpu, { a }): void {
    cpu.requireLevel(0);
    const kept = ~STATUS_WORD_BITS | Cr0.Protected;
    cpu.setCr0((cpu.state[Slot.Cr0] & kept) | (cpu.read(a) & STATUS_WORD_BITS));
  },
  clts(cpu): void {
    cpu.requireLevel(0);
    cpu.state[Slot.Cr0] &= ~Cr0.TaskSwitched;
  },
  // There is no cache to empty.
  invd: (cpu): void => cpu.requireLevel(0),
  wbinvd: (cpu): void => cpu.requireLevel(0),
  /** A processor may forget more than it is asked to. */
  invlpg(cpu): void {
    cpu.requireLevel(0);
    cpu.mmu.paging.flush();
    cpu.requestAttention();
  },
  sldt(cpu, { a }): void {
    requireDescriptors(cpu);
    cpu.write(a, cpu.selector(Seg.Ldt));
  },
  str(cpu, { a }): void {
    requireDescriptors(cpu);
    cpu.write(a, cpu.selector(Seg.Task));
  },
  lldt(cpu, { a }): void {
    requireDescriptors(cpu);
    cpu.requireLevel(0);
    loadLdt(cpu, cpu.read(a), Vector.Protection, Vector.NotPresent);
  },
  ltr(cpu, { a }): void {
    requireDescriptors(cpu);
    cpu.requireLevel(0);
    const selector = cpu.read(a);
    const task = readGlobal(cpu, selector, IDLE_TASKS, Vector.Protection);
    task.requirePresent(selector);
    task.mark(Attribute.Busy, true);
    setSegment(cpu, Seg.Task, selector, task.base, task.limit, task.attributes | Attribute.Busy);
  },
  verr(cpu, { a }): void {
    inspect(cpu, a, ({ attributes }) => isReadable(attributes));
  },
  verw(cpu, { a }): void {
    inspect(cpu, a, ({ attributes }) => isWritable(attributes));
  },
  lar(cpu, { a, b }): void {
    const descriptor = inspect(cpu, b, segmentOr(TYPES_WITH_RIGHTS));
    if (descriptor) cpu.write(a, descriptor.accessRights);
  },
  lsl(cpu, { a, b }): void {
    const descriptor = inspect(cpu, b, segmentOr(SIZED_TYPES));
    if (descriptor) cpu.write(a, descriptor.limit);
  },
  arpl(cpu, { a, b }): void {
    requireDescriptors(cpu);
    const selector = cpu.read(a);
    const level = cpu.read(b) & 3;
    const raises = (selector & 3) < level;
    if (raises) cpu.write(a, (selector & ~3) | level);
    cpu.flags.set(Flag.Zero, raises);
  },
  movFromSystem(cpu, { a, b }): void {
    checkSystemRegister(cpu, b);
    if (b.kind === Kind.Control) cpu.write(a, readControlRegister(cpu, b.index));
    else cpu.write(a, b.kind === Kind.Debug ? cpu.breakpoints.read(b.index) : cpu.testRegisters[b.index]);
  },
  movToSystem(cpu, { a, b }): void {
    checkSystemRegister(cpu, a);
    if (a.kind === Kind.Control) writeControlRegister(cpu, a.index, cpu.read(b));
    else if (a.kind === Kind.Test) cpu.testRegisters[a.index] = cpu.read(b);
    else {
      cpu.breakpoints.write(a.index, cpu.read(b));
      cpu.mmu.paging.flush();
      cpu.mmu.refresh();
    }
    cpu.requestAttention();
  },
} satisfies Executors;
