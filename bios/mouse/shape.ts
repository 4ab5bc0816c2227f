import type { Memory } from '../../core/memory.js';

const SIZE = 16;

/** A graphics pointer. Each row of the picture is ANDed with a word of one mask and XORed with a word of the other. */
export interface Shape {
  readonly hotX: number;
  readonly hotY: number;
  readonly screenMask: readonly number[];
  readonly cursorMask: readonly number[];
}

/** `#` is black and `o` white. */
const ARROW = [
  '##',
  '#o#',
  '#oo#',
  '#ooo#',
  '#oooo#',
  '#ooooo#',
  '#oooooo#',
  '#ooooooo#',
  '#oooooooo#',
  '#ooooo#####',
  '#oo#oo#',
  '#o# #oo#',
  '##  #oo#',
  '     #oo#',
  '     #oo#',
  '      ##',
];

export function arrow(): Shape {
  const maskOf = (mark: string): number[] =>
    ARROW.map((row) => Array.from(row.padEnd(SIZE)).reduce((bits, each) => 2 * bits + Number(each === mark), 0));
  return { hotX: 0, hotY: 0, screenMask: maskOf(' '), cursorMask: maskOf('o') };
}

/** Reads the two masks of a pointer that is `words` wide and `rows` high. Only its top left 16 by 16 is kept. */
export function readMasks(memory: Memory, address: number, words = 1, rows = SIZE): Omit<Shape, 'hotX' | 'hotY'> {
  const maskAt = (start: number, beyond: number): number[] =>
    Array.from({ length: SIZE }, (_, row) => (row < rows ? memory.read16(start + 2 * words * row) : beyond));
  return { screenMask: maskAt(address, 0xffff), cursorMask: maskAt(address + 2 * words * rows, 0) };
}
