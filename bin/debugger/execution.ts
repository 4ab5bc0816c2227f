import { ROM_SEGMENT } from '../../bios/rom.js';
import { type Address, advance, linearOf } from '../../core/asm/inspect.js';
import { Repeat } from '../../core/cpu/instruction.js';
import { Reg } from '../../core/layout.js';
import type { Session } from '../../session/session.js';
import type { Stops } from './stops.js';
import type { Target } from './target.js';

/** Why the program has stopped. A step that has simply finished has no reason. */
export interface Halt {
  readonly reason?: string;
  readonly commands?: string;
  readonly hasEnded?: boolean;
}

/** Runs and stops one machine, from outside: no guest memory is touched, and guest time stands still at a stop. */
export class Execution {
  hasEnded = false;
  private resume: (() => void) | undefined;
  private onHalt: (halt: Halt) => void = () => {};
  /** Says when the present command is done. */
  private goal: (() => boolean) | undefined;
  /** The instruction that was looked at last, which is not to be looked at again on going on, or for another round. */
  private lastAt: number | undefined;
  private isResuming = false;

  constructor(
    private readonly session: Session,
    private readonly target: Target,
    private readonly stops: Stops,
  ) {}

  /** Resolves at the next stop. */
  next(): Promise<Halt> {
    return new Promise((resolve) => {
      this.onHalt = resolve;
    });
  }

  /** Stops before the next instruction. For use while one is being executed. */
  stopSoon(): void {
    this.goal = () => true;
    this.watch(true);
  }

  /** Stops at once, between two slices. */
  breakIn(): void {
    this.halt({ reason: 'Break' });
  }

  noteEnd(reason: string): void {
    this.hasEnded = true;
    this.onHalt({ reason, hasEnded: true });
  }

  /** Runs on, until a temporary breakpoint if one is given. Without any breakpoint, it runs at full speed. */
  go(until?: Address): Promise<Halt> {
    return this.proceed(until && (() => linearOf(this.target.here) === linearOf(until)));
  }

  /** One instruction. Services and hardware interrupts are always passed over; with `over`, calls and loops too. */
  step(over: boolean): Promise<Halt> {
    const { target } = this;
    const { cpu, interpreter } = target.machine;
    const { instruction } = target.disassemble(target.here);
    const { operation, isString } = instruction.opcode;
    const isService = operation === 'int' && this.isServed(instruction.a.value);
    if (isService || (isString && instruction.repeat !== Repeat.None) || (over && /^(call|int|loop)/.test(operation))) {
      return this.proceed(this.returnTo(advance(target.here, instruction.length), cpu.state[Reg.SP]));
    }
    const { interruptsTaken } = interpreter;
    let handled: (() => boolean) | undefined;
    return this.proceed(() => {
      if (interpreter.interruptsTaken === interruptsTaken) return true;
      const { startEip, startEsp } = cpu;
      handled ??= () => cpu.eip === startEip && cpu.state[Reg.SP] === startEsp;
      return handled();
    });
  }

  /** Whether an interrupt goes straight to the ROM or the DPMI host, and not to a program's handler. */
  private isServed(vector: number): boolean {
    const { cpu, services } = this.session.dos;
    return cpu.isProtected ? cpu.supervisor?.hooks(vector) === false : services.getVector(vector) >>> 16 >= ROM_SEGMENT;
  }

  /** A recursive call comes to the same place with less stack. */
  private returnTo(address: Address, stackPointer: number): () => boolean {
    const { target } = this;
    const { cpu } = target;
    return () =>
      linearOf(target.here) === linearOf(address) &&
      (cpu.state[Reg.SP] - stackPointer) << (cpu.stackMask === -1 ? 0 : 16) >= 0;
  }

  private proceed(goal: (() => boolean) | undefined): Promise<Halt> {
    const halt = this.next();
    this.goal = goal;
    this.isResuming = true;
    this.lastAt = linearOf(this.target.here);
    this.stops.rearm(this.target);
    this.watch(goal !== undefined || this.stops.areArmed);
    this.resume?.();
    this.resume = undefined;
    return halt;
  }

  private watch(on: boolean): void {
    const { interpreter } = this.target.machine;
    interpreter.monitors = [
      ...(on ? [this.monitor] : []),
      ...interpreter.monitors.filter((monitor) => monitor !== this.monitor),
    ];
  }

  private readonly monitor = (): boolean => {
    const { target, isResuming } = this;
    const at = linearOf(target.here);
    const isAgain = at === this.lastAt && (isResuming || target.disassemble(target.here).instruction.opcode.isString);
    this.lastAt = at;
    this.isResuming = false;
    const halt = isAgain ? undefined : (this.stops.check(target) ?? (this.goal?.() ? {} : undefined));
    if (halt === undefined) return true;
    this.session.pc.suspend();
    this.halt(halt);
    return false;
  };

  private halt(halt: Halt): void {
    this.resume ??= this.session.pause();
    this.session.flush();
    this.onHalt(halt);
  }
}
