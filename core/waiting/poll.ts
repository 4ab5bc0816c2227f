import type { Cpu } from '../cpu/cpu.js';
import { Reg, Slot } from '../layout.js';

/** What a program was asking about. */
export const enum Poll {
  Keyboard = 1,
  Time = 2,
  Other = 4,
  /** A read that will not return until there is a key. */
  BlockedOnKey = 8,
  /** Whether Shift, Ctrl or Alt is down. */
  Shifts = 16,
  Mouse = 32,
}

/** Tells apart the places in a program that poll, well enough, by how deep the stack is and which service it is in. */
export function siteOf({ state }: Cpu, kind: Poll): number {
  return ((state[Slot.Eip] << 22) ^ ((state[Reg.SP] & 0xffff) << 6)) | kind;
}
