import { Kind, type Operand, sizeMask, sizeOfMask } from '../cpu/instruction.js';
import type { Model } from '../cpu/models.js';
import { accessKind } from '../cpu/paging.js';
import { opcodeBits } from '../fpu/fpu.js';
import { Area, Reg, Seg, Slot } from '../layout.js';
import type { Machine } from '../machine.js';
import type { FunctionBuilder, Local } from '../wasm/function.js';
import { either, type Input, i32, load, Type, type Value } from '../wasm/value.js';
import { FlagWriter } from './flag-writer.js';
import type { Flow } from './flow.js';
import type { Helpers } from './helpers.js';
import { type Access, Locator } from './locator.js';
import { type Context, Mode } from './mode.js';
import { slot, throughTlb, tlbEntry, tlbMisses } from './state.js';
import { isLoose, type Step } from './step.js';

/** An operand that has passed its checks, so that using it cannot fail. Values come zero-extended. */
export interface Place {
  readonly value: Value;
  /** `change` is given if the value is the old one plus that. */
  set(value: Value, change?: number): void;
}

function touchesWindow(address: Value, size: number): Value {
  return address
    .add(size - 1)
    .sub(slot(Slot.WindowStart))
    .below(slot(Slot.WindowSize).add(size - 1));
}

/**
 * What the code for one instruction is made from: registers, checked memory operands and the stack. The
 * rule is that an instruction makes all its checks first, because a failed one hands it whole to the interpreter.
 */
export class Emitter {
  readonly flags: FlagWriter;
  readonly locator: Locator;
  readonly model: Model;
  readonly stackMask: number;
  step!: Step;
  /** Whether this straight run has already made sure that the coprocessor may be used. */
  hasCheckedFpu = false;
  /**
   * Empty if the registers stay in memory. In 16-bit code these hold only the low halves, which spares most instructions
   * a merge.
   */
  private readonly registers: Local[];
  private readonly registerSize: number;
  /** The physical address of an instruction that has loose bytes. */
  private codeAddress: Value = i32(0);
  private readonly scratch: Record<Type, Local[]> = { [Type.I32]: [], [Type.I64]: [] };
  private readonly scratchUsed: Record<Type, number> = { [Type.I32]: 0, [Type.I64]: 0 };

  constructor(
    readonly f: FunctionBuilder,
    readonly machine: Machine,
    readonly context: Context,
    readonly flow: Flow,
    private readonly helpers: Helpers,
  ) {
    // The quick loop only knows which registers an instruction uses when it runs.
    const holdsRegisters = !(context.mode & Mode.General);
    this.model = machine.cpu.model;
    this.stackMask = context.mode & Mode.Stack32 ? -1 : 0xffff;
    this.registerSize = context.mode & Mode.Code32 ? 4 : 2;
    this.registers = holdsRegisters ? Array.from({ length: 8 }, () => f.local()) : [];
    this.flags = new FlagWriter(f, holdsRegisters, (context.mode & Mode.Code32) !== 0);
    this.locator = new Locator(f, this.flow, context.mode, machine.cpu.memory.watch.byteOffset);
  }

  begin(step: Step): void {
    this.step = step;
    this.scratchUsed[Type.I32] = this.scratchUsed[Type.I64] = 0;
    this.flags.live = step.liveFlags;
    this.locator.begin(step);
    this.hasCheckedFpu &&= !step.isEntry;
    if (step.isEntry) this.flags.forget();
    if (step.loose !== 0) this.codeAddress = this.locateCode();
  }

  /** The 11 bits by which the coprocessor remembers the instruction. */
  get opcodeBits(): Value {
    return i32(opcodeBits(this.step.insn));
  }

  get prefixLength(): Value {
    return i32(this.step.insn.prefixLength);
  }

  /** Of a register of the coprocessor. */
  numberOf({ index }: Operand): Value {
    return i32(index);
  }

  loadState(): void {
    for (const [reg, local] of this.registers.entries()) local.set(load(this.registerSize, Area.State + 4 * reg));
    this.flags.load();
  }

  storeState(): void {
    for (const [reg, local] of this.registers.entries()) this.f.store(this.registerSize, Area.State + 4 * reg, local);
    this.flags.save();
  }

  /** Evaluates a value into a local that lasts until the end of the instruction. */
  hold(value: Value): Local {
    const index = this.scratchUsed[value.type]++;
    this.scratch[value.type][index] ??= this.f.local(value.type);
    return this.scratch[value.type][index].set(value);
  }

  /** The result has to be used at once. */
  call(helper: string, ...inputs: Input[]): Value {
    return this.helpers[helper](this.f, inputs);
  }

  register(reg: number, size: number): Value {
    const local = this.registers[reg];
    if (local === undefined) return load(size, Area.State + 4 * reg);
    if (size > this.registerSize) return local.or(load(2, Area.State + 4 * reg + 2).shl(16));
    return size === this.registerSize ? local : local.and(sizeMask(size));
  }

  setRegister(reg: number, size: number, input: Input, shift = 0): void {
    this.locator.noteRegister(reg);
    this.assign(reg, size, i32(input), shift);
  }

  /** Adds a constant to a word or doubleword register, which keeps what has been checked near it. */
  advance(reg: number, size: number, change: number): void {
    this.locator.noteRegister(reg, sizeMask(size), change);
    this.assign(reg, size, this.register(reg, size).add(change), 0);
  }

  offsetOf(operand: Operand, distance = 0): Value {
    const size = sizeOfMask(operand.mask);
    const terms = [operand.base, operand.index].flatMap((reg, i) =>
      reg === Slot.Zero ? [] : [this.register(reg, size).shl(i * operand.shift)],
    );
    const displacement = this.constant(operand);
    const { known } = displacement;
    if (known === undefined)
      return terms.reduce((sum, term) => sum.add(term), displacement.add(distance)).and(operand.mask);
    if (terms.length === 0) return i32((known + distance) & operand.mask);
    if (terms.length === 1 && known + distance === 0) return terms[0];
    return terms
      .reduce((sum, term) => sum.add(term))
      .add(known + distance)
      .and(operand.mask);
  }

  /** Checks an access to RAM, and returns its physical address. */
  locate(access: Access): Value {
    const { local, distance } = this.locator.locate(access);
    const address = local.add(distance);
    if (access.writes) this.checkWrite(address, access.size);
    if (this.context.mode & Mode.Window) this.flow.bailIf(touchesWindow(address, access.size));
    return address;
  }

  memory(access: Access): Place {
    const { f } = this;
    const { local, distance } = this.locator.locate(access);
    const [size, at] = [access.size, Area.Ram + distance];
    if (access.writes) this.checkWrite(local.add(distance), size);
    const ram: Place = { value: load(size, at, local), set: (value) => f.store(size, at, value, local) };
    if (!(this.context.mode & Mode.Window)) return ram;
    // Nothing is checked together in such a mode, so there is no distance.
    const isInside = this.hold(local.sub(slot(Slot.WindowStart)).belowOrEqual(slot(Slot.WindowSize).sub(size)));
    if (size > 1) this.flow.bailIf(touchesWindow(local, size).ne(isInside));
    return {
      value: either(isInside, this.call('readWindow', local, size), ram.value),
      set: (value) => {
        const held = this.hold(value);
        f.if(
          isInside,
          () => f.perform(this.call('writeWindow', local, size, held.and(sizeMask(size)))),
          () => ram.set(held),
        );
      },
    };
  }

  /** An access to a part of a memory operand, such as the segment of a far pointer. */
  accessTo(operand: Operand, at: number, size: number, writes = false): Access {
    const { segment: seg, base: reg, index, value, mask } = operand;
    const isAnchored = index === Slot.Zero && !isLoose(this.step, operand);
    const anchor = isAnchored ? { reg, distance: value + at } : undefined;
    return { seg, offset: this.offsetOf(operand, at), mask, size, writes, anchor };
  }

  part(operand: Operand, at: number, size: number, writes = false): Place {
    return this.memory(this.accessTo(operand, at, size, writes));
  }

  /** A register or memory operand that is to be written, and may be read. */
  place(operand: Operand): Place {
    if (operand.kind === Kind.Memory) return this.part(operand, 0, operand.size, true);
    const { index, size, shift } = operand;
    return {
      value: this.read(operand),
      set: (value, change) =>
        change === undefined || size === 1
          ? this.setRegister(index, size, value, shift)
          : this.advance(index, size, change),
    };
  }

  farTarget({ index, value, valueAt, valueSize }: Operand): [selector: Value, offset: Value] {
    const [selector, offset] = [this.bytes(valueAt + valueSize, 2), this.bytes(valueAt, valueSize)];
    return [selector ? this.hold(selector) : i32(index), offset ? this.hold(offset) : i32(value)];
  }

  read(operand: Operand): Value {
    const { kind, index, size, shift, mask } = operand;
    if (kind === Kind.Memory) return this.part(operand, 0, size).value;
    if (kind === Kind.Segment) return slot(Slot.Selector + index);
    if (kind === Kind.Register) return shift === 0 ? this.register(index, size) : this.highByte(index);
    const value = this.constant(operand);
    return value.known === undefined ? value.and(mask) : value;
  }

  /** The stack at a distance from its top, or from BP. */
  stack(distance: number, size: number, writes: boolean, reg = Reg.SP): Place {
    const mask = this.stackMask;
    const pointer = this.register(reg, sizeOfMask(mask));
    const offset = distance === 0 ? pointer : pointer.add(distance).and(mask);
    return this.memory({ seg: Seg.SS, offset, mask, size, writes, anchor: { reg, distance } });
  }

  /** Checks that some words can be pushed, and returns the function that pushes them. */
  preparePush(size: number, count: number): (...values: Value[]) => void {
    const places = Array.from({ length: count }, (_, i) => this.stack(-size * (i + 1), size, true));
    return (...values) => {
      for (const [i, place] of places.entries()) place.set(values[i]);
      this.adjustStack(-size * count);
    };
  }

  /** The top words of the stack, which stay on it. */
  peek(size: number, count: number): Local[] {
    return Array.from({ length: count }, (_, i) => this.hold(this.stack(size * i, size, false).value));
  }

  adjustStack(bytes: Input): void {
    const [size, { known }] = [sizeOfMask(this.stackMask), i32(bytes)];
    if (known === undefined) this.setRegister(Reg.SP, size, this.register(Reg.SP, size).add(bytes));
    else this.advance(Reg.SP, size, known);
  }

  /** Some of the instruction's bytes, if they have to be read when it runs. */
  protected bytes(at: number, size: number): Value | undefined {
    return size > 0 && this.step.loose & (1 << at) ? load(size, Area.Ram + at, this.codeAddress) : undefined;
  }

  /** For a check beyond the watch map. */
  protected checkWrite(_address: Value, _size: number): void {}

  private locateCode(): Value {
    const { mode } = this.context;
    const linear = slot(Slot.Base + Seg.CS).add(this.step.offset);
    if (!(mode & Mode.Paged)) return linear;
    const entry = this.hold(tlbEntry(linear));
    for (const miss of tlbMisses(entry, linear, this.step.insn.length, accessKind(false, (mode & Mode.Level) === 3)))
      this.flow.bailIf(miss);
    return throughTlb(entry, linear);
  }

  private highByte(reg: Reg): Value {
    return this.registers.length === 0 ? load(1, Area.State + 4 * reg + 1) : this.register(reg, 2).shr(8);
  }

  private assign(reg: number, size: number, value: Value, shift: number): void {
    const local = this.registers[reg];
    const mask = sizeMask(size);
    if (local === undefined) this.f.store(size, Area.State + 4 * reg + (shift >> 3), value);
    else if (size < this.registerSize) local.set(local.and(~(mask << shift)).or(value.and(mask).shl(shift)));
    else if (size === this.registerSize) local.set(value.known === undefined ? value.and(mask) : value.known & mask);
    else {
      const whole = this.hold(value);
      this.f.store(2, Area.State + 4 * reg + 2, whole.shr(16));
      local.set(whole.and(0xffff));
    }
  }

  private constant({ value, valueAt, valueSize }: Operand): Value {
    return this.bytes(valueAt, valueSize)?.signExtend(valueSize) ?? i32(value);
  }
}
