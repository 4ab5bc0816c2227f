/** The instructions that the second half of the coprocessor's kernel works out. */
import type { MathFunction } from '../../fpu/functions/kernel.js';
import { BIAS, Status } from '../../fpu/layout.js';
import { i32, i64, type Value } from '../../wasm/value.js';
import type { Emitter } from '../emitter.js';
import { type Contents, commit, compute, contentsOf, pop, push, RESULT, setCell, st } from './fpu-stack.js';
import type { Emit } from './translation.js';

const CIRCULAR = Status.C1 | Status.C2;

/** Puts the result in ST(`pops`), and pops that often. `replaced` has the conditions that it sets. */
function calculate(name: MathFunction, pops = 0, replaced: number = Status.C1): Emit {
  return (e) => {
    const cells = [st(e, 0), st(e, 1)];
    commit(e, compute(e, name, ...cells), replaced);
    setCell(e, cells[pops], contentsOf(RESULT));
    pop(e, pops);
  };
}

function holdResult(e: Emitter): Contents {
  const { significand, head } = contentsOf(RESULT);
  return { significand: e.hold(significand), head: e.hold(head) };
}

/** Replaces ST by one function of it, and pushes another, or 1. */
function calculateAndPush(first: MathFunction, second?: MathFunction): Emit {
  return (e) => {
    const cell = st(e, 0);
    const bits: Value = second ? compute(e, second, cell, cell) : i32(0);
    const pushed = second ? holdResult(e) : { significand: i64(1n << 63n), head: i32(BIAS) };
    push(e, pushed, bits.or(compute(e, first, cell, cell)), CIRCULAR);
    setCell(e, cell, contentsOf(RESULT));
  };
}

export const MATH_EMITTERS: Readonly<Record<string, Emit>> = {
  fsqrt: calculate('root'),
  frndint: calculate('nearestInteger'),
  fscale: calculate('scale'),
  fprem: calculate('remainder', 0, Status.Conditions),
  fprem1: calculate('nearestRemainder', 0, Status.Conditions),
  f2xm1: calculate('exponential'),
  fyl2x: calculate('logarithm', 1),
  fyl2xp1: calculate('logarithmOfOnePlus', 1),
  fpatan: calculate('arctangent', 1),
  fsin: calculate('sine', 0, CIRCULAR),
  fcos: calculate('cosine', 0, CIRCULAR),
  fptan: calculateAndPush('tangent'),
  fsincos: calculateAndPush('sine', 'cosine'),
};
