/** Decoded instructions in the flat form that the quick loop reads: one record for each address, modulo the table. */
import { type Instruction, Kind, type Operand, sizeMask } from '../../cpu/instruction.js';
import { Area } from '../../layout.js';
import { isPatchable } from '../step.js';

/** The words of a record. Places are byte offsets in the whole WebAssembly memory, where registers and RAM both lie. */
export const enum Field {
  Address,
  /** The mode that it is for. */
  Mode,
  /** Two words each: its first eight bytes, and which of them matter. An immediate is often read afresh. */
  Bytes,
  Mask = 4,
  Form = 6,
  Length,
  /** The places of the three operands, where they are registers or immediates. */
  Places,
  /** An immediate, a jump's distance or a far target's offset. */
  Value = 11,
  /** A memory operand's segment, or a far target's. */
  Segment,
  Displacement,
  /** A byte each: the places of the base and index registers, and the index's shift. */
  Addressing,
  Count = 16,
}

export const RECORD_MASK = 0xffff;
const COMPARED_BYTES = 8;

export class Records {
  private readonly words: Int32Array;

  constructor(buffer: ArrayBuffer) {
    this.words = new Int32Array(buffer, Area.Quick, Field.Count * (RECORD_MASK + 1));
  }

  /** Records an instruction that the fetcher has cached, unless too many of its bytes would have to be compared. */
  write(insn: Instruction, address: number, mode: number, form: number): void {
    const { words } = this;
    const { a, b, c } = insn;
    const last = c.kind !== Kind.None ? c : b.kind !== Kind.None ? b : a;
    const isFresh = last.kind === Kind.Immediate && last.valueSize === last.size && isPatchable(insn);
    const fixedLength = isFresh ? last.valueAt : insn.length;
    if (fixedLength > COMPARED_BYTES) return;
    const at = (address & RECORD_MASK) * Field.Count;
    words[at + Field.Address] = address;
    words[at + Field.Mode] = mode;
    words[at + Field.Mask] = sizeMask(fixedLength);
    words[at + Field.Mask + 1] = sizeMask(Math.max(0, fixedLength - 4));
    words[at + Field.Bytes] = insn.head & words[at + Field.Mask];
    words[at + Field.Bytes + 1] = insn.tail & words[at + Field.Mask + 1];
    words[at + Field.Form] = form;
    words[at + Field.Length] = insn.length;
    const valuePlace = isFresh ? Area.Ram + address + last.valueAt : Area.Quick + 4 * (at + Field.Value);
    words[at + Field.Places] = this.writeOperand(at, a, valuePlace);
    words[at + Field.Places + 1] = this.writeOperand(at, b, valuePlace);
    words[at + Field.Places + 2] = this.writeOperand(at, c, valuePlace);
  }

  /** Returns its place, if it has one. */
  private writeOperand(at: number, { kind, index, shift, value, base, segment }: Operand, valuePlace: number): number {
    const { words } = this;
    if (kind === Kind.Register) return Area.State + 4 * index + (shift >> 3);
    if (kind === Kind.Memory) {
      words[at + Field.Segment] = segment;
      words[at + Field.Displacement] = value;
      words[at + Field.Addressing] = (4 * base) | ((4 * index) << 8) | (shift << 16);
    } else if (kind !== Kind.None && kind !== Kind.Segment) words[at + Field.Value] = value;
    if (kind === Kind.FarTarget) words[at + Field.Segment] = index;
    return valuePlace;
  }
}
