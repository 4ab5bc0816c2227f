import type { Cpu } from '../cpu/cpu.js';
import { type Accelerator, Handoff, HOT, VISITS_MASK } from '../cpu/interpreter.js';
import { Seg, Slot } from '../layout.js';
import type { Machine } from '../machine.js';
import type { WasmFunction } from '../wasm/module.js';
import { CodeCache } from './code-cache.js';
import { compile } from './compiler.js';
import { buildDispatcher, Exit } from './dispatcher.js';
import { Explorer } from './explorer.js';
import { FlatTlb } from './flat-tlb.js';
import { HelperLibrary } from './helpers.js';
import { Mode, modeOf } from './mode.js';
import { Region } from './region.js';

/** A region is made of the code that has run in a window of this many bytes, and some that it leads to. */
const WINDOW_SIZE = 1024;
const REACH = 400;
/**
 * A window is translated once it has had this many interpreted jumps, plus so many for each place that they go to,
 * which is about what translating it costs. A program that has proved to be long-running is trusted much sooner.
 */
const LEAST_HEAT = 5000;
const HEAT_PER_SEED = 2000;
const PROVEN_AFTER = 1_500_000;
const PROVEN_DISCOUNT = 5;
/** Each time that a window is translated again it has to wait twice as long, up to this many doublings. */
const MAX_DOUBLINGS = 8;
/** Between two looks at an untranslated place, the interpreter counts this many visits by itself. */
const VISITS_PER_LOOK = 200;
/** How many earlier translations a window keeps, in case their code comes back. */
const MAX_VERSIONS = 4;
/** When any of these is reached, everything is thrown away. */
const MAX_REGIONS = 2048;
const MAX_INSTRUCTIONS = 150_000;
const MAX_WINDOWS = 20_000;

class Window {
  heat = 0;
  /** The heat at which it is next worth considering. */
  due = 0;
  translations = 0;
  /** The newest last. At most one is active. */
  versions: Region[] = [];

  constructor(
    readonly mode: number,
    readonly base: number,
    readonly start: number,
  ) {}

  readonly owns = (offset: number): boolean => offset >= this.start && offset < this.start + WINDOW_SIZE;
}

export interface TranslatorOptions {
  /** Translates all code when it is first reached, for tests. */
  eager?: boolean;
}

/** Decides what to translate and when, and runs it. */
export class Translator implements Accelerator {
  /** How many regions have been made since everything was last thrown away. */
  regionCount = 0;
  private readonly cpu: Cpu;
  private readonly visits: Uint8Array;
  private readonly cache: CodeCache;
  private readonly flatTlb: FlatTlb;
  private readonly library: HelperLibrary;
  private readonly isEager: boolean;
  private readonly windows = new Map<string, Window>();
  private instructions = 0;
  private totalJumps = 0;
  /** The count of the TLB's changes at the last wrong guess. */
  private tlbChanges = 0;
  private built: { dispatch: WasmFunction; table: WebAssembly.Table } | undefined;

  constructor(
    private readonly machine: Machine,
    { eager = false }: TranslatorOptions = {},
  ) {
    this.cpu = machine.cpu;
    this.visits = machine.interpreter.visits;
    this.cache = new CodeCache(machine);
    this.flatTlb = new FlatTlb(machine.cpu);
    this.library = new HelperLibrary(machine);
    this.isEager = eager;
    if (eager) this.visits.fill(HOT);
  }

  run(atCheckpoint: boolean): Handoff {
    const { cpu, cache } = this;
    const { state } = cpu;
    if (cpu.memory.journal !== undefined || cpu.memory.window || cpu.nmiBlocked) return Handoff.Untranslated;
    const mode = modeOf(cpu);
    if (mode & Mode.Paged) cache.checkMappings();
    if (!cache.hasEntry(mode, state[Slot.Base + Seg.CS], cpu.eip) && !(atCheckpoint && this.findOrMake(mode)))
      return Handoff.Untranslated;
    state[Slot.Mode] = mode;
    for (;;) {
      if (mode & Mode.Flat) this.flatTlb.update();
      const handoff = this.backend.dispatch();
      if (handoff === Exit.Interrupted) return Handoff.AtCheckpoint;
      if (handoff === Exit.WrongGuess) return this.noteWrongGuess();
      if (handoff !== Exit.Unexplored) return handoff;
      // The place counts as if a jump had gone there.
      const site = (state[Slot.Base + Seg.CS] + cpu.eip) & VISITS_MASK;
      if (this.visits[site] < HOT) this.visits[site]++;
      else if (this.findOrMake(mode)) continue;
      return Handoff.Untranslated;
    }
  }

  clear(): void {
    this.cache.clear();
    this.windows.clear();
    while (this.regionCount > 0) this.built?.table.set(--this.regionCount, null);
    this.instructions = 0;
  }

  /** Built when first needed, so that short runs do not pay for it. */
  private get backend(): NonNullable<Translator['built']> {
    if (this.built === undefined) {
      const table = new WebAssembly.Table({ element: 'anyfunc', initial: MAX_REGIONS, maximum: MAX_REGIONS });
      this.built = { table, dispatch: buildDispatcher(this.cpu.memory.wasm, table) };
    }
    return this.built;
  }

  /** One that follows a change in the TLB does not count, as it may only be a page that is not there yet. */
  private noteWrongGuess(): Handoff {
    const { state, eip, mmu } = this.cpu;
    const { paging } = mmu;
    if (paging.changes === this.tlbChanges) this.cache.noteWrongGuess(paging.peek(state[Slot.Base + Seg.CS] + eip));
    this.tlbChanges = paging.changes;
    return Handoff.BeforeInstruction;
  }

  private windowAt(mode: number, base: number, offset: number): Window {
    const start = (offset & -WINDOW_SIZE) >>> 0;
    const key = `${mode}:${base}:${start}`;
    const window = this.windows.get(key) ?? new Window(mode, base, start);
    this.windows.set(key, window);
    return window;
  }

  /** Returns whether there now is an entry for CS:EIP. */
  private findOrMake(mode: number): boolean {
    const { cache, cpu } = this;
    const [base, offset] = [cpu.state[Slot.Base + Seg.CS], cpu.eip];
    if (this.regionCount >= MAX_REGIONS || this.instructions >= MAX_INSTRUCTIONS || this.windows.size >= MAX_WINDOWS)
      this.clear();
    const window = this.windowAt(mode, base, offset);
    const active = window.versions.find((region) => cache.active.has(region));
    const returned = active
      ? undefined
      : window.versions.findLast((region) => region.entries.has(offset) && !region.isMistaken && region.isIntact);
    if (active?.entries.has(offset)) cache.addEntry(active, offset);
    else if (returned) cache.activate(returned, window.owns);
    else this.warm(window, offset, active);
    return cache.hasEntry(mode, base, offset);
  }

  private warm(window: Window, offset: number, active: Region | undefined): void {
    // A place that shares its count with an entry point has to stay hot.
    const counts = !this.isEager && !this.cache.isTaken(window.base, offset);
    if (counts) this.visits[(window.base + offset) & VISITS_MASK] = HOT - VISITS_PER_LOOK;
    if (active?.interpreted.has(offset)) return;
    const jumps = counts ? VISITS_PER_LOOK : 1;
    this.totalJumps += jumps;
    window.heat += this.totalJumps > PROVEN_AFTER ? PROVEN_DISCOUNT * jumps : jumps;
    if (window.heat < Math.max(window.due, this.isEager ? 0 : LEAST_HEAT)) return;
    const seeds = [offset, ...this.seedsIn(window)];
    const cost = this.isEager ? 1 : LEAST_HEAT + HEAT_PER_SEED * seeds.length;
    window.due = cost * 2 ** Math.min(window.translations, MAX_DOUBLINGS);
    if (window.heat >= window.due) this.translate(window, seeds);
  }

  private seedsIn({ start, base, versions }: Window): number[] {
    if (this.isEager) return versions.flatMap((region) => [...region.entries]);
    const seeds: number[] = [];
    for (let offset = start; offset < start + WINDOW_SIZE; offset++)
      if (this.visits[(base + offset) & VISITS_MASK] > 0) seeds.push(offset);
    return seeds;
  }

  private translate(window: Window, seeds: number[]): void {
    const { machine, cache, backend } = this;
    const { mode, base, start } = window;
    const context = { mode, base, limit: this.cpu.state[Slot.Limit + Seg.CS] };
    // A window that has been found wanting once is likely to be so again.
    const isThorough = this.isEager || window.versions.some((region) => cache.active.has(region));
    const steps = new Explorer(machine, context, {
      seeds,
      start,
      end: start + WINDOW_SIZE,
      reach: REACH,
      isThorough,
      isVolatile: (address) => cache.isVolatile(address),
      isCareful: (address) => cache.isCareful(address),
    }).explore();
    window.heat = 0;
    window.translations++;
    if (steps.length === 0) return;

    const region = new Region(machine, context, this.regionCount++, steps);
    this.instructions += steps.length;
    backend.table.set(region.number, compile(machine, this.library, context, steps));
    const superseded = window.versions.filter((version) => cache.active.has(version) || version.isIntact);
    window.versions = [...window.versions.filter((version) => !superseded.includes(version)), region];
    for (const old of [...superseded, ...window.versions.splice(0, window.versions.length - MAX_VERSIONS)]) {
      cache.deactivate(old);
      backend.table.set(old.number, null);
    }
    cache.activate(region, window.owns);
  }
}
