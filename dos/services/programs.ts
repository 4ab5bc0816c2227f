/** Starting and ending programs, and the calls that debuggers use to manage PSPs. */
import type { ServiceTable } from '../../bios/services.js';
import { dword, struct, word } from '../../bios/struct.js';
import { farToLinear, linear } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { readEnvironment } from '../kernel/environment.js';
import { placeExecutable } from '../kernel/executable.js';
import { loadProgram, readProgram } from '../kernel/loader.js';
import {
  createChildPsp,
  ExitKind,
  type LoadedProgram,
  makeCurrent,
  rememberCaller,
  startProgram,
  stayResident,
  terminate,
  terminateCaller,
} from '../kernel/processes.js';
import { PSP_SIZE, Psp, PspOffset, STANDARD_HANDLES } from '../kernel/psp.js';
import { DosVector } from '../vectors.js';
import { locateAt } from './named-files.js';
import { byAl } from './subfunctions.js';

export class ExecParameters extends struct({
  environment: word(0),
  tail: dword(2),
  firstFcb: dword(6),
  secondFcb: dword(10),
  /** Filled in by 4B01h. */
  stack: dword(14),
  entry: dword(18),
}) {}

class OverlayParameters extends struct({ segment: word(0), relocation: word(2) }) {}

/** Loads a child and makes it the current process. It will end at the caller's return address. */
function loadChild(dos: Dos): LoadedProgram {
  const { regs, memory, services } = dos;
  const parameters = new ExecParameters(memory, regs.esBx);
  const copy = (pointer: number, length: number): Uint8Array => memory.readBytes(farToLinear(pointer), length).slice();
  const program = loadProgram(dos, locateAt(dos, regs.dsDx), {
    environment: readEnvironment(memory, parameters.environment || dos.psp.environment),
    tail: copy(parameters.tail, 0x80),
    fcbs: [copy(parameters.firstFcb, 12), copy(parameters.secondFcb, 12)],
  });
  rememberCaller(dos);
  dos.a20.giveUp(dos.state.psp);
  services.setVector(DosVector.Terminate, services.returnAddress);
  memory.write32(program.psp.address + PspOffset.SavedVectors, services.returnAddress);
  makeCurrent(dos, program.psp.segment);
  return program;
}

/** 4B01h. The child's AX is left on its stack. */
function loadWithoutStarting(dos: Dos): void {
  const { entry, stack, ax } = loadChild(dos);
  const parameters = new ExecParameters(dos.memory, dos.regs.esBx);
  parameters.entry = entry;
  parameters.stack = (stack & 0xffff0000) | ((stack - 2) & 0xffff);
  dos.memory.write16(farToLinear(parameters.stack), ax);
}

function loadOverlay(dos: Dos): void {
  const { segment, relocation } = new OverlayParameters(dos.memory, dos.regs.esBx);
  placeExecutable(dos.memory, readProgram(dos, locateAt(dos, dos.regs.dsDx)), segment, relocation);
}

/** 26h copies the PSP at the caller's CS. The copy shares the handles without counting them, as in DOS 1. */
function copyPsp(dos: Dos): void {
  const { memory, regs, psp, services } = dos;
  const caller = Psp.at(memory, services.returnAddress >>> 16);
  const { address, memoryEnd, version } = caller.isValid ? caller : psp;
  const handles = memory.readBytes(farToLinear(psp.handleTable), STANDARD_HANDLES).slice();
  memory.copy(linear(regs.dx), address, PSP_SIZE);
  memory.writeBytes(linear(regs.dx, PspOffset.Handles), handles);
  Psp.at(memory, regs.dx).format(memoryEnd, version);
}

/** 55h. */
function createChild(dos: Dos): void {
  const { regs } = dos;
  rememberCaller(dos);
  dos.memory.copy(linear(regs.dx), dos.psp.address, PSP_SIZE);
  dos.state.psp = createChildPsp(dos, regs.dx, regs.si).segment;
}

function getPsp({ regs, state }: Dos): void {
  regs.bx = state.psp;
}

export const programServices: ServiceTable<Dos> = {
  0x00: terminateCaller,
  0x26: copyPsp,
  0x31: (dos) => stayResident(dos, dos.regs.al, dos.regs.dx),
  0x4b: byAl({
    0x00: (dos) => startProgram(dos, loadChild(dos)),
    0x01: loadWithoutStarting,
    0x03: loadOverlay,
    0x05: ({ regs }) => regs.load({ ax: 0 }),
  }),
  0x4c: (dos) => terminate(dos, dos.regs.al, ExitKind.Normal),
  0x4d: function takeExitCode({ regs, state }): void {
    regs.ax = (state.exitKind << 8) | state.exitCode;
    state.exitKind = state.exitCode = 0;
  },
  0x50: function setPsp({ regs, state }): void {
    state.psp = regs.bx;
  },
  0x51: getPsp,
  0x55: createChild,
  0x62: getPsp,
};
