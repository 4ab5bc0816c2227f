import { type Instruction, Kind } from '../../cpu/instruction.js';
import { Area, Seg, Slot } from '../../layout.js';
import type { FunctionBuilder, Label, Local } from '../../wasm/function.js';
import { load, type Value } from '../../wasm/value.js';
import type { Flow } from '../flow.js';
import { setSlot, slot } from '../state.js';
import { Field } from './records.js';

/** Where the quick loop goes after an instruction. */
export interface Ways {
  readonly fetch: Label;
  readonly jumped: Label;
  readonly bail: Label;
}

/** In the quick loop, each instruction moves EIP and pays its own clocks. */
export class QuickFlow implements Flow {
  readonly budget: Local;
  readonly offset: Local;
  /** The current record's distance from the start of the table. */
  readonly record: Local;
  ways!: Ways;
  private insn!: Instruction;

  constructor(private readonly f: FunctionBuilder) {
    this.budget = f.let(slot(Slot.Budget));
    this.offset = f.let(slot(Slot.Eip));
    this.record = f.local();
  }

  get next(): Value {
    return this.offset.add(this.field(Field.Length));
  }

  field(index: Field, size = 4): Value {
    return load(size, Area.Quick + 4 * index, this.record);
  }

  /** Writes the code for a form, around what `emit` writes. */
  write(insn: Instruction, emit: () => void): void {
    this.insn = insn;
    if (insn.a.kind === Kind.Relative) this.bailIf(this.target.above(slot(Slot.Limit + Seg.CS)));
    emit();
    this.finish(this.next, 0, this.ways.fetch);
  }

  bailIf(condition: Value): void {
    this.f.branch(this.ways.bail, condition);
  }

  prepareToBail(): { sure: Label; guessed: Label } {
    return { sure: this.ways.bail, guessed: this.ways.bail };
  }

  jump(extraClocks = 0): void {
    this.finish(this.target, extraClocks, this.ways.jumped);
  }

  jumpTo(target: Value): void {
    this.finish(target, 0, this.ways.jumped);
  }

  storeEnd(): void {
    setSlot(this.f, Slot.Eip, this.next);
    setSlot(this.f, Slot.Budget, this.budget.sub(this.insn.clocks));
  }

  resume(): void {
    this.budget.set(slot(Slot.Budget));
    this.offset.set(slot(Slot.Eip));
    this.f.branch(this.ways.jumped);
  }

  suspendIfSpent(): void {
    this.f.branch(this.ways.jumped, this.budget.lessOrEqual(0));
  }

  settle(): void {}

  private get target(): Value {
    return this.next.add(this.field(Field.Value)).and(this.insn.a.mask);
  }

  private finish(offset: Value, extraClocks: number, way: Label): void {
    this.budget.set(this.budget.sub(this.insn.clocks + extraClocks));
    this.offset.set(offset);
    this.f.branch(way);
  }
}
