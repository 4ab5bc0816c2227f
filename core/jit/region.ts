import { Page } from '../cpu/paging.js';
import type { Machine } from '../machine.js';
import { codeAddress } from './explorer.js';
import type { Context } from './mode.js';
import { endOf, fallsThrough, type Step } from './step.js';

/** A piece of translated code, and what it was made from. */
export class Region {
  readonly entries: ReadonlySet<number>;
  /** The offsets that it leaves to the interpreter. */
  readonly interpreted: ReadonlySet<number>;
  /** The bytes that it depends on, by physical address. */
  readonly bytes = new Map<number, number>();
  /** Bytes that it does not depend on, but that the prefetch queue may hold when they are written. */
  readonly guarded = new Set<number>();
  /** Whether a guess that it makes has proved wrong. */
  isMistaken = false;
  /** An offset in each page of its code, and the physical address there. */
  private readonly mappings = new Map<number, readonly [offset: number, address: number]>();

  /** `number` is its place in the table of functions. */
  constructor(
    private readonly machine: Machine,
    readonly context: Context,
    readonly number: number,
    steps: readonly Step[],
  ) {
    this.entries = new Set(steps.filter((step) => step.isEntry && !step.isInterpreted).map((step) => step.offset));
    this.interpreted = new Set(steps.filter((step) => step.isInterpreted).map((step) => step.offset));
    for (const [i, step] of steps.entries()) if (!step.isInterpreted) this.add(step, steps[i + 1]);
  }

  get isStillMapped(): boolean {
    for (const [offset, address] of this.mappings.values())
      if (codeAddress(this.machine, this.context, offset) !== address) return false;
    return true;
  }

  /** Whether memory holds its code again, as after an overlay or a program is loaded a second time. */
  get isIntact(): boolean {
    for (const [address, value] of this.bytes) if (this.machine.memory[address] !== value) return false;
    return this.isStillMapped;
  }

  private add(step: Step, next: Step | undefined): void {
    const { memory, cpu } = this.machine;
    const { prefetchBytes } = cpu.model;
    const { offset, address, insn, patched } = step;
    for (let at = 0; at < insn.length; at++) {
      if (!patched.some(({ valueAt, valueSize }) => at >= valueAt && at < valueAt + valueSize))
        this.bytes.set(address + at, memory[address + at]);
      else if (prefetchBytes > 0) this.guarded.add(address + at);
    }
    for (const at of [0, insn.length - 1])
      this.mappings.set((this.context.base + offset + at) >> Page.Shift, [offset + at, address + at]);
    if (!fallsThrough(step) || (next?.offset === endOf(step) && !next.isInterpreted)) return;
    for (let at = 0; at < prefetchBytes; at++) this.guarded.add((address + insn.length + at) & cpu.memory.addressMask);
  }
}
