import { Reg, Seg, Slot } from '../layout.js';
import type { Cpu } from './cpu.js';
import { loadSegment } from './segments.js';

/** The registers by name, for the BIOS and DOS. Written out, because services use them on every call. */
export class Registers {
  private readonly words: Uint16Array;
  private readonly bytes: Uint8Array;

  constructor(private readonly cpu: Cpu) {
    const { buffer, byteOffset } = cpu.state;
    this.words = new Uint16Array(buffer, byteOffset, 2 * (Slot.Eip + 1));
    this.bytes = new Uint8Array(buffer, byteOffset, 4 * (Reg.BX + 1));
  }

  get ax(): number {
    return this.words[2 * Reg.AX];
  }
  set ax(value: number) {
    this.words[2 * Reg.AX] = value;
  }

  get bx(): number {
    return this.words[2 * Reg.BX];
  }
  set bx(value: number) {
    this.words[2 * Reg.BX] = value;
  }

  get cx(): number {
    return this.words[2 * Reg.CX];
  }
  set cx(value: number) {
    this.words[2 * Reg.CX] = value;
  }

  get dx(): number {
    return this.words[2 * Reg.DX];
  }
  set dx(value: number) {
    this.words[2 * Reg.DX] = value;
  }

  get sp(): number {
    return this.words[2 * Reg.SP];
  }
  set sp(value: number) {
    this.words[2 * Reg.SP] = value;
  }

  get bp(): number {
    return this.words[2 * Reg.BP];
  }
  set bp(value: number) {
    this.words[2 * Reg.BP] = value;
  }

  get si(): number {
    return this.words[2 * Reg.SI];
  }
  set si(value: number) {
    this.words[2 * Reg.SI] = value;
  }

  get di(): number {
    return this.words[2 * Reg.DI];
  }
  set di(value: number) {
    this.words[2 * Reg.DI] = value;
  }

  get al(): number {
    return this.bytes[4 * Reg.AX];
  }
  set al(value: number) {
    this.bytes[4 * Reg.AX] = value;
  }

  get ah(): number {
    return this.bytes[4 * Reg.AX + 1];
  }
  set ah(value: number) {
    this.bytes[4 * Reg.AX + 1] = value;
  }

  get bl(): number {
    return this.bytes[4 * Reg.BX];
  }
  set bl(value: number) {
    this.bytes[4 * Reg.BX] = value;
  }

  get bh(): number {
    return this.bytes[4 * Reg.BX + 1];
  }
  set bh(value: number) {
    this.bytes[4 * Reg.BX + 1] = value;
  }

  get cl(): number {
    return this.bytes[4 * Reg.CX];
  }
  set cl(value: number) {
    this.bytes[4 * Reg.CX] = value;
  }

  get ch(): number {
    return this.bytes[4 * Reg.CX + 1];
  }
  set ch(value: number) {
    this.bytes[4 * Reg.CX + 1] = value;
  }

  get dl(): number {
    return this.bytes[4 * Reg.DX];
  }
  set dl(value: number) {
    this.bytes[4 * Reg.DX] = value;
  }

  get dh(): number {
    return this.bytes[4 * Reg.DX + 1];
  }
  set dh(value: number) {
    this.bytes[4 * Reg.DX + 1] = value;
  }

  get cs(): number {
    return this.cpu.selector(Seg.CS);
  }
  set cs(value: number) {
    loadSegment(this.cpu, Seg.CS, value & 0xffff);
  }

  get ds(): number {
    return this.cpu.selector(Seg.DS);
  }
  set ds(value: number) {
    loadSegment(this.cpu, Seg.DS, value & 0xffff);
  }

  get es(): number {
    return this.cpu.selector(Seg.ES);
  }
  set es(value: number) {
    loadSegment(this.cpu, Seg.ES, value & 0xffff);
  }

  get ss(): number {
    return this.cpu.selector(Seg.SS);
  }
  set ss(value: number) {
    loadSegment(this.cpu, Seg.SS, value & 0xffff);
  }

  get ip(): number {
    return this.words[2 * Slot.Eip];
  }
  set ip(value: number) {
    this.cpu.jump(value & 0xffff);
  }

  /** The linear addresses of the usual pointer arguments. */
  get dsDx(): number {
    return (this.ds << 4) + this.dx;
  }
  get dsSi(): number {
    return (this.ds << 4) + this.si;
  }
  get esDi(): number {
    return (this.es << 4) + this.di;
  }
  get esBx(): number {
    return (this.es << 4) + this.bx;
  }

  /** CX:DX as one unsigned number. */
  get cxDx(): number {
    return this.cx * 0x10000 + this.dx;
  }
  set cxDx(value: number) {
    this.cx = value >>> 16;
    this.dx = value;
  }

  /** The general registers, DS and ES, for a service to put back after it has called guest code. */
  save(): SavedRegisters {
    const { ax, bx, cx, dx, si, di, bp, ds, es } = this;
    return { ax, bx, cx, dx, si, di, bp, ds, es };
  }

  load(values: Partial<SavedRegisters>): void {
    Object.assign(this, values);
  }
}

export type SavedRegisters = Pick<Registers, 'ax' | 'bx' | 'cx' | 'dx' | 'si' | 'di' | 'bp' | 'ds' | 'es'>;
