import { Flag } from '../../cpu/flags.js';
import { Reg, Slot } from '../../layout.js';
import type { Local } from '../../wasm/function.js';
import type { Value } from '../../wasm/value.js';
import type { Emitter } from '../emitter.js';
import { Mode } from '../mode.js';
import { setSlot, slot } from '../state.js';
import { isRealMode, type Translations } from './translation.js';

const control = slot(Slot.Control);

/** Gives up unless the code is trusted with I/O, and so with IF. */
export function requireIoPrivilege(e: Emitter): void {
  const level = e.context.mode & Mode.Level;
  if (level > 0) e.flow.bailIf(control.shr(12).and(3).below(level));
}

export function flagsWord(e: Emitter): Value {
  return control.or(e.flags.packed()).and(0xffff);
}

/** This is an instruction's last check: a trap, or an interrupt that the new flags let in, is the interpreter's. */
export function loadFlags(e: Emitter, flags: Local): void {
  const protectedBits = Flag.NestedTask | (e.context.mode & Mode.Level ? 0 : Flag.Iopl);
  const mask =
    (isRealMode(e.context) ? e.model.realModeFlags : (e.model.realModeFlags & ~Flag.Iopl) | protectedBits) &
    ~(Flag.Arithmetic | Flag.AlignmentCheck);
  requireIoPrivilege(e);
  e.flow.bailIf(flags.and(slot(Slot.InterruptLine).choose(Flag.Trap | Flag.Interrupt, Flag.Trap)));
  setSlot(e.f, Slot.Control, control.and(~mask).or(flags.and(mask)));
  e.flags.unpack(flags);
}

export const flagControl: Translations = {
  pushf(e, { size }): void {
    if (e.context.mode & Mode.Virtual) requireIoPrivilege(e);
    e.preparePush(size, 1)(flagsWord(e).or(control.and(Flag.AlignmentCheck)));
  },
  popf(e, { size }): void {
    const [flags] = e.peek(size, 1);
    if (size === 4) e.flow.bailIf(flags.xor(control).and(e.model.realModeFlags & Flag.AlignmentCheck));
    loadFlags(e, flags);
    e.adjustStack(size);
  },
  lahf: (e) => e.setRegister(Reg.AX, 1, flagsWord(e), 8),
  sahf: (e) => e.flags.unpack(e.hold(e.flags.packed().and(Flag.Overflow).or(e.register(Reg.AX, 2).shr(8)))),
  clc: (e) => e.flags.setCarry(0),
  stc: (e) => e.flags.setCarry(1),
  cmc: (e) => e.flags.setCarry(e.flags.carry.xor(1)),
  cld: (e) => setSlot(e.f, Slot.Control, control.and(~Flag.Direction)),
  std: (e) => setSlot(e.f, Slot.Control, control.or(Flag.Direction)),
  cli(e): void {
    requireIoPrivilege(e);
    setSlot(e.f, Slot.Control, control.and(~Flag.Interrupt));
  },
  sti(e): void {
    requireIoPrivilege(e);
    e.flow.bailIf(slot(Slot.InterruptLine));
    setSlot(e.f, Slot.Control, control.or(Flag.Interrupt));
  },
};
