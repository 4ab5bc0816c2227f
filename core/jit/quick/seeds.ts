/** Writes quick loops ahead of time, with code for whole sets of instructions, so that no run has to learn them. */
import { type Decoder, Prefix, SEGMENT_PREFIXES } from '../../cpu/decoder.js';
import { MARGIN } from '../../cpu/fetcher.js';
import { Instruction, Repeat } from '../../cpu/instruction.js';
import { TWO_BYTE } from '../../cpu/opcode-index.js';
import { Seg } from '../../layout.js';
import type { Machine } from '../../machine.js';
import { type Compilers, type Store, startAfresh } from '../../wasm/code.js';
import { Workshop } from '../workshop.js';
import { QuickLoop } from './quick-loop.js';
import { shapeLength } from './shapes.js';

/** The opcode and the ModRM byte. */
const MAX_LISTED = 2;
const COMMON_WITH_ES = /^(mov|cmp|les|push|add)$/;

/** Lists the shapes that have just some prefixes. Each comes in the same objects as the last. */
function* everyShape(decoder: Decoder, prefixes: number[]): Generator<[Instruction, Uint8Array]> {
  const code = new Uint8Array(MARGIN);
  const insn = new Instruction();
  function* extend(length: number): Generator<[Instruction, Uint8Array]> {
    for (let byte = 0; byte < 0x100; byte++) {
      code.fill(0, length)[length] = byte;
      decoder.decode(insn, (at) => code[at] ?? 0, 2);
      if (insn.prefixLength > prefixes.length || insn.length > MARGIN) continue;
      if (shapeLength(insn) <= length + 1) yield [insn, code];
      else if (length + 1 < prefixes.length + MAX_LISTED + Number(insn.opcode.code >= TWO_BYTE))
        yield* extend(length + 1);
    }
  }
  code.set(prefixes);
  yield* extend(prefixes.length);
}

const PREFIXES = [...SEGMENT_PREFIXES.slice(0, Seg.FS), Repeat.WhileEqual, Repeat.WhileNotEqual].map((byte) => [byte]);
const isInteger = ({ opcode }: Instruction): boolean => opcode.operation !== 'esc' && opcode.code < TWO_BYTE;

/** Most programs need only the first seed, and a smaller one is loaded sooner. */
const SEEDS = [
  { prefixes: PREFIXES, takes: isInteger },
  {
    prefixes: [
      ...PREFIXES,
      [Prefix.OperandSize],
      [Prefix.OperandSize, Repeat.WhileEqual],
      [Prefix.OperandSize, SEGMENT_PREFIXES[Seg.ES]],
    ],
    takes: () => true,
  },
];

/** Writes those for real mode, and the coprocessor's kernels. This waits for the optimiser. */
export function writeSeeds(machine: Machine, compilers: Compilers, store: Store): void {
  const { decoder, fpu } = machine;
  const workshop = new Workshop(machine, { compilers });
  const variant = new QuickLoop(workshop).variantFor(0);
  if (fpu)
    fpu.start = (name, write, imports) => {
      const bytes = write();
      store.write(`${name}-${workshop.kind}`, [bytes, compilers.optimise(bytes)]);
      return startAfresh(name, () => bytes, imports);
    };
  const learn = (prefixes: number[], takes: (insn: Instruction) => boolean): void => {
    for (const [insn, code] of everyShape(decoder, prefixes)) if (takes(insn)) variant.learn(insn, code, 0);
  };
  for (const [number, { prefixes, takes }] of SEEDS.entries()) {
    for (const each of [[], ...prefixes]) learn(each, takes);
    // It would take longer to load all the shapes than to learn the few rare ones that a program has.
    variant.shapes.clear();
    learn([], takes);
    learn([SEGMENT_PREFIXES[Seg.ES]], ({ opcode }) => COMMON_WITH_ES.test(opcode.operation));
    variant.rewrite(true);
    store.write(`${variant.name}-${number}`, variant.parts);
  }
}
