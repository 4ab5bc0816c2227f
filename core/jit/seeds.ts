/** Writes quick loops ahead of time, with code for whole sets of instructions, so that no run has to learn them. */
import { type Decoder, Prefix, SEGMENT_PREFIXES } from '../cpu/decoder.js';
import { MARGIN } from '../cpu/fetcher.js';
import { Instruction, Repeat } from '../cpu/instruction.js';
import { TWO_BYTE } from '../cpu/opcode-index.js';
import { Seg } from '../layout.js';
import type { Machine } from '../machine.js';
import { type Compilers, type Store, startAfresh } from '../wasm/code.js';
import { Mode } from './mode.js';
import { QuickLoop } from './quick/quick-loop.js';
import { shapeLength } from './quick/shapes.js';
import { Workshop } from './workshop.js';

type Test = (insn: Instruction) => boolean;

/** Of SIB bytes, only whether there is a base makes a difference to the form. */
const SIB_BYTES = [0x00, 0x05];
const ALL_BYTES = Array.from({ length: 0x100 }, (_, byte) => byte);

const ES = SEGMENT_PREFIXES[Seg.ES];
const COMMON_WITH_ES = /^(mov|cmp|les|push|add)$/;
const OLD_PREFIXES = [...SEGMENT_PREFIXES.slice(0, Seg.FS), Repeat.WhileEqual, Repeat.WhileNotEqual].map((byte) => [
  byte,
]);
const ALL_PREFIXES = [
  ...OLD_PREFIXES,
  [Prefix.OperandSize],
  [Prefix.OperandSize, Repeat.WhileEqual],
  [Prefix.OperandSize, ES],
  [Prefix.Lock],
];

const OLD = {
  prefixes: OLD_PREFIXES,
  takes: ({ opcode }: Instruction) => opcode.operation !== 'esc' && opcode.code < TWO_BYTE,
};
const ALL = { prefixes: ALL_PREFIXES, takes: () => true };

const CLIENT = Mode.Descriptors | Mode.Level;

/** Each adds 2 MB to the package, so a mode is here only if real tools would otherwise have to learn it. */
const SEEDS: readonly (readonly [mode: number, ...seeds: { prefixes: number[][]; takes: Test }[]])[] = [
  // Most programs need only the first, and a smaller seed is loaded sooner.
  [0, OLD, ALL],
  // FASM runs 32-bit code in real mode.
  [Mode.Code32, ALL],
  [CLIENT, ALL],
  [CLIENT | Mode.Code32 | Mode.Stack32, ALL],
  // Zortech's extender has 16-bit code on a 32-bit stack.
  [CLIENT | Mode.Stack32, ALL],
  // Under HX, and under CauseWay, whose own code is 16-bit.
  [CLIENT | Mode.Paged | Mode.Code32 | Mode.Stack32, ALL],
  [CLIENT | Mode.Paged | Mode.Stack32, ALL],
];

/** Lists the shapes that have just some prefixes, and only the SIB bytes given. Each comes in the same objects. */
function* everyShape(
  decoder: Decoder,
  codeSize: number,
  prefixes: readonly number[],
  sibBytes: readonly number[],
): Generator<[Instruction, Uint8Array]> {
  const code = new Uint8Array(MARGIN);
  const insn = new Instruction();
  function* extend(length: number, bytes: readonly number[]): Generator<[Instruction, Uint8Array]> {
    for (const byte of bytes) {
      code.fill(0, length)[length] = byte;
      decoder.decode(insn, (at) => code[at] ?? 0, codeSize);
      if (insn.prefixLength > prefixes.length || insn.length > MARGIN) continue;
      const isModrm = length > prefixes.length + Number(code[prefixes.length] === 0x0f);
      if (shapeLength(insn) <= length + 1) yield [insn, code];
      else yield* extend(length + 1, isModrm ? sibBytes : ALL_BYTES);
    }
  }
  code.set(prefixes);
  yield* extend(prefixes.length, ALL_BYTES);
}

/** Writes the quick loops, and the coprocessor's kernels. This waits for the optimiser. */
export function writeSeeds(machine: Machine, compilers: Compilers, seeds: Store): void {
  const { decoder, fpu } = machine;
  const workshop = new Workshop(machine, { compilers, seeds });
  const loop = new QuickLoop(workshop);
  if (fpu)
    fpu.start = (name, write, imports) => {
      const bytes = write();
      seeds.write(`${name}-${workshop.kind}`, [bytes, compilers.optimise(bytes)]);
      return startAfresh(name, () => bytes, imports);
    };
  for (const [mode, ...sets] of SEEDS) {
    const variant = loop.variantFor(mode);
    const { codeSize } = variant;
    for (const [number, { prefixes, takes }] of sets.entries()) {
      for (const each of [[], ...prefixes])
        for (const [insn, code] of everyShape(decoder, codeSize, each, SIB_BYTES))
          if (takes(insn)) variant.formOf(insn, code, 0);
      // It would take longer to load all the shapes than to learn the few rare ones that a program has.
      for (const [insn, code] of everyShape(decoder, codeSize, [], [])) if (takes(insn)) variant.learn(insn, code, 0);
      for (const [insn, code] of codeSize === 2 ? everyShape(decoder, codeSize, [ES], []) : [])
        if (COMMON_WITH_ES.test(insn.opcode.operation)) variant.learn(insn, code, 0);
      variant.rewrite(true);
      seeds.write(`${variant.name}-${number}`, variant.parts);
    }
  }
}
