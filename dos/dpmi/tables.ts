/** The tables that the processor needs in protected mode. They are in extended memory for as long as there is a client. */
import { DATA_SEGMENT } from '../../bios/data-area.js';
import { ROM_SEGMENT } from '../../bios/rom.js';
import type { Cpu } from '../../core/cpu/cpu.js';
import { Attribute, SystemType } from '../../core/cpu/descriptors.js';
import { Generation } from '../../core/cpu/models.js';
import { setSegment } from '../../core/cpu/segments.js';
import { Seg, Slot } from '../../core/layout.js';
import { linear } from '../../core/memory.js';
import { DESCRIPTOR_SIZE, Descriptors, LDT_ENTRIES, Rights } from './descriptors.js';
import type { Range } from './pages.js';

/** The GDT. */
export const enum Global {
  Ldt = 0x08,
  Task = 0x10,
  /** For clients that find their own way into ring 0. */
  InnerStack = 0x18,
  /** The ROM, where the host's stubs are. */
  Stubs = 0x23,
  LdtAsData = 0x2b,
  /** Programs load this number as they would in real mode. */
  BiosData = 0x40,
  Limit = 0x7f,
}

const enum At {
  Gdt = 0,
  Task = 0x100,
  InnerStackEnd = 0x7f0,
  Idt = 0x800,
  Ldt = 0x1000,
}

const IDT_LIMIT = 256 * DESCRIPTOR_SIZE - 1;
const LDT_LIMIT = LDT_ENTRIES * DESCRIPTOR_SIZE - 1;
const TASK_LIMIT = 0x67;
export const TABLES_SIZE = At.Ldt + LDT_LIMIT + 1;

export class Tables<Owner> {
  readonly descriptors: Descriptors<Owner>;
  private readonly taskType: number;

  constructor(
    private readonly cpu: Cpu,
    readonly range: Range,
  ) {
    const { memory } = cpu;
    const { address } = range;
    const size = cpu.isAtLeast(Generation.I386) ? 4 : 2;
    this.taskType = Attribute.Present | (size === 4 ? SystemType.BusyTask32 : SystemType.BusyTask16);
    memory.fill(address, TABLES_SIZE, 0);
    this.descriptors = new Descriptors(memory, { base: address + At.Gdt, limit: Global.Limit }, address + At.Ldt);
    for (const [selector, base, limit, attributes] of [
      [Global.Ldt, address + At.Ldt, LDT_LIMIT, Attribute.Present | SystemType.Ldt],
      [Global.Task, address + At.Task, TASK_LIMIT, this.taskType],
      [Global.InnerStack, address, At.InnerStackEnd - 1, Attribute.RealMode],
      [Global.Stubs, linear(ROM_SEGMENT), 0xffff, Rights.Code],
      [Global.LdtAsData, address + At.Ldt, LDT_LIMIT, Rights.Data],
      [Global.BiosData, linear(DATA_SEGMENT), 0xffff, Rights.Data],
    ])
      this.descriptors.at(selector).define(base, limit, attributes);
    memory.write16(address + At.Task + size, At.InnerStackEnd);
    memory.write16(address + At.Task + 2 * size, Global.InnerStack);
  }

  /** Whether the processor is in the host's protected mode, and not in that of an extender which a client has started. */
  get areInUse(): boolean {
    return this.cpu.usesDescriptors && this.cpu.state[Slot.IdtBase] === this.range.address + At.Idt;
  }

  /** The IDT is empty, as the host takes interrupts before the processor looks there. */
  load(): void {
    const { cpu } = this;
    const { state } = cpu;
    const { address } = this.range;
    state[Slot.GdtBase] = address + At.Gdt;
    state[Slot.GdtLimit] = Global.Limit;
    state[Slot.IdtBase] = address + At.Idt;
    state[Slot.IdtLimit] = IDT_LIMIT;
    setSegment(cpu, Seg.Ldt, Global.Ldt, address + At.Ldt, LDT_LIMIT, Attribute.Present | SystemType.Ldt);
    setSegment(cpu, Seg.Task, Global.Task, address + At.Task, TASK_LIMIT, this.taskType);
  }
}
