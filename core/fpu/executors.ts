/** All of the coprocessor but its controls. Most programs only ask whether it is there, and never load this. */
import { type Starter, startAfresh } from '../wasm/code.js';
import { arithmetic } from './arithmetic.js';
import type { Fpu } from './fpu.js';
import { type MathKernel, writeMathKernel } from './functions/kernel.js';
import { functions } from './functions/rules.js';
import { writeConstants } from './functions/series.js';
import { type Kernel, writeKernel } from './kernel.js';
import { transfers } from './transfers.js';

export const EXECUTORS = new Map([arithmetic, transfers, functions].flatMap((table) => Object.entries(table)));

export function startKernel({ cpu, is387 }: Fpu, start: Starter = startAfresh): Kernel {
  const memory = cpu.memory.wasm;
  return start('kernel', () => writeKernel(memory, !is387), { memory }) as Kernel;
}

export function startMathKernel({ cpu, is387, kernel }: Fpu, start: Starter = startAfresh): MathKernel {
  const memory = cpu.memory.wasm;
  writeConstants(memory.buffer);
  return start('math', () => writeMathKernel(memory, !is387), { memory, round: kernel.round }) as MathKernel;
}
