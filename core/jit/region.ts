import type { Model } from '../cpu/models.js';
import type { Bytes, Code } from '../wasm/code.js';
import { endOf, fallsThrough, type Step } from './step.js';

/** A region is made of the code that has run in a window of this many offsets, and some that it leads to. */
export const WINDOW_SIZE = 1024;

/** A footprint has these words for each four bytes of code, at an offset that is a multiple of four. */
export const enum Chunk {
  Offset,
  /** A 1 in each byte whose writes have to be seen. The prefetch queue makes that more than the next mask. */
  Watched,
  /** The bytes that the region depends on, and what they have to be. */
  Mask,
  Value,
  Size,
}

const enum Header {
  Mode,
  Start,
  Instructions,
  /** Two words, by which a store knows its code. */
  Name,
}

export const PARTS_OF_REGION = 4;

function asBytes({ buffer, byteOffset, byteLength }: Int32Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

function asWords({ buffer, byteOffset, length }: Bytes): Int32Array {
  return new Int32Array(buffer, byteOffset, length >> 2);
}

/** `byteAt` gives the code at an offset. */
function footprintOf(steps: readonly Step[], { prefetchBytes }: Model, byteAt: (offset: number) => number): Int32Array {
  const chunks = new Map<number, number[]>();
  const add = (offset: number, matters: boolean): void => {
    const shift = 8 * (offset & 3);
    const chunk = chunks.get(offset & ~3) ?? [offset & ~3, 0, 0, 0];
    if (chunk[Chunk.Watched] === 0) chunks.set(offset & ~3, chunk);
    chunk[Chunk.Watched] |= 1 << shift;
    if (!matters) return;
    chunk[Chunk.Mask] |= 0xff << shift;
    chunk[Chunk.Value] |= byteAt(offset) << shift;
  };
  for (let i = 0; i < steps.length; i++) {
    const { offset, insn, loose, isInterpreted } = steps[i];
    if (isInterpreted) continue;
    for (let at = 0; at < insn.length; at++) {
      const isLoose = (loose & (1 << at)) !== 0;
      if (!isLoose || prefetchBytes > 0) add(offset + at, !isLoose);
    }
    const next = steps[i + 1];
    if (!fallsThrough(insn) || (next?.offset === endOf(steps[i]) && !next.isInterpreted)) continue;
    for (let at = 0; at < prefetchBytes; at++) add(offset + insn.length + at, false);
  }
  return Int32Array.from([...chunks.values()].flat());
}

/** A piece of translated code, and the bytes that it was made from. It does for any segment that holds them. */
export class Region {
  readonly mode: number;
  /** Of its window. */
  readonly start: number;
  readonly instructions: number;
  /** Its place in the table of functions, or -1. */
  slot = -1;
  /** When it was last placed or seen running, by the count of such events. */
  lastUse = 0;

  /** `interpreted` has the offsets that it leaves to a slower engine. `code` is missing while only a store has it. */
  private constructor(
    private readonly header: Int32Array,
    readonly footprint: Int32Array,
    readonly entries: Int32Array,
    readonly interpreted: Int32Array,
    public code?: Code,
  ) {
    this.mode = header[Header.Mode];
    this.start = header[Header.Start];
    this.instructions = header[Header.Instructions];
  }

  static of(
    { mode, start }: Pick<Region, 'mode' | 'start'>,
    steps: readonly Step[],
    model: Model,
    byteAt: (offset: number) => number,
    code: Code,
  ): Region {
    const offsets = (test: (step: Step) => boolean): Int32Array =>
      Int32Array.from(steps.filter(test), ({ offset }) => offset);
    return new Region(
      Int32Array.of(mode, start, steps.length, Math.random() * 2 ** 32, Math.random() * 2 ** 32),
      footprintOf(steps, model, byteAt),
      offsets(({ isEntry, isInterpreted }) => isEntry && !isInterpreted),
      offsets(({ isInterpreted }) => isInterpreted),
      code,
    );
  }

  static fromParts([header, footprint, entries, interpreted]: readonly Bytes[]): Region {
    return new Region(asWords(header), asWords(footprint), asWords(entries), asWords(interpreted));
  }

  /** All but its code. */
  get parts(): Uint8Array[] {
    return [this.header, this.footprint, this.entries, this.interpreted].map(asBytes);
  }

  get name(): string {
    return `${this.header[Header.Name] >>> 0}.${this.header[Header.Name + 1] >>> 0}`;
  }

  owns(offset: number): boolean {
    return (offset & -WINDOW_SIZE) === this.start;
  }
}
