import { Seg, Slot } from '../layout.js';
import type { Machine } from '../machine.js';
import type { Bytes } from '../wasm/code.js';
import { ModuleBuilder } from '../wasm/module.js';
import { Type } from '../wasm/value.js';
import { ControlFlow } from './control-flow.js';
import { Exit } from './dispatcher.js';
import { emitInstruction } from './emit/index.js';
import { Emitter } from './emitter.js';
import { importHelpers } from './helpers.js';
import { type Context, isUnlimited, Mode } from './mode.js';
import { slot } from './state.js';
import { endOf, type Step, targetOf } from './step.js';

/** The least limit of the code segment under which the region is right. */
function neededLimit(context: Context, steps: readonly Step[]): number {
  return steps.reduce(
    (limit, step) => Math.max(limit, endOf(step) - 1, targetOf(step) ?? 0),
    isUnlimited(context) ? 0xffff : 0,
  );
}

/** Writes a module whose `region` takes the offset of one of its entries, and returns an Exit. */
export function writeRegion(machine: Machine, context: Context, steps: readonly Step[]): Bytes {
  const module = new ModuleBuilder(machine.cpu.memory.wasm);
  const instructions = steps.map(({ insn }) => insn);
  const helpers = importHelpers(module, machine, context.mode, instructions);
  module.define('region', [Type.I32], (f) => {
    const limit = neededLimit(context, steps);
    // Without descriptors, the quick loop has made sure of a whole segment.
    if (context.mode & Mode.Descriptors || limit > 0xffff)
      f.returnIf(slot(Slot.Limit + Seg.CS).below(limit), Exit.BeforeInstruction);
    const flow = new ControlFlow(f, steps);
    const emitter = new Emitter(f, machine, context, flow, helpers);
    emitter.loadState();
    const exit = flow.write((step) => {
      emitter.begin(step);
      emitInstruction(emitter, step.insn);
    });
    emitter.storeState();
    f.return(exit);
  });
  return module.encode();
}
