/** What translated code and the quick loop import: services, ports, segment loads, a device's memory and the FPU. */
import { Checkpoint, type Cpu } from '../cpu/cpu.js';
import { callService } from '../cpu/execute/system.js';
import type { Instruction } from '../cpu/instruction.js';
import { MATH_FUNCTIONS } from '../fpu/functions/kernel.js';
import { KERNEL_FUNCTIONS, KernelBodies, type KernelFunction } from '../fpu/kernel.js';
import { ROUND_PARAMETERS } from '../fpu/kernel-rounding.js';
import { Reg, Slot } from '../layout.js';
import type { Machine } from '../machine.js';
import type { Callee, FunctionBuilder } from '../wasm/function.js';
import type { ModuleBuilder } from '../wasm/module.js';
import { type Input, Type, type Value } from '../wasm/value.js';
import { Mode, modeOf } from './mode.js';
import { buildSegmentLoads, type SegmentLoads } from './segment-loads.js';

/** By name, each called or written in place. */
export type Helpers = Record<string, (f: FunctionBuilder, inputs: readonly Input[]) => Value>;

/** A call between modules costs as much as a sum, so a region with up to this many may have the kernel written into it. */
const MAX_INLINED_SUMS = 64;

/** The operations that call the host. They all take four parameters, as V8 compiles a wrapper for each signature. */
const HOST_CALLS = ['service', 'in', 'out'];

/** All its instructions are D9 F0 to D9 FF. */
function needsMathKernel({ opcode, code, modrm }: Instruction): boolean {
  return opcode.operation === 'esc' && code === 0xd9 && modrm >= 0xf0;
}

/** Imports the helpers that some instructions may need. */
export function importHelpers(
  module: ModuleBuilder,
  { fpu }: Machine,
  mode: number,
  instructions: readonly Instruction[],
): Helpers {
  const helpers: Helpers = {};
  const add = (name: string, parameters: number): void => {
    const callee: Callee = module.importFunction(name, Array(parameters).fill(Type.I32));
    helpers[name] = (_, inputs) => callee.call(...inputs);
  };
  let sums = 0;
  for (const { opcode } of instructions) {
    const { operation } = opcode;
    if (operation === 'esc') sums++;
    else if (HOST_CALLS.includes(operation) && !helpers[operation]) add(operation, 4);
  }
  if (mode & Mode.Descriptors) for (const name of ['loadData', 'loadCode']) add(name, 2);
  if (mode & Mode.Window) {
    add('readWindow', 2);
    add('writeWindow', 3);
    add('outWindow', 3);
  }
  if (!fpu || sums === 0) return helpers;
  if (instructions.some(needsMathKernel)) for (const name of MATH_FUNCTIONS) add(name, 2);
  const bodies = new KernelBodies(module.importFunction('round', ROUND_PARAMETERS), !fpu.is387);
  for (const name of Object.keys(KERNEL_FUNCTIONS) as KernelFunction[]) {
    if (mode & Mode.General || sums > MAX_INLINED_SUMS) add(name, KERNEL_FUNCTIONS[name]);
    else helpers[name] = (f, inputs) => f.inline(bodies.byName[name], inputs);
  }
  return helpers;
}

/**
 * Makes a helper of the rest of an instruction. It takes the instruction's offset first, and returns 1 if the
 * interpreter has to look up afterwards.
 */
function hostCall(
  { cpu, interpreter }: Machine,
  finish: (cpu: Cpu, x: number, y: number, z: number) => void,
): (offset: number, x: number, y: number, z: number) => number {
  const { paging } = cpu.mmu;
  return (offset, x, y, z) => {
    const { generation } = paging;
    cpu.startEip = offset;
    cpu.startEsp = cpu.state[Reg.SP];
    cpu.checkpoint = Checkpoint.Event;
    finish(cpu, x, y, z);
    const isWatched = cpu.memory.journal !== undefined || interpreter.monitors.length > 0;
    const hasChanged = modeOf(cpu) !== cpu.state[Slot.Mode] || paging.generation !== generation;
    return cpu.attention || isWatched || hasChanged ? 1 : 0;
  };
}

/** Everything that a module may import, by name. What takes time to build is built when a module first asks for it. */
export function importsFor(machine: Machine, table: WebAssembly.Table): object {
  const { cpu, fpu } = machine;
  let segmentLoads: SegmentLoads | undefined;
  const loads = (): SegmentLoads => (segmentLoads ??= buildSegmentLoads(cpu));
  const imports = {
    memory: cpu.memory.wasm,
    table,
    service: hostCall(machine, callService),
    in: hostCall(machine, (cpu, port, size) => cpu.setRegister(Reg.AX, size, cpu.ports.read(port, size))),
    out: hostCall(machine, (cpu, port, size, value) => cpu.ports.write(port, value, size)),
  };
  const lazily = (name: string, get: () => unknown): unknown => Object.defineProperty(imports, name, { get });
  lazily('loadData', () => loads().loadData);
  lazily('loadCode', () => loads().loadCode);
  lazily('readWindow', () => cpu.memory.window?.read);
  lazily('writeWindow', () => cpu.memory.window?.write);
  lazily('outWindow', () => cpu.memory.window?.out);
  for (const name of ['round', ...Object.keys(KERNEL_FUNCTIONS)]) lazily(name, () => fpu?.kernel[name as 'round']);
  for (const name of MATH_FUNCTIONS) lazily(name, () => fpu?.mathKernel[name]);
  return imports;
}
