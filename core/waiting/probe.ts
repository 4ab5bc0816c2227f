import type { Cpu } from '../cpu/cpu.js';
import { Reg, Seg, Slot } from '../layout.js';

/** A variable is taken to be no longer than this. */
const VARIABLE_SIZE = 4;
/** How far below the stack pointer calls and interrupts leave their litter. */
const DEAD_STACK = 1024;

/** Tells how the machine differs from what it was at one moment. Until it is ended, it makes every write slow. */
export class Probe {
  private readonly registers: Int32Array;
  private readonly flags: number;
  private readonly journal = new Map<number, number>();

  constructor(private readonly cpu: Cpu) {
    this.registers = cpu.state.slice();
    this.flags = cpu.flags.value;
    cpu.memory.journal = this.journal;
    cpu.mmu.refresh();
  }

  /** How many bytes have had another value, if only for a while. */
  get bytesTouched(): number {
    return this.journal.size;
  }

  get isUnchanged(): boolean {
    const { registers } = this;
    const { state, memory } = this.cpu;
    for (let slot = Slot.Eip; slot >= 0; slot--) if (state[slot] !== registers[slot]) return false;
    if (this.cpu.flags.value !== this.flags) return false;
    for (let slot: number = Slot.Selector; slot < Slot.Base; slot++) if (state[slot] !== registers[slot]) return false;
    for (const [address, value] of this.journal) if (memory.bytes[address] !== value) return false;
    return true;
  }

  /** How many registers and variables differ. */
  countChanges(): number {
    const { state, memory } = this.cpu;
    const stack = state[Slot.Base + Seg.SS] + (state[Reg.SP] & 0xffff);
    const changed: number[] = [];
    for (const [address, value] of this.journal)
      if (memory.bytes[address] !== value && !(address < stack && address >= stack - DEAD_STACK)) changed.push(address);
    let count = 0;
    let end = 0;
    for (const address of changed.sort((a, b) => a - b)) {
      if (address < end) continue;
      end = address + VARIABLE_SIZE;
      count++;
    }
    for (let reg = Reg.AX; reg <= Reg.DI; reg++) if (state[reg] !== this.registers[reg]) count++;
    return count;
  }

  end(): void {
    this.cpu.memory.journal = undefined;
    this.cpu.mmu.refresh();
  }
}
