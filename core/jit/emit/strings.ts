import { Condition, Flag } from '../../cpu/flags.js';
import { type Instruction, Kind, Repeat } from '../../cpu/instruction.js';
import { Generation } from '../../cpu/models.js';
import { Reg, Slot } from '../../layout.js';
import { type Emitter, sizeOfMask } from '../emitter.js';
import { slot } from '../state.js';
import type { Translation, Translations } from './translation.js';

/** From this many rounds on, the interpreter's bulk copy is worth leaving translated code for. */
const BULK_ROUNDS = 200;

function writeRound(e: Emitter, { a, b, size, addressMask }: Instruction, compares: boolean): void {
  if (compares) e.flags.sum(true, e.read(a), e.read(b), size, 'without');
  else e.place(a).set(e.read(b));
  const step = e.hold(slot(Slot.Control).and(Flag.Direction).choose(-size, size));
  const width = sizeOfMask(addressMask);
  for (const { kind, base } of [a, b])
    if (kind === Kind.Memory) e.setRegister(base, width, e.register(base, width).add(step));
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
