/** Task switches, between 16- and 32-bit task state segments in any mix. */
import { Reg, Seg, Slot } from '../layout.js';
import { Checkpoint, type Cpu, Cr0 } from './cpu.js';
import { DebugStatus } from './debug-registers.js';
import { Attribute, findDescriptor, readGlobal, SystemType, systemWordSize } from './descriptors.js';
import { readCodeAtLevel } from './far-transfers.js';
import { GENERAL_PROTECTION, NO_ERROR_CODE, selectorFault, Vector } from './faults.js';
import { Flag } from './flags.js';
import { Generation } from './models.js';
import { DATA_SEGMENTS, loadLdt, loadSegment, setFromDescriptor, setNull, setSegment } from './segments.js';

export const enum TaskSwitch {
  Jump,
  /** Also an interrupt: the new task is nested in the old. */
  Call,
  Return,
}

/** Where a task state segment keeps things. EFLAGS, the general registers and the selectors follow `eip`. */
interface TaskLayout {
  readonly size: number;
  readonly eip: number;
  readonly segments: number;
  readonly minLimit: number;
}

const LAYOUT_16: TaskLayout = { size: 2, eip: 14, segments: 4, minLimit: 43 };
const LAYOUT_32: TaskLayout = { size: 4, eip: 32, segments: 6, minLimit: 103 };
const CR3_AT = 28;
const DEBUG_TRAP_AT = 100;
const IO_MAP_AT = 102;

/** Positions in the run of words that begins at `eip`. */
const enum Saved {
  Eip,
  Flags,
  Registers,
  Selectors = 10,
}

export const IDLE_TASKS = [SystemType.Task16, SystemType.Task32];
const BUSY_TASKS = [SystemType.BusyTask16, SystemType.BusyTask32];

function layoutOf(attributes: number): TaskLayout {
  return systemWordSize(attributes) === 4 ? LAYOUT_32 : LAYOUT_16;
}

export function switchTask(cpu: Cpu, selector: number, kind: TaskSwitch, errorCode = NO_ERROR_CODE): void {
  const { mmu, state } = cpu;
  const returns = kind === TaskSwitch.Return;
  const task = readGlobal(
    cpu,
    selector,
    returns ? BUSY_TASKS : IDLE_TASKS,
    returns ? Vector.InvalidTss : Vector.Protection,
  );
  task.requirePresent(selector);
  const layout = layoutOf(task.attributes);
  if (task.limit >>> 0 < layout.minLimit) throw selectorFault(Vector.InvalidTss, selector);
  mmu.checkPages(task.base, layout.minLimit + 1, false, false);

  const oldSelector = cpu.selector(Seg.Task);
  saveTask(cpu, returns ? cpu.flags.value & ~Flag.NestedTask : cpu.flags.value);
  const words = Array.from({ length: Saved.Selectors + layout.segments + 1 }, (_, i) =>
    mmu.readSystem(task.base + layout.eip + i * layout.size, layout.size),
  );
  if (kind === TaskSwitch.Call) {
    mmu.writeSystem(task.base, 2, oldSelector);
    words[Saved.Flags] |= Flag.NestedTask;
  } else findDescriptor(cpu, oldSelector)?.mark(Attribute.Busy, false);
  task.mark(Attribute.Busy, true);
  setSegment(cpu, Seg.Task, selector, task.base, task.limit, task.attributes | Attribute.Busy);
  state[Slot.Cr0] |= Cr0.TaskSwitched;
  if (cpu.breakpoints.watchesCode || cpu.breakpoints.watchesData) cpu.breakpoints.leaveTask();

  const traps = layout === LAYOUT_32 && (mmu.readSystem(task.base + DEBUG_TRAP_AT, 1) & 1) !== 0;
  if (layout === LAYOUT_32 && mmu.paging.isEnabled) {
    mmu.paging.directory = mmu.readSystem(task.base + CR3_AT, 4);
    mmu.paging.flush();
  }
  loadTask(cpu, layout, words);
  if (errorCode !== NO_ERROR_CODE) cpu.push(layout.size, errorCode);
  cpu.jump(cpu.eip);
  if (traps) {
    cpu.breakpoints.pending |= DebugStatus.TaskSwitch;
    cpu.requestAttention();
  }
}

function saveTask(cpu: Cpu, flags: number): void {
  const { state, mmu } = cpu;
  const { size, eip, segments } = layoutOf(state[Slot.Attributes + Seg.Task]);
  const at = state[Slot.Base + Seg.Task] + eip;
  mmu.checkPages(at, (Saved.Selectors + segments) * size, true, false);
  mmu.writeSystem(at, size, cpu.eip);
  mmu.writeSystem(at + Saved.Flags * size, size, flags);
  for (let reg = Reg.AX; reg <= Reg.DI; reg++) mmu.writeSystem(at + (Saved.Registers + reg) * size, size, state[reg]);
  for (let seg = 0; seg < segments; seg++) mmu.writeSystem(at + (Saved.Selectors + seg) * size, 2, cpu.selector(seg));
}

/** A fault from here on belongs to the new task, so every register is in place before any selector is checked. */
function loadTask(cpu: Cpu, layout: TaskLayout, words: readonly number[]): void {
  const { state } = cpu;
  const is386 = cpu.isAtLeast(Generation.I386);
  // The 386 fills the upper halves with ones when it enters a 16-bit task.
  const upper = layout === LAYOUT_16 && is386 ? 0xffff0000 : 0;
  for (let reg = Reg.AX; reg <= Reg.DI; reg++) state[reg] = upper | words[Saved.Registers + reg];
  state[Slot.Eip] = cpu.startEip = words[Saved.Eip];
  cpu.startEsp = state[Reg.SP];
  cpu.checkpoint = Checkpoint.Jump;
  cpu.loadFlags(
    cpu.model.realModeFlags | Flag.Iopl | Flag.NestedTask | Flag.Resume | Flag.Virtual8086,
    words[Saved.Flags],
  );
  for (let seg = Seg.ES; seg <= Seg.GS; seg++) {
    setNull(cpu, seg, seg < layout.segments ? words[Saved.Selectors + seg] & 0xffff : 0);
  }
  const code = cpu.selector(Seg.CS);
  state[Slot.Cpl] = cpu.isVirtual ? 3 : code & 3;
  cpu.mmu.refresh();

  loadLdt(cpu, words[Saved.Selectors + layout.segments] & 0xffff, Vector.InvalidTss, Vector.InvalidTss);
  if (cpu.isVirtual) loadSegment(cpu, Seg.CS, code);
  else setFromDescriptor(cpu, Seg.CS, code, readCodeAtLevel(cpu, code, Vector.InvalidTss));
  for (const seg of [Seg.SS, ...DATA_SEGMENTS]) loadSegment(cpu, seg, cpu.selector(seg), Vector.InvalidTss);
}

/** Faults unless the privilege level or the task's I/O permission map allows a port to be used. */
export function checkPortAccess(cpu: Cpu, port: number, size: number): void {
  if (!cpu.isVirtual && cpu.cpl <= cpu.flags.iopl) return;
  const { state, mmu } = cpu;
  const base = state[Slot.Base + Seg.Task];
  const limit = state[Slot.Limit + Seg.Task] >>> 0;
  if (layoutOf(state[Slot.Attributes + Seg.Task]) !== LAYOUT_32 || limit < LAYOUT_32.minLimit) throw GENERAL_PROTECTION;
  const at = mmu.readSystem(base + IO_MAP_AT, 2) + (port >> 3);
  if (at + 1 > limit || (mmu.readSystem(base + at, 2) >> (port & 7)) & ((1 << size) - 1)) throw GENERAL_PROTECTION;
}
