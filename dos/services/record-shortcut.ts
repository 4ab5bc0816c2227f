/**
 * INT 21h/3Fh and 40h for translated code, when a small record can be had from a loan (see files/loans.ts). It is
 * there because crossing to JavaScript takes several times as long as the work. handle-io.ts stays the reference,
 * and takes every call that is at all unusual. Tests hold the two to the same results.
 */
import { Flag } from '../../core/cpu/flags.js';
import { setSlot, slot } from '../../core/jit/state.js';
import { Area, MEGABYTE, Reg, Seg, Slot } from '../../core/layout.js';
import type { FunctionBuilder, Local } from '../../core/wasm/function.js';
import { load, type Value } from '../../core/wasm/value.js';
import type { Dos } from '../dos.js';
import { Direction, LoanField } from '../files/loans.js';
import { PSP_SIZE, PspOffset } from '../kernel/psp.js';
import { KernelOffset } from '../kernel/tables.js';

const READ = 0x3f;
const MAX_RECORD = 512;
const [SERVED, DECLINED] = [0, 1];

function register(reg: Reg): Value {
  return load(2, Area.State + 4 * reg);
}

function linear(segment: Value, offset: Value): Value {
  return segment.shl(4).add(offset);
}

/** Goes through `count` bytes, eight at a time and then singly. */
function forEachPiece(f: FunctionBuilder, count: Value, body: (at: Value, size: number) => void): void {
  const at = f.local();
  for (const size of [8, 1]) {
    f.loop((again) =>
      f.if(at.add(size).belowOrEqual(count), () => {
        body(at, size);
        at.set(at.add(size));
        f.branch(again);
      }),
    );
  }
}

/** The number in the system file table that BX stands for, as `Handles.find` finds it. */
function fileNumber(f: FunctionBuilder, kernel: number): Value {
  const psp = f.let(load(2, kernel + KernelOffset.Psp).shl(4));
  const field = (at: number): Value => load(2, Area.Ram + at, psp);
  const entry = f.let(linear(field(PspOffset.HandleTable + 2), field(PspOffset.HandleTable)).add(register(Reg.BX)));
  const mayWrap = psp.above(MEGABYTE - PSP_SIZE).or(entry.aboveOrEqual(MEGABYTE));
  f.returnIf(mayWrap.or(register(Reg.BX).aboveOrEqual(field(PspOffset.HandleCount))), DECLINED);
  return load(1, Area.Ram, entry);
}

/** Where the flags that INT pushed are. They have to agree with the processor's ZF, and be in plain memory. */
function pushedFlags(f: FunctionBuilder, watchMap: number): Local {
  const address = f.let(linear(slot(Slot.Selector + Seg.SS), register(Reg.SP).add(4).and(0xffff)));
  const differs = load(1, Area.Ram, address).and(Flag.Zero).isZero().eq(slot(Slot.Result).isZero());
  f.returnIf(
    address
      .aboveOrEqual(MEGABYTE)
      .or(load(1, watchMap, address))
      .or(differs),
    DECLINED,
  );
  return address;
}

export function writeRecordShortcut(f: FunctionBuilder, { state, memory }: Dos): void {
  const [kernel, watchMap] = [Area.Ram + state.address, memory.watch.byteOffset];
  const direction = f.let(register(Reg.AX).shr(8).sub(READ));
  const count = f.let(register(Reg.CX));
  const record = f.let(linear(slot(Slot.Selector + Seg.DS), register(Reg.DX)));
  f.returnIf(direction.above(Direction.Write).or(count.sub(1).aboveOrEqual(MAX_RECORD)), DECLINED);
  f.returnIf(load(1, kernel + KernelOffset.ChecksBreak).or(record.add(count).above(MEGABYTE)), DECLINED);

  const loan = f.let(direction.mul(4 * LoanField.Count));
  const field = (index: LoanField): Value => load(4, Area.Shortcut + 4 * index, loan);
  const setField = (index: LoanField, value: Value | number): void =>
    f.store(4, Area.Shortcut + 4 * index, value, loan);
  const next = f.let(field(LoanField.Next));
  f.if(
    fileNumber(f, kernel)
      .ne(field(LoanField.File))
      .or(next.add(count).above(field(LoanField.End))),
    () => {
      setField(LoanField.IsWanted, 1);
      f.return(DECLINED);
    },
  );
  const flags = pushedFlags(f, watchMap);

  f.if(
    direction.eq(Direction.Read),
    () => {
      forEachPiece(f, count, (at, size) => f.returnIf(load(size, watchMap, record.add(at)).ne(0), DECLINED));
      forEachPiece(f, count, (at, size) => f.store(size, Area.Ram, load(size, 0, next.add(at)), record.add(at)));
    },
    () => forEachPiece(f, count, (at, size) => f.store(size, 0, load(size, Area.Ram, record.add(at)), next.add(at))),
  );
  setField(LoanField.Next, next.add(count));
  setField(LoanField.Calls, field(LoanField.Calls).add(1));
  f.store(2, Area.State + 4 * Reg.AX, count);
  setSlot(f, Slot.Budget, slot(Slot.Budget).sub(count.shr(2)));
  setSlot(f, Slot.Carry, 0);
  f.store(1, Area.Ram, load(1, Area.Ram, flags).and(~Flag.Carry), flags);
  f.return(SERVED);
}
