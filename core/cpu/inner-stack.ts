import { Reg, Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';
import { Attribute, type Descriptor, isWithinLimit, systemWordSize } from './descriptors.js';
import { selectorFault, Vector } from './faults.js';
import { readStackDescriptor, setFromDescriptor } from './segments.js';

/** The stack that the task keeps for a more privileged level. It is filled first and adopted once nothing can fault. */
export class InnerStack {
  private readonly selector: number;
  private readonly descriptor: Descriptor;
  private pointer: number;

  constructor(
    private readonly cpu: Cpu,
    level: number,
  ) {
    const { state, mmu } = cpu;
    const size = systemWordSize(state[Slot.Attributes + Seg.Task]);
    const at = size + 2 * size * level;
    if (at + size + 1 > state[Slot.Limit + Seg.Task] >>> 0)
      throw selectorFault(Vector.InvalidTss, cpu.selector(Seg.Task));
    this.pointer = mmu.readSystem(state[Slot.Base + Seg.Task] + at, size);
    this.selector = mmu.readSystem(state[Slot.Base + Seg.Task] + at + size, 2);
    this.descriptor = readStackDescriptor(cpu, this.selector, level, Vector.InvalidTss);
  }

  push(size: number, value: number): void {
    const { attributes, base, limit } = this.descriptor;
    const mask = attributes & Attribute.Big ? -1 : 0xffff;
    const offset = (this.pointer - size) & mask;
    if (!isWithinLimit(attributes, limit, offset, size)) throw selectorFault(Vector.Stack, this.selector);
    this.cpu.mmu.writeSystem((base + offset) | 0, size, value);
    this.pointer = (this.pointer & ~mask) | offset;
  }

  /** Pushes the way back to the stack in use. */
  pushOuterStack(size: number): void {
    this.push(size, this.cpu.selector(Seg.SS));
    this.push(size, this.cpu.state[Reg.SP]);
  }

  adopt(): void {
    setFromDescriptor(this.cpu, Seg.SS, this.selector, this.descriptor);
    this.cpu.setMasked(Reg.SP, this.cpu.stackMask, this.pointer);
  }
}
