/** How processes begin and end. As in DOS, all that is needed to go back to a parent is in guest memory. */
import { Flag } from '../../core/cpu/flags.js';
import { farPointer } from '../../core/memory.js';
import { MachineStop } from '../../core/stop.js';
import type { Dos } from '../dos.js';
import { attempt, DosError } from '../errors.js';
import { DosVector } from '../vectors.js';
import type { LoadedProgram } from './loader.js';
import { NO_FILE, Psp, PspOffset, STANDARD_HANDLES } from './psp.js';

/** The high byte of INT 21h/4Dh. */
export const enum ExitKind {
  Normal,
  CtrlC,
  CriticalError,
  Resident,
}

export { DosVector };

/** In the order in which DOS pushes them, under the return address of the call. */
const FRAME = ['es', 'ds', 'bp', 'di', 'si', 'dx', 'cx', 'bx', 'ax'] as const;
export const FRAME_SIZE = 2 * FRAME.length;

export function pushFrame({ cpu, regs }: Dos): void {
  for (const name of FRAME) cpu.push(2, regs[name]);
}

/** Leaves the current process's registers on its stack, for the end of a child to find. */
export function rememberCaller(dos: Dos): void {
  const { regs } = dos;
  pushFrame(dos);
  dos.psp.stack = farPointer(regs.ss, regs.sp);
  regs.sp += FRAME_SIZE;
}

export function createChildPsp(dos: Dos, segment: number, memoryEnd: number): Psp {
  const psp = Psp.at(dos.memory, segment);
  psp.format(memoryEnd, dos.options.version);
  psp.parent = dos.state.psp;
  dos.memory.fill(psp.address + PspOffset.Handles, STANDARD_HANDLES, NO_FILE);
  if (psp.parent !== 0) dos.handlesOf(psp).inheritFrom(dos.handles);
  return psp;
}

export function makeCurrent({ state }: Dos, segment: number): void {
  state.psp = segment;
  state.dta = farPointer(segment, PspOffset.Tail);
}

/** Starts a program with the register values that MS-DOS happens to leave, since some programs use them. */
export function startProgram(dos: Dos, { psp, entry, stack, ax }: LoadedProgram): void {
  const { regs, cpu } = dos;
  const { segment } = psp;
  regs.load({ ax, bx: ax, cx: 0xff, dx: segment, si: entry, di: stack, bp: 0x091c, ds: segment, es: segment });
  regs.ss = stack >>> 16;
  regs.sp = stack;
  dos.services.jump(entry);
  cpu.loadFlags(cpu.writableFlags(2), Flag.Interrupt);
  dos.onProgramStart(psp);
}

export function terminate(dos: Dos, code: number, kind: ExitKind): void {
  const { psp, state, regs, cpu, services } = dos;
  for (const hook of dos.onTerminate) hook(psp, kind);
  state.exitCode = code;
  state.exitKind = kind;
  state.inDos = state.inCriticalError = 0;
  dos.console.resetRouting();
  dos.memory.copy(4 * DosVector.Terminate, psp.address + PspOffset.SavedVectors, 12);
  // A shell makes itself its own parent, so that an abort only takes it back to its prompt.
  if (kind !== ExitKind.Resident && psp.parent !== psp.segment) releaseResources(dos, psp);
  dos.files.sync();
  makeCurrent(dos, psp.parent);

  const { stack } = dos.psp;
  regs.ss = stack >>> 16;
  regs.sp = stack;
  for (const name of FRAME.toReversed()) regs[name] = cpu.pop(2);
  regs.sp += 4;
  cpu.loadFlags(cpu.writableFlags(2), (cpu.pop(2) & ~(Flag.Carry | Flag.Trap)) | Flag.Interrupt);
  services.jump(services.getVector(DosVector.Terminate));
}

export function stayResident(dos: Dos, code: number, size: number): void {
  const { psp, arena } = dos;
  attempt(() => arena.resize(psp.segment, Math.max(size, 6)));
  psp.memoryEnd = attempt(() => arena.headerOf(psp.segment).end) ?? psp.memoryEnd;
  terminate(dos, code, ExitKind.Resident);
}

function releaseResources(dos: Dos, psp: Psp): void {
  dos.handles.closeAll();
  dos.fcbFiles.closeAll();
  dos.files.dropLocksOf(psp.segment);
  try {
    dos.arena.freeAllOf(psp.segment);
  } catch (error) {
    if (!(error instanceof DosError)) throw error;
    const remedy = 'the program wrote outside its memory; a different --memory may hide that';
    throw new MachineStop('the chain of memory control blocks is broken', remedy, dos.services.returnAddress - 2);
  }
}
