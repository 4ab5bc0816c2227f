import { type Instruction, Kind } from '../../cpu/instruction.js';
import { Area, Seg, Slot } from '../../layout.js';
import type { FunctionBuilder, Label, Local } from '../../wasm/function.js';
import { load, type Value } from '../../wasm/value.js';
import type { Flow } from '../flow.js';
import { type Context, isUnlimited } from '../mode.js';
import { SITE_MASK } from '../sites.js';
import { setSlot, slot } from '../state.js';
import { fallsThrough } from '../step.js';
import { hasOneLength } from './forms.js';
import { Field } from './shapes.js';

/** Where the quick loop goes after an instruction. */
export interface Ways {
  readonly fetch: Label;
  /** With `target` set. */
  readonly jumped: Label;
  readonly bail: Label;
}

/**
 * In the quick loop, each instruction moves on to the next and pays its own clocks. V8 would work out any sum that two
 * forms share before it chooses the form, so every sum here has a term that is read from memory.
 */
export class QuickFlow implements Flow {
  readonly budget: Local;
  /** EIP, between straight runs. */
  readonly target: Local;
  /** The physical address of the instruction. */
  readonly address: Local;
  /** Its shape's distance into Area.Shapes. */
  readonly shape: Local;
  ways!: Ways;
  private insn!: Instruction;

  constructor(
    private readonly f: FunctionBuilder,
    private readonly context: Context,
  ) {
    [this.budget, this.target] = [f.local(), f.local()];
    [this.address, this.shape] = [f.local(), f.local()];
  }

  get offset(): Value {
    return this.address.sub(slot(Slot.Bias));
  }

  get next(): Value {
    return this.end.sub(slot(Slot.Bias));
  }

  /** The physical address after the instruction. */
  get end(): Value {
    return hasOneLength(this.insn)
      ? slot(Slot.Address).add(this.insn.length)
      : this.address.add(this.field(Field.Length));
  }

  field(at: Field, size = 1): Value {
    return load(size, Area.Shapes + at, this.shape);
  }

  /** Some of the instruction's bytes. They are found from its end, as all instructions of a form end alike. */
  bytes(at: number, size: number): Value {
    const { insn } = this;
    if (hasOneLength(insn)) return load(size, Area.Ram + at, this.address);
    return load(size, Area.Ram + at - insn.length, this.end);
  }

  /** Writes the code for a form, around what `emit` writes. */
  write(insn: Instruction, emit: () => void): void {
    const { f, target } = this;
    const { kind, valueAt, valueSize, mask } = insn.a;
    this.insn = insn;
    if (kind === Kind.Relative) {
      target.set(this.next.add(this.bytes(valueAt, valueSize).signExtend(valueSize)).and(mask));
      if (mask === -1 || !isUnlimited(this.context)) this.bailIf(target.above(slot(Slot.Limit + Seg.CS)));
    }
    // The coprocessor's instructions take about as long as a whole run of others.
    if (insn.opcode.operation === 'esc') setSlot(f, Slot.UntilSample, slot(Slot.UntilSample).sub(1));
    emit();
    if (!fallsThrough(insn)) return;
    this.budget.set(this.budget.sub(this.clocks));
    this.address.set(this.end);
    if (kind === Kind.Relative) f.store(1, Area.Executed, 1, this.offset.add(slot(Slot.Base + Seg.CS)).and(SITE_MASK));
    f.branch(this.ways.fetch);
  }

  bailIf(condition: Value): void {
    this.f.branch(this.ways.bail, condition);
  }

  prepareToBail(): { sure: Label; guessed: Label } {
    return { sure: this.ways.bail, guessed: this.ways.bail };
  }

  jump(extraClocks = 0): void {
    this.budget.set(this.budget.sub(this.clocks.add(extraClocks)));
    this.f.branch(this.ways.jumped);
  }

  jumpTo(target: Value): void {
    this.target.set(target);
    this.jump();
  }

  storeEnd(): void {
    setSlot(this.f, Slot.Eip, this.next);
    setSlot(this.f, Slot.Budget, this.budget.sub(this.clocks));
  }

  resume(): void {
    this.budget.set(slot(Slot.Budget));
    this.target.set(slot(Slot.Eip));
    this.f.branch(this.ways.jumped);
  }

  suspendIfSpent(): void {
    this.target.set(this.offset);
    this.f.branch(this.ways.jumped, this.budget.lessOrEqual(0));
  }

  settle(): void {}

  private get clocks(): Value {
    return this.field(Field.Clocks, 2);
  }
}
