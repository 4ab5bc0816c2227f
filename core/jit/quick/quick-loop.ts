import type { Cpu } from '../../cpu/cpu.js';
import type { Instruction } from '../../cpu/instruction.js';
import type { InnerLoop } from '../../cpu/interpreter.js';
import { MAX_INT32, Seg, Slot } from '../../layout.js';
import { Exit } from '../dispatcher.js';
import { Mode, modeOf } from '../mode.js';
import type { Workshop } from '../workshop.js';
import { MAX_TABLES } from './shapes.js';
import { Variant } from './variant.js';

/** How many instructions the executors run for want of code before the loop is written again, by its size. */
const PATIENCE = { least: 500, perForm: 40 };
/**
 * A seed is given up this many times later. Its successor would run unoptimised for a second or more, and what a seed
 * lacks is mostly rare, such as the address-size prefixes in an extender's own code.
 */
const SEED_PATIENCE = 15;
const RESEED_AFTER = 1000;
const IGNORED_MODES = Mode.WholeDs | Mode.WholeSs | Mode.Flat | Mode.ExpandDown;

/** Whoever makes the regions that the quick loop runs. */
export interface RegionMaker {
  /** Called before any code runs in a mode. */
  prepare(mode: number): void;
  /** Shown where the quick loop is. Returns how many jumps it may take before the next time. */
  sample(mode: number): number;
  /** Shown where a slice of some clocks has ended. */
  noteSlice(mode: number, clocks: number): void;
  noteWrongGuess(mode: number): void;
}

/**
 * The interpreter's inner loop, in WebAssembly, which unlike JavaScript is fast from its first instruction. It is made
 * by the translator's own emitters, so no instruction is written again for it: it has their code once for each form,
 * and a table of shapes gives it the rest of each instruction. Anything else is left to execute/, which stays the
 * reference. Where a jump leads to a region, it runs that.
 */
export class QuickLoop implements InnerLoop {
  maker: RegionMaker | undefined = undefined;
  private readonly cpu: Cpu;
  private readonly variants = new Map<number, Variant>();
  /** The one for the present mode, if the loop may run at all. */
  private variant: Variant | undefined = undefined;
  private clocks = 0;
  private switches = 0;

  constructor(
    readonly workshop: Workshop,
    private readonly patience = PATIENCE,
  ) {
    this.cpu = workshop.machine.cpu;
  }

  run(): boolean {
    const { cpu, maker } = this;
    const { state } = cpu;
    const hasWholeCode = state[Slot.Limit + Seg.CS] >>> 0 >= 0xffff;
    if (cpu.memory.journal !== undefined || cpu.nmiBlocked || !(hasWholeCode || cpu.usesDescriptors)) {
      this.variant = undefined;
      return false;
    }
    const mode = modeOf(cpu);
    const { loop } = this.variantFor(mode);
    const budget = state[Slot.Budget];
    state[Slot.Mode] = mode;
    maker?.prepare(mode);
    let exit: Exit = loop();
    for (; exit === Exit.Sample; exit = loop()) state[Slot.UntilSample] = maker?.sample(mode) ?? MAX_INT32;
    this.clocks += Math.max(0, budget - state[Slot.Budget]);
    if (exit === Exit.WrongGuess) maker?.noteWrongGuess(mode);
    else if (exit === Exit.AtCheckpoint) {
      maker?.noteSlice(mode, this.clocks);
      this.clocks = 0;
    }
    return exit === Exit.AtCheckpoint || exit === Exit.Interrupted;
  }

  learn(insn: Instruction, address: number): void {
    const { variant, patience } = this;
    if (!variant?.learn(insn, this.cpu.memory.bytes, address)) return;
    // The loop is about to count a visit to the next instruction, though no jump may ever go there.
    this.workshop.sites.discount(this.cpu.state[Slot.Base + Seg.CS] + this.cpu.eip + insn.length);
    if (++variant.misses === RESEED_AFTER) variant.reseed();
    const perForm = patience.perForm * (variant.isSeed ? SEED_PATIENCE : 1);
    if (variant.misses >= patience.least + perForm * variant.written) variant.rewrite();
  }

  save(): void {
    for (const variant of this.variants.values()) variant.save();
  }

  variantFor(exactMode: number): Variant {
    const mode = (exactMode & ~IGNORED_MODES) | Mode.General;
    if (this.variant?.context.mode === mode) return this.variant;
    let variant = this.variants.get(mode);
    if (variant === undefined) {
      variant = new Variant(this.workshop, mode, this.freeTable());
      this.variants.set(mode, variant);
    } else if (!variant.hasTable) variant.takeTable(this.freeTable());
    variant.lastUse = ++this.switches;
    this.variant = variant;
    return variant;
  }

  /** With more modes than tables, the one that was used longest ago has to learn its shapes again. */
  private freeTable(): number {
    const holders = [...this.variants.values()].filter(({ hasTable }) => hasTable);
    if (holders.length < MAX_TABLES) return holders.length;
    return holders.reduce((a, b) => (b.lastUse < a.lastUse ? b : a)).giveUpTable();
  }
}
