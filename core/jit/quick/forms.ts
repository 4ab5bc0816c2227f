/** A form is what the quick loop has code for: an operation with some kinds and sizes of operand. */
import { type Instruction, Kind, type Operand, Repeat } from '../../cpu/instruction.js';
import type { Operation } from '../../cpu/operations.js';
import { Reg } from '../../layout.js';

const COMMONEST = new Set<Operation>(['mov', 'cmp', 'push', 'add', 'sub', 'inc', 'les', 'test', 'and', 'or']);

/**
 * Whether the length of its instructions is a part of the form. The host processor can then go on to the next without
 * waiting to read it, but there are more forms to load, so it is only for what compilers use most.
 */
export function hasOneLength({ opcode, a, b, prefixLength, wordSize }: Instruction): boolean {
  if (a.kind !== Kind.Memory && b.kind !== Kind.Memory) return prefixLength === 0;
  return COMMONEST.has(opcode.operation) && prefixLength < 2 && (wordSize === 2 || prefixLength === 0);
}

/** Such instructions are too rare to be worth forms of their own. */
export function hasIdlePrefix({ opcode, a, b, override, repeat }: Instruction): boolean {
  const usesMemory = a.kind === Kind.Memory || b.kind === Kind.Memory || opcode.operation === 'xlatb';
  return (override >= 0 && !usesMemory) || (repeat !== Repeat.None && !opcode.isString);
}

function operandKey({ kind, index, size, valueSize }: Operand, hasOneLength: boolean): string {
  if (kind === Kind.None) return '';
  const detail = kind === Kind.Segment ? index : kind === Kind.Memory && !hasOneLength ? '' : valueSize;
  return `${kind}.${size}.${detail}`;
}

/** Whatever else its code is written for. */
function detailOf({ opcode: { operation, mnemonic }, a, code, override }: Instruction): number | string {
  if (operation === 'esc') return mnemonic;
  if (operation === 'xlatb') return override;
  // Before the 286, PUSH SP has a rule of its own.
  if (operation === 'push') return Number(a.kind === Kind.Register && a.index === Reg.SP);
  return operation === 'jcc' || operation === 'setcc' ? code & 15 : '';
}

/** Instructions that have the same key have the same form. */
export function formKey(insn: Instruction): string {
  const { a, b, c, opcode, wordSize, addressMask, extraClocks } = insn;
  const isFixed = hasOneLength(insn);
  const operands = `${operandKey(a, isFixed)},${operandKey(b, isFixed)},${operandKey(c, isFixed)}`;
  const prefixes = `${wordSize} ${addressMask & 0x10000} ${opcode.isString ? insn.repeat : ''}`;
  const costs = `${isFixed ? insn.length : ''} ${extraClocks}`;
  return `${opcode.operation} ${detailOf(insn)} ${operands} ${prefixes} ${costs}`;
}
