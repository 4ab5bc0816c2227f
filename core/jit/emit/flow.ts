import { Condition as Cc, Flag } from '../../cpu/flags.js';
import { type Instruction, Kind, sizeOfMask } from '../../cpu/instruction.js';
import { Area, Reg, Seg, Slot } from '../../layout.js';
import { type Input, i32, load, type Value } from '../../wasm/value.js';
import { Exit } from '../dispatcher.js';
import type { Emitter } from '../emitter.js';
import { isUnlimited, Mode } from '../mode.js';
import { setSlot, slot } from '../state.js';
import { flagsWord, loadFlags, requireIoPrivilege } from './flag-control.js';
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
  // A descriptor with the same base may have another limit, which a region checks only on entry.
  const staysInSegment = usesDescriptors ? i32(0) : e.hold(selector.shl(4).eq(slot(Slot.Base + Seg.CS)));
  if (usesDescriptors) e.flow.bailIf(e.call('loadCode', selector, offset));
  else loadParagraph(e, Seg.CS, selector);
  finish();
  e.flow.jumpTo(offset, staysInSegment);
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
  const vector = e.read(a).shl(2);
  e.flow.bailIf(slot(Slot.IdtBase).or(slot(Slot.IdtLimit).less(vector.add(3))));
  const handler = e.hold(load(4, Area.Ram, vector));
  e.preparePush(2, 3)(flagsWord(e), slot(Slot.Selector + Seg.CS), e.flow.next);
  enterFar(e, handler.shr(16), handler.and(0xffff), () =>
    setSlot(e.f, Slot.Control, slot(Slot.Control).and(~(Flag.Interrupt | Flag.AlignmentCheck))),
  );
}

/** Takes a return address of some words off the stack, and the bytes that the instruction asks for. */
function release(e: Emitter, { a, wordSize }: Instruction, words: number): void {
  e.adjustStack((a.kind === Kind.None ? i32(0) : e.read(a)).add(words * wordSize));
}

/** Has a helper finish the instruction, which ends at a checkpoint. */
function callHost(e: Emitter, helper: string, x: Input = 0, y: Input = 0, z: Input = 0): void {
  const base = e.hold(slot(Slot.Base + Seg.CS));
  e.storeState();
  e.flags.settle();
  e.flow.storeEnd();
  e.f.returnIf(e.call(helper, e.flow.offset, x, y, z), Exit.Interrupted);
  e.loadState();
  e.flow.resume(slot(Slot.Base + Seg.CS).eq(base));
}

/** There, the task's bitmap always has a say. */
const isOutsideVirtualMode: Condition = (_, { mode }) => !(mode & Mode.Virtual);

function usePort(e: Emitter, direction: 'in' | 'out', ...inputs: Input[]): void {
  requireIoPrivilege(e);
  if (direction === 'out' && e.context.mode & Mode.Window)
    e.f.if(e.call('outWindow', ...inputs), () => e.flow.jumpTo(e.flow.next));
  callHost(e, direction, ...inputs);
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
    release(e, insn, 1);
    e.flow.jumpTo(target);
  },
  jmpFar: { when: isPlainFar, emit: (e, insn) => goFar(e, insn, false) },
  callFar: { when: isPlainFar, emit: (e, insn) => goFar(e, insn, true) },
  retf: {
    when: isPlainFar,
    emit(e, insn): void {
      const [offset, selector] = e.peek(insn.wordSize, 2);
      enterFar(e, selector.and(0xffff), offset, () => release(e, insn, 2));
    },
  },
  int: { when: isPlainInterrupt, emit: interrupt },
  // A region would gain nothing by it, and a service may load other code in the region's place.
  service: {
    when: (insn, context, machine) => (context.mode & Mode.General) !== 0 && isPlainInterrupt(insn, context, machine),
    emit: (e) => callHost(e, 'service'),
  },
  in: { when: isOutsideVirtualMode, emit: (e, { b, size }) => usePort(e, 'in', e.read(b), size) },
  out: { when: isOutsideVirtualMode, emit: (e, { a, b, size }) => usePort(e, 'out', e.read(a), size, e.read(b)) },
  iret: {
    when: isPlainInterrupt,
    emit(e): void {
      const [offset, selector, flags] = e.peek(2, 3);
      loadFlags(e, flags);
      enterFar(e, selector, offset, () => e.adjustStack(6));
    },
  },
};
