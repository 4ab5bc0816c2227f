import { Reg, Seg } from '../../layout.js';
import { Checkpoint, type Cpu, Shadow } from '../cpu.js';
import { type Instruction, signExtend } from '../instruction.js';
import { Generation } from '../models.js';
import { loadSegment } from '../segments.js';
import { checkPortAccess } from '../tasks.js';
import type { Executors } from './executors.js';

/** Holds off interrupts after a load of SS, so that SP can follow. The 8086 does so for every segment register. */
export function shadowSegmentLoad(cpu: Cpu, seg: Seg): void {
  if (seg === Seg.CS) cpu.checkpoint |= Checkpoint.Event;
  if (seg === Seg.SS || !cpu.isAtLeast(Generation.I286)) cpu.castShadow(Shadow.InterruptsAndTraps);
}

function loadFarPointer(cpu: Cpu, { a, b, size }: Instruction, seg: Seg): void {
  const offset = cpu.readPart(b, 0, size);
  loadSegment(cpu, seg, cpu.readPart(b, size, 2));
  cpu.write(a, offset);
}

/** A device may raise an interrupt or set an alarm, so every port access is a checkpoint. */
export function usePort(cpu: Cpu, port: number, size: number): number {
  checkPortAccess(cpu, port, size);
  cpu.checkpoint |= Checkpoint.Event;
  return port;
}

export const moves = {
  mov(cpu, { a, b }): void {
    cpu.write(a, cpu.read(b));
  },
  movzx(cpu, { a, b }): void {
    cpu.write(a, cpu.read(b));
  },
  movsx(cpu, { a, b }): void {
    cpu.write(a, signExtend(cpu.read(b), b.size));
  },
  movToSegment(cpu, { a, b }): void {
    loadSegment(cpu, a.index, cpu.read(b));
    shadowSegmentLoad(cpu, a.index);
  },
  movFromSegment(cpu, { a, b }): void {
    cpu.write(a, cpu.selector(b.index));
  },
  xchg(cpu, { a, b }): void {
    const first = cpu.readToUpdate(a);
    cpu.write(a, cpu.read(b));
    cpu.write(b, first);
  },
  /** Of a word it is undefined, and gives zero. */
  bswap(cpu, { a }): void {
    const value = cpu.read(a);
    cpu.write(a, (value << 24) | ((value & 0xff00) << 8) | ((value >> 8) & 0xff00) | (value >>> 24));
  },
  lea(cpu, { a, b }): void {
    cpu.write(a, cpu.offsetOf(b));
  },
  les: (cpu, insn): void => loadFarPointer(cpu, insn, Seg.ES),
  lds: (cpu, insn): void => loadFarPointer(cpu, insn, Seg.DS),
  lss: (cpu, insn): void => loadFarPointer(cpu, insn, Seg.SS),
  lfs: (cpu, insn): void => loadFarPointer(cpu, insn, Seg.FS),
  lgs: (cpu, insn): void => loadFarPointer(cpu, insn, Seg.GS),
  xlatb(cpu, { override, addressMask }): void {
    const offset = (cpu.state[Reg.BX] + cpu.getRegister(Reg.AX, 1)) & addressMask;
    cpu.setRegister(Reg.AX, 1, cpu.mmu.read(override < 0 ? Seg.DS : override, offset, 1));
  },
  in(cpu, { a, b, size }): void {
    cpu.write(a, cpu.ports.read(usePort(cpu, cpu.read(b), size), size));
  },
  out(cpu, { a, b, size }): void {
    cpu.ports.write(usePort(cpu, cpu.read(a), size), cpu.read(b), size);
  },
  nop(): void {},
} satisfies Executors;
