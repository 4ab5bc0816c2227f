import { Flag } from '../core/cpu/flags.js';
import type { SavedRegisters } from '../core/cpu/registers.js';
import { Reg, Seg, Slot } from '../core/layout.js';
import { farPointer, farToLinear, linear } from '../core/memory.js';
import type { Pc } from '../core/pc.js';
import { MachineStop } from '../core/stop.js';
import { Code, type Rom } from './rom.js';

/** Sleep until an interrupt has been served or input has come. */
export const WAIT = 'wait';
/** Stop the whole machine, its clock included, until the host runs it again. The guest can never tell. */
export const HOLD = 'hold';

interface GuestCall {
  readonly target: number;
  /** Whether to push the flags too. */
  readonly asInterrupt: boolean;
}

/**
 * A service, or a part of one, that may wait or call guest code. It yields instead of nesting the run loop, because
 * the host's event loop has to keep turning and the guest may never return. After a call, it is told whether the
 * handler came back by RETF, leaving the flags on the stack.
 */
export type Routine<Result = void> = Generator<typeof WAIT | typeof HOLD | GuestCall, Result, boolean>;

// biome-ignore lint/suspicious/noConfusingVoidType: most services are plain functions that return nothing
export type Outcome = Routine | void;
export type Service = () => Outcome;

/** The functions of one interrupt, by the number in AH or AL. */
export type ServiceTable<Context> = Readonly<Record<number, ((context: Context) => Outcome) | undefined>>;

export interface CallResult extends SavedRegisters {
  readonly flags: number;
  readonly leftFlags: boolean;
}

export interface Entry {
  readonly service: Service;
  readonly vector: number | undefined;
  /** Whether CF and ZF go back to the caller, through the flags that INT pushed. */
  readonly returnsFlags: boolean;
  /** The linear address of the service instruction. */
  readonly address: number;
  /** A far pointer to the code that follows the service instruction. */
  readonly exit: number;
}

/** Hears of each service as it begins. What it returns is called at the end. */
export type ServiceObserver = (entry: Entry) => (() => void) | undefined;

interface Activation {
  readonly entry: Entry;
  readonly routine: Routine;
  readonly onFinish: (() => void) | undefined;
}

const RESULT_FLAGS = Flag.Carry | Flag.Zero;
/** Routines that guests have abandoned are forgotten, oldest first, beyond this many. */
const MAX_SUSPENDED = 4096;
/** A jump is where the processor looks at the interrupt line. */
const JUMP_TO_NEXT = [0xeb, 0x00];
const ROUND_CLOCKS = 100;
const ROUNDS_AT_ONCE = 256;

/**
 * Connects code in ROM to services written in TypeScript. Each has a stub of real instructions, so a program can
 * hook, chain, single-step or far-call it.
 */
export class Services {
  /** What POST puts in the vector table. */
  readonly defaultVectors: number[] = [];
  observer: ServiceObserver | undefined;
  /** Set by a service that does not know the function asked of it. */
  unimplemented = false;
  /** Set by a service that lets no interrupt in, as the others do. */
  isAtomic = false;
  private readonly entries = new Map<number, Entry>();
  /** By the position of the guest's stack. */
  private readonly suspended = new Map<number, Activation>();
  private readonly waitStub: number;
  private readonly resumeStub: number;
  private readonly returnStub: number;
  private readonly openExit: number;
  private rounds = 0;
  /** Most calls are to the same service as the last. */
  private latest: Entry | undefined;

  constructor(
    private readonly pc: Pc,
    private readonly rom: Rom,
  ) {
    this.waitStub = rom.add([...Code.sti, ...Code.hlt]);
    this.resumeStub = rom.add(Code.service);
    this.returnStub = rom.add(Code.retf);
    this.openExit = rom.add([...Code.sti, ...JUMP_TO_NEXT, ...Code.iret]);
    pc.cpu.pins.service = (address) => this.enter(address);
  }

  /** Returns a far pointer to a stub that runs a service and then `ending`. */
  install(service: Service, ending: readonly number[], offset?: number): number {
    return this.addEntry({ service, vector: undefined, returnsFlags: false }, ending, offset);
  }

  /** Serves a software interrupt, which may answer in CF and ZF. Like those of DOS and the BIOS, it lets IRQs in. */
  serve(vector: number, service: Service, offset?: number): void {
    this.defaultVectors[vector] = this.addEntry({ service, vector, returnsFlags: true }, Code.iret, offset);
  }

  /** Serves a hardware interrupt or a fault, which leaves the flags alone. */
  handle(vector: number, service: Service, offset?: number): void {
    this.defaultVectors[vector] = this.install(service, Code.iret, offset);
  }

  dispatch<Context>(table: ServiceTable<Context>, key: number, context: Context): Outcome {
    const service = table[key];
    if (service === undefined) this.unimplemented = true;
    return service?.(context);
  }

  getVector(vector: number): number {
    return this.pc.memory.read32(4 * vector);
  }

  setVector(vector: number, pointer: number): void {
    this.pc.memory.write32(4 * vector, pointer);
  }

  isHooked(vector: number): boolean {
    return this.getVector(vector) !== this.defaultVectors[vector];
  }

  /** The far pointer on top of the stack: in a service, where its caller goes on. */
  get returnAddress(): number {
    return farPointer(this.stackWord(2), this.stackWord(0));
  }

  stackWord(at: number): number {
    const { regs, memory } = this.pc;
    return memory.read16(linear(regs.ss, (regs.sp + at) & 0xffff));
  }

  jump(pointer: number): void {
    this.pc.regs.cs = pointer >>> 16;
    this.pc.regs.ip = pointer;
  }

  /** Issues an interrupt as the guest would. Returns the registers that came back, and restores the earlier ones. */
  callInterrupt(vector: number, inputs: Partial<SavedRegisters> = {}): Routine<CallResult> {
    return this.callAsInterrupt(this.getVector(vector), inputs);
  }

  callAsInterrupt(target: number, inputs: Partial<SavedRegisters>): Routine<CallResult> {
    return this.call({ target, asInterrupt: true }, inputs);
  }

  callFar(target: number, inputs: Partial<SavedRegisters>): Routine<CallResult> {
    return this.call({ target, asInterrupt: false }, inputs);
  }

  /** Issues an interrupt that does nothing unless a program has hooked it. */
  *notify(vector: number, inputs?: Partial<SavedRegisters>): Routine {
    if (this.isHooked(vector)) yield* this.callInterrupt(vector, inputs);
  }

  /** For each round of a loop that the guest could make endless. Now and then it lets the slice come to its end. */
  *giveWay(): Routine {
    this.pc.cpu.charge(ROUND_CLOCKS);
    this.rounds = (this.rounds + 1) % ROUNDS_AT_ONCE;
    if (this.rounds === 0) yield* this.callFar(this.returnStub, {});
  }

  /** Where the low byte of the flags that INT pushed is. This and the next are on every call's path. */
  private get pushedFlags(): number {
    const { state } = this.pc.cpu;
    return linear(state[Slot.Selector + Seg.SS], (state[Reg.SP] + 4) & 0xffff);
  }

  /** The bits of CF and ZF in which the pushed flags differ from the processor's. */
  private get flagDifferences(): number {
    const { flags, memory } = this.pc.cpu;
    return (memory.read8(this.pushedFlags) & RESULT_FLAGS) ^ (flags.carry | (flags.zero * Flag.Zero));
  }

  private *call(call: GuestCall, inputs: Partial<SavedRegisters>): Routine<CallResult> {
    const { regs, cpu } = this.pc;
    const saved = regs.save();
    const savedFlags = cpu.flags.value;
    regs.load(inputs);
    const leftFlags = yield call;
    const result = { ...regs.save(), flags: cpu.flags.value, leftFlags };
    regs.load(saved);
    cpu.flags.assign(Flag.Arithmetic | Flag.Direction, savedFlags);
    return result;
  }

  private addEntry(
    { service, vector, returnsFlags }: Omit<Entry, 'address' | 'exit'>,
    ending: readonly number[],
    offset: number | undefined,
  ): number {
    const stub = this.rom.add([...Code.service, ...ending], offset);
    const address = farToLinear(stub);
    this.entries.set(address, { service, vector, returnsFlags, address, exit: stub + Code.service.length });
    return stub;
  }

  private enter(address: number): boolean {
    const entry = this.latest?.address === address ? this.latest : this.entries.get(address);
    this.latest = entry;
    if (entry === undefined) {
      if (address !== farToLinear(this.resumeStub)) return false;
      this.resume();
      return true;
    }
    if (entry.returnsFlags && this.flagDifferences) this.pc.cpu.flags.assign(RESULT_FLAGS, this.stackWord(4));
    this.isAtomic = false;
    const onFinish = this.observer?.(entry);
    const routine = entry.service();
    if (routine) this.advance({ entry, routine, onFinish }, false);
    else this.finish(entry, onFinish);
    return true;
  }

  private resume(): void {
    const { regs } = this.pc;
    const leftFlags = !this.suspended.has(linear(regs.ss, regs.sp));
    if (leftFlags) regs.sp += 2;
    const key = linear(regs.ss, regs.sp);
    const activation = this.suspended.get(key);
    if (activation === undefined) throw new MachineStop('an interrupt handler returned to DOS with the wrong stack');
    this.suspended.delete(key);
    this.jump(activation.entry.exit);
    this.advance(activation, leftFlags);
  }

  private advance(activation: Activation, leftFlags: boolean): void {
    const { cpu, regs } = this.pc;
    const step = activation.routine.next(leftFlags);
    if (step.done) {
      this.finish(activation.entry, activation.onFinish);
      return;
    }
    if (step.value === HOLD) {
      this.pc.suspend(() => this.advance(activation, false));
      return;
    }
    this.suspended.set(linear(regs.ss, regs.sp), activation);
    if (this.suspended.size > MAX_SUSPENDED) this.suspended.delete(this.suspended.keys().next().value ?? 0);
    if (step.value === WAIT) {
      this.jump(this.waitStub);
      return;
    }
    if (activation.entry.returnsFlags) cpu.flags.set(Flag.Interrupt, true);
    if (step.value.asInterrupt) {
      cpu.push(2, cpu.flags.value);
      cpu.flags.set(Flag.Interrupt | Flag.Trap, false);
    }
    cpu.push(2, this.resumeStub >>> 16);
    cpu.push(2, this.resumeStub);
    this.jump(step.value.target);
  }

  private finish(entry: Entry, onFinish: (() => void) | undefined): void {
    const { cpu, memory } = this.pc;
    onFinish?.();
    if (!entry.returnsFlags) return;
    const at = this.pushedFlags;
    const differences = this.flagDifferences;
    // For a caller that has interrupts on, IRET lets them in soon enough.
    const opens = !((memory.read8(at + 1) << 8) & Flag.Interrupt) && !this.isAtomic;
    // A service that has gone elsewhere, as EXEC does, no longer stands on its caller's stack.
    if (!(differences !== 0 || opens) || linear(cpu.selector(Seg.CS), cpu.eip) !== farToLinear(entry.exit)) return;
    memory.write8(at, memory.read8(at) ^ differences);
    if (opens) this.jump(this.openExit);
  }
}
