/** Many rounds of a REP at once, where they all lie in plain memory. */
import { MEGABYTE, Reg, Slot } from '../../layout.js';
import type { Cpu } from '../cpu.js';
import { Flag } from '../flags.js';
import { type Instruction, Kind, type Operand, Repeat } from '../instruction.js';
import { Page } from '../paging.js';

/** The lowest physical address of some bytes of a string operand, or -1; 0 for the accumulator. */
function locate(cpu: Cpu, operand: Operand, length: number, end: Slot.ReadEnd | Slot.WriteEnd): number {
  if (operand.kind !== Kind.Memory) return 0;
  const { state, mmu, memory } = cpu;
  const { segment, size } = operand;
  const offset = cpu.offsetOf(operand) - (cpu.flags.has(Flag.Direction) ? length - size : 0);
  const address = mmu.locate(segment, offset, length, end);
  if (address >= 0 || mmu.paged || cpu.isProtected || memory.a20) return address;
  // EXEPACK reaches a program that lies low in memory through segments that wrap round at 1 MB.
  const wrapped = state[Slot.Base + segment] + offset - MEGABYTE;
  const isPlain = offset >= 0 && offset + length <= state[Slot.LimitEnd + segment];
  return isPlain && wrapped >= 0 && wrapped + length <= MEGABYTE ? wrapped : -1;
}

/** The bytes before an operand's offset wraps or its page ends. */
function roomFor(cpu: Cpu, operand: Operand): number {
  if (operand.kind !== Kind.Memory) return Number.POSITIVE_INFINITY;
  const offset = cpu.offsetOf(operand);
  const room = (at: number, size: number): number =>
    cpu.flags.has(Flag.Direction) ? (at & (size - 1)) + operand.size : size - (at & (size - 1));
  const inSegment = room(offset, 0x10000);
  const inPage = room(cpu.state[Slot.Base + operand.segment] + offset, Page.Size);
  return cpu.mmu.paged ? Math.min(inSegment, inPage) : inSegment;
}

/** How many rounds of CMPS or SCAS would let the repetition go on. */
function countContinuing(
  cpu: Cpu,
  { a, size, pad, repeat }: Instruction,
  first: number,
  second: number,
  most: number,
): number {
  const { view } = cpu.memory;
  const whileEqual = repeat === Repeat.WhileEqual;
  const scans = a.kind !== Kind.Memory;
  const accumulator = cpu.state[Reg.AX];
  let rounds = 0;
  for (let at = 0; rounds < most; rounds++, at += size) {
    const difference = (scans ? accumulator : view.getInt32(first + at, true)) ^ view.getInt32(second + at, true);
    if ((difference << pad === 0) !== whileEqual) break;
  }
  return rounds;
}

/** Hands a STOS or MOVS to the device whose window it writes to. Returns false if it cannot be. */
function runInWindow(cpu: Cpu, { b, size }: Instruction, to: number, from: number, length: number): boolean {
  const { memory } = cpu;
  const isInside = (address: number): boolean =>
    memory.touchesWindow(address, 1) && memory.touchesWindow(address + length - 1, 1);
  if (memory.journal !== undefined || !isInside(to)) return false;
  if (b.kind !== Kind.Memory) memory.window?.fill(to, length / size, size, cpu.state[Reg.AX]);
  else if (isInside(from) || !memory.touchesWindow(from, length)) memory.window?.copy(to, from, length, size);
  else return false;
  return true;
}

/**
 * Does the memory work of up to `most` rounds, and returns how many. It leaves registers and flags alone, and stops
 * short of a round that would end a comparison, so the caller has to follow it with an ordinary one.
 */
export function runInBulk(cpu: Cpu, insn: Instruction, most: number): number {
  const { a, b, size } = insn;
  const { operation } = insn.opcode;
  const { memory } = cpu;
  const stores = operation === 'movs' || operation === 'stos';
  const isBackward = cpu.flags.has(Flag.Direction);
  if (!stores && (isBackward || !(operation === 'cmps' || operation === 'scas'))) return 0;
  const rounds = Math.min(most, Math.floor(Math.min(roomFor(cpu, a), roomFor(cpu, b)) / size));
  const length = rounds * size;
  const first = locate(cpu, a, length, stores ? Slot.WriteEnd : Slot.ReadEnd);
  const second = locate(cpu, b, length, Slot.ReadEnd);
  if (rounds === 0 || first < 0 || second < 0) return 0;
  if (memory.touchesWindow(first, length) || memory.touchesWindow(second, length))
    return stores && !isBackward && runInWindow(cpu, insn, first, second, length) ? rounds : 0;
  if (!stores) return countContinuing(cpu, insn, first, second, rounds);
  if (cpu.model.prefetchBytes > 0 || !memory.isPlain(first, length)) return 0;

  // A fill, and a copy onto bytes that it has yet to read, both repeat a pattern.
  const ahead = isBackward ? second - first : first - second;
  const period = operation === 'stos' ? size : ahead > 0 ? Math.min(ahead, length) : length;
  if (period < size || (isBackward && operation === 'movs' && period < length)) return 0;
  if (operation === 'movs') memory.bytes.copyWithin(first, second, second + period);
  else for (let i = 0; i < size; i++) memory.bytes[first + i] = cpu.state[Reg.AX] >> (8 * i);
  for (let done = period; done < length; done *= 2)
    memory.bytes.copyWithin(first + done, first, first + Math.min(done, length - done));
  return rounds;
}
