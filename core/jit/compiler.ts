import { Handoff } from '../cpu/interpreter.js';
import { KERNEL_FUNCTIONS, KernelBodies, type KernelFunction } from '../fpu/kernel.js';
import { ROUND_PARAMETERS } from '../fpu/kernel-rounding.js';
import { Seg, Slot } from '../layout.js';
import type { Machine } from '../machine.js';
import { ModuleBuilder, type WasmFunction } from '../wasm/module.js';
import { Type } from '../wasm/value.js';
import { emitInstruction } from './emit/index.js';
import { Emitter, type Helpers } from './emitter.js';
import { type Context, isUnlimited, Mode } from './mode.js';
import type { Runtime } from './runtime.js';
import { slot } from './state.js';
import { endOf, type Step, targetOf } from './step.js';

/** A call between modules costs as much as a sum, so a region with up to this many has the kernel written into it. */
const MAX_INLINED_SUMS = 64;

function importHelpers(
  module: ModuleBuilder,
  { fpu }: Machine,
  runtime: Runtime,
  { mode }: Context,
  steps: readonly Step[],
): Helpers {
  const helpers: Helpers = {};
  const add = (name: string, parameters: number, implementation: WasmFunction): void => {
    const callee = module.importFunction(name, Array(parameters).fill(Type.I32), implementation);
    helpers[name] = (_, inputs) => callee.call(...inputs);
  };
  if (mode & Mode.Descriptors) for (const name of ['loadData', 'loadCode'] as const) add(name, 2, runtime[name]);
  if (steps.some(({ insn }) => insn.opcode.operation === 'service')) add('serve', 1, runtime.serve);
  const sums = steps.filter(({ insn }) => insn.opcode.operation === 'esc').length;
  if (!fpu || sums === 0) return helpers;
  const bodies = new KernelBodies(module.importFunction('round', ROUND_PARAMETERS, fpu.kernel.round), !fpu.is387);
  for (const name of Object.keys(KERNEL_FUNCTIONS) as KernelFunction[]) {
    if (sums > MAX_INLINED_SUMS) add(name, KERNEL_FUNCTIONS[name], fpu.kernel[name]);
    else helpers[name] = (f, inputs) => f.inline(bodies.byName[name], inputs);
  }
  return helpers;
}

/** The least limit of the code segment under which the region is right. */
function neededLimit(context: Context, steps: readonly Step[]): number {
  return steps.reduce(
    (limit, step) => Math.max(limit, endOf(step) - 1, targetOf(step) ?? 0),
    isUnlimited(context) ? 0xffff : 0,
  );
}

/** Makes a region into a function that takes the offset of one of its entries, and returns a Handoff. */
export function compile(machine: Machine, runtime: Runtime, context: Context, steps: readonly Step[]): WasmFunction {
  const module = new ModuleBuilder(machine.cpu.memory.wasm);
  const helpers = importHelpers(module, machine, runtime, context, steps);
  module.define('region', [Type.I32], (f) => {
    f.returnIf(slot(Slot.Limit + Seg.CS).below(neededLimit(context, steps)), Handoff.BeforeInstruction);
    const emitter = new Emitter(f, machine, context, steps, helpers);
    const handoff = emitter.flow.write((step) => {
      emitter.begin(step);
      emitInstruction(emitter, step.insn);
    });
    emitter.storeState();
    f.return(handoff);
  });
  return module.instantiate().region;
}
