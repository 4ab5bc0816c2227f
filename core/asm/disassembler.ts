import type { ByteSource, Decoder } from '../cpu/decoder.js';
import { Fault } from '../cpu/faults.js';
import { Instruction, Kind, type Operand, Repeat, sizeMask } from '../cpu/instruction.js';
import { IGNORED_ESCAPE } from '../cpu/opcode-index.js';
import { Slot } from '../layout.js';
import { hex, mnemonicOf, registerName, SIZE_NAMES } from './syntax.js';

export interface Disassembly {
  readonly instruction: Instruction;
  readonly bytes: readonly number[];
  readonly text: string;
}

/** Gives a name to a code address, or to a data address if `segment` is 'data'. Without a segment it is in CS. */
export type Namer = (offset: number, segment?: number | 'data') => string | undefined;

/** Operations whose operands do not show the operand size, although it matters. */
const SIZE_IS_HIDDEN = /^(jcc|jcxz|loop.*|jmp.*|call.*|retf?|enter|leave|(push|pop)Segment|[ls][gi]dt)$/;

function number(value: number, size: number): string {
  return hex(value & sizeMask(size), 2 * size);
}

function addressSize(insn: Instruction): number {
  return insn.addressMask === -1 ? 4 : 2;
}

function formatAddress(insn: Instruction, operand: Operand, name: Namer): string {
  const size = addressSize(insn);
  const scale = operand.shift > 0 || (size === 4 && operand.base === Slot.Zero) ? `*${1 << operand.shift}` : '';
  const terms = [operand.base, operand.index].map((reg) =>
    reg === Slot.Zero ? '' : registerName(Kind.Register, reg, size),
  );
  const registers = [terms[0], terms[1] && terms[1] + scale].filter(Boolean).join('+');
  if (registers === '') return name(operand.value & operand.mask, 'data') ?? number(operand.value, size);
  const { value } = operand;
  if (value === 0) return registers;
  return `${registers}${value < 0 && value >= -0x80 ? `-${hex(-value, 2)}` : `+${number(value, value > 0 && value < 0x80 ? 1 : size)}`}`;
}

function formatMemory(insn: Instruction, operand: Operand, code: string, name: Namer): string {
  const { operation } = insn.opcode;
  const isFar = operation === 'jmpFar' || operation === 'callFar';
  const size = isFar ? 'FAR ' : 'napetz'.includes(code[1]) ? '' : `${SIZE_NAMES[operand.size]} PTR `;
  const segment = insn.override < 0 ? '' : `${registerName(Kind.Segment, insn.override, 2)}:`;
  return `${size}${segment}[${formatAddress(insn, operand, name)}]`;
}

function formatOperand(insn: Instruction, operand: Operand, code: string, next: number, name: Namer): string {
  const { kind, value, size, index } = operand;
  if (kind === Kind.Memory) return formatMemory(insn, operand, code, name);
  if (kind === Kind.Immediate)
    return value === 1 && /^(r[oc]|s[ha])[lr]$|^setmo$/.test(insn.opcode.operation) ? '1' : number(value, size);
  if (kind === Kind.Relative) return name((next + value) & operand.mask) ?? number(next + value, size);
  if (kind === Kind.FarTarget) return name(value, index) ?? `${hex(index, 4)}:${number(value, size)}`;
  return code === 'ST0' ? 'ST' : registerName(kind, index + (operand.shift >> 1), size);
}

/** The prefixes that the mnemonic and operands do not show. */
function prefixesOf(insn: Instruction, codeSize: number): string[] {
  const { opcode, a, b } = insn;
  const { operation } = opcode;
  const address = opcode.isString ? undefined : [a, b].find((operand) => operand.kind === Kind.Memory);
  const showsAddressSize = address ? address.base !== Slot.Zero || address.index !== Slot.Zero : operation === 'jcxz';
  const sizeIsHidden =
    SIZE_IS_HIDDEN.test(operation) ||
    (operation === 'push' && a.kind === Kind.Immediate) ||
    /M[ez]/.test(opcode.operands[0]);
  const repeat =
    insn.repeat === Repeat.WhileNotEqual ? 'REPNE' : operation === 'cmps' || operation === 'scas' ? 'REPE' : 'REP';
  return [
    insn.locked ? 'LOCK' : '',
    insn.repeat === Repeat.None ? '' : repeat,
    insn.override >= 0 && !address ? `${registerName(Kind.Segment, insn.override, 2)}:` : '',
    insn.wordSize !== codeSize && sizeIsHidden ? `O${8 * insn.wordSize}` : '',
    addressSize(insn) !== codeSize && !showsAddressSize ? `A${8 * addressSize(insn)}` : '',
  ].filter(Boolean);
}

function format(insn: Instruction, offset: number, codeSize: number, name: Namer): string {
  const { opcode } = insn;
  const operands = [insn.a, insn.b, insn.c];
  const texts = opcode.isString
    ? []
    : opcode.operands.map((code, i) => formatOperand(insn, operands[i], code, offset + insn.length, name));
  const words = [
    ...prefixesOf(insn, codeSize),
    mnemonicOf(opcode, insn.code, insn.wordSize, addressSize(insn)).toUpperCase(),
  ];
  return `${words.join(' ')} ${texts.join(',')}`.trimEnd();
}

/** Disassembles one instruction that lies at `offset`. What is no instruction comes out as DB. */
export function disassemble(
  decoder: Decoder,
  source: ByteSource,
  offset: number,
  codeSize: number,
  name: Namer = () => undefined,
): Disassembly {
  const instruction = new Instruction();
  let isData = true;
  try {
    const { opcode } = decoder.decode(instruction, source, codeSize);
    isData = opcode.operation === 'invalid' || opcode === IGNORED_ESCAPE;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    instruction.length = 1;
  }
  const bytes = Array.from({ length: instruction.length }, (_, i) => source(i));
  return {
    instruction,
    bytes,
    text: isData ? `DB ${bytes.map((byte) => hex(byte, 2)).join(',')}` : format(instruction, offset, codeSize, name),
  };
}
