import { EMPTY, FpuAt, HEAD_AT, MAX_EXPONENT, SIGN } from './layout.js';

/** In the order of FXAM's condition codes C3, C2 and C0. */
export const enum Class {
  Unsupported,
  NaN,
  Normal,
  Infinity,
  Zero,
  Empty,
  Denormal,
}

const INTEGER_BIT = 1 << 31;
const QUIET_BIT = 1 << 30;

/** The 80-bit values in the coprocessor's memory, each known by its address. Nothing here allocates. */
export class Cells {
  readonly words: Int32Array;

  constructor(buffer: ArrayBuffer) {
    this.words = new Int32Array(buffer, 0, FpuAt.End >> 2);
  }

  low(cell: number): number {
    return this.words[cell >> 2];
  }

  high(cell: number): number {
    return this.words[(cell >> 2) + 1];
  }

  head(cell: number): number {
    return this.words[(cell + HEAD_AT) >> 2];
  }

  sign(cell: number): number {
    return this.head(cell) & SIGN;
  }

  set(cell: number, head: number, high: number, low: number): void {
    this.words[cell >> 2] = low;
    this.words[(cell >> 2) + 1] = high;
    this.setHead(cell, head);
  }

  setHead(cell: number, head: number): void {
    this.words[(cell + HEAD_AT) >> 2] = head;
  }

  copy(to: number, from: number): void {
    this.set(to, this.head(from), this.high(from), this.low(from));
  }

  setZero(cell: number, sign: number): void {
    this.set(cell, sign, 0, 0);
  }

  setInfinity(cell: number, sign: number): void {
    this.set(cell, sign | MAX_EXPONENT, INTEGER_BIT, 0);
  }

  /** The NaN that an invalid operation gives. */
  setIndefinite(cell: number): void {
    this.set(cell, SIGN | MAX_EXPONENT, INTEGER_BIT | QUIET_BIT, 0);
  }

  isSignalling(cell: number): boolean {
    return this.classOf(cell) === Class.NaN && !(this.high(cell) & QUIET_BIT);
  }

  quieten(cell: number): void {
    this.words[(cell >> 2) + 1] |= QUIET_BIT;
  }

  classOf(cell: number): Class {
    const exponent = this.head(cell) & (EMPTY | MAX_EXPONENT);
    const high = this.high(cell);
    if (exponent >= EMPTY) return Class.Empty;
    if (exponent === 0) return (high | this.low(cell)) === 0 ? Class.Zero : Class.Denormal;
    if (!(high & INTEGER_BIT)) return Class.Unsupported;
    if (exponent !== MAX_EXPONENT) return Class.Normal;
    return high === INTEGER_BIT && this.low(cell) === 0 ? Class.Infinity : Class.NaN;
  }
}
