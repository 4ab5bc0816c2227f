import type { Cpu } from '../../cpu/cpu.js';
import { Instruction, NO_FORM } from '../../cpu/instruction.js';
import { Handoff, type InnerLoop } from '../../cpu/interpreter.js';
import type { Operation } from '../../cpu/operations.js';
import { Seg, Slot } from '../../layout.js';
import type { Machine } from '../../machine.js';
import type { WasmFunction } from '../../wasm/module.js';
import { canTranslate } from '../emit/index.js';
import { HelperLibrary } from '../helpers.js';
import { type Context, Mode, modeOf } from '../mode.js';
import { compileQuickLoop } from './compiler.js';
import { formKey } from './forms.js';
import { Records } from './records.js';

/** How many instructions the executors run for want of code, before a loop is made and before it is made again. */
const PATIENCE = { first: 500, again: 5000 };
const MAX_FORMS = 1000;
const IGNORED_MODES = Mode.WholeDs | Mode.WholeSs | Mode.Flat | Mode.A20;

/** The loop for one mode, and the forms that have been met in that mode. */
class Variant {
  readonly context: Context;
  /** An instruction of each form, and the forms' numbers by operation and key. */
  readonly forms: Instruction[] = [];
  readonly numbers = new Map<Operation, Map<number, number>>();
  loop: WasmFunction | undefined = undefined;
  /** How many of the forms the loop has code for. */
  compiled = 0;
  misses = 0;

  constructor(mode: number) {
    // Only real and virtual-8086 mode can count on the code segment's limit. No code is written for a base.
    this.context = { mode, base: 0, limit: mode & Mode.Descriptors ? 0 : 0xffff };
  }
}

/**
 * The interpreter's inner loop, in WebAssembly, which unlike JavaScript is fast from its first instruction. It is made
 * by the translator's own emitters, so no instruction is written again for it: it has their code once for each form
 * that the program uses, and a table of records gives it the rest of each instruction. Anything else, and each
 * instruction's first run, is left to execute/, which stays the reference.
 */
export class QuickLoop implements InnerLoop {
  private readonly cpu: Cpu;
  private readonly records: Records;
  private readonly library: HelperLibrary;
  private readonly variants = new Map<number, Variant>();
  /** The one for the present mode, if the loop may run at all. */
  private variant: Variant | undefined = undefined;

  constructor(
    private readonly machine: Machine,
    private readonly patience = PATIENCE,
  ) {
    this.cpu = machine.cpu;
    this.records = new Records(this.cpu.memory.wasm.buffer);
    this.library = new HelperLibrary(machine);
  }

  run(enough: number): boolean {
    const { cpu } = this;
    const hasWholeCode = cpu.state[Slot.Limit + Seg.CS] >>> 0 >= 0xffff;
    if (!cpu.mmu.isPlain || cpu.memory.window || cpu.nmiBlocked || !(hasWholeCode || cpu.usesDescriptors)) {
      this.variant = undefined;
      return false;
    }
    const mode = modeOf(cpu);
    this.variant = this.variantFor((mode & ~IGNORED_MODES) | Mode.General);
    if (this.variant.loop === undefined) return false;
    cpu.state[Slot.Mode] = mode;
    return this.variant.loop(enough) !== Handoff.BeforeInstruction;
  }

  learn(insn: Instruction, address: number): void {
    const { variant } = this;
    if (variant === undefined) return;
    const { mode } = variant.context;
    if (insn.formMode !== mode) {
      insn.form = this.formOf(insn, address, variant);
      insn.formMode = mode;
    }
    if (insn.form === NO_FORM) return;
    if (insn.form >= variant.compiled) {
      if (++variant.misses < (variant.loop ? this.patience.again : this.patience.first)) return;
      variant.loop = compileQuickLoop(this.machine, this.library, variant.context, variant.forms);
      variant.compiled = variant.forms.length;
      variant.misses = 0;
    }
    this.records.write(insn, address, mode, insn.form);
  }

  private variantFor(mode: number): Variant {
    if (this.variant?.context.mode === mode) return this.variant;
    const variant = this.variants.get(mode) ?? new Variant(mode);
    this.variants.set(mode, variant);
    return variant;
  }

  private formOf(insn: Instruction, address: number, { context, forms, numbers }: Variant): number {
    const { machine } = this;
    const key = formKey(insn);
    if (key === undefined || !canTranslate(insn, context, machine)) return NO_FORM;
    const { operation } = insn.opcode;
    const byKey = numbers.get(operation) ?? new Map<number, number>();
    if (!byKey.has(key) && forms.length < MAX_FORMS) {
      numbers.set(operation, byKey.set(key, forms.length));
      // The fetcher will use its own copy for other instructions.
      forms.push(machine.decoder.decode(new Instruction(), (at) => machine.memory[address + at], insn.codeSize));
    }
    return byKey.get(key) ?? NO_FORM;
  }
}
