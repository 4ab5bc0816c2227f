import { Fault, GENERAL_PROTECTION } from '../cpu/faults.js';
import { Instruction, Kind, type Operand, Repeat } from '../cpu/instruction.js';
import { Page } from '../cpu/paging.js';
import type { Machine } from '../machine.js';
import { canTranslate } from './emit/index.js';
import { type Context, Mode } from './mode.js';
import { endOf, fallsThrough, isPatchable, markLiveFlags, type Step, targetOf } from './step.js';

/** The BIOS writes to video memory without telling anyone. */
const VIDEO_MEMORY = { start: 0xa0000, end: 0xc0000 };

export interface Exploration {
  /** Offsets that jumps have gone to. The first is about to run. */
  readonly seeds: readonly number[];
  /** The offsets that belong to the region, and how many instructions it may take from beyond them. */
  readonly start: number;
  readonly end: number;
  readonly reach: number;
  /** Whether to follow paths among its own offsets that have never run. */
  readonly isThorough: boolean;
  isVolatile(address: number): boolean;
  isCareful(address: number): boolean;
}

/** The physical address of a byte of code, or -1 if it cannot be translated there. */
export function codeAddress({ cpu }: Machine, { mode, base }: Context, offset: number): number {
  const address = cpu.mmu.paging.peek((base + offset) | 0, (mode & Mode.Level) === 3);
  return address >= cpu.memory.size || (address >= VIDEO_MEMORY.start && address < VIDEO_MEMORY.end) ? -1 : address;
}

/** Finds the instructions of a region by following the flow of control from its seeds. */
export class Explorer {
  private readonly steps = new Map<number, Step>();
  private readonly codeSize: number;
  private reach: number;

  constructor(
    private readonly machine: Machine,
    private readonly context: Context,
    private readonly plan: Exploration,
  ) {
    this.codeSize = context.mode & Mode.Code32 ? 4 : 2;
    this.reach = plan.reach;
  }

  /** Returns the steps in order of offset. */
  explore(): Step[] {
    // A count of visits is shared by many addresses, so a seed may never have run at all.
    const { fetcher } = this.machine.interpreter;
    const [first, ...others] = this.plan.seeds;
    const entries = new Set([
      first,
      ...others.filter((seed) => fetcher.hasExecuted(codeAddress(this.machine, this.context, seed))),
    ]);
    // A Set's iterator also visits what is added on the way, so this goes breadth first.
    for (const entry of entries) {
      for (
        let step = this.visit(entry);
        step !== undefined;
        step = fallsThrough(step) ? this.visit(endOf(step)) : undefined
      ) {
        const target = targetOf(step);
        if (target !== undefined) entries.add(target);
        if (this.comesBackAfter(step)) entries.add(endOf(step));
      }
    }
    const steps = [...this.steps.values()].sort((a, b) => a.offset - b.offset);
    for (const [i, step] of steps.entries()) {
      // Instructions may overlap, and then the next one in order is not the one that follows.
      if (steps[i + 1]?.offset !== endOf(step)) entries.add(endOf(step));
    }
    for (const step of steps) step.isEntry = entries.has(step.offset);
    markLiveFlags(steps);
    return steps;
  }

  /** Whether control returns to the next instruction from elsewhere: from a routine, or from the interpreter. */
  private comesBackAfter({ isInterpreted, insn, address }: Step): boolean {
    // An INT that has never returned may be the program's last, with its variables behind it.
    if (insn.opcode.operation === 'int') return this.machine.interpreter.fetcher.hasExecuted(address + insn.length);
    return isInterpreted || insn.repeat !== Repeat.None || /^(call|callFar|service)$/.test(insn.opcode.operation);
  }

  /** Undefined if the instruction is known already, or is not to be part of the region. */
  private visit(offset: number): Step | undefined {
    const { machine, context, plan } = this;
    const address = codeAddress(machine, context, offset);
    if (offset < 0 || address < 0 || this.steps.has(offset)) return undefined;
    const isInside = offset >= plan.start && offset < plan.end;
    const hasRun = offset === plan.seeds[0] || machine.interpreter.fetcher.hasExecuted(address);
    // Zeros decode as an ADD, but where nothing has run they are variables or free memory.
    if (!hasRun && !(isInside && plan.isThorough && machine.cpu.memory.read16(address) !== 0)) return undefined;
    if (!isInside && this.reach-- <= 0) return undefined;
    const insn = this.decode(offset, address);
    if (insn === undefined) return undefined;
    const volatile = Array.from({ length: insn.length }, (_, at) => at).filter((at) => plan.isVolatile(address + at));
    const holds = (operand: Operand, at: number): boolean =>
      at >= operand.valueAt && at < operand.valueAt + operand.valueSize;
    const patched = [insn.a, insn.b, insn.c].filter((operand) => volatile.some((at) => holds(operand, at)));
    const isCareful = plan.isCareful(address);
    const step: Step = {
      offset,
      address,
      insn,
      patched,
      isCareful,
      isInterpreted: false,
      isEntry: false,
      liveFlags: 0,
    };
    const isStable = volatile.every((at) => isPatchable(insn) && patched.some((operand) => holds(operand, at)));
    step.isInterpreted =
      !isStable || !this.staysWithinLimit(step) || !canTranslate(insn, context, machine) || this.isSplit(step);
    this.steps.set(offset, step);
    return step;
  }

  private decode(offset: number, address: number): Instruction | undefined {
    const { machine, context } = this;
    const last = Math.min(context.limit >>> 0, this.codeSize === 2 ? 0xfffe : 0x7ffffffe);
    const source = (at: number): number => {
      const byteAddress =
        ((address + at) & Page.OffsetMask) < at ? codeAddress(machine, context, offset + at) : address + at;
      if (offset + at > last || byteAddress < 0 || at > 15) throw GENERAL_PROTECTION;
      return machine.memory[byteAddress];
    };
    try {
      return machine.decoder.decode(new Instruction(), source, this.codeSize);
    } catch (error) {
      if (error instanceof Fault) return undefined;
      throw error;
    }
  }

  private staysWithinLimit(step: Step): boolean {
    return (
      step.insn.a.kind !== Kind.Relative ||
      (targetOf(step) ?? 0) >>> 0 <= Math.min(this.context.limit >>> 0, 0x7fffffff)
    );
  }

  /** Whether it runs on into a page that lies elsewhere in physical memory. */
  private isSplit({ offset, address, insn }: Step): boolean {
    return codeAddress(this.machine, this.context, offset + insn.length - 1) !== address + insn.length - 1;
  }
}
