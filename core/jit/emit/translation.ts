import type { Instruction } from '../../cpu/instruction.js';
import type { Operation } from '../../cpu/operations.js';
import type { Machine } from '../../machine.js';
import type { Emitter } from '../emitter.js';
import { type Context, Mode } from '../mode.js';

export type Emit = (e: Emitter, insn: Instruction) => void;
export type Condition = (insn: Instruction, context: Context, machine: Machine) => boolean;

/** How to write an operation's code and, if only some of its forms are translated, which. */
export type Translation = Emit | { readonly when: Condition; readonly emit: Emit };
export type Translations = Partial<Record<Operation, Translation>>;

export function isRealMode({ mode }: Context): boolean {
  return !(mode & (Mode.Descriptors | Mode.Virtual));
}
