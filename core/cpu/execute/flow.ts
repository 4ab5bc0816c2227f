import { Reg } from '../../layout.js';
import type { Cpu } from '../cpu.js';
import { returnFar, transferFar } from '../far-transfers.js';
import { Fault, Vector } from '../faults.js';
import { type Instruction, Kind, signExtend } from '../instruction.js';
import { externalInterrupt, returnFromInterrupt, softwareInterrupt } from '../interrupts.js';
import type { Executors } from './executors.js';

const OUT_OF_BOUNDS = new Fault(Vector.Bound);

function nearTarget(cpu: Cpu, { a }: Instruction): number {
  return a.kind === Kind.Relative ? (cpu.eip + a.value) & a.mask : cpu.read(a);
}

function branch(cpu: Cpu, { a, extraClocks }: Instruction): void {
  cpu.jump((cpu.eip + a.value) & a.mask);
  cpu.charge(extraClocks);
}

function loopWhile(cpu: Cpu, insn: Instruction, condition: boolean): void {
  const count = (cpu.state[Reg.CX] - 1) & insn.addressMask;
  if (count !== 0 && condition) branch(cpu, insn);
  cpu.setMasked(Reg.CX, insn.addressMask, count);
}

function goFar(cpu: Cpu, { a, wordSize }: Instruction, callSize: number): void {
  const direct = a.kind === Kind.FarTarget;
  const offset = direct ? a.value : cpu.readPart(a, 0, wordSize);
  transferFar(cpu, direct ? a.index : cpu.readPart(a, wordSize, 2), offset, callSize);
}

/** The bytes of parameters that a return drops. */
export function releasedBytes({ a }: Instruction): number {
  return a.kind === Kind.None ? 0 : a.value;
}

export const flow = {
  jcc(cpu, insn): void {
    if (cpu.flags.test(insn.code & 15)) branch(cpu, insn);
  },
  jcxz(cpu, insn): void {
    if ((cpu.state[Reg.CX] & insn.addressMask) === 0) branch(cpu, insn);
  },
  loop: (cpu, insn): void => loopWhile(cpu, insn, true),
  loope: (cpu, insn): void => loopWhile(cpu, insn, cpu.flags.zero === 1),
  loopne: (cpu, insn): void => loopWhile(cpu, insn, cpu.flags.zero === 0),
  jmp(cpu, insn): void {
    cpu.jump(nearTarget(cpu, insn));
  },
  call(cpu, insn): void {
    const target = nearTarget(cpu, insn);
    cpu.push(insn.wordSize, cpu.eip);
    cpu.jump(target);
  },
  ret(cpu, insn): void {
    cpu.jump(cpu.pop(insn.wordSize));
    cpu.adjustStack(releasedBytes(insn));
  },
  jmpFar: (cpu, insn): void => goFar(cpu, insn, 0),
  callFar: (cpu, insn): void => goFar(cpu, insn, insn.wordSize),
  retf(cpu, insn): void {
    const offset = cpu.pop(insn.wordSize);
    returnFar(cpu, cpu.pop(insn.wordSize) & 0xffff, offset, insn.wordSize, releasedBytes(insn));
  },
  int(cpu, { a }): void {
    if (cpu.isVirtual) cpu.requireLevel(cpu.flags.iopl);
    softwareInterrupt(cpu, a.value);
  },
  int1: (cpu): void => externalInterrupt(cpu, Vector.Debug),
  int3: (cpu): void => softwareInterrupt(cpu, Vector.Breakpoint),
  into(cpu, { extraClocks }): void {
    if (cpu.flags.overflow === 0) return;
    softwareInterrupt(cpu, Vector.Overflow);
    cpu.charge(extraClocks);
  },
  iret: (cpu, { size }): void => returnFromInterrupt(cpu, size),
  bound(cpu, { a, b, size }): void {
    const index = signExtend(cpu.read(a), size);
    const lowest = signExtend(cpu.readPart(b, 0, size), size);
    const highest = signExtend(cpu.readPart(b, size, size), size);
    if (index < lowest || index > highest) throw OUT_OF_BOUNDS;
  },
} satisfies Executors;
