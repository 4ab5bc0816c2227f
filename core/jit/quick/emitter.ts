import { Kind, type Operand, sizeOfMask } from '../../cpu/instruction.js';
import { Area, Reg, Seg } from '../../layout.js';
import type { Machine } from '../../machine.js';
import type { FunctionBuilder } from '../../wasm/function.js';
import { i32, load, type Value } from '../../wasm/value.js';
import { Emitter, type Place } from '../emitter.js';
import type { Helpers } from '../helpers.js';
import type { Access } from '../locator.js';
import type { Context } from '../mode.js';
import type { QuickFlow } from './flow.js';
import { hasOneLength } from './forms.js';
import { Field } from './shapes.js';

/** Makes the code for an instruction fit its whole form: operands come from its shape, and from its own bytes. */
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

  override get opcodeBits(): Value {
    return this.flow.field(Field.OpcodeBits, 2);
  }

  override get prefixLength(): Value {
    return this.flow.field(Field.PrefixLength);
  }

  override offsetOf(operand: Operand, distance = 0): Value {
    const { flow } = this;
    if (this.step.insn.opcode.isString) return super.offsetOf(operand, distance);
    const register = (field: Field): Value => load(sizeOfMask(operand.mask), Area.State, flow.field(field));
    const index = register(Field.Index).shl(operand.mask === -1 ? flow.field(Field.Scale) : 0);
    return register(Field.Base).add(index).add(this.displacement(operand)).add(distance).and(operand.mask);
  }

  override accessTo(operand: Operand, at: number, size: number, writes = false): Access {
    const isFixed = this.step.insn.opcode.isString && operand.base === Reg.DI;
    const seg = isFixed ? Seg.ES : this.flow.field(Field.Segment);
    return { seg, offset: this.offsetOf(operand, at), mask: operand.mask, size, writes };
  }

  override place(operand: Operand): Place {
    if (operand.kind !== Kind.Register) return super.place(operand);
    return {
      value: this.read(operand),
      set: (value) => this.f.store(operand.size, Area.State, value, this.numberOf(operand)),
    };
  }

  override read(operand: Operand): Value {
    const isChosen = operand.kind === Kind.Register && operand !== this.step.insn.c;
    return isChosen ? load(operand.size, Area.State, this.numberOf(operand)) : super.read(operand);
  }

  override numberOf(operand: Operand): Value {
    return this.flow.field(Field.Registers + (operand === this.step.insn.a ? 0 : 1));
  }

  protected override bytes(at: number, size: number): Value | undefined {
    return size === 0 ? undefined : this.flow.bytes(at, size);
  }

  /** The prefetch queue is the executors' business, so they make any write to the bytes that it would hold. */
  protected override checkWrite(address: Value, size: number): void {
    const { prefetchBytes } = this.model;
    if (prefetchBytes === 0) return;
    this.flow.bailIf(
      address
        .add(size - 1)
        .sub(this.flow.end)
        .below(prefetchBytes + size - 1),
    );
  }

  private displacement({ valueAt, valueSize }: Operand): Value {
    const { flow } = this;
    const { insn } = this.step;
    if (hasOneLength(insn)) return valueSize === 0 ? i32(0) : flow.bytes(valueAt, valueSize).signExtend(valueSize);
    const immediates = [insn.b, insn.c].reduce(
      (sum, next) => sum + (next.kind === Kind.Immediate ? next.valueSize : 0),
      0,
    );
    const bytes = flow.bytes(insn.length - immediates - 4, 4);
    return bytes.sar(flow.field(Field.DisplacementShift)).and(flow.field(Field.DisplacementMask).signExtend(1));
  }
}
