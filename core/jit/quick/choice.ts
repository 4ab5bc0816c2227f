/**
 * How the quick loop gets to the code for a form. A compiler's instructions follow each other in more ways than the host
 * can remember for one indirect jump, but it has far more room for conditional ones. So the common forms are found by
 * comparisons, the commonest in the fewest, and only the rare ones through tables.
 */
import { Condition } from '../../cpu/flags.js';
import { type Instruction, Kind } from '../../cpu/instruction.js';
import type { Operation } from '../../cpu/operations.js';
import type { FunctionBuilder, Label } from '../../wasm/function.js';
import type { Value } from '../../wasm/value.js';

/** Of a thousand instructions that period compilers execute. */
const SHARES: Partial<Record<Operation, number>> = {
  ...{ mov: 270, jcc: 140, cmp: 90, push: 80, pop: 50, add: 35, jmp: 33, call: 28, ret: 26, inc: 28, sub: 22 },
  ...{ or: 23, les: 20, and: 15, xor: 15, shl: 14, test: 12, dec: 12, lods: 12, cbw: 9, movFromSegment: 9, retf: 9 },
  ...{ xchg: 8, callFar: 7, pushSegment: 7, stos: 6, loop: 6, lea: 6, movToSegment: 4, popSegment: 3, esc: 20 },
};
const OTHER_SHARE = 1.5;
/** Forms whose weights come to less than this share a table. */
const RARE = 4;

function likelihoodOf({ opcode, a, b, code, size, wordSize, prefixLength, override, repeat }: Instruction): number {
  if (opcode.operation === 'jcc') return (code & 14) === Condition.Equal ? 10 : 1;
  const byOperands = a.kind !== Kind.Memory && b.kind !== Kind.Memory ? 4 : b.kind === Kind.Memory ? 2 : 1;
  const byPrefix = prefixLength === 0 ? 1 : override >= 0 || repeat ? 0.4 : 0.05;
  return byOperands * byPrefix * (size === wordSize ? 3 : 1);
}

/** A guess at how often each form runs. */
export function weightsOf(forms: readonly Instruction[]): number[] {
  const totals = new Map<Operation, number>();
  for (const insn of forms)
    totals.set(insn.opcode.operation, (totals.get(insn.opcode.operation) ?? 0) + likelihoodOf(insn));
  return forms.map((insn) => {
    const { operation } = insn.opcode;
    return ((SHARES[operation] ?? OTHER_SHARE) * likelihoodOf(insn)) / (totals.get(operation) ?? 1);
  });
}

/** Branches to the label that `index` chooses. An index beyond them takes the last. */
export function writeChoice(
  f: FunctionBuilder,
  index: Value,
  labels: readonly Label[],
  weights: readonly number[],
): void {
  const before = [0];
  for (const weight of weights) before.push(before[before.length - 1] + weight);
  const choose = (first: number, end: number): void => {
    if (end - first === 1) f.branch(labels[first]);
    else if (end - first > 4 && before[end] - before[first] < RARE)
      f.branchByIndex(labels.slice(first, end), index.sub(first));
    else {
      const half = (before[first] + before[end]) / 2;
      let middle = first + 1;
      while (middle < end - 1 && Math.abs(before[middle + 1] - half) < Math.abs(before[middle] - half) + 1e-9) middle++;
      f.if(index.below(middle), () => choose(first, middle));
      choose(middle, end);
    }
  };
  choose(0, labels.length);
}
