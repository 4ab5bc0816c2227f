import { Handoff } from '../cpu/interpreter.js';
import { Seg, Slot } from '../layout.js';
import type { Machine } from '../machine.js';
import { ModuleBuilder, type WasmFunction } from '../wasm/module.js';
import { Type } from '../wasm/value.js';
import { ControlFlow } from './control-flow.js';
import { emitInstruction } from './emit/index.js';
import { Emitter } from './emitter.js';
import type { HelperLibrary } from './helpers.js';
import { type Context, isUnlimited } from './mode.js';
import { slot } from './state.js';
import { endOf, type Step, targetOf } from './step.js';

/** The least limit of the code segment under which the region is right. */
function neededLimit(context: Context, steps: readonly Step[]): number {
  return steps.reduce(
    (limit, step) => Math.max(limit, endOf(step) - 1, targetOf(step) ?? 0),
    isUnlimited(context) ? 0xffff : 0,
  );
}

/** Makes a region into a function that takes the offset of one of its entries, and returns a Handoff. */
export function compile(
  machine: Machine,
  library: HelperLibrary,
  context: Context,
  steps: readonly Step[],
): WasmFunction {
  const module = new ModuleBuilder(machine.cpu.memory.wasm);
  const helpers = library.importInto(
    module,
    context.mode,
    steps.map(({ insn }) => insn),
  );
  module.define('region', [Type.I32], (f) => {
    f.returnIf(slot(Slot.Limit + Seg.CS).below(neededLimit(context, steps)), Handoff.BeforeInstruction);
    const flow = new ControlFlow(f, steps);
    const emitter = new Emitter(f, machine, context, flow, helpers);
    emitter.loadState();
    const handoff = flow.write((step) => {
      emitter.begin(step);
      emitInstruction(emitter, step.insn);
    });
    emitter.storeState();
    f.return(handoff);
  });
  return module.instantiate().region;
}
