import { Reg, Slot } from '../../layout.js';
import { Checkpoint, type Cpu } from '../cpu.js';
import { Fault } from '../faults.js';
import { Flag } from '../flags.js';
import { type Executor, type Instruction, Kind, type Operand, Repeat } from '../instruction.js';
import { Generation } from '../models.js';
import { runInBulk } from './bulk-strings.js';
import type { Executors } from './executors.js';
import { usePort } from './moves.js';

/** Fewer rounds than this are not worth setting up a bulk operation for. */
const MIN_BULK_ROUNDS = 4;

function advance(cpu: Cpu, operand: Operand, rounds = 1): void {
  if (operand.kind !== Kind.Memory) return;
  const step = cpu.flags.has(Flag.Direction) ? -operand.size : operand.size;
  cpu.setMasked(operand.base, operand.mask, cpu.state[operand.base] + step * rounds);
}

function finishRound(cpu: Cpu, { a, b }: Instruction): void {
  advance(cpu, a);
  advance(cpu, b);
}

/** MOVS, LODS and STOS. */
function transfer(cpu: Cpu, insn: Instruction): void {
  cpu.write(insn.a, cpu.read(insn.b));
  finishRound(cpu, insn);
}

/** CMPS and SCAS. */
function compare(cpu: Cpu, insn: Instruction): void {
  const second = cpu.read(insn.b);
  cpu.flags.subtract(cpu.read(insn.a), second, 0, insn.pad);
  finishRound(cpu, insn);
}

function input(cpu: Cpu, insn: Instruction): void {
  const { a, b, size } = insn;
  const port = usePort(cpu, cpu.read(b), size);
  cpu.mmu.checkWrite(a.segment, cpu.offsetOf(a), size);
  cpu.write(a, cpu.ports.read(port, size));
  finishRound(cpu, insn);
}

function output(cpu: Cpu, insn: Instruction): void {
  cpu.ports.write(usePort(cpu, cpu.read(insn.a), insn.size), cpu.read(insn.b), insn.size);
  finishRound(cpu, insn);
}

/** Leaves a REP to be taken up again, so that an interrupt or a trap can come between two rounds. */
function suspend(cpu: Cpu, insn: Instruction): void {
  cpu.state[Slot.Eip] = cpu.startEip;
  cpu.charge(-insn.clocks);
  cpu.checkpoint |= Checkpoint.Event;
  // The 8086 comes back from an interrupt to the last prefix alone.
  if (!cpu.isAtLeast(Generation.I186) && insn.prefixLength > 1) {
    cpu.prefixesAtRisk = insn.prefixLength - 1;
    cpu.requestAttention();
  }
}

function countRounds(cpu: Cpu, insn: Instruction, rounds: number): void {
  cpu.setMasked(Reg.CX, insn.addressMask, cpu.state[Reg.CX] - rounds);
  cpu.charge(rounds * insn.extraClocks);
}

function repeat(cpu: Cpu, insn: Instruction, round: Executor): void {
  const { state } = cpu;
  const stopAt = round === compare ? (insn.repeat === Repeat.WhileEqual ? 0 : 1) : -1;
  let triesBulk = !cpu.stepping;
  while ((state[Reg.CX] & insn.addressMask) !== 0) {
    const affordable = Math.ceil((state[Slot.Budget] + insn.clocks) / insn.extraClocks);
    const most = Math.min((state[Reg.CX] & insn.addressMask) >>> 0, affordable) - 1;
    const rounds = triesBulk && most >= MIN_BULK_ROUNDS ? runInBulk(cpu, insn, most) : 0;
    triesBulk = rounds > 0 || (triesBulk && cpu.mmu.paged);
    advance(cpu, insn.a, rounds);
    advance(cpu, insn.b, rounds);
    countRounds(cpu, insn, rounds);

    round(cpu, insn);
    countRounds(cpu, insn, 1);
    if ((state[Reg.CX] & insn.addressMask) === 0 || cpu.flags.zero === stopAt) return;
    if (state[Slot.Budget] + insn.clocks <= 0 || cpu.stepping || cpu.breakpoints.pending !== 0) {
      suspend(cpu, insn);
      return;
    }
  }
}

/**
 * The 286 steps each index register as it makes the access, and counts the round before it, so a real-mode segment
 * overrun leaves them changed. In protected mode, where a handler may restart the instruction, we keep them whole.
 */
function spoilRegisters(cpu: Cpu, insn: Instruction): void {
  const { a, b } = insn;
  const failedFirst = b.kind === Kind.Memory && cpu.offsetOf(b) === 0xffff;
  advance(cpu, b);
  if (!failedFirst) advance(cpu, a);
  if (insn.repeat === Repeat.None) return;
  const { operation } = insn.opcode;
  // A write fails only once the next round has begun, and CMPS reads ES:DI before it counts.
  const counted = operation === 'cmps' ? Number(!failedFirst) : failedFirst || operation === 'scas' ? 1 : 2;
  cpu.setRegister(Reg.CX, 2, Math.max(0, cpu.getRegister(Reg.CX, 2) - counted));
}

function perform(cpu: Cpu, insn: Instruction, round: Executor): void {
  try {
    if (insn.repeat === Repeat.None) round(cpu, insn);
    else repeat(cpu, insn, round);
  } catch (error) {
    if (error instanceof Fault && cpu.model.generation === Generation.I286 && !cpu.isProtected)
      spoilRegisters(cpu, insn);
    throw error;
  }
}

export const strings = {
  movs: (cpu, insn): void => perform(cpu, insn, transfer),
  lods: (cpu, insn): void => perform(cpu, insn, transfer),
  stos: (cpu, insn): void => perform(cpu, insn, transfer),
  cmps: (cpu, insn): void => perform(cpu, insn, compare),
  scas: (cpu, insn): void => perform(cpu, insn, compare),
  ins: (cpu, insn): void => perform(cpu, insn, input),
  outs: (cpu, insn): void => perform(cpu, insn, output),
} satisfies Executors;
