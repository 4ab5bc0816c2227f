import { Slot } from '../layout.js';
import type { FunctionBuilder, Label, Local } from '../wasm/function.js';
import { i32, Op, type Value } from '../wasm/value.js';
import { Exit } from './dispatcher.js';
import type { Flow } from './flow.js';
import { setSlot, slot } from './state.js';
import { endOf, fallsThrough, type Step, targetOf } from './step.js';

const MAX_LOOP_STEPS = 100;

/** The steps from a backward jump's target to the jump, as positions in the region. */
interface Loop {
  readonly first: number;
  last: number;
}

/** A stretch of a scope that can be branched to: steps from one entry to the next, or a whole inner loop. */
interface Part extends Loop {
  readonly isLoop: boolean;
  label?: Label;
}

interface Scope {
  readonly parts: readonly Part[];
  /** The start of the WebAssembly loop, from which any entry in it can be found. */
  readonly start: Label;
  current: number;
}

/**
 * Only jumps back over code with no call in it make loops: a return would have to find its way in through every level
 * of the nest. Loops that overlap are stretched until they nest.
 */
function findLoops(steps: readonly Step[], positions: ReadonlyMap<number, number>): Map<number, Loop> {
  const loops = new Map<number, Loop>();
  let lastBreak = -1;
  for (const [last, step] of steps.entries()) {
    const first = positions.get(targetOf(step) ?? -1);
    if (/^(call|callFar|int)$/.test(step.insn.opcode.operation)) lastBreak = last;
    if (first !== undefined && first > lastBreak && first <= last && last - first < MAX_LOOP_STEPS)
      loops.set(first, { first, last });
  }
  const ordered = [...loops.values()].sort((a, b) => b.first - a.first);
  for (const [i, outer] of ordered.entries()) {
    while (steps[outer.last + 1]?.isEntry === false) outer.last++;
    for (let j = i - 1; j >= 0 && ordered[j].first <= outer.last; j--)
      outer.last = Math.max(outer.last, ordered[j].last);
  }
  return loops;
}

/**
 * Lays a region's jumps onto WebAssembly's nested blocks, and counts its clocks.
 *
 * Steps stay in the order of their addresses. A forward jump is a branch out of a block and a backward one a branch
 * to a loop. To reach the middle of a loop, or an offset that is only known at run time, `eip` is set and each scope
 * on the way finds its part by binary search, which is faster than a jump table on hosts that predict those badly.
 */
export class ControlFlow implements Flow {
  readonly budget: Local;
  private readonly eip: Local;
  /** At an exit, the clocks still to be charged; and the same for the code being written. */
  private readonly unpaid: Local;
  private owed = 0;
  private readonly positions: Map<number, number>;
  private readonly loops: Map<number, Loop>;
  private readonly scopes: Scope[] = [];
  private exits!: Record<'checkpoint' | 'interpreter' | 'wrongGuess' | 'unexplored', Label>;
  private step: Step;
  /** Of the current instruction: how many blocks are open round it, and whether `eip` and `unpaid` are set for it. */
  private depth = 0;
  private isMarked = false;

  constructor(
    private readonly f: FunctionBuilder,
    private readonly steps: readonly Step[],
  ) {
    [this.eip] = f.parameters;
    this.budget = f.let(slot(Slot.Budget));
    this.unpaid = f.local();
    this.positions = new Map(steps.map((step, i) => [step.offset, i]));
    this.loops = findLoops(steps, this.positions);
    [this.step] = steps;
  }

  get offset(): Value {
    return i32(this.step.offset);
  }

  get next(): Value {
    return i32(endOf(this.step));
  }

  /** Writes the whole region. Returns the Exit, with EIP and the budget stored. */
  write(writeStep: (step: Step) => void): Value {
    const { f, budget } = this;
    const handoff = f.local();
    f.block((done) => {
      const exit = (result: number): void => {
        if (result !== Exit.AtCheckpoint) budget.set(budget.sub(this.unpaid));
        handoff.set(result);
        f.branch(done);
      };
      const [unexplored, wrongGuess, interpreter, checkpoint] = Array.from({ length: 4 }, () => f.open(Op.Block));
      this.exits = { checkpoint, interpreter, wrongGuess, unexplored };
      this.writeScope({ first: 0, last: this.steps.length - 1 }, writeStep);
      for (const result of [Exit.AtCheckpoint, Exit.BeforeInstruction, Exit.WrongGuess, Exit.Unexplored]) {
        f.close();
        exit(result);
      }
    });
    setSlot(f, Slot.Eip, this.eip);
    setSlot(f, Slot.Budget, budget);
    return handoff;
  }

  bailIf(condition?: Value): void {
    this.f.branch(this.prepareToBail().sure, condition);
  }

  prepareToBail(): { sure: Label; guessed: Label } {
    if (!this.isMarked) this.markExit(this.step.offset);
    // A mark inside one of the instruction's own blocks may be passed over.
    this.isMarked ||= this.f.depth === this.depth;
    return { sure: this.exits.interpreter, guessed: this.exits.wrongGuess };
  }

  jump(extraClocks = 0): void {
    const target = targetOf(this.step) ?? 0;
    this.budget.set(this.budget.sub(this.owed + this.step.insn.clocks + extraClocks));
    this.eip.set(target);
    const label = this.labelOf(target);
    if (label) this.f.branch(label, this.budget.greater(0));
    this.f.branch(this.exits.checkpoint);
  }

  jumpTo(target: Value, staysInSegment?: Value): void {
    this.budget.set(this.budget.sub(this.owed + this.step.insn.clocks));
    this.goTo(target, staysInSegment);
  }

  storeEnd(): void {
    setSlot(this.f, Slot.Eip, endOf(this.step));
    setSlot(this.f, Slot.Budget, this.budget.sub(this.owed + this.step.insn.clocks));
  }

  resume(staysInSegment: Value): void {
    this.budget.set(slot(Slot.Budget));
    this.goTo(slot(Slot.Eip), staysInSegment);
  }

  suspendIfSpent(): void {
    this.eip.set(this.step.offset);
    this.f.branch(this.exits.checkpoint, this.budget.lessOrEqual(0));
  }

  settle(): void {
    if (this.owed > 0) this.budget.set(this.budget.sub(this.owed));
    this.owed = 0;
  }

  private goTo(target: Value, staysInSegment: Value | undefined): void {
    this.eip.set(target);
    const goesOn = this.budget.greater(0);
    this.f.branch(this.scopes[0].start, staysInSegment ? goesOn.and(staysInSegment) : goesOn);
    this.f.branch(this.exits.checkpoint);
  }

  private markExit(offset: number): void {
    this.eip.set(offset);
    this.unpaid.set(this.owed);
  }

  private partsOf({ first, last }: Loop, isInner: boolean): Part[] {
    const parts: Part[] = [];
    for (let at = first; at <= last; at = parts[parts.length - 1].last + 1) {
      const loop = isInner && at === first ? undefined : this.loops.get(at);
      const part = { first: at, last: loop?.last ?? at, isLoop: loop !== undefined };
      while (!loop && part.last < last && !this.steps[part.last + 1].isEntry) part.last++;
      parts.push(part);
    }
    return parts;
  }

  private writeScope(range: Loop, writeStep: (step: Step) => void): void {
    const { f } = this;
    const isInner = this.scopes.length > 0;
    const parts = this.partsOf(range, isInner);
    const scope = { parts, start: f.open(Op.Loop), current: 0 };
    this.scopes.push(scope);
    for (const part of parts.toReversed()) part.label = f.open(Op.Block);
    if (isInner) f.branch(parts[0].label as Label, this.eip.eq(this.steps[range.first].offset));
    this.search(isInner ? parts.slice(1) : parts);
    for (const [i, part] of parts.entries()) {
      f.close();
      scope.current = i;
      if (part.isLoop) this.writeScope(part, writeStep);
      else for (let at = part.first; at <= part.last; at++) this.writeOne(at, writeStep);
    }
    this.scopes.pop();
    f.close();
  }

  private search(parts: readonly Part[]): void {
    const { f, eip } = this;
    const middle = parts.length >> 1;
    if (middle > 0) {
      f.if(eip.below(this.steps[parts[middle].first].offset), () => this.search(parts.slice(0, middle)));
      this.search(parts.slice(middle));
      return;
    }
    for (const { label, isLoop, first } of parts)
      f.branch(label as Label, isLoop ? undefined : eip.eq(this.steps[first].offset));
    f.branch(this.exits.checkpoint);
  }

  private writeOne(position: number, writeStep: (step: Step) => void): void {
    const step = this.steps[position];
    const next = this.steps[position + 1];
    this.step = step;
    this.depth = this.f.depth;
    this.isMarked = false;
    if (step.isInterpreted) this.bailIf();
    else writeStep(step);
    this.owed = step.isInterpreted || !fallsThrough(step.insn) ? 0 : this.owed + step.insn.clocks;
    if (this.owed === 0 || (next?.offset === endOf(step) && !next.isEntry)) return;
    this.settle();
    this.markExit(endOf(step));
    if (next?.offset !== endOf(step)) this.f.branch(this.labelOf(endOf(step)) ?? this.exits.unexplored);
  }

  /** Where to branch for an offset, with `eip` set to it. Undefined if it is not in the region. */
  private labelOf(offset: number): Label | undefined {
    const position = this.positions.get(offset);
    if (position === undefined) return undefined;
    for (const { parts, start, current } of this.scopes.toReversed()) {
      const index = parts.findIndex(({ first, last }) => first <= position && position <= last);
      if (index >= 0) return index > current ? parts[index].label : start;
    }
    return undefined;
  }
}
