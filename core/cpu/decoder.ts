import { Reg, Seg, Slot } from '../layout.js';
import { instructionClocks } from './clocks.js';
import { GENERAL_PROTECTION } from './faults.js';
import { type Instruction, Kind, type Operand, Repeat, signExtend, sizeMask, sizeOfMask } from './instruction.js';
import { FPU_NAMES, type FpuName, Generation, type Model } from './models.js';
import { IGNORED_ESCAPE, INVALID, isEscape, type Opcode, parseOpcodes, TWO_BYTE } from './opcode-index.js';

/** Returns the byte at a distance from the start of the instruction. */
export type ByteSource = (position: number) => number;

export const REGISTER_NAMES = ['AX', 'CX', 'DX', 'BX', 'SP', 'BP', 'SI', 'DI'];
export const SEGMENT_NAMES = ['ES', 'CS', 'SS', 'DS', 'FS', 'GS'];
export const SEGMENT_PREFIXES = [0x26, 0x2e, 0x36, 0x3e, 0x64, 0x65];

/** The registers of each 16-bit addressing mode. */
export const BASES_16 = [Reg.BX, Reg.BX, Reg.BP, Reg.BP, Reg.SI, Reg.DI, Reg.BP, Reg.BX];
export const INDEXES_16 = [Reg.SI, Reg.DI, Reg.SI, Reg.DI, Slot.Zero, Slot.Zero, Slot.Zero, Slot.Zero];

export const enum Prefix {
  OperandSize = 0x66,
  AddressSize = 0x67,
  Lock = 0xf0,
  LockAlias = 0xf1,
}

const FIXED_SIZES: Readonly<Record<string, number>> = { n: 0, b: 1, w: 2, d: 4, f: 4, t: 6, l: 8, q: 8, x: 10, c: 10 };
const LOCKABLE = /^(add|or|adc|sbb|and|sub|xor|inc|dec|neg|not|xchg|xadd|cmpxchg|bt[src]?)$/;

/** The bytes in an operand, from the size letter of its code. */
export function operandSize(letter: string, wordSize: number, inMemory: boolean): number {
  switch (letter) {
    case 'v':
    case 's':
      return wordSize;
    case 'm':
      return inMemory ? 2 : wordSize;
    case 'p':
      return wordSize + 2;
    case 'a':
      return 2 * wordSize;
    case 'e':
      return 7 * wordSize;
    case 'z':
      return 7 * wordSize + 80;
    default:
      return FIXED_SIZES[letter];
  }
}

/** Turns bytes into Instructions, as one model of processor and coprocessor reads them. */
export class Decoder {
  private readonly rows: (Opcode[] | undefined)[] = new Array(2 * TWO_BYTE);
  private readonly fpuColumn: number;
  private source: ByteSource = () => 0;
  private position = 0;

  constructor(
    private readonly model: Model,
    fpu: FpuName,
  ) {
    this.fpuColumn = FPU_NAMES.indexOf(fpu) - 1;
  }

  /** `codeSize` is 2 or 4. Throws a Fault if the instruction is too long. */
  decode(insn: Instruction, source: ByteSource, codeSize: number): Instruction {
    this.source = source;
    this.position = 0;
    let code = this.readPrefixes(insn, codeSize);
    if (code === 0x0f && this.model.generation >= Generation.I286) code = TWO_BYTE + this.next();
    insn.code = code & 0xff;
    insn.opcode = this.findOpcode(insn, code);
    this.readOperands(insn);
    if (!this.isValid(insn)) insn.opcode = INVALID;
    insn.length = this.position;
    const column = isEscape(code) && insn.opcode !== IGNORED_ESCAPE ? this.fpuColumn : this.model.generation;
    instructionClocks(insn, this.model, column);
    return insn;
  }

  private next(): number {
    if (this.position === this.model.maxLength) throw GENERAL_PROTECTION;
    return this.source(this.position++);
  }

  /** Returns the first byte that is no prefix. */
  private readPrefixes(insn: Instruction, codeSize: number): number {
    const is386 = this.model.generation >= Generation.I386;
    insn.wordSize = codeSize;
    insn.addressMask = sizeMask(codeSize);
    insn.override = -1;
    insn.repeat = Repeat.None;
    insn.locked = false;
    for (;;) {
      insn.prefixLength = this.position;
      const byte = this.next();
      if ((byte & 0xe7) === 0x26) insn.override = (byte >> 3) & 3;
      else if (byte === Repeat.WhileEqual || byte === Repeat.WhileNotEqual) insn.repeat = byte;
      else if (byte === Prefix.Lock || (byte === Prefix.LockAlias && !is386)) insn.locked = true;
      else if (!is386 || (byte & 0xfc) !== 0x64) return byte;
      else if (byte === Prefix.OperandSize) insn.wordSize = 6 - codeSize;
      else if (byte === Prefix.AddressSize) insn.addressMask = sizeMask(6 - codeSize);
      else insn.override = Seg.FS + (byte & 1);
    }
  }

  private findOpcode(insn: Instruction, code: number): Opcode {
    const escapes = isEscape(code);
    const rows = this.rows[code] ?? this.selectRows(code, escapes ? this.fpuColumn : this.model.instructionSet);
    if (rows.length > 0 && !rows[0].hasModrm) return rows[0];
    if (rows.length === 0 && !escapes) return INVALID;
    insn.modrm = this.next();
    for (const row of rows) if (row.matches(insn.modrm)) return row;
    if (escapes) return IGNORED_ESCAPE;
    if (insn.modrm < 0xc0) this.readAddress(insn, insn.a, 0);
    return INVALID;
  }

  private selectRows(code: number, column: number): Opcode[] {
    const rows = parseOpcodes(code).filter((row) => row.isOn(column));
    this.rows[code] = rows;
    return rows;
  }

  private readOperands(insn: Instruction): void {
    const { operands } = insn.opcode;
    this.readOperand(insn, insn.a, operands[0]);
    this.readOperand(insn, insn.b, operands[1]);
    this.readOperand(insn, insn.c, operands[2]);
    // The first operand of OUT and OUTS is the port.
    const { operation } = insn.opcode;
    const data = operation === 'out' || operation === 'outs' ? insn.b : insn.a;
    insn.size = data.kind === Kind.None ? insn.wordSize : data.size;
    insn.pad = 32 - 8 * insn.size;
  }

  private readOperand(insn: Instruction, operand: Operand, code: string | undefined): void {
    operand.valueSize = 0;
    if (code === undefined) operand.kind = Kind.None;
    else if (code.length === 2 && code[1] >= 'a') this.readCoded(insn, operand, code[0], code[1]);
    else if (code === 'eAX') setRegister(operand, Reg.AX, insn.wordSize);
    else if (code === 'AL' || code === 'CL') setRegister(operand, code === 'AL' ? Reg.AX : Reg.CX, 1);
    else if (code === 'AX' || code === 'DX') setRegister(operand, code === 'AX' ? Reg.AX : Reg.DX, 2);
    else if (code === 'ST0' || code === 'STi')
      setSpecial(operand, Kind.FpuRegister, code === 'ST0' ? 0 : insn.modrm & 7, 10);
    else if (code === '1') {
      setSpecial(operand, Kind.Immediate, 0, 1);
      operand.value = 1;
    } else setSpecial(operand, Kind.Segment, SEGMENT_NAMES.indexOf(code), 2);
  }

  private readCoded(insn: Instruction, operand: Operand, place: string, letter: string): void {
    const inMemory = insn.modrm < 0xc0;
    const size = operandSize(letter, insn.wordSize, inMemory);
    const reg = (insn.modrm >> 3) & 7;
    switch (place) {
      case 'E':
      case 'M':
      case 'R':
        if (inMemory && place !== 'R') this.readAddress(insn, operand, size);
        else setRegister(operand, insn.modrm & 7, size);
        break;
      case 'G':
      case 'Z':
        setRegister(operand, place === 'G' ? reg : insn.code & 7, size);
        break;
      case 'I':
        setSpecial(operand, Kind.Immediate, 0, size);
        this.readValue(operand, letter === 's' ? 1 : size);
        operand.value &= operand.mask;
        break;
      case 'J':
        setSpecial(operand, Kind.Relative, 0, insn.wordSize);
        this.readValue(operand, size);
        break;
      case 'A':
        setSpecial(operand, Kind.FarTarget, 0, insn.wordSize);
        this.readValue(operand, insn.wordSize);
        operand.value &= operand.mask;
        operand.index = this.next() | (this.next() << 8);
        break;
      case 'O':
        setMemory(insn, operand, size, Slot.Zero);
        this.readValue(operand, sizeOfMask(insn.addressMask));
        break;
      case 'X':
      case 'Y':
        setMemory(insn, operand, size, place === 'X' ? Reg.SI : Reg.DI);
        if (place === 'Y') operand.segment = Seg.ES;
        break;
      case 'S':
        setSpecial(operand, Kind.Segment, this.model.generation < Generation.I286 ? reg & 3 : reg, size);
        break;
      default:
        setSpecial(operand, Kind.Control + 'CDT'.indexOf(place), reg, size);
    }
  }

  private readValue(operand: Operand, size: number): void {
    operand.valueAt = this.position;
    operand.valueSize = size;
    let value = 0;
    for (let i = 0; i < size; i++) value |= this.next() << (8 * i);
    operand.value = signExtend(value, size);
  }

  private readAddress(insn: Instruction, operand: Operand, size: number): void {
    const mod = insn.modrm >> 6;
    const rm = insn.modrm & 7;
    const wide = insn.addressMask === -1;
    const sib = wide && rm === Reg.SP ? this.next() : (Reg.SP << 3) | rm;
    const base = wide ? sib & 7 : BASES_16[rm];
    const direct = mod === 0 && (wide ? base === Reg.BP : rm === 6);
    setMemory(insn, operand, size, direct ? Slot.Zero : base);
    if (!wide) operand.index = INDEXES_16[rm];
    else if (((sib >> 3) & 7) !== Reg.SP) {
      operand.index = (sib >> 3) & 7;
      operand.shift = sib >> 6;
    }
    if (mod === 1) this.readValue(operand, 1);
    else if (mod === 2 || direct) this.readValue(operand, wide ? 4 : 2);
  }

  private isValid({ a, b, locked, opcode }: Instruction): boolean {
    const { generation } = this.model;
    if (generation < Generation.I286) return true;
    const lastSegment = generation >= Generation.I386 ? Seg.GS : Seg.DS;
    if (opcode.operation === 'movFromSegment' && b.index > lastSegment) return false;
    if (opcode.operation === 'movToSegment' && (a.index > lastSegment || a.index === Seg.CS)) return false;
    return !locked || generation < Generation.I386 || (a.kind === Kind.Memory && LOCKABLE.test(opcode.operation));
  }
}

function setSpecial(operand: Operand, kind: Kind, index: number, size: number): void {
  operand.kind = kind;
  operand.index = index;
  operand.size = size;
  operand.mask = sizeMask(size);
  operand.shift = 0;
}

function setRegister(operand: Operand, number: number, size: number): void {
  setSpecial(operand, Kind.Register, size === 1 ? number & 3 : number, size);
  if (size === 1 && number >= 4) operand.shift = 8;
}

function setMemory(insn: Instruction, operand: Operand, size: number, base: number): void {
  setSpecial(operand, Kind.Memory, Slot.Zero, size);
  operand.mask = insn.addressMask;
  operand.base = base;
  operand.value = 0;
  if (insn.override >= 0) operand.segment = insn.override;
  else operand.segment = base === Reg.BP || base === Reg.SP ? Seg.SS : Seg.DS;
}
