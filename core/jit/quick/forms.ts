/** A form is what the quick loop has code for: an operation with some kinds and sizes of operand. */
import { type Instruction, Kind, type Operand, Repeat } from '../../cpu/instruction.js';
import type { Operation } from '../../cpu/operations.js';

/** The code for these would depend on more than a form says. */
const FORMLESS: readonly Operation[] = ['esc', 'wait', 'enter'];

/** A register and an immediate are alike to the quick loop, which is told where either lies. */
export function isDirect({ kind }: Operand): boolean {
  return kind === Kind.Register || kind === Kind.Immediate;
}

function operandKey(operand: Operand): number {
  const { kind, index, size } = operand;
  if (kind === Kind.None) return 0;
  return 8 * (isDirect(operand) ? Kind.Register : kind) + (kind === Kind.Segment ? index : size);
}

/** Whatever else its code is written for. */
function detailOf({ opcode: { operation, isString }, a, code, override }: Instruction): number {
  if (isString || operation === 'xlatb') return override + 1;
  if (operation === 'jcc' || operation === 'setcc') return code & 15;
  return a.kind === Kind.Immediate && operation !== 'push' ? a.value : 0;
}

/** Instructions of one operation that have the same key have the same form. Undefined if it has none. */
export function formKey(insn: Instruction): number | undefined {
  const { a, b, c, wordSize, addressMask, repeat, clocks, extraClocks } = insn;
  if (FORMLESS.includes(insn.opcode.operation)) return undefined;
  const prefixes =
    (wordSize === 4 ? 1 : 0) | (addressMask === -1 ? 2 : 0) | (repeat === Repeat.None ? 0 : 4 << (repeat & 1));
  const shape = operandKey(a) | (operandKey(b) << 6) | (c.kind === Kind.None ? 0 : 1 << 12) | (prefixes << 15);
  return (shape | (clocks << 19)) + 2 ** 29 * (extraClocks + 0x100 * detailOf(insn));
}
