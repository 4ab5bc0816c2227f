import { Checkpoint } from '../cpu/cpu.js';
import { callService } from '../cpu/execute/system.js';
import type { Instruction } from '../cpu/instruction.js';
import { KERNEL_FUNCTIONS, KernelBodies, type KernelFunction } from '../fpu/kernel.js';
import { ROUND_PARAMETERS } from '../fpu/kernel-rounding.js';
import { Reg, Slot } from '../layout.js';
import type { Machine } from '../machine.js';
import type { FunctionBuilder } from '../wasm/function.js';
import type { ModuleBuilder, WasmFunction } from '../wasm/module.js';
import { type Input, Type, type Value } from '../wasm/value.js';
import { Mode, modeOf } from './mode.js';
import { buildSegmentLoads, type SegmentLoads } from './segment-loads.js';

/** By name, each called or written in place. */
export type Helpers = Record<string, (f: FunctionBuilder, inputs: readonly Input[]) => Value>;

/** A call between modules costs as much as a sum, so a region with up to this many has the kernel written into it. */
const MAX_INLINED_SUMS = 64;

/** The functions that translated code calls: protected-mode segment loads, services and the FPU's kernel. */
export class HelperLibrary {
  private segmentLoads: SegmentLoads | undefined;

  constructor(private readonly machine: Machine) {}

  /** Imports those that some instructions may need. */
  importInto(module: ModuleBuilder, mode: number, instructions: readonly Instruction[]): Helpers {
    const { cpu, fpu } = this.machine;
    const helpers: Helpers = {};
    const add = (name: string, parameters: number, implementation: WasmFunction): void => {
      const callee = module.importFunction(name, Array(parameters).fill(Type.I32), implementation);
      helpers[name] = (_, inputs) => callee.call(...inputs);
    };
    if (mode & Mode.Descriptors) {
      this.segmentLoads ??= buildSegmentLoads(cpu);
      for (const [name, implementation] of Object.entries(this.segmentLoads)) add(name, 2, implementation);
    }
    if (instructions.some(({ opcode }) => opcode.operation === 'service')) add('serve', 1, this.serve);
    const sums = instructions.filter(({ opcode }) => opcode.operation === 'esc').length;
    if (!fpu || sums === 0) return helpers;
    const bodies = new KernelBodies(module.importFunction('round', ROUND_PARAMETERS, fpu.kernel.round), !fpu.is387);
    for (const name of Object.keys(KERNEL_FUNCTIONS) as KernelFunction[]) {
      if (sums > MAX_INLINED_SUMS) add(name, KERNEL_FUNCTIONS[name], fpu.kernel[name]);
      else helpers[name] = (f, inputs) => f.inline(bodies.byName[name], inputs);
    }
    return helpers;
  }

  /** Runs the service whose instruction is at an offset. Returns 1 if translated code may not go on. */
  private readonly serve = (offset: number): number => {
    const { cpu, interpreter } = this.machine;
    cpu.startEip = offset;
    cpu.startEsp = cpu.state[Reg.SP];
    cpu.checkpoint = Checkpoint.None;
    callService(cpu);
    const isWatched = cpu.memory.journal !== undefined || interpreter.monitors.length > 0;
    return cpu.attention || isWatched || modeOf(cpu) !== cpu.state[Slot.Mode] ? 1 : 0;
  };
}
