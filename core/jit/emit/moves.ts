/** Moves, the stack and segment loads. */
import { Kind, sizeOfMask } from '../../cpu/instruction.js';
import { Generation } from '../../cpu/models.js';
import { Reg, Seg, Slot } from '../../layout.js';
import { i32, type Value } from '../../wasm/value.js';
import type { Emitter } from '../emitter.js';
import { type Context, LAST_WHOLE_SEGMENT, Mode, wholeBitOf } from '../mode.js';
import { lesser, setSlot, slot } from '../state.js';
import { type Emit, isRealMode, type Translation, type Translations } from './translation.js';

/** As `setRealSegment` does. It is the same in virtual-8086 mode. */
export function loadParagraph(e: Emitter, seg: Seg, selector: Value): void {
  const { f } = e;
  const room = e.context.mode & Mode.Paged ? slot(Slot.LinearEnd) : slot(Slot.LinearEnd).sub(selector.shl(4));
  const end = e.hold(lesser(slot(Slot.LimitEnd + seg), e.hold(room)));
  setSlot(f, Slot.Selector + seg, selector);
  setSlot(f, Slot.Base + seg, selector.shl(4));
  setSlot(f, Slot.ReadEnd + seg, selector.below(e.machine.cpu.state[Slot.PolledBelow]).choose(0, end));
  setSlot(f, Slot.WriteEnd + seg, end);
}

/** This is an instruction's last check. A load that would change the mode is left to the interpreter. */
function loadSegment(e: Emitter, seg: Seg, selector: Value): void {
  e.locator.noteSegment(seg);
  const { mode } = e.context;
  /** A bit of the mode, which the quick loop only knows when it runs. */
  const modeBit = (bit: number): Value => (mode & Mode.General ? slot(Slot.Mode).and(bit) : i32(mode & bit));
  if (mode & Mode.Descriptors) {
    if (seg === Seg.DS && mode & Mode.General) e.flow.bailIf(modeBit(Mode.Flat));
    e.flow.bailIf(e.call('loadData', seg, selector));
    return;
  }
  const held = e.hold(selector);
  const first = e.machine.cpu.state[Slot.PolledBelow];
  const isWhole = held.sub(first).belowOrEqual(LAST_WHOLE_SEGMENT - first);
  if (wholeBitOf(seg) && isRealMode(e.context)) e.flow.bailIf(isWhole.eq(modeBit(wholeBitOf(seg)).isZero()));
  loadParagraph(e, seg, held);
}

/** A new stack segment may change the mode, and so may a new DS if it is flat. */
function isLoadable(seg: Seg, { mode }: Context): boolean {
  return seg !== Seg.CS && !(seg === Seg.SS && mode & Mode.Descriptors) && !(seg === Seg.DS && mode & Mode.Flat);
}

function loadFarPointer(seg: Seg): Translation {
  return {
    when: (_, context) => isLoadable(seg, context),
    emit(e, { a, b, size }): void {
      const offset = e.hold(e.part(b, 0, size).value);
      loadSegment(e, seg, e.part(b, size, 2).value);
      e.place(a).set(offset);
    },
  };
}

const move: Emit = (e, { a, b }) => e.place(a).set(e.read(b));
const ALL_REGISTERS = [Reg.AX, Reg.CX, Reg.DX, Reg.BX, Reg.SP, Reg.BP, Reg.SI, Reg.DI];

export const moves: Translations = {
  mov: move,
  movzx: move,
  movFromSegment: move,
  movsx: (e, { a, b }) => e.place(a).set(e.read(b).signExtend(b.size)),
  lea: (e, { a, b }) => e.place(a).set(e.offsetOf(b)),
  nop: () => {},
  bswap: {
    when: ({ size }) => size === 4,
    emit(e, { a }): void {
      const value = e.hold(e.read(a));
      e.place(a).set(value.shl(24).or(value.and(0xff00).shl(8)).or(value.shr(8).and(0xff00)).or(value.shr(24)));
    },
  },
  xchg(e, { a, b }): void {
    const target = e.place(a);
    const first = e.hold(target.value);
    target.set(e.read(b));
    e.place(b).set(first);
  },
  xlatb(e, { override, addressMask }): void {
    const seg = override < 0 ? Seg.DS : override;
    const offset = e.register(Reg.BX, sizeOfMask(addressMask)).add(e.register(Reg.AX, 1)).and(addressMask);
    e.setRegister(Reg.AX, 1, e.memory({ seg, offset, mask: addressMask, size: 1, writes: false }).value);
  },

  movToSegment: {
    when: ({ a }, context) => isLoadable(a.index, context),
    emit: (e, { a, b }) => loadSegment(e, a.index, e.read(b)),
  },
  popSegment: {
    when: ({ a }, context) => isLoadable(a.index, context),
    emit(e, { a, wordSize }): void {
      loadSegment(e, a.index, e.stack(0, 2, false).value);
      e.adjustStack(wordSize);
    },
  },
  les: loadFarPointer(Seg.ES),
  lds: loadFarPointer(Seg.DS),
  lss: loadFarPointer(Seg.SS),
  lfs: loadFarPointer(Seg.FS),
  lgs: loadFarPointer(Seg.GS),

  push(e, { a, size }): void {
    const isEarly = a.kind === Kind.Register && a.index === Reg.SP && e.model.generation < Generation.I286;
    const value = e.read(a);
    e.preparePush(size, 1)(isEarly ? value.sub(2) : value);
  },
  pushSegment(e, { a, wordSize }): void {
    e.stack(-wordSize, 2, true).set(e.read(a));
    e.adjustStack(-wordSize);
  },
  pop: {
    // An address that is based on ESP sees the pointer after the pop.
    when: ({ a }) => a.kind !== Kind.Memory || a.base !== Reg.SP,
    emit(e, { a, size }): void {
      const [value] = e.peek(size, 1);
      const target = e.place(a);
      e.adjustStack(size);
      target.set(value);
    },
  },
  pusha: (e, { size }) => e.preparePush(size, 8)(...ALL_REGISTERS.map((reg) => e.register(reg, size))),
  popa(e, { size }): void {
    const values = e.peek(size, 8).reverse();
    for (const reg of ALL_REGISTERS) if (reg !== Reg.SP) e.setRegister(reg, size, values[reg]);
    e.adjustStack(8 * size);
  },
  enter: {
    when: ({ b }, { mode }) => b.value === 0 || (mode & Mode.General) !== 0,
    emit(e, { a, b, wordSize }): void {
      const mask = e.stackMask;
      const [level, locals] = [e.read(b), e.read(a)];
      const size = locals.known === undefined ? e.hold(locals) : locals;
      if (level.known === undefined) e.flow.bailIf(level);
      const offset = e.register(Reg.SP, sizeOfMask(mask)).sub(size.add(wordSize)).and(mask);
      if (!isRealMode(e.context)) e.locate({ seg: Seg.SS, offset, mask, size: wordSize, writes: true });
      e.preparePush(wordSize, 1)(e.register(Reg.BP, wordSize));
      e.setRegister(Reg.BP, wordSize, e.register(Reg.SP, wordSize));
      e.adjustStack(size.negate());
    },
  },
  leave(e, { size }): void {
    const width = sizeOfMask(e.stackMask);
    const { value } = e.stack(0, size, false, Reg.BP);
    e.setRegister(Reg.SP, width, e.register(Reg.BP, width).add(size));
    e.setRegister(Reg.BP, size, value);
  },
};
