import { releasedBytes } from '../../cpu/execute/flow.js';
import { Condition as Cc, Flag } from '../../cpu/flags.js';
import { type Instruction, Kind, sizeOfMask } from '../../cpu/instruction.js';
import { Area, Reg, Seg, Slot } from '../../layout.js';
import { i32, load, type Value } from '../../wasm/value.js';
import { Exit } from '../dispatcher.js';
import type { Emitter } from '../emitter.js';
import { isUnlimited, Mode } from '../mode.js';
import { setSlot, slot } from '../state.js';
import { flagsWord, loadFlags } from './flag-control.js';
import { loadParagraph } from './moves.js';
import { type Condition, type Emit, isRealMode, type Translations } from './translation.js';

function branchIf(e: Emitter, condition: Value): void {
  e.f.if(condition, () => e.flow.jump(e.step.insn.extraClocks));
}

function loopWhile(condition?: number): Emit {
  return (e, { addressMask }) => {
    const size = sizeOfMask(addressMask);
    e.setRegister(Reg.CX, size, e.register(Reg.CX, size).sub(1));
    const count = e.register(Reg.CX, size);
    branchIf(e, condition === undefined ? count : count.ne(0).and(e.flags.test(condition)));
  };
}

function checkTarget(e: Emitter, target: Value, size: number): Value {
  if (size === 4 || !isUnlimited(e.context)) e.flow.bailIf(target.above(slot(Slot.Limit + Seg.CS)));
  return target;
}

function goNear(e: Emitter, { a, wordSize }: Instruction, calls: boolean): void {
  const computed = a.kind === Kind.Relative ? undefined : checkTarget(e, e.hold(e.read(a)), wordSize);
  if (calls) e.preparePush(wordSize, 1)(e.flow.next);
  if (computed) e.flow.jumpTo(computed);
  else e.flow.jump();
}

/** In real mode, far transfers are translated only where they cannot fault or change the code size. */
const isPlainFar: Condition = ({ wordSize }, context) =>
  (context.mode & Mode.Descriptors) !== 0 || (wordSize === 2 && isUnlimited(context));
const isPlainInterrupt: Condition = (insn, context, machine) =>
  isRealMode(context) && isPlainFar(insn, context, machine);

/** `finish` does the rest of the instruction, once loading CS can no longer fail. */
function enterFar(e: Emitter, selector: Value, offset: Value, finish: () => void): void {
  const usesDescriptors = e.context.mode & Mode.Descriptors;
  if (usesDescriptors) e.flow.bailIf(e.call('loadCode', selector, offset));
  else loadParagraph(e, Seg.CS, selector);
  finish();
  // A descriptor with the same base may have another limit, which a region checks only on entry.
  e.flow.jumpTo(offset, usesDescriptors ? i32(0) : selector.shl(4).eq(e.context.base));
}

function goFar(e: Emitter, { a, wordSize }: Instruction, calls: boolean): void {
  const [selector, offset] =
    a.kind === Kind.FarTarget
      ? e.farTarget(a)
      : [e.hold(e.part(a, wordSize, 2).value), e.hold(e.part(a, 0, wordSize).value)];
  const push = calls ? e.preparePush(wordSize, 2) : undefined;
  const from = e.hold(slot(Slot.Selector + Seg.CS));
  enterFar(e, selector, offset, () => push?.(from, e.flow.next));
}

function interrupt(e: Emitter, { a }: Instruction): void {
  e.flow.bailIf(slot(Slot.IdtBase).or(slot(Slot.IdtLimit).less(4 * a.value + 3)));
  const handler = e.hold(load(4, Area.Ram + 4 * a.value));
  e.preparePush(2, 3)(flagsWord(e), slot(Slot.Selector + Seg.CS), e.flow.next);
  enterFar(e, handler.shr(16), handler.and(0xffff), () =>
    setSlot(e.f, Slot.Control, slot(Slot.Control).and(~(Flag.Interrupt | Flag.AlignmentCheck))),
  );
}

/** The stubs are in ROM, so the region is still good afterwards. */
function service(e: Emitter): void {
  e.storeState();
  e.flow.storeEnd();
  const { shortcut } = e.machine;
  const isDeclined = shortcut?.address === e.step.address ? e.f.inline(shortcut.body, []) : i32(1);
  e.f.if(isDeclined, () => e.f.returnIf(e.call('serve', e.flow.offset), Exit.Interrupted));
  e.loadState();
  e.flow.resume(slot(Slot.Base + Seg.CS).eq(e.context.base));
}

export const flow: Translations = {
  jcc: (e, { code }) => branchIf(e, e.flags.test(code & 15)),
  jcxz: (e, { addressMask }) => branchIf(e, e.register(Reg.CX, sizeOfMask(addressMask)).isZero()),
  loop: loopWhile(),
  loope: loopWhile(Cc.Equal),
  loopne: loopWhile(Cc.Equal + 1),
  jmp: (e, insn) => goNear(e, insn, false),
  call: (e, insn) => goNear(e, insn, true),
  ret(e, insn): void {
    const target = checkTarget(e, e.peek(insn.wordSize, 1)[0], insn.wordSize);
    e.adjustStack(insn.wordSize + releasedBytes(insn));
    e.flow.jumpTo(target);
  },
  jmpFar: { when: isPlainFar, emit: (e, insn) => goFar(e, insn, false) },
  callFar: { when: isPlainFar, emit: (e, insn) => goFar(e, insn, true) },
  retf: {
    when: isPlainFar,
    emit(e, insn): void {
      const [offset, selector] = e.peek(insn.wordSize, 2);
      enterFar(e, selector.and(0xffff), offset, () => e.adjustStack(2 * insn.wordSize + releasedBytes(insn)));
    },
  },
  int: { when: isPlainInterrupt, emit: interrupt },
  service: { when: isPlainInterrupt, emit: service },
  iret: {
    when: isPlainInterrupt,
    emit(e): void {
      const [offset, selector, flags] = e.peek(2, 3);
      loadFlags(e, flags);
      enterFar(e, selector, offset, () => e.adjustStack(6));
    },
  },
};
