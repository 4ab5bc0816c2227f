import { Reg } from '../../layout.js';
import { Kind, signExtend } from '../instruction.js';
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
  xadd(cpu, { a, b, pad }): void {
    const before = cpu.readToUpdate(a);
    const sum = cpu.flags.add(before, cpu.read(b), 0, pad);
    // The source may be a part of the destination's address, or the destination itself.
    if (a.kind === Kind.Memory) cpu.write(a, sum);
    cpu.write(b, before);
    if (a.kind === Kind.Register) cpu.write(a, sum);
  },
  cmpxchg(cpu, { a, b, size, pad }): void {
    const found = cpu.readToUpdate(a);
    cpu.flags.subtract(cpu.getRegister(Reg.AX, size), found, 0, pad);
    // The destination is written either way, which a page's dirty bit shows.
    cpu.write(a, cpu.flags.zero ? cpu.read(b) : found);
    if (!cpu.flags.zero) cpu.setRegister(Reg.AX, size, found);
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
