/** Decoded instructions in the flat form that the quick loop reads: one record for each address, modulo the table. */
import { Area, Reg, Slot } from '../layout.js';
import { type Instruction, Kind, type Operand, Repeat, sizeMask } from './instruction.js';
import type { Operation } from './operations.js';

/** The order matters: the loop picks its way by comparing, as an indirect jump is far slower on some hosts. */
export const enum Quick {
  Jcc,
  Loop,
  Jump,
  Call,
  Push,
  Return,
  Pop,
  Move,
  String,
  Compare,
  Subtract,
  SubtractBorrow,
  Decrement,
  Add,
  AddCarry,
  Increment,
  Test,
  And,
  Or,
  Xor,
  Shl,
  Rol,
  Rcl,
  Shr,
  Ror,
  Rcr,
}

/** The words of a record. Places are byte offsets in the whole WebAssembly memory, where registers and RAM both lie. */
export const enum Field {
  /** The instruction's place, and those of its first four bytes that matter. An immediate is read afresh. */
  Place,
  Head,
  HeadMask,
  Form,
  Length,
  Clocks,
  ExtraClocks,
  /** 16 or 24: see Flags. */
  Pad,
  /** The operands' places, or IN_MEMORY. */
  A,
  B,
  /** A constant operand, or a jump's distance. */
  Value,
  Condition,
  /** For a memory operand: the slot with its segment's ReadEnd or WriteEnd, or else 0; and its address. */
  End,
  Base,
  Index,
  Displacement,
  Count,
}

export const RECORD_MASK = 0x7fff;
export const IN_MEMORY = -1;

const FORMS: Partial<Record<Operation, Quick>> = {
  ...{ jcc: Quick.Jcc, loop: Quick.Loop, jmp: Quick.Jump, call: Quick.Call, ret: Quick.Return },
  ...{ push: Quick.Push, pop: Quick.Pop, mov: Quick.Move, lods: Quick.String, stos: Quick.String },
  ...{ cmp: Quick.Compare, sub: Quick.Subtract, sbb: Quick.SubtractBorrow, dec: Quick.Decrement },
  ...{ add: Quick.Add, adc: Quick.AddCarry, inc: Quick.Increment },
  ...{ test: Quick.Test, and: Quick.And, or: Quick.Or, xor: Quick.Xor },
  ...{ shl: Quick.Shl, rol: Quick.Rol, rcl: Quick.Rcl, shr: Quick.Shr, ror: Quick.Ror, rcr: Quick.Rcr },
};

export function quickTable(buffer: ArrayBuffer): Int32Array {
  return new Int32Array(buffer, Area.Quick, Field.Count * (RECORD_MASK + 1));
}

export function quickFormOf({ a, b, opcode, wordSize, addressMask, repeat }: Instruction): Quick | undefined {
  const form = FORMS[opcode.operation];
  if (form === undefined || wordSize !== 2 || addressMask !== 0xffff || repeat !== Repeat.None) return undefined;
  if (
    form <= Quick.Pop &&
    ((a.kind === Kind.Register && a.index === Reg.SP) || (form === Quick.Pop && a.kind === Kind.Memory))
  )
    return undefined;
  return form < Quick.Shl || (b.kind === Kind.Immediate && b.valueSize === 0) ? form : undefined;
}

function placeOf(operand: Operand, constantPlace: number): number {
  if (operand.kind === Kind.Register) return Area.State + 4 * operand.index + (operand.shift >> 3);
  return operand.kind === Kind.Memory ? IN_MEMORY : constantPlace;
}

/** Records a 16-bit instruction at a physical address, if the quick loop can take it. */
export function recordQuick(table: Int32Array, insn: Instruction, address: number): void {
  const { a, b, quickForm: form } = insn;
  if (form === undefined) return;
  const at = (address & RECORD_MASK) * Field.Count;
  const constant = a.kind === Kind.Immediate || a.kind === Kind.Relative ? a : b;
  const isFresh = constant.kind === Kind.Immediate && constant.valueSize === constant.size;
  const fixedLength = isFresh ? constant.valueAt : insn.length;
  if (fixedLength > 4) return;
  const constantPlace = isFresh ? Area.Ram + address + constant.valueAt : Area.Quick + 4 * (at + Field.Value);
  const memory = a.kind === Kind.Memory ? a : b;
  const writes = memory === a && form >= Quick.Move && form !== Quick.Compare && form !== Quick.Test;
  table[at + Field.Place] = Area.Ram + address;
  table[at + Field.HeadMask] = sizeMask(fixedLength);
  table[at + Field.Head] = insn.head & sizeMask(fixedLength);
  table[at + Field.Form] = form;
  table[at + Field.Length] = insn.length;
  table[at + Field.Clocks] = insn.clocks + (form >= Quick.Shl ? insn.extraClocks : 0);
  table[at + Field.ExtraClocks] = insn.extraClocks;
  table[at + Field.Pad] = insn.pad;
  table[at + Field.A] = placeOf(a, constantPlace);
  table[at + Field.B] = placeOf(b, constantPlace);
  table[at + Field.Value] = constant.kind === Kind.None ? Number(form > Quick.Pop) : constant.value;
  table[at + Field.Condition] = a.kind === Kind.Relative ? insn.code & 15 : -1;
  table[at + Field.End] = memory.kind === Kind.Memory ? (writes ? Slot.WriteEnd : Slot.ReadEnd) + memory.segment : 0;
  table[at + Field.Base] = 2 * memory.base;
  table[at + Field.Index] = 2 * memory.index;
  table[at + Field.Displacement] = memory.value;
}
