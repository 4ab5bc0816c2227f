/**
 * Shifts and rotates. A count of zero changes nothing. OF is defined only for a count of one; for others it is what
 * the last one-bit step would leave, as on the 8086 and 286.
 */
import type { Cpu } from '../cpu.js';
import type { Instruction, Operand } from '../instruction.js';
import type { Executors } from './executors.js';

function countOf(cpu: Cpu, insn: Instruction, operand: Operand): number {
  const count = cpu.read(operand) & cpu.model.shiftCountMask;
  cpu.charge(count * insn.extraClocks);
  return count;
}

/** JavaScript takes shift counts modulo 32; these two do not. */
function left(value: number, count: number): number {
  return count > 31 ? 0 : value << count;
}

function right(value: number, count: number): number {
  return count > 31 ? 0 : (value >>> count) | 0;
}

function overflowAfterLeft(result: number, carry: number, pad: number): number {
  return ((result << pad) >>> 31) ^ carry;
}

function overflowAfterRight(result: number, pad: number): number {
  return ((result ^ (result << 1)) << pad) >>> 31;
}

function finishRotate(cpu: Cpu, insn: Instruction, result: number, carry: number, overflow: number): void {
  cpu.write(insn.a, result);
  cpu.flags.carry = carry;
  cpu.flags.overflow = overflow;
}

/** Rotates the operand and CF together to the left, by fewer places than they have bits. */
function rotateThroughCarry(cpu: Cpu, insn: Instruction, value: number, places: number, leftwards: boolean): void {
  const bits = 8 * insn.size;
  let { carry } = cpu.flags;
  let result = value;
  if (places > 0) {
    result = left(value, places) | (carry << (places - 1)) | right(value, bits + 1 - places);
    carry = (value >>> (bits - places)) & 1;
  }
  const overflow = leftwards ? overflowAfterLeft(result, carry, insn.pad) : overflowAfterRight(result, insn.pad);
  finishRotate(cpu, insn, result, carry, overflow);
}

export const shifts = {
  shl(cpu, insn): void {
    const value = cpu.readToUpdate(insn.a);
    const count = countOf(cpu, insn, insn.b);
    if (count === 0) return;
    const result = left(value, count);
    const carry = left(value << insn.pad, count - 1) >>> 31;
    cpu.write(insn.a, cpu.flags.setResult(result, insn.pad, carry, overflowAfterLeft(result, carry, insn.pad)));
  },
  shr(cpu, insn): void {
    const value = cpu.readToUpdate(insn.a);
    const count = countOf(cpu, insn, insn.b);
    if (count === 0) return;
    const result = right(value, count);
    const carry = right(value, count - 1) & 1;
    cpu.write(insn.a, cpu.flags.setResult(result, insn.pad, carry, overflowAfterRight(result, insn.pad)));
  },
  sar(cpu, insn): void {
    const value = (cpu.readToUpdate(insn.a) << insn.pad) >> insn.pad;
    const count = countOf(cpu, insn, insn.b);
    if (count === 0) return;
    const almost = value >> Math.min(count - 1, 31);
    cpu.write(insn.a, cpu.flags.setResult(almost >> 1, insn.pad, almost & 1, 0));
  },
  setmo(cpu, insn): void {
    if (countOf(cpu, insn, insn.b) > 0) cpu.write(insn.a, cpu.flags.setResult(-1, insn.pad, 0, 0));
  },
  rol(cpu, insn): void {
    const value = cpu.readToUpdate(insn.a);
    const count = countOf(cpu, insn, insn.b);
    if (count === 0) return;
    const bits = 8 * insn.size;
    const places = count & (bits - 1);
    const result = (value << places) | right(value, bits - places);
    finishRotate(cpu, insn, result, result & 1, overflowAfterLeft(result, result & 1, insn.pad));
  },
  ror(cpu, insn): void {
    const value = cpu.readToUpdate(insn.a);
    const count = countOf(cpu, insn, insn.b);
    if (count === 0) return;
    const bits = 8 * insn.size;
    const places = count & (bits - 1);
    const result = (value >>> places) | left(value, bits - places);
    finishRotate(cpu, insn, result, (result << insn.pad) >>> 31, overflowAfterRight(result, insn.pad));
  },
  rcl(cpu, insn): void {
    const value = cpu.readToUpdate(insn.a);
    const count = countOf(cpu, insn, insn.b);
    if (count > 0) rotateThroughCarry(cpu, insn, value, count % (8 * insn.size + 1), true);
  },
  rcr(cpu, insn): void {
    const value = cpu.readToUpdate(insn.a);
    const count = countOf(cpu, insn, insn.b);
    const span = 8 * insn.size + 1;
    if (count > 0) rotateThroughCarry(cpu, insn, value, (span - (count % span)) % span, false);
  },
  // A word shifted by more than 16 takes in the second operand twice.
  shld(cpu, insn): void {
    const value = cpu.readToUpdate(insn.a) << insn.pad;
    const count = countOf(cpu, insn, insn.c);
    if (count === 0) return;
    const fill = cpu.read(insn.b);
    const high = insn.size === 2 ? value | fill : value;
    const result = ((high << count) | ((fill << insn.pad) >>> (32 - count))) >> insn.pad;
    const carry = (high >>> (32 - count)) & 1;
    cpu.write(insn.a, cpu.flags.setResult(result, insn.pad, carry, overflowAfterLeft(result, carry, insn.pad)));
  },
  shrd(cpu, insn): void {
    const value = cpu.readToUpdate(insn.a);
    const count = countOf(cpu, insn, insn.c);
    if (count === 0) return;
    const fill = cpu.read(insn.b);
    const low = insn.size === 2 ? value | (fill << 16) : value;
    const result = (low >>> count) | (fill << (32 - count));
    const carry = (low >>> (count - 1)) & 1;
    cpu.write(insn.a, cpu.flags.setResult(result, insn.pad, carry, overflowAfterRight(result, insn.pad)));
  },
} satisfies Executors;
