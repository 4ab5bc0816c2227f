import type { Bios } from '../../bios/bios.js';

/** In KB, from physical address 0. */
export interface Span {
  start: number;
  size: number;
}

const FIRST = 1024;
const HMA_SIZE = 64;

export function endOf({ start, size }: Span): number {
  return start + size;
}

/** The parts of some spans that lie within another. */
export function clip(spans: readonly Span[], bounds: Span): Span[] {
  return spans
    .map((span) => {
      const start = Math.max(span.start, bounds.start);
      return { start, size: Math.min(endOf(span), endOf(bounds)) - start };
    })
    .filter(({ size }) => size > 0);
}

/**
 * Which of the memory above 1 MB is in use. The XMS driver has the top of it and INT 15h offers the rest, while the
 * DPMI host may borrow from both. Only the books are kept here: the memory itself is never touched.
 */
export class ExtendedMemory {
  /** The XMS driver's share. The HMA comes with it only if that is all the extended memory. */
  readonly xms: Span;
  readonly hasHma: boolean;
  /** In order of address, with a gap between any two. */
  readonly free: Span[] = [];
  private readonly raw: Span;

  constructor(
    private readonly bios: Pick<Bios, 'freeExtended'>,
    xmsSize: number,
  ) {
    this.raw = { start: FIRST, size: bios.freeExtended - xmsSize };
    this.hasHma = this.raw.size === 0 && xmsSize >= HMA_SIZE;
    const reserved = this.hasHma ? HMA_SIZE : 0;
    this.xms = { start: endOf(this.raw) + reserved, size: xmsSize - reserved };
    this.release({ start: FIRST + reserved, size: bios.freeExtended - reserved });
  }

  /** What the DPMI host may use: not the HMA, which real-mode programs can reach. */
  get aboveHma(): Span[] {
    return clip(this.free, { start: FIRST + HMA_SIZE, size: Number.POSITIVE_INFINITY });
  }

  /** Returns false, with nothing changed, unless all of it is free. */
  claim(span: Span): boolean {
    if (span.size === 0) return true;
    const at = this.free.findIndex((gap) => gap.start <= span.start && endOf(span) <= endOf(gap));
    if (at < 0) return false;
    const gap = this.free[at];
    const rests = [
      { start: gap.start, size: span.start - gap.start },
      { start: endOf(span), size: endOf(gap) - endOf(span) },
    ];
    this.free.splice(at, 1, ...rests.filter(({ size }) => size > 0));
    this.tellBios();
    return true;
  }

  release({ start, size }: Span): void {
    const { free } = this;
    if (size > 0) {
      const at = free.findLastIndex((gap) => gap.start < start) + 1;
      free.splice(at, 0, { start, size });
      for (const i of [at, at - 1])
        if (free[i] && endOf(free[i]) === free[i + 1]?.start) free[i].size += free.splice(i + 1, 1)[0].size;
    }
    this.tellBios();
  }

  /** INT 15h offers what lies below the first memory that is in use. */
  private tellBios(): void {
    const [first] = clip(this.free.slice(0, 1), this.raw);
    this.bios.freeExtended = first?.start === FIRST ? first.size : 0;
  }
}
