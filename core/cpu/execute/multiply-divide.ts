import { Reg } from '../../layout.js';
import type { Cpu } from '../cpu.js';
import { DIVIDE_ERROR } from '../faults.js';
import { type Instruction, Kind, Repeat, signExtend, sizeMask } from '../instruction.js';
import { Generation } from '../models.js';
import type { Executors } from './executors.js';

const TWO_TO_32 = 2 ** 32;

/** The upper half of a product. Rounding takes out the double's error, which is far below 2 ** 32. */
function upperHalf(x: number, y: number, size: number): number {
  if (size < 4) return Math.imul(x, y) >> (8 * size);
  return Math.round((x * y - (Math.imul(x, y) >>> 0)) / TWO_TO_32) | 0;
}

/** Writes AH:AL, DX:AX or EDX:EAX. */
function setPair(cpu: Cpu, size: number, high: number, low: number): void {
  if (size === 1) cpu.setRegister(Reg.AX, 2, (high << 8) | (low & 0xff));
  else {
    cpu.setRegister(Reg.AX, size, low);
    cpu.setRegister(Reg.DX, size, high);
  }
}

/** SF, ZF and PF are undefined. They follow the upper half, which is how programs tell an 8086 from a NEC V30. */
function setProductFlags(cpu: Cpu, high: number, fits: boolean, pad: number): void {
  cpu.flags.setResult(high, pad, fits ? 0 : 1, fits ? 0 : 1);
}

/** Sets the flags, and returns the upper half. */
function multiplySigned(cpu: Cpu, x: number, y: number, { size, pad }: Instruction): number {
  const high = upperHalf(signExtend(x, size), signExtend(y, size), size);
  setProductFlags(cpu, high, high === (Math.imul(x, y) << pad) >> 31, pad);
  return high;
}

/** From the 286 on the saved address is the instruction's own; before, it is the next one's. */
export function divideError(cpu: Cpu): never {
  if (!cpu.isAtLeast(Generation.I286)) cpu.startEip = cpu.eip;
  throw DIVIDE_ERROR;
}

/** Long division in two steps of 16 bits, which stays exact in doubles. `high` is less than `divisor`. */
function quotientOf(high: number, low: number, divisor: number): number {
  const upper = high * 0x10000 + (low >>> 16);
  const first = Math.floor(upper / divisor);
  return first * 0x10000 + Math.floor(((upper - first * divisor) * 0x10000 + (low & 0xffff)) / divisor);
}

function divide(cpu: Cpu, insn: Instruction, signed: boolean): void {
  const { size } = insn;
  const { state } = cpu;
  const operand = cpu.read(insn.a);
  const divisor = signed ? signExtend(operand, size) : operand >>> 0;
  let low = size === 2 ? (state[Reg.DX] << 16) | (state[Reg.AX] & 0xffff) : state[Reg.AX];
  if (size === 1) low = signed ? signExtend(low, 2) : low & 0xffff;
  let high = size === 4 ? state[Reg.DX] : signed ? low >> 31 : 0;
  const negative = signed && high < 0;
  if (negative) high = low === 0 ? -high : ~high;
  if (high >>> 0 >= Math.abs(divisor)) divideError(cpu);

  const magnitude = quotientOf(high >>> 0, negative ? -low : low, Math.abs(divisor));
  const negate = negative !== divisor < 0;
  const largest = sizeMask(size) >>> (signed ? 1 : 0);
  // The 8086 cannot produce the most negative quotient.
  const isEarly = !cpu.isAtLeast(Generation.I186);
  if (magnitude > largest + (negate && !isEarly ? 1 : 0)) divideError(cpu);
  const quotient = (negate ? -magnitude : magnitude) | 0;
  // Its microcode keeps the quotient's sign in the same bit as a REP prefix.
  const flipped = signed && isEarly && insn.repeat !== Repeat.None;
  setPair(cpu, size, low - Math.imul(quotient, divisor), flipped ? -quotient : quotient);
}

export const multiplyDivide = {
  mul(cpu, { a, size, pad }): void {
    const x = cpu.getRegister(Reg.AX, size);
    const y = cpu.read(a);
    const high = upperHalf(x >>> 0, y >>> 0, size);
    setPair(cpu, size, high, Math.imul(x, y));
    setProductFlags(cpu, high, high === 0, pad);
  },
  imul(cpu, insn): void {
    const x = cpu.state[Reg.AX];
    const y = cpu.read(insn.a);
    setPair(cpu, insn.size, multiplySigned(cpu, x, y, insn), Math.imul(x, y));
  },
  imulTruncated(cpu, insn): void {
    const x = cpu.read(insn.b);
    const y = cpu.read(insn.c.kind === Kind.None ? insn.a : insn.c);
    multiplySigned(cpu, x, y, insn);
    cpu.write(insn.a, Math.imul(x, y));
  },
  div(cpu, insn): void {
    divide(cpu, insn, false);
  },
  idiv(cpu, insn): void {
    divide(cpu, insn, true);
  },
} satisfies Executors;
