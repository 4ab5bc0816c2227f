/** How processes begin and end. As in DOS, all that is needed to go back to a parent is in guest memory. */
import type { Services } from '../../bios/services.js';
import { Flag } from '../../core/cpu/flags.js';
import { farPointer, type Memory } from '../../core/memory.js';
import { MachineStop } from '../../core/stop.js';
import { attempt, DosError } from '../errors.js';
import type { FcbFiles } from '../files/fcb-files.js';
import { type FileTable, NO_FILE } from '../files/file-table.js';
import type { Handles } from '../files/handles.js';
import type { OpenFiles } from '../files/open-files.js';
import type { KernelState } from '../layout.js';
import { DosVector } from '../vectors.js';
import type { Arena } from './arena.js';
import { FRAME_SIZE, type FrameParts, popFrame, pushFrame } from './frames.js';
import { Psp, PspOffset, SAVED_VECTORS_SIZE, STANDARD_HANDLES } from './psp.js';

/** The high byte of INT 21h/4Dh. */
export const enum ExitKind {
  Normal,
  CtrlC,
  CriticalError,
  Resident,
}

/** A program that is ready to start. */
export interface LoadedProgram {
  readonly psp: Psp;
  readonly entry: number;
  readonly stack: number;
  /** Says in AL and AH whether the two FCBs name a drive that does not exist. */
  readonly ax: number;
}

export interface ProcessParts extends FrameParts {
  readonly memory: Memory;
  readonly services: Services;
  readonly state: KernelState;
  readonly arena: Arena;
  readonly files: OpenFiles;
  readonly fileTable: FileTable;
  readonly fcbFiles: FcbFiles;
  readonly options: { readonly version: number };
  /** The current process. */
  readonly psp: Psp;
  readonly onTerminate: readonly ((psp: Psp, kind: ExitKind) => void)[];
  onProgramStart(psp: Psp): void;
  handlesOf(psp: Psp): Handles;
}

/** In paragraphs: the PSP as far as its FCBs. */
const LEAST_RESIDENT = 6;

/** Leaves the current process's registers on its stack, for the end of a child to find. */
export function rememberCaller(parts: ProcessParts): void {
  const { regs } = parts;
  pushFrame(parts);
  parts.psp.stack = farPointer(regs.ss, regs.sp);
  regs.sp += FRAME_SIZE;
}

export function createChildPsp(parts: ProcessParts, segment: number, memoryEnd: number): Psp {
  const { memory } = parts;
  const psp = Psp.at(memory, segment);
  psp.format(memoryEnd, parts.options.version);
  psp.parent = parts.state.psp;
  memory.fill(psp.address + PspOffset.Handles, STANDARD_HANDLES, NO_FILE);
  if (psp.parent !== 0) parts.handlesOf(psp).inheritFrom(parts.handlesOf(parts.psp));
  return psp;
}

export function makeCurrent({ state }: Pick<ProcessParts, 'state'>, segment: number): void {
  state.psp = segment;
  state.dta = farPointer(segment, PspOffset.Tail);
}

/** Starts a program with the register values that MS-DOS happens to leave, since some programs use them. */
export function startProgram(parts: ProcessParts, { psp, entry, stack, ax }: LoadedProgram): void {
  const { regs, cpu } = parts;
  const { segment } = psp;
  regs.load({ ax, bx: ax, cx: 0xff, dx: segment, si: entry, di: stack, bp: 0x091c, ds: segment, es: segment });
  regs.ss = stack >>> 16;
  regs.sp = stack;
  parts.services.jump(entry);
  cpu.loadFlags(cpu.writableFlags(2), Flag.Interrupt);
  parts.onProgramStart(psp);
}

export function terminate(parts: ProcessParts, code: number, kind: ExitKind): void {
  const { psp, regs } = parts;
  for (const hook of parts.onTerminate) hook(psp, kind);
  // A shell makes itself its own parent, so that an abort only takes it back to its prompt.
  if (kind !== ExitKind.Resident && psp.parent !== psp.segment) releaseResources(parts, psp);
  makeCurrent(parts, psp.parent);
  const { stack } = parts.psp;
  regs.ss = stack >>> 16;
  regs.sp = stack;
  popFrame(parts);
  leave(parts, psp, code, kind);
}

/**
 * INT 20h and INT 21h/00h end the program whose PSP is at the caller's CS. If that is not the current process, as when
 * DOS 1's way of running a child with 26h is followed, nothing is freed and only its terminate address is used.
 */
export function terminateCaller(parts: ProcessParts): void {
  const psp = Psp.at(parts.memory, parts.services.returnAddress >>> 16);
  if (psp.segment === parts.state.psp || !psp.isValid) terminate(parts, 0, ExitKind.Normal);
  else leave(parts, psp, 0, ExitKind.Normal);
}

/** A program may have freed its own block before. Resizing makes it the owner again. */
export function stayResident(parts: ProcessParts, code: number, size: number): void {
  const { psp, arena } = parts;
  attempt(() => {
    arena.resize(psp.segment, Math.max(size, LEAST_RESIDENT));
    const block = arena.headerOf(psp.segment);
    block.owner = psp.segment;
    psp.memoryEnd = block.end;
  });
  terminate(parts, code, ExitKind.Resident);
}

/** Goes to a PSP's terminate address, in place of returning from the call that is on the stack. */
function leave(
  { state, regs, cpu, memory, services, files }: ProcessParts,
  psp: Psp,
  code: number,
  kind: ExitKind,
): void {
  state.exitCode = code;
  state.exitKind = kind;
  state.inDos = state.inCriticalError = 0;
  files.sync();
  memory.copy(4 * DosVector.Terminate, psp.address + PspOffset.SavedVectors, SAVED_VECTORS_SIZE);
  regs.sp += 4;
  cpu.loadFlags(cpu.writableFlags(2), (cpu.pop(2) & ~(Flag.Carry | Flag.Trap)) | Flag.Interrupt);
  services.jump(services.getVector(DosVector.Terminate));
}

function releaseResources(parts: ProcessParts, psp: Psp): void {
  parts.handlesOf(psp).closeAll();
  // Programs get round the limit of 20 handles by taking numbers out of their table.
  parts.fileTable.discardAll((_, owner) => owner === psp.segment);
  parts.fcbFiles.closeAll();
  parts.files.dropLocksOf(psp.segment);
  try {
    parts.arena.freeAllOf(psp.segment);
  } catch (error) {
    if (!(error instanceof DosError)) throw error;
    const remedy = 'the program wrote outside its memory; a different --memory may hide that';
    throw new MachineStop('the chain of memory control blocks is broken', remedy, parts.services.returnAddress - 2);
  }
}
