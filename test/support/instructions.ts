import { disassemble } from '../../core/asm/disassembler.ts';
import { Decoder } from '../../core/cpu/decoder.ts';
import { MODELS } from '../../core/cpu/models.ts';
import { randomSource } from './fuzz.ts';
import { readVectors, sampled } from './shared.ts';

const decoders = Object.fromEntries(Object.values(MODELS).map((model) => [model.name, new Decoder(model, model.fpu)]));
const PREFIXES = [[], [0x66], [0x67], [0x64, 0x66, 0x67]];
export const OFFSET = 0x100;

/** Disassembles the first instruction of some bytes. */
export function listed(bytes, cpu = '386', codeSize = 2) {
  const result = disassemble(decoders[cpu], (at) => bytes[at] ?? 0, OFFSET, codeSize);
  return { ...result, cpu, codeSize, name: `${Buffer.from(result.bytes).toString('hex')} ${result.text}` };
}

const isData = ({ text }) => text.startsWith('DB ');

/** Without the cases that are there to be invalid. */
export function* vectorInstructions(name, cpu, stride) {
  for (const { initial } of readVectors(name, stride)) {
    const { cs, ip } = initial.regs;
    const ram = new Map(initial.ram);
    const byteAt = (_, at) => ram.get((16 * cs + ((ip + at) & 0xffff)) & MODELS[cpu].addressMask);
    const instruction = listed(Array.from({ length: 16 }, byteAt), cpu);
    if (!isData(instruction)) yield instruction;
  }
}

/**
 * Every instruction that a 486 has: each opcode with each ModRM reg field, on a register and on memory, and
 * each register form of the coprocessor. Each comes with some of PREFIXES; the other bytes are random.
 */
export function* allForms(codeSize, seed) {
  const random = randomSource(seed);
  let turn = 0;
  for (let code = 0; code < 0x200; code++) {
    const opcode = code < 0x100 ? [code] : [0x0f, code - 0x100];
    const { instruction } = listed([...opcode, 0x20], '486');
    if (code === 0x0f || instruction.prefixLength > 0) continue;
    const fields = Array.from({ length: 8 }, (_, reg) => [
      (random(3) << 6) | (reg << 3) | random(8),
      0xc0 | (reg << 3) | random(8),
    ]);
    const registerForms = (code & 0x1f8) === 0xd8 ? Array.from({ length: 64 }, (_, i) => 0xc0 + i) : [];
    for (const modrm of [...fields.flat(), ...registerForms]) {
      for (const prefixes of PREFIXES.filter(() => turn++ % sampled(3) === 0)) {
        const rest = Array.from({ length: 10 }, () => [0, 0xff, random(256), random(256)][random(4)]);
        const form = listed([...prefixes, ...opcode, modrm, ...rest], '486', codeSize);
        if (!isData(form) && form.instruction.opcode.operation !== 'service') yield form;
      }
    }
  }
}
