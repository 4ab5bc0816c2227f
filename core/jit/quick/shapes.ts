/**
 * A shape is all that the decoder makes of an instruction's bytes before its displacement and immediates. The quick
 * loop looks it up by those bytes, so nothing is kept for an address and nothing has to be done when code changes.
 *
 * A root has a link for each first byte: to one shape, or to a node of 256 that the second byte chooses among. Where
 * more bytes matter, as after a prefix, the shape is itself a link to another node.
 */
import { type Instruction, Kind, type Operand } from '../../cpu/instruction.js';
import { opcodeBits } from '../../fpu/fpu.js';
import { Area, Reg } from '../../layout.js';
import type { Bytes } from '../../wasm/code.js';

/** The bytes of a shape. Registers are given by their distance into the processor's state. */
export const enum Field {
  /** Two bytes. */
  Form = 0,
  Length = 2,
  PrefixLength,
  /** Where the first two operands are registers. */
  Registers,
  /** Of a memory operand. The segment is times four. */
  Segment = 6,
  Base,
  Index,
  Scale,
  /** How far right to shift the four bytes that end with the displacement, and what to mask them with. */
  DisplacementShift,
  DisplacementMask,
  /** Two bytes each. */
  Clocks,
  OpcodeBits = 14,
  Size = 16,
  /** Of a link: which byte of the instruction comes next, and in four bytes, the distance to the node. */
  Position = Length,
  Distance = Registers,
}

/** What a shape has in place of a form's number. */
export const enum Special {
  Unknown,
  /** It is left to the executors. */
  Formless,
  Link,
  FirstForm,
}

/** A link of the root is two words: an address, and the mask for the second byte's distance from it. */
export const ROOT_LINK_SIZE = 8;
const ROOT_SIZE = 0x100 * ROOT_LINK_SIZE;
const NODE_SIZE = 0x100 * Field.Size;
/** The first node is never written, so that the empty links of a root lead to an unknown shape. */
export const TABLE_SIZE = 0x3ff000;
export const MAX_TABLES = 8;

export function rootOf(mode: number): number {
  return Area.Roots + (mode & 0xff) * ROOT_SIZE;
}

/** How many of an instruction's first bytes decide its shape. */
export function shapeLength({ a, b, c, length }: Instruction): number {
  return length - a.valueSize - b.valueSize - c.valueSize - (a.kind === Kind.FarTarget ? 2 : 0);
}

function registerOf({ kind, index, shift }: Operand): number {
  return kind === Kind.Register ? 4 * index + (shift >> 3) : index;
}

/** The shapes for one mode. */
export class Shapes {
  private readonly root: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  /** The table's distance into Area.Shapes, and how much of it is in use. Its first node has the shapes of one byte. */
  private readonly start: number;
  private used = NODE_SIZE;

  constructor(
    buffer: ArrayBuffer,
    mode: number,
    readonly table: number,
  ) {
    this.start = NODE_SIZE + table * TABLE_SIZE;
    this.root = new Int32Array(buffer, rootOf(mode), ROOT_SIZE / 4);
    this.bytes = new Uint8Array(buffer, Area.Shapes + this.start, TABLE_SIZE);
    this.view = new DataView(buffer, Area.Shapes + this.start, TABLE_SIZE);
  }

  clear(): void {
    if (this.root.some(Boolean)) this.bytes.fill(0, 0, this.used);
    this.root.fill(0);
    this.used = NODE_SIZE;
  }

  /** Returns where the shape of some bytes lies, making room for it if need be. */
  find(code: Uint8Array, at: number, length: number): number {
    const { root, view } = this;
    if (this.used + length * NODE_SIZE > TABLE_SIZE) this.clear();
    const link = 2 * code[at];
    if (root[link] === 0) {
      root[link] = this.start + (length === 1 ? code[at] * Field.Size : this.addNode());
      root[link + 1] = length === 1 ? 0 : NODE_SIZE - Field.Size;
    }
    let shape = root[link] - this.start + ((code[at + 1] * Field.Size) & root[link + 1]);
    for (let position = 2; position < length; position++) {
      if (this.formAt(shape) !== Special.Link) {
        view.setUint16(shape + Field.Form, Special.Link, true);
        view.setUint8(shape + Field.Position, position);
        view.setInt32(shape + Field.Distance, this.addNode() - shape, true);
      }
      shape += view.getInt32(shape + Field.Distance, true) + code[at + position] * Field.Size;
    }
    return shape;
  }

  formAt(shape: number): number {
    return this.view.getUint16(shape + Field.Form, true);
  }

  write(shape: number, insn: Instruction, form: number): void {
    const { bytes, view } = this;
    const { a, b } = insn;
    view.setUint16(shape + Field.Form, form, true);
    view.setUint16(shape + Field.Clocks, insn.clocks, true);
    view.setUint16(shape + Field.OpcodeBits, opcodeBits(insn), true);
    bytes[shape + Field.Length] = insn.length;
    bytes[shape + Field.PrefixLength] = insn.prefixLength;
    bytes[shape + Field.Registers] = registerOf(a);
    bytes[shape + Field.Registers + 1] = registerOf(b);
    // Of a string instruction's two, the one at ES:DI is always the same.
    const memory = a.kind === Kind.Memory && !(insn.opcode.isString && a.base === Reg.DI) ? a : b;
    if (memory.kind !== Kind.Memory) return;
    bytes[shape + Field.Segment] = 4 * memory.segment;
    bytes[shape + Field.Base] = 4 * memory.base;
    bytes[shape + Field.Index] = 4 * memory.index;
    bytes[shape + Field.Scale] = memory.shift;
    bytes[shape + Field.DisplacementShift] = 32 - 8 * memory.valueSize;
    bytes[shape + Field.DisplacementMask] = memory.valueSize === 0 ? 0 : 0xff;
  }

  /** In a form that does for any table. */
  save(): Uint8Array[] {
    const root = this.root.map((word, i) => (i % 2 === 0 && word !== 0 ? word - this.start + 1 : word));
    return [new Uint8Array(root.buffer), this.bytes.slice(0, this.used)];
  }

  restore([root, nodes]: readonly Bytes[]): void {
    const { start } = this;
    this.root.set(new Int32Array(root.buffer, root.byteOffset, ROOT_SIZE / 4));
    for (let link = 0; link < this.root.length; link += 2) if (this.root[link] !== 0) this.root[link] += start - 1;
    this.bytes.set(nodes);
    this.used = nodes.length;
  }

  private addNode(): number {
    this.used += NODE_SIZE;
    return this.used - NODE_SIZE;
  }
}
