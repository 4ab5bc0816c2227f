/**
 * The second half of the kernel, which few programs need. Each function takes the cells of ST and ST(1), and works as
 * those of ../kernel.ts do. Those that have one operand do not look at the second.
 */
import type { Bytes } from '../../wasm/code.js';
import type { Callee, FunctionBuilder } from '../../wasm/function.js';
import { ModuleBuilder, type WasmFunction } from '../../wasm/module.js';
import { Type, type Value } from '../../wasm/value.js';
import { KernelBodies, type Unpacked } from '../kernel.js';
import { ROUND_PARAMETERS } from '../kernel-rounding.js';
import { nearestInteger, remainder, root, scale } from './algebraic.js';
import { Transcendentals } from './transcendentals.js';

interface Operands {
  readonly round: Callee;
  readonly transcendentals: Transcendentals;
  readonly cell: Value;
  readonly x: Unpacked;
  y(): Unpacked;
}

const BODIES = {
  root: (f, { round, x }) => root(f, round, x),
  nearestInteger: (f, { cell, x }) => nearestInteger(f, cell, x),
  scale: (f, { round, x, y }) => scale(f, round, x, y()),
  remainder: (f, { round, x, y }) => remainder(f, round, x, y(), false),
  nearestRemainder: (f, { round, x, y }) => remainder(f, round, x, y(), true),
  exponential: (f, { transcendentals, x }) => transcendentals.exponential(f, x),
  logarithm: (f, { transcendentals, x, y }) => transcendentals.logarithm(f, x, y()),
  logarithmOfOnePlus: (f, { transcendentals, x, y }) => transcendentals.logarithmOfOnePlus(f, x, y()),
  arctangent: (f, { transcendentals, x, y }) => transcendentals.arctangent(f, x, y()),
  sine: (f, { transcendentals, x }) => transcendentals.sine(f, x, 0),
  cosine: (f, { transcendentals, x }) => transcendentals.sine(f, x, 1),
  tangent: (f, { transcendentals, x }) => transcendentals.tangent(f, x),
} satisfies Record<string, (f: FunctionBuilder, operands: Operands) => void>;

export type MathFunction = keyof typeof BODIES;
export type MathKernel = Record<MathFunction, WasmFunction>;
export const MATH_FUNCTIONS = Object.keys(BODIES) as MathFunction[];

/** The module imports `round`. It needs `writeConstants` to have been called. */
export function writeMathKernel(memory: WebAssembly.Memory, acceptsUnnormals: boolean): Bytes {
  const module = new ModuleBuilder(memory);
  const round = module.importFunction('round', ROUND_PARAMETERS);
  const bodies = new KernelBodies(round, acceptsUnnormals);
  const transcendentals = new Transcendentals(module, round);
  for (const name of MATH_FUNCTIONS)
    module.define(name, [Type.I32, Type.I32], (f, cell, second) =>
      BODIES[name](f, { round, transcendentals, cell, x: bodies.unpack(f, cell), y: () => bodies.unpack(f, second) }),
    );
  return module.encode();
}
