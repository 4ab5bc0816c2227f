import type { Instruction } from '../../cpu/instruction.js';
import type { Emitter } from '../emitter.js';
import { arithmetic } from './arithmetic.js';
import { flagControl } from './flag-control.js';
import { flow } from './flow.js';
import { coprocessor } from './fpu.js';
import { moves } from './moves.js';
import { shifts } from './shifts.js';
import { strings } from './strings.js';
import type { Condition, Translations } from './translation.js';

/** What is not here is left to the interpreter. */
const TRANSLATIONS: Translations = {
  ...arithmetic,
  ...coprocessor,
  ...flagControl,
  ...flow,
  ...moves,
  ...shifts,
  ...strings,
};

export const canTranslate: Condition = (insn, context, machine) => {
  const translation = TRANSLATIONS[insn.opcode.operation];
  return typeof translation === 'object' ? translation.when(insn, context, machine) : translation !== undefined;
};

export function emitInstruction(e: Emitter, insn: Instruction): void {
  const translation = TRANSLATIONS[insn.opcode.operation];
  (typeof translation === 'object' ? translation.emit : translation)?.(e, insn);
}
