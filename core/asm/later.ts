/** Naming an instruction that was refused because it belongs to a later processor. */
import type { Cpu } from '../cpu/cpu.js';
import { Decoder } from '../cpu/decoder.js';
import type { InvalidOpcode } from '../cpu/faults.js';
import { type CpuName, MODELS } from '../cpu/models.js';
import { IGNORED_ESCAPE } from '../cpu/opcode-index.js';
import { disassemble } from './disassembler.js';
import { hex } from './syntax.js';

const EMULATED: readonly CpuName[] = ['186', '286', '386', '486'];
const PREFIXES = /^((?:26|2E|36|3E|6[4-7]|F[023]) )*/;
/** A ModRM byte whose reg field is 1, or 4. */
const REG_1 = '[048][89A-F]';
const REG_4 = '[26AE][0-7]';

/** What dosrun does not emulate: a pattern for the bytes after any prefixes, a name, and the first processor. */
const BEYOND: readonly (readonly [pattern: string, name: string, processor: string])[] = [
  ['0F A2', 'CPUID', 'Pentium or a late 486'],
  ['0F 31', 'RDTSC', 'Pentium'],
  ['0F 30', 'WRMSR', 'Pentium'],
  ['0F 32', 'RDMSR', 'Pentium'],
  ['0F AA', 'RSM', 'Pentium'],
  [`0F C7 ${REG_1}`, 'CMPXCHG8B', 'Pentium'],
  [`0F 2[02] ${REG_4}`, 'MOV with CR4', 'Pentium'],
  ['0F 33', 'RDPMC', 'Pentium Pro'],
  ['0F 4.', 'CMOV', 'Pentium Pro'],
  ['0F 1[9A-F]', 'a long NOP', 'Pentium Pro'],
  ['D[AB] [CD].', 'FCMOV', 'Pentium Pro'],
  ['D[BF] (E[89A-F]|F[0-7])', 'FCOMI', 'Pentium Pro'],
  ['0F 3[45]', 'SYSENTER or SYSEXIT', 'Pentium II'],
  ['0F AE [048].', 'FXSAVE or FXRSTOR', 'Pentium II'],
  ['0F 0[D-F]', 'a 3DNow! instruction', 'K6-2'],
  ['0F (1[0-8]|2[89A-F]|5.|70|AE|C[2-6])', 'an SSE instruction', 'Pentium III or later'],
  ['(66|F[23]) (.. )?0F (6.|7.|[DE].|F[0-E])', 'an SSE2 instruction', 'Pentium 4'],
  ['0F (6.|7[1-7EF]|[DE].|F[1-E])', 'an MMX instruction', 'Pentium MMX'],
  [`0F (3[8A]|B8)|D[BDF] ${REG_1}`, 'an SSE3 or later instruction', 'late Pentium 4 or later'],
];

function laterThanEmulated(bytes: readonly number[]): string | undefined {
  const text = bytes.map((byte) => hex(byte, 2)).join(' ');
  const candidates = [text, text.replace(PREFIXES, '')];
  const found = BEYOND.find(([pattern]) => candidates.some((each) => new RegExp(`^(${pattern})`).test(each)));
  return found && `${found[1]}, which needs a ${found[2]}; dosrun has nothing later than a 486`;
}

function laterThanChosen({ model }: Cpu, { bytes, codeSize }: InvalidOpcode): string | undefined {
  for (const name of EMULATED.filter((each) => MODELS[each].instructionSet > model.instructionSet)) {
    const { instruction, text } = disassemble(new Decoder(MODELS[name], '387'), (at) => bytes[at] ?? 0, 0, codeSize);
    const { opcode } = instruction;
    if (opcode === IGNORED_ESCAPE || ['invalid', 'service'].includes(opcode.operation)) continue;
    return `${text}, which needs a ${name}; try --cpu ${name}`;
  }
  return undefined;
}

/** Such as "BSWAP EAX, which needs a 486; try --cpu 486". Undefined if the last invalid opcode was none of the kind. */
export function describeLaterInstruction(cpu: Cpu): string | undefined {
  const { lastInvalid } = cpu;
  return lastInvalid && (laterThanChosen(cpu, lastInvalid) ?? laterThanEmulated(lastInvalid.bytes));
}
