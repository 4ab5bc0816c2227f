/** Fitting a statement to one row of the opcode table. */
import { BASES_16, INDEXES_16, operandSize, Prefix, SEGMENT_PREFIXES } from '../cpu/decoder.js';
import { Kind, signExtend, sizeMask } from '../cpu/instruction.js';
import { type Opcode, TWO_BYTE } from '../cpu/opcode-index.js';
import { Reg, Slot } from '../layout.js';
import { littleEndian } from '../memory.js';
import { type Argument, AssemblyError, findRegister, type Statement } from './statement.js';

/** A row, with the choices that it leaves open made. */
export interface Form {
  readonly opcode: Opcode;
  /** The opcode, with any condition added. */
  readonly code: number;
  readonly wordSize: number;
  readonly addressSize: number;
}

const SPECIAL_KINDS: Readonly<Record<string, Kind>> = { S: Kind.Segment, C: Kind.Control, D: Kind.Debug, T: Kind.Test };

function fits(value: number, size: number): boolean {
  return size === 4 || (value >= -(2 ** (8 * size - 1)) && value < 2 ** (8 * size));
}

function fitsSignedByte(value: number, size: number): boolean {
  return fits(value, size) && ((signExtend(value, 1) ^ value) & sizeMask(size)) === 0;
}

/** The ModRM byte without its reg field, and what follows it. */
function encodeAddress({ base = Slot.Zero, index, scale = 0, value }: Argument, size: number): number[] {
  const isDirect = base === Slot.Zero;
  const needsDisplacement = base === Reg.BP && (size === 4 || index === Slot.Zero);
  const mod = isDirect || (value === 0 && !needsDisplacement) ? 0 : fitsSignedByte(value, size) ? 1 : 2;
  const displacement = littleEndian(value, isDirect || mod === 2 ? size : mod);
  const rm16 =
    isDirect && index === Slot.Zero ? 6 : BASES_16.findIndex((reg, i) => reg === base && INDEXES_16[i] === index);
  if (size === 2 ? rm16 < 0 || scale > 0 || !fits(value, 2) : size !== 4 || index === Reg.SP)
    throw new AssemblyError('bad address');
  if (size === 2) return [(mod << 6) | rm16, ...displacement];
  const rm = isDirect ? Reg.BP : base;
  if (index === Slot.Zero && base !== Reg.SP) return [(mod << 6) | rm, ...displacement];
  return [(mod << 6) | Reg.SP, (scale << 6) | ((index === Slot.Zero ? Reg.SP : index) << 3) | rm, ...displacement];
}

class Encoder {
  code: number;
  modrm: number[];
  tail: number[] = [];
  /** The size of a relative jump's field, and where it is to go. */
  jump: { size: number; target: number } | undefined;
  private reg = 0;

  constructor(private readonly form: Form) {
    this.code = form.code;
    this.modrm = form.opcode.hasModrm ? [0] : [];
  }

  get bytes(): number[] {
    const [modrm, ...address] = this.modrm;
    const opcode = this.code >= TWO_BYTE ? [0x0f, this.code - TWO_BYTE] : [this.code];
    return [
      ...opcode,
      ...(modrm === undefined ? [] : [modrm | (this.reg << 3) | this.form.opcode.modrmValue]),
      ...address,
      ...this.tail,
    ];
  }

  /** Returns whether the argument suits the operand code. */
  take(code: string, argument: Argument): boolean {
    const { kind, index, size, value } = argument;
    if (code === '1') return kind === Kind.Immediate && value === 1;
    if (code === 'STi') this.modrm = [index];
    if (code === 'STi') return kind === Kind.FpuRegister;
    if (code.length === 2 && code[1] >= 'a') return this.takeCoded(code[0], code[1], argument);
    const fixed = findRegister(code === 'eAX' && this.form.wordSize === 2 ? 'AX' : code);
    return kind === fixed?.kind && index === fixed.index && size === fixed.size;
  }

  private takeCoded(place: string, letter: string, argument: Argument): boolean {
    const { wordSize, addressSize, opcode } = this.form;
    const { kind, index, value, distance } = argument;
    const size = operandSize(letter, wordSize, kind === Kind.Memory);
    const isSized = argument.size === size || (kind !== Kind.Register && (argument.size === 0 || size === 0));
    if (kind === Kind.Memory) {
      if (place === 'O') this.tail.push(...littleEndian(value, addressSize));
      else this.modrm = encodeAddress(argument, addressSize);
      const isFar = opcode.operation.endsWith('Far');
      const goesFarEnough = isFar ? distance === 'far' || argument.size === size : distance !== 'far';
      return isSized && goesFarEnough && (place === 'O' ? argument.addressSize === undefined : 'EM'.includes(place));
    }
    switch (place) {
      case 'E':
      case 'R':
        this.modrm = [0xc0 | index];
        return kind === Kind.Register && isSized;
      case 'Z':
      case 'G':
        if (place === 'Z') this.code += index;
        else this.reg = index;
        return kind === Kind.Register && isSized;
      case 'I':
        this.tail.push(...littleEndian(value, letter === 's' ? 1 : size));
        return kind === Kind.Immediate && isSized && (letter === 's' ? fitsSignedByte(value, size) : fits(value, size));
      case 'J':
        this.jump = { size, target: value };
        return kind === Kind.Immediate && distance !== 'far' && distance !== (size === 1 ? 'near' : 'short');
      case 'A':
        this.tail.push(...littleEndian(value, wordSize), ...littleEndian(index, 2));
        return kind === Kind.FarTarget && fits(value, wordSize);
      default:
        this.reg = index;
        return kind === SPECIAL_KINDS[place];
    }
  }
}

/** Undefined if the statement does not suit the form. */
export function encode(statement: Statement, form: Form, offset: number, codeSize: number): number[] | undefined {
  const { opcode, wordSize, addressSize } = form;
  const codes = opcode.isString ? [] : opcode.operands;
  const encoder = new Encoder(form);
  if (
    codes.length !== statement.operands.length ||
    !codes.every((code, i) => encoder.take(code, statement.operands[i]))
  )
    return undefined;
  const bytes = [
    ...statement.prefixes,
    ...(statement.override === undefined ? [] : [SEGMENT_PREFIXES[statement.override]]),
    ...(wordSize === codeSize ? [] : [Prefix.OperandSize]),
    ...(addressSize === codeSize ? [] : [Prefix.AddressSize]),
    ...encoder.bytes,
  ];
  // The byte for XCHG AX,AX is NOP.
  if (opcode.operation === 'xchg' && encoder.code === 0x90) return undefined;
  if (encoder.jump === undefined) return bytes;
  const { size, target } = encoder.jump;
  const distance = signExtend(target - (offset + bytes.length + size), wordSize);
  return size > 1 || fitsSignedByte(distance, 4) ? [...bytes, ...littleEndian(distance, size)] : undefined;
}
