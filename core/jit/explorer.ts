import { Fault, GENERAL_PROTECTION } from '../cpu/faults.js';
import { Instruction, Kind, type Operand, Repeat } from '../cpu/instruction.js';
import type { Operation } from '../cpu/operations.js';
import { Page } from '../cpu/paging.js';
import type { Machine } from '../machine.js';
import { Watch } from '../memory.js';
import { canTranslate } from './emit/index.js';
import { type Context, Mode } from './mode.js';
import { codeAddress } from './placements.js';
import { WINDOW_SIZE } from './region.js';
import { MAX_DISTANCE, MAX_VISITS, SITE_MASK, type Sites } from './sites.js';
import { endOf, fallsThrough, isPatchable, markLiveFlags, type Step, targetOf } from './step.js';

/** Where a real-mode program can be loaded. An immediate in this range may be a segment that its loader put there. */
const PARAGRAPHS = { first: 0x80, end: 0xf000 };
const MAY_HOLD_SEGMENT = new Set<Operation>(['mov', 'push', 'add', 'sub', 'cmp']);
/** Control comes back to the next instruction from elsewhere. */
const CALLS = new Set<Operation>(['call', 'callFar', 'int', 'in', 'out']);

export interface Exploration {
  readonly base: number;
  /** Of the window. */
  readonly start: number;
  /** Offsets that jumps have gone to. */
  readonly seeds: readonly number[];
  /** How many instructions it may take from beyond the window. */
  readonly reach: number;
  /** How many jumps must have gone to a place. With 0, it follows paths in the window that have never run. */
  readonly leastVisits: number;
  readonly volatile: readonly number[];
  readonly careful: readonly number[];
}

function bitsOf({ valueAt, valueSize }: Operand): number {
  return ((1 << valueSize) - 1) << valueAt;
}

/** Finds the instructions of a region by following the flow of control from its seeds. */
export class Explorer {
  private readonly steps = new Map<number, Step>();
  private readonly codeSize: number;
  /** The last offset that may hold code. */
  private readonly last: number;
  private reach: number;
  /** The instruction that is being decoded, and the linear page that was last looked up. */
  private offset = 0;
  private page = -1;
  private frame = -1;

  constructor(
    private readonly machine: Machine,
    private readonly sites: Sites,
    private readonly context: Context,
    private readonly plan: Exploration,
  ) {
    this.codeSize = context.mode & Mode.Code32 ? 4 : 2;
    this.reach = plan.reach;
    // On the 8086, what the prefetch queue holds after the instruction has to be in the segment too.
    const end = this.codeSize === 2 ? 0xfffe - machine.cpu.model.prefetchBytes : 0x7ffffff0;
    this.last = Math.min(context.limit >>> 0, end, plan.start + MAX_DISTANCE - 1);
  }

  readonly byteAt = (offset: number): number => this.machine.memory[this.addressOf(offset)];

  /** Returns the steps in order of offset. */
  explore(): Step[] {
    const entries = new Set(this.plan.seeds);
    const pending = new Set(entries);
    // A Set's iterator also visits what is added on the way, so this goes breadth first.
    for (const entry of pending) {
      for (
        let step = this.visit(entry);
        step !== undefined;
        step = this.goesOn(step) ? this.visit(endOf(step)) : undefined
      ) {
        const target = targetOf(step);
        if (target !== undefined) {
          entries.add(target);
          if (this.isWanted(target)) pending.add(target);
        }
        if (!this.comesBackAfter(step)) continue;
        entries.add(endOf(step));
        // An INT that has never returned may be the program's last, with its variables behind it.
        if (step.insn.opcode.operation === 'int' ? this.hasRun(endOf(step)) : this.isWanted(endOf(step)))
          pending.add(endOf(step));
      }
    }
    const steps = [...this.steps.values()].sort((a, b) => a.offset - b.offset);
    // Instructions may overlap, and then the next one in order is not the one that follows.
    for (let i = 0; i < steps.length; i++) if (steps[i + 1]?.offset !== endOf(steps[i])) entries.add(endOf(steps[i]));
    for (const step of steps) step.isEntry = entries.has(step.offset);
    markLiveFlags(steps);
    return steps;
  }

  private goesOn(step: Step): boolean {
    return fallsThrough(step.insn) && (step.insn.a.kind !== Kind.Relative || this.isWanted(endOf(step)));
  }

  /** Whether control returns to the next instruction from elsewhere: from a routine, or from the interpreter. */
  private comesBackAfter({ isInterpreted, insn }: Step): boolean {
    return isInterpreted || insn.repeat !== Repeat.None || CALLS.has(insn.opcode.operation);
  }

  private isInside(offset: number): boolean {
    return (offset & -WINDOW_SIZE) === this.plan.start;
  }

  /** The notes on a site are shared by many addresses, so this may be true by chance. */
  private hasRun(offset: number): boolean {
    const { counts, marks } = this.sites;
    const site = (this.plan.base + offset) & SITE_MASK;
    const isChoosy = this.plan.leastVisits > 0 && !this.isInside(offset);
    if (counts[site] >= (isChoosy ? MAX_VISITS : Math.max(1, this.plan.leastVisits)) || marks[site] !== 0) return true;
    return this.machine.cpu.memory.watch[this.addressOf(offset)] >= Watch.Code;
  }

  private isWanted(offset: number): boolean {
    return this.hasRun(offset) || (this.plan.leastVisits === 0 && this.isInside(offset));
  }

  private addressOf(offset: number): number {
    const linear = (this.plan.base + offset) | 0;
    if ((linear & ~Page.OffsetMask) !== this.page) {
      this.page = linear & ~Page.OffsetMask;
      this.frame = codeAddress(this.machine.cpu, this.context.mode, this.page);
    }
    return this.frame < 0 ? -1 : this.frame + (linear & Page.OffsetMask);
  }

  /** Undefined if the instruction is known already, or is not to be part of the region. */
  private visit(offset: number): Step | undefined {
    const { machine, context, plan } = this;
    const address = offset < Math.max(0, plan.start - MAX_DISTANCE) ? -1 : this.addressOf(offset);
    if (address < 0 || this.steps.has(offset) || (!this.isInside(offset) && this.reach-- <= 0)) return undefined;
    // Zeros decode as an ADD, but are far more often variables or free memory.
    if (offset !== plan.seeds[0] && machine.cpu.memory.read16(address) === 0) return undefined;
    const insn = this.decode(offset);
    if (insn === undefined) return undefined;
    const isCareful = plan.careful.includes(offset);
    const step: Step = { offset, insn, loose: 0, isCareful, isInterpreted: false, isEntry: false, liveFlags: 0 };
    const isSplit = this.addressOf(offset + insn.length - 1) !== address + insn.length - 1;
    step.isInterpreted =
      !this.loosen(step) || isSplit || !this.staysWithinLimit(step) || !canTranslate(insn, context, machine);
    this.steps.set(offset, step);
    return step;
  }

  /** Finds the bytes that are to be read when it runs. Returns false if some that keep changing cannot be. */
  private loosen(step: Step): boolean {
    const { offset, insn } = step;
    const { a, b, c } = insn;
    if (!(this.context.mode & Mode.Paged)) {
      const value = b.kind === Kind.Immediate ? b : a;
      const isParagraph = value.valueSize === 2 && value.value >= PARAGRAPHS.first && value.value < PARAGRAPHS.end;
      if (a.kind === Kind.FarTarget) step.loose = 3 << (insn.length - 2);
      else if (isParagraph && value.kind === Kind.Immediate && MAY_HOLD_SEGMENT.has(insn.opcode.operation))
        step.loose = bitsOf(value);
    }
    let volatile = 0;
    for (const at of this.plan.volatile) if (at >= offset && at < offset + insn.length) volatile |= 1 << (at - offset);
    if (volatile !== 0 && isPatchable(insn))
      for (const operand of [a, b, c]) if (volatile & bitsOf(operand)) step.loose |= bitsOf(operand);
    return (volatile & ~step.loose) === 0;
  }

  private readonly source = (at: number): number => {
    const address = this.offset + at > this.last || at > 15 ? -1 : this.addressOf(this.offset + at);
    if (address < 0) throw GENERAL_PROTECTION;
    return this.machine.memory[address];
  };

  private decode(offset: number): Instruction | undefined {
    this.offset = offset;
    try {
      return this.machine.decoder.decode(new Instruction(), this.source, this.codeSize);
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
}
