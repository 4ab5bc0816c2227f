import { Area, Reg, Seg, Slot } from '../layout.js';
import type { Memory } from '../memory.js';
import type { Ports } from '../ports.js';
import type { Pins, Supervisor } from './connections.js';
import { DebugRegisters } from './debug-registers.js';
import { Attribute } from './descriptors.js';
import { GENERAL_PROTECTION, type InvalidOpcode } from './faults.js';
import { Flag, Flags } from './flags.js';
import { type Instruction, Kind, type Operand, sizeMask } from './instruction.js';
import { Mmu } from './mmu.js';
import type { Generation, Model } from './models.js';
import { PrefetchQueue } from './prefetch-queue.js';
import { dropRights, setNull, setSegment } from './segments.js';

export const enum Cr0 {
  Protected = 0x01,
  MonitorCoprocessor = 0x02,
  EmulateCoprocessor = 0x04,
  TaskSwitched = 0x08,
  Has387 = 0x10,
  NumericError = 0x20,
  WriteProtect = 1 << 16,
  AlignmentMask = 1 << 18,
  NotWriteThrough = 1 << 29,
  CacheDisable = 1 << 30,
  Paging = 1 << 31,
}

/** Why the interpreter should look up from a straight run of instructions. */
export const enum Checkpoint {
  None = 0,
  Event = 1,
  Jump = 2,
}

/** What the instruction just executed holds off until the next one is done. */
export const enum Shadow {
  None,
  /** After STI. */
  Interrupts,
  /** After loading SS. */
  InterruptsAndTraps,
}

export interface Coprocessor {
  execute(instruction: Instruction): void;
  /** Reports a pending exception, as WAIT does. */
  wait(): void;
}

/** The state of the processor, and the small steps from which instructions are made. */
export class Cpu {
  readonly state: Int32Array;
  readonly flags: Flags;
  readonly mmu: Mmu;
  readonly queue = new PrefetchQueue(this);
  readonly breakpoints = new DebugRegisters();
  readonly testRegisters = new Int32Array(8);
  coprocessor: Coprocessor | undefined = undefined;
  supervisor: Supervisor | undefined = undefined;
  pins: Pins = { acknowledgeInterrupt: () => 0, shutdown: () => this.halt(), service: () => false };

  /** Where the current instruction began, for a fault to go back to. */
  startEip = 0;
  startEsp = 0;
  checkpoint = Checkpoint.None;
  /** Set when instructions may have to be taken one at a time: for an interrupt, a trap or a halt, say. */
  attention = false;
  shadow = Shadow.None;
  halted = false;
  hasBeenProtected = false;
  /** Whether both AC and CR0 ask for it. Each instruction is then taken by itself, and each access slowly. */
  checksAlignment = false;
  /** The last invalid opcode, whoever handled it. */
  lastInvalid: InvalidOpcode | undefined = undefined;
  nmiPending = false;
  /** From an NMI until the next IRET. */
  nmiBlocked = false;
  /** Whether a single-step trap follows the current instruction. */
  stepping = false;
  /** How many prefixes a REP that has just been suspended loses if an interrupt comes now. */
  prefixesAtRisk = 0;

  constructor(
    readonly model: Model,
    readonly memory: Memory,
    readonly ports: Ports,
  ) {
    this.state = new Int32Array(memory.wasm.buffer, Area.State, Slot.Count);
    this.flags = new Flags(this.state);
    this.mmu = new Mmu(this, memory);
    this.reset();
  }

  reset(): void {
    const { state } = this;
    state.fill(0, Reg.AX, Slot.Eip + 1);
    this.flags.assign(-1, this.model.fixedFlags);
    state[Slot.Cpl] = state[Slot.GdtBase] = state[Slot.IdtBase] = 0;
    state[Slot.GdtLimit] = 0xffff;
    state[Slot.IdtLimit] = 0x3ff;
    this.halted = this.nmiPending = this.nmiBlocked = this.stepping = false;
    this.shadow = Shadow.None;
    this.checkpoint = Checkpoint.Jump;
    this.breakpoints.reset();
    this.setCr0(state[Slot.Cr0] & Cr0.Has387);
    for (let seg = Seg.ES; seg <= Seg.GS; seg++) {
      const selector = seg === Seg.CS ? 0xffff : 0;
      setSegment(this, seg, selector, selector << 4, 0xffff, Attribute.RealMode);
    }
    setNull(this, Seg.Ldt);
    setNull(this, Seg.Task);
  }

  get eip(): number {
    return this.state[Slot.Eip];
  }

  get cpl(): number {
    return this.state[Slot.Cpl];
  }

  get isProtected(): boolean {
    return (this.state[Slot.Cr0] & Cr0.Protected) !== 0;
  }

  get isVirtual(): boolean {
    return this.flags.has(Flag.Virtual8086);
  }

  /** Protected mode proper, where a segment register holds a selector. */
  get usesDescriptors(): boolean {
    return this.isProtected && !this.isVirtual;
  }

  /** The default operand size: 2 or 4. */
  get codeSize(): number {
    return this.state[Slot.Attributes + Seg.CS] & Attribute.Big ? 4 : 2;
  }

  get stackMask(): number {
    return this.state[Slot.Attributes + Seg.SS] & Attribute.Big ? -1 : 0xffff;
  }

  /** Whether an interrupt is waiting that the processor would take. */
  get isInterrupted(): boolean {
    if (this.nmiPending && !this.nmiBlocked) return true;
    return this.state[Slot.InterruptLine] !== 0 && this.flags.has(Flag.Interrupt);
  }

  selector(seg: Seg): number {
    return this.state[Slot.Selector + seg];
  }

  getRegister(reg: Reg, size: number): number {
    return this.state[reg] & sizeMask(size);
  }

  setRegister(reg: Reg, size: number, value: number): void {
    this.setMasked(reg, sizeMask(size), value);
  }

  setMasked(reg: number, mask: number, value: number): void {
    this.state[reg] = (this.state[reg] & ~mask) | (value & mask);
  }

  offsetOf(operand: Operand): number {
    const { state } = this;
    return (state[operand.base] + (state[operand.index] << operand.shift) + operand.value) & operand.mask;
  }

  /** Reads a register, immediate or memory operand. */
  read(operand: Operand): number {
    if (operand.kind === Kind.Register) return (this.state[operand.index] >> operand.shift) & operand.mask;
    return operand.kind === Kind.Memory ? this.readMemory(operand) : operand.value;
  }

  /** Reads an operand and makes sure that writing it back cannot fault. */
  readToUpdate(operand: Operand): number {
    if (operand.kind === Kind.Register) return (this.state[operand.index] >> operand.shift) & operand.mask;
    this.mmu.checkWrite(operand.segment, this.offsetOf(operand), operand.size);
    return this.readMemory(operand);
  }

  /** Reads a part of a memory operand, such as the segment of a far pointer. */
  readPart(operand: Operand, at: number, size: number): number {
    return this.mmu.read(operand.segment, (this.offsetOf(operand) + at) & operand.mask, size);
  }

  write(operand: Operand, value: number): void {
    if (operand.kind === Kind.Register)
      this.setMasked(operand.index, operand.mask << operand.shift, value << operand.shift);
    else this.mmu.write(operand.segment, this.offsetOf(operand), operand.size, value);
  }

  push(size: number, value: number): void {
    const mask = this.stackMask;
    const sp = (this.state[Reg.SP] - size) & mask;
    this.mmu.write(Seg.SS, sp, size, value);
    this.setMasked(Reg.SP, mask, sp);
  }

  pop(size: number): number {
    const mask = this.stackMask;
    const sp = this.state[Reg.SP] & mask;
    const value = this.mmu.read(Seg.SS, sp, size);
    this.setMasked(Reg.SP, mask, sp + size);
    return value;
  }

  adjustStack(bytes: number): void {
    this.setMasked(Reg.SP, this.stackMask, this.state[Reg.SP] + bytes);
  }

  /** Goes to an offset in the current code segment. */
  jump(offset: number): void {
    if (offset >>> 0 > this.state[Slot.Limit + Seg.CS] >>> 0) throw GENERAL_PROTECTION;
    this.state[Slot.Eip] = offset;
    this.checkpoint = Checkpoint.Jump;
  }

  charge(clocks: number): void {
    this.state[Slot.Budget] -= clocks;
  }

  /** Replaces the bits of EFLAGS under `mask`, and acts on TF and IF. */
  loadFlags(mask: number, value: number): void {
    this.flags.assign(mask, value);
    if (this.flags.has(Flag.Trap | Flag.Resume) || this.isInterrupted) this.requestAttention();
    if (mask & Flag.AlignmentCheck) this.updateAlignmentCheck();
  }

  /** The bits of EFLAGS that POPF and IRET may change at the current privilege. */
  writableFlags(size: number): number {
    if (!this.isProtected) return this.model.realModeFlags & sizeMask(size);
    let mask = this.model.realModeFlags | Flag.NestedTask | Flag.Iopl;
    if (this.cpl > 0) mask &= ~Flag.Iopl;
    if (this.cpl > this.flags.iopl) mask &= ~Flag.Interrupt;
    return mask & sizeMask(size);
  }

  setCr0(value: number): void {
    const paged = (value & Cr0.Paging) !== 0;
    if (this.isProtected && !(value & Cr0.Protected)) dropRights(this);
    this.state[Slot.Cr0] = value;
    this.hasBeenProtected ||= this.isProtected;
    const { paging } = this.mmu;
    const protectsWrites = (value & Cr0.WriteProtect) !== 0;
    if (paged !== paging.isEnabled || protectsWrites !== paging.protectsWrites) paging.flush();
    paging.isEnabled = paged;
    if (!this.isProtected) paging.end = Number.POSITIVE_INFINITY;
    paging.protectsWrites = protectsWrites;
    this.updateAlignmentCheck();
    this.mmu.refresh();
    this.checkpoint |= Checkpoint.Event;
  }

  requestAttention(): void {
    this.attention = true;
    this.checkpoint |= Checkpoint.Event;
  }

  /** Interrupts are only ever taken at a checkpoint, so a shadow matters only while each instruction is one. */
  castShadow(shadow: Shadow): void {
    if (this.attention) this.shadow = shadow;
  }

  halt(): void {
    this.halted = true;
    this.requestAttention();
  }

  setInterruptLine(raised: boolean): void {
    this.state[Slot.InterruptLine] = raised ? 1 : 0;
    if (this.isInterrupted) this.requestAttention();
  }

  raiseNmi(): void {
    this.nmiPending = true;
    this.requestAttention();
  }

  /** Faults unless the current privilege level is `level` or a more trusted one. */
  requireLevel(level: number): void {
    if (this.cpl > level) throw GENERAL_PROTECTION;
  }

  isAtLeast(generation: Generation): boolean {
    return this.model.generation >= generation;
  }

  private updateAlignmentCheck(): void {
    const checks = this.flags.has(Flag.AlignmentCheck) && (this.state[Slot.Cr0] & Cr0.AlignmentMask) !== 0;
    if (checks === this.checksAlignment) return;
    this.checksAlignment = checks;
    this.mmu.refresh();
    this.requestAttention();
  }

  private readMemory(operand: Operand): number {
    return this.mmu.read(operand.segment, this.offsetOf(operand), operand.size);
  }
}
