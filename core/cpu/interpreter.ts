import { Reg, Seg, Slot } from '../layout.js';
import { Checkpoint, type Cpu, Shadow } from './cpu.js';
import { DebugStatus } from './debug-registers.js';
import type { Decoder } from './decoder.js';
import { Fault, Vector } from './faults.js';
import { Fetcher } from './fetcher.js';
import { Flag } from './flags.js';
import type { Instruction } from './instruction.js';
import { externalInterrupt, raiseFault } from './interrupts.js';
import { Generation } from './models.js';

/** Runs the commonest instructions faster than the executors, with the same results and clocks. */
export interface InnerLoop {
  /** Runs from CS:EIP. Returns true at a checkpoint, and false before an instruction that it leaves to the executors. */
  run(): boolean;
  /** Shows it that instruction, and its physical address. */
  learn(insn: Instruction, address: number): void;
}

const INTERRUPT_CLOCKS = 50;

/**
 * The run loop. The budget of clocks and the interrupt line are looked at only at checkpoints: after a taken jump,
 * and after the few instructions that can change what should happen next. Translated code keeps to the same
 * checkpoints, which is why the two engines take every interrupt at the same instruction.
 */
export class Interpreter {
  readonly fetcher: Fetcher;
  innerLoop: InnerLoop | undefined = undefined;
  /** Called at a checkpoint, once `untilBusy` of them have passed with no journal being kept. */
  onBusy: () => void = () => {};
  untilBusy = 0;
  /** Each is asked before every instruction whether to go on. While there are any, nothing is translated. */
  monitors: readonly (() => boolean)[] = [];
  interruptsTaken = 0;
  /** Whether a monitor stopped us between two checkpoints. */
  private isMidRun = false;

  constructor(
    private readonly cpu: Cpu,
    decoder: Decoder,
  ) {
    this.fetcher = new Fetcher(cpu, decoder);
  }

  /** Runs until the budget is spent, the processor halts or a monitor says stop. */
  run(): void {
    for (;;) {
      try {
        this.runUntilFault();
        return;
      } catch (error) {
        this.recover(error);
      }
    }
  }

  /** Executes one instruction, with all rounds of a REP. */
  step(): void {
    const { cpu } = this;
    cpu.halted = false;
    cpu.attention = true;
    try {
      this.executeCarefully();
    } catch (error) {
      this.recover(error);
    }
  }

  private recover(error: unknown): void {
    if (!(error instanceof Fault)) throw error;
    this.cpu.breakpoints.pending = 0;
    this.cpu.charge(INTERRUPT_CLOCKS);
    raiseFault(this.cpu, error);
  }

  private runUntilFault(): void {
    const { cpu } = this;
    if (this.isMidRun && !this.runMonitored()) return;
    while (cpu.state[Slot.Budget] > 0) {
      if (cpu.attention) {
        if (!this.attend()) return;
      } else if (this.monitors.length > 0) {
        if (!this.runMonitored()) return;
      } else if (this.untilBusy > 0 && cpu.memory.journal === undefined && --this.untilBusy === 0) this.onBusy();
      else this.runToCheckpoint();
    }
  }

  private runToCheckpoint(): void {
    const { cpu, fetcher, innerLoop } = this;
    do {
      if (innerLoop?.run()) return;
      cpu.checkpoint = Checkpoint.None;
      const insn = this.fetch();
      if (fetcher.address >= 0) innerLoop?.learn(insn, fetcher.address);
      this.execute(insn);
    } while (cpu.checkpoint === Checkpoint.None);
  }

  private get mayGoOn(): boolean {
    return this.monitors.every((monitor) => monitor());
  }

  /** Keeps to the usual checkpoints, so that watching a program changes nothing. Returns false if it was stopped. */
  private runMonitored(): boolean {
    const { cpu } = this;
    do {
      this.isMidRun = !this.mayGoOn;
      if (this.isMidRun) return false;
      cpu.checkpoint = Checkpoint.None;
      this.execute(this.fetch());
    } while (cpu.checkpoint === Checkpoint.None);
    return true;
  }

  private markStart(): void {
    const { cpu } = this;
    cpu.startEip = cpu.state[Slot.Eip];
    cpu.startEsp = cpu.state[Reg.SP];
  }

  private fetch(): Instruction {
    this.markStart();
    return this.fetcher.next();
  }

  private execute(insn: Instruction): void {
    const { cpu } = this;
    const next = (cpu.startEip + insn.length) | 0;
    cpu.state[Slot.Eip] = next;
    cpu.state[Slot.Budget] -= insn.clocks;
    if (next > 0xffff && cpu.codeSize === 2) this.wrapAround();
    insn.execute(cpu, insn);
  }

  /** Code that runs off the end of its segment goes on at the start, except on the 386, whose next fetch faults. */
  private wrapAround(): void {
    const { cpu } = this;
    if (!cpu.isAtLeast(Generation.I386)) cpu.state[Slot.Eip] &= 0xffff;
    cpu.checkpoint |= Checkpoint.Event;
  }

  /** Takes an interrupt or one careful step, or finds that no care is needed. Returns false to stop running. */
  private attend(): boolean {
    const { cpu } = this;
    if (cpu.checkpoint & Checkpoint.Jump) cpu.queue.flush();
    if (cpu.shadow === Shadow.None && cpu.breakpoints.pending === 0 && cpu.isInterrupted) this.takeInterrupt();
    else if (cpu.halted) return false;
    else if (this.needsCare()) {
      if (!this.mayGoOn) return false;
      this.executeCarefully();
    } else {
      cpu.attention = false;
      cpu.prefixesAtRisk = 0;
    }
    return true;
  }

  private needsCare(): boolean {
    const { cpu } = this;
    if (cpu.shadow !== Shadow.None || cpu.queue.isStale || cpu.checksAlignment) return true;
    return cpu.flags.has(Flag.Trap | Flag.Resume) || cpu.breakpoints.watchesCode || cpu.breakpoints.pending !== 0;
  }

  private takeInterrupt(): void {
    const { cpu } = this;
    const nmi = cpu.nmiPending && !cpu.nmiBlocked;
    if (nmi) {
      cpu.nmiPending = false;
      cpu.nmiBlocked = cpu.isAtLeast(Generation.I286);
    }
    cpu.state[Slot.Eip] += cpu.prefixesAtRisk;
    cpu.prefixesAtRisk = 0;
    this.interruptsTaken++;
    cpu.charge(INTERRUPT_CLOCKS);
    externalInterrupt(cpu, nmi ? Vector.Nmi : cpu.pins.acknowledgeInterrupt());
  }

  /** One instruction, with the trap flag, breakpoints and the prefetch queue. */
  private executeCarefully(): void {
    const { cpu } = this;
    const { breakpoints, queue } = cpu;
    if (cpu.checkpoint & Checkpoint.Jump) queue.flush();
    const owesTrap = breakpoints.pending !== 0 && cpu.shadow !== Shadow.InterruptsAndTraps;
    cpu.checkpoint = Checkpoint.None;
    cpu.shadow = Shadow.None;
    cpu.prefixesAtRisk = 0;
    this.markStart();
    if (!owesTrap) {
      this.checkCodeBreakpoints();
      cpu.stepping = cpu.flags.has(Flag.Trap);
      this.execute(this.fetch());
      queue.advance();
    }
    const status = breakpoints.pending | (cpu.stepping ? DebugStatus.SingleStep : 0);
    cpu.stepping = false;
    if (status === 0 || (cpu.shadow as Shadow) === Shadow.InterruptsAndTraps) return;
    breakpoints.pending = 0;
    breakpoints.report(status);
    externalInterrupt(cpu, Vector.Debug);
  }

  private checkCodeBreakpoints(): void {
    const { breakpoints, flags, state } = this.cpu;
    if (flags.has(Flag.Resume)) flags.set(Flag.Resume, false);
    else if (breakpoints.watchesCode) {
      const hits = breakpoints.matchInstruction(state[Slot.Base + Seg.CS] + state[Slot.Eip]);
      if (hits === 0) return;
      breakpoints.report(hits);
      throw new Fault(Vector.Debug);
    }
  }
}
