import { Reg } from '../../layout.js';
import { signExtend } from '../instruction.js';
import type { Executors } from './executors.js';

// Each is written out in full, because V8 optimises functions made by one factory as if they were one.
export const arithmetic = {
  add(cpu, { a, b, pad }): void {
    cpu.write(a, cpu.flags.add(cpu.readToUpdate(a), cpu.read(b), 0, pad));
  },
  adc(cpu, { a, b, pad }): void {
    cpu.write(a, cpu.flags.add(cpu.readToUpdate(a), cpu.read(b), cpu.flags.carry, pad));
  },
  sub(cpu, { a, b, pad }): void {
    cpu.write(a, cpu.flags.subtract(cpu.readToUpdate(a), cpu.read(b), 0, pad));
  },
  sbb(cpu, { a, b, pad }): void {
    cpu.write(a, cpu.flags.subtract(cpu.readToUpdate(a), cpu.read(b), cpu.flags.carry, pad));
  },
  cmp(cpu, { a, b, pad }): void {
    cpu.flags.subtract(cpu.read(a), cpu.read(b), 0, pad);
  },
  neg(cpu, { a, pad }): void {
    cpu.write(a, cpu.flags.subtract(0, cpu.readToUpdate(a), 0, pad));
  },
  inc(cpu, { a, pad }): void {
    const { carry } = cpu.flags;
    cpu.write(a, cpu.flags.add(cpu.readToUpdate(a), 1, 0, pad));
    cpu.flags.carry = carry;
  },
  dec(cpu, { a, pad }): void {
    const { carry } = cpu.flags;
    cpu.write(a, cpu.flags.subtract(cpu.readToUpdate(a), 1, 0, pad));
    cpu.flags.carry = carry;
  },
  and(cpu, { a, b, pad }): void {
    cpu.write(a, cpu.flags.setResult(cpu.readToUpdate(a) & cpu.read(b), pad, 0, 0));
  },
  or(cpu, { a, b, pad }): void {
    cpu.write(a, cpu.flags.setResult(cpu.readToUpdate(a) | cpu.read(b), pad, 0, 0));
  },
  xor(cpu, { a, b, pad }): void {
    cpu.write(a, cpu.flags.setResult(cpu.readToUpdate(a) ^ cpu.read(b), pad, 0, 0));
  },
  test(cpu, { a, b, pad }): void {
    cpu.flags.setResult(cpu.read(a) & cpu.read(b), pad, 0, 0);
  },
  not(cpu, { a }): void {
    cpu.write(a, ~cpu.readToUpdate(a));
  },
  cbw(cpu, { size }): void {
    cpu.setRegister(Reg.AX, size, signExtend(cpu.state[Reg.AX], size >> 1));
  },
  cwd(cpu, { size, pad }): void {
    cpu.setRegister(Reg.DX, size, (cpu.state[Reg.AX] << pad) >> 31);
  },
} satisfies Executors;
