import { Reg } from '../../layout.js';
import type { Cpu } from '../cpu.js';
import { Flag } from '../flags.js';
import { Generation } from '../models.js';
import type { Executors } from './executors.js';
import { divideError } from './multiply-divide.js';

const BYTE_PAD = 24;

function needsLowAdjustment(cpu: Cpu): boolean {
  return (cpu.state[Reg.AX] & 15) > 9 || cpu.flags.adjust === 1;
}

function addOrSubtract(cpu: Cpu, a: number, b: number, direction: number): number {
  return direction > 0 ? cpu.flags.add(a, b, 0, BYTE_PAD) : cpu.flags.subtract(a, b, 0, BYTE_PAD);
}

/** DAA and DAS. */
function adjustPacked(cpu: Cpu, direction: number): void {
  const { flags } = cpu;
  const al = cpu.getRegister(Reg.AX, 1);
  const low = needsLowAdjustment(cpu);
  const isEarly = !cpu.isAtLeast(Generation.I186);
  const high = flags.carry === 1 || al > (isEarly && flags.adjust ? 0x9f : 0x99);
  const borrows = !isEarly && direction < 0 && low && al < 6;
  cpu.setRegister(Reg.AX, 1, addOrSubtract(cpu, al, (low ? 6 : 0) + (high ? 0x60 : 0), direction));
  flags.assign(Flag.Adjust | Flag.Carry, (low ? Flag.Adjust : 0) | (high || borrows ? Flag.Carry : 0));
}

/** AAA and AAS. From the 286 on, the adjustment of AL carries into AH. */
function adjustUnpacked(cpu: Cpu, direction: number): void {
  const ax = cpu.getRegister(Reg.AX, 2);
  const low = needsLowAdjustment(cpu);
  const al = addOrSubtract(cpu, ax & 0xff, low ? 6 : 0, direction);
  const step = cpu.isAtLeast(Generation.I286) ? 0x106 : 0x100;
  cpu.setRegister(Reg.AX, 2, ((ax + (low ? direction * step : 0)) & 0xff00) | (al & 15));
  cpu.flags.set(Flag.Adjust | Flag.Carry, low);
}

export const decimal = {
  daa: (cpu): void => adjustPacked(cpu, 1),
  das: (cpu): void => adjustPacked(cpu, -1),
  aaa: (cpu): void => adjustUnpacked(cpu, 1),
  aas: (cpu): void => adjustUnpacked(cpu, -1),
  aam(cpu, { a: { value: base } }): void {
    const al = cpu.getRegister(Reg.AX, 1);
    if (base === 0) {
      if (!cpu.isAtLeast(Generation.I186)) cpu.flags.setResult(0, BYTE_PAD, 0, 0);
      divideError(cpu);
    }
    cpu.setRegister(Reg.AX, 2, ((al / base) << 8) | cpu.flags.setResult(al % base, BYTE_PAD, 0, 0));
  },
  aad(cpu, { a: { value: base } }): void {
    const ax = cpu.getRegister(Reg.AX, 2);
    cpu.setRegister(Reg.AX, 2, cpu.flags.add(ax & 0xff, ((ax >> 8) * base) & 0xff, 0, BYTE_PAD) & 0xff);
  },
  salc(cpu): void {
    cpu.setRegister(Reg.AX, 1, -cpu.flags.carry);
  },
} satisfies Executors;
