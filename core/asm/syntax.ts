/** The spelling that the disassembler writes and the assembler reads: MASM's. */
import { REGISTER_NAMES, SEGMENT_NAMES } from '../cpu/decoder.js';
import { Kind } from '../cpu/instruction.js';
import type { Opcode } from '../cpu/opcode-index.js';

export const CONDITIONS = ['o', 'no', 'b', 'ae', 'z', 'nz', 'be', 'a', 's', 'ns', 'pe', 'po', 'l', 'ge', 'le', 'g'];

export const SIZE_NAMES: Readonly<Record<number, string>> = {
  1: 'BYTE',
  2: 'WORD',
  4: 'DWORD',
  6: 'FWORD',
  8: 'QWORD',
  10: 'TBYTE',
};

const BYTE_REGISTERS = ['AL', 'CL', 'DL', 'BL', 'AH', 'CH', 'DH', 'BH'];
const STRING_SUFFIXES: Readonly<Record<number, string>> = { 1: 'b', 2: 'w', 4: 'd' };

/** `number` is as the instruction encodes it. */
export function registerName(kind: Kind, number: number, size: number): string {
  if (kind === Kind.Segment) return SEGMENT_NAMES[number];
  if (kind === Kind.FpuRegister) return `ST(${number})`;
  if (kind !== Kind.Register) return `${'CDT'[kind - Kind.Control]}R${number}`;
  return size === 1 ? BYTE_REGISTERS[number] : (size === 4 ? 'E' : '') + REGISTER_NAMES[number];
}

/** `code` is the last opcode byte, and `addressSize` and `wordSize` are 2 or 4. */
export function mnemonicOf(opcode: Opcode, code: number, wordSize: number, addressSize: number): string {
  const { operation, mnemonic, traits } = opcode;
  if (operation === 'jcc' || operation === 'setcc') return mnemonic + CONDITIONS[code & 15];
  if (operation === 'jcxz' && addressSize === 4) return 'jecxz';
  if (opcode.isString)
    return mnemonic + STRING_SUFFIXES[opcode.operands.some((operand) => operand.endsWith('b')) ? 1 : wordSize];
  return (wordSize === 4 ? traits.mnemonic32 : undefined) ?? mnemonic;
}

export function hex(value: number, digits: number): string {
  return (value >>> 0).toString(16).toUpperCase().padStart(digits, '0');
}
