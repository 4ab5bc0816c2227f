import { Condition, Flag } from '../../cpu/flags.js';
import { type Instruction, Kind, Repeat, sizeOfMask } from '../../cpu/instruction.js';
import { Generation } from '../../cpu/models.js';
import { Area, Reg, Slot } from '../../layout.js';
import { load, type Value } from '../../wasm/value.js';
import type { Emitter } from '../emitter.js';
import { slot } from '../state.js';
import type { Translation, Translations } from './translation.js';

/** From this many rounds on, the interpreter's bulk copy is worth leaving translated code for. */
const BULK_ROUNDS = 600;
const STRIDE = 8;
const EACH_BYTE = 0x0101010101010101n;

function writeRound(e: Emitter, { a, b, size, addressMask }: Instruction, compares: boolean): void {
  if (compares) e.flags.sum(true, e.read(a), e.read(b), size, 'without');
  else e.place(a).set(e.read(b));
  const step = e.hold(slot(Slot.Control).and(Flag.Direction).choose(-size, size));
  const width = sizeOfMask(addressMask);
  for (const { kind, base } of [a, b])
    if (kind === Kind.Memory) e.setRegister(base, width, e.register(base, width).add(step));
}

/** Nonzero if a comparison stops within eight bytes. Undefined for the rare forms. */
function stopTest({ a, repeat, size }: Instruction): ((x: Value, y: Value) => Value) | undefined {
  if (a.kind === Kind.Memory) return repeat === Repeat.WhileEqual ? (x, y) => x.ne(y) : undefined;
  if (repeat === Repeat.WhileEqual || size !== 1) return undefined;
  return (al, bytes) => {
    const differences = bytes.xor(al.widen().mul(EACH_BYTE));
    return differences
      .sub(EACH_BYTE)
      .and(differences.xor(-1))
      .and(0x80n * EACH_BYTE)
      .ne(0);
  };
}

/** Passes over eight bytes at a time. It leaves a round that cannot fault, and that round sets the flags. */
function skipAhead(e: Emitter, insn: Instruction): void {
  const { f, flow } = e;
  const { a, b, size, addressMask, extraClocks } = insn;
  const stops = stopTest(insn);
  if (stops === undefined) return;
  const width = sizeOfMask(addressMask);
  const rounds = STRIDE / size;
  const count = e.register(Reg.CX, width);
  const pointers = [a, b].filter(({ kind }) => kind === Kind.Memory);
  f.block((done) => {
    f.branch(done, slot(Slot.Control).and(Flag.Direction));
    f.loop((again) => {
      f.branch(done, count.belowOrEqual(2 * rounds).or(flow.budget.lessOrEqual(rounds * extraClocks)));
      if (width === 2) for (const pointer of pointers) f.branch(done, e.offsetOf(pointer).above(0xffff - 2 * STRIDE));
      const [x, y] = [a, b].map((operand) =>
        operand.kind === Kind.Memory
          ? load(STRIDE, Area.Ram, e.locate(e.accessTo(operand, 0, STRIDE + size)))
          : e.read(operand),
      );
      f.branch(done, stops(x, y));
      for (const { base } of pointers) e.setRegister(base, width, e.register(base, width).add(STRIDE));
      e.setRegister(Reg.CX, width, count.sub(rounds));
      flow.budget.set(flow.budget.sub(rounds * extraClocks));
      f.branch(again);
    });
  });
}

/** A round that cannot go on leaves the rest to the interpreter, as an interrupt would. */
function writeRepeated(e: Emitter, insn: Instruction, compares: boolean): void {
  const { f, flow, flags } = e;
  const width = sizeOfMask(insn.addressMask);
  const count = e.register(Reg.CX, width);
  const copies = !compares && insn.a.kind === Kind.Memory && e.model.prefetchBytes === 0;
  flow.settle();
  flags.live = Flag.Arithmetic;
  if (copies) flow.bailIf(count.aboveOrEqual(BULK_ROUNDS).and(slot(Slot.Control).and(Flag.Direction).isZero()));
  if (compares) skipAhead(e, insn);
  f.block((done) => {
    f.branch(done, count.isZero());
    f.loop((again) => {
      writeRound(e, insn, compares);
      e.setRegister(Reg.CX, width, count.sub(1));
      flow.budget.set(flow.budget.sub(insn.extraClocks));
      f.branch(done, count.isZero());
      if (compares) f.branch(done, flags.test(Condition.Equal + (insn.repeat === Repeat.WhileEqual ? 1 : 0)));
      flow.suspendIfSpent();
      f.branch(again);
    });
  });
  flags.forget();
}

function string(compares: boolean): Translation {
  return {
    // An 8086 that is interrupted forgets all prefixes but the last.
    when: ({ repeat, prefixLength }, _, { cpu }) =>
      repeat === Repeat.None || prefixLength === 1 || cpu.isAtLeast(Generation.I186),
    emit: (e, insn) => (insn.repeat === Repeat.None ? writeRound : writeRepeated)(e, insn, compares),
  };
}

export const strings: Translations = {
  movs: string(false),
  lods: string(false),
  stos: string(false),
  cmps: string(true),
  scas: string(true),
};
