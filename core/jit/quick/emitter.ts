import { type Operand, sizeOfMask } from '../../cpu/instruction.js';
import { Area } from '../../layout.js';
import type { Machine } from '../../machine.js';
import type { FunctionBuilder } from '../../wasm/function.js';
import { load, type Value } from '../../wasm/value.js';
import { Emitter, type Place } from '../emitter.js';
import type { Helpers } from '../helpers.js';
import type { Access } from '../locator.js';
import type { Context } from '../mode.js';
import type { QuickFlow } from './flow.js';
import { isDirect } from './forms.js';
import { Field } from './records.js';

/** Makes the code for an instruction fit its whole form: registers stay in memory, and operands come from the record. */
export class QuickEmitter extends Emitter {
  constructor(
    f: FunctionBuilder,
    machine: Machine,
    context: Context,
    override readonly flow: QuickFlow,
    helpers: Helpers,
  ) {
    super(f, machine, context, flow, helpers);
  }

  override register(reg: number, size: number): Value {
    return load(size, Area.State + 4 * reg);
  }

  override offsetOf(operand: Operand, distance = 0): Value {
    if (this.step.insn.opcode.isString) return super.offsetOf(operand, distance);
    const byte = (at: number): Value => load(1, Area.Quick + 4 * Field.Addressing + at, this.flow.record);
    const [base, index] = [0, 1].map((at) => load(sizeOfMask(operand.mask), Area.State, byte(at)));
    const sum = base.add(operand.mask === -1 ? index.shl(byte(2)) : index).add(this.flow.field(Field.Displacement));
    return sum.add(distance).and(operand.mask);
  }

  override accessTo(operand: Operand, at: number, size: number, writes = false): Access {
    const seg = this.step.insn.opcode.isString ? operand.segment : this.flow.field(Field.Segment);
    return { seg, offset: this.offsetOf(operand, at), mask: operand.mask, size, writes };
  }

  override place(operand: Operand): Place {
    if (!isDirect(operand)) return super.place(operand);
    const { a, b, c } = this.step.insn;
    const place = this.flow.field(Field.Places + [a, b, c].indexOf(operand));
    return { value: load(operand.size, 0, place), set: (value) => this.f.store(operand.size, 0, value, place) };
  }

  override read(operand: Operand): Value {
    return isDirect(operand) ? this.place(operand).value : super.read(operand);
  }

  override farTarget(): [selector: Value, offset: Value] {
    return [this.flow.field(Field.Segment), this.flow.field(Field.Value)];
  }

  protected override assign(reg: number, size: number, value: Value, shift: number): void {
    this.f.store(size, Area.State + 4 * reg + (shift >> 3), value);
  }

  protected override loadRegisters(): void {}

  protected override storeRegisters(): void {}
}
