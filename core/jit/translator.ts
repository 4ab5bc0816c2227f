import type { Cpu } from '../cpu/cpu.js';
import { type Accelerator, Handoff, HOT } from '../cpu/interpreter.js';
import { VISITS_MASK } from '../cpu/quick-loop.js';
import { Seg, Slot } from '../layout.js';
import type { Machine } from '../machine.js';
import { CodeCache } from './code-cache.js';
import { compile } from './compiler.js';
import { Explorer } from './explorer.js';
import { Mode, modeOf } from './mode.js';
import { Region } from './region.js';
import { buildRuntime, type Runtime, UNEXPLORED } from './runtime.js';

/** A region is made of all the code that has run in a window of this many bytes, and a little that it leads to. */
const WINDOW_SIZE = 1024;
const REACH = 100;
/** Interpreted jumps into a window before it is translated: about as long as translating it would take. */
const FIRST_THRESHOLD = 3000;
/** Each time that a window is translated again, it has to wait twice as long, up to this many doublings. */
const MAX_DOUBLINGS = 12;
/** Between two looks at an untranslated place, the interpreter counts this many visits by itself. */
const VISITS_PER_LOOK = 100;
/** Leaving translated code for a path that it lacks costs as much as several interpreted jumps. */
const UNEXPLORED_WEIGHT = 3;
/** How many earlier translations a window keeps, in case their code comes back. */
const MAX_VERSIONS = 4;
/** When any of these is reached, everything is thrown away. */
const MAX_REGIONS = 2048;
const MAX_INSTRUCTIONS = 150_000;
const MAX_WINDOWS = 20_000;

class Window {
  heat = 0;
  translations = 0;
  /** The newest last. At most one is active. */
  versions: Region[] = [];

  constructor(readonly start: number) {}

  owns = (offset: number): boolean => offset >= this.start && offset < this.start + WINDOW_SIZE;
}

export interface TranslatorOptions {
  /** Translates all code when it is first reached, for tests. */
  eager?: boolean;
}

/** Decides what to translate and when, and runs it. */
export class Translator implements Accelerator {
  private readonly cpu: Cpu;
  private readonly cache: CodeCache;
  private readonly windows = new Map<string, Window>();
  /** The window of each region, by its number. */
  private owners: Window[] = [];
  private instructions = 0;
  private built: { runtime: Runtime; table: WebAssembly.Table } | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly options: TranslatorOptions = {},
  ) {
    this.cpu = machine.cpu;
    this.cache = new CodeCache(machine);
    if (options.eager) machine.interpreter.visits.fill(HOT);
  }

  /** How many regions have been made since everything was last thrown away. */
  get regionCount(): number {
    return this.owners.length;
  }

  run(atCheckpoint: boolean): Handoff {
    const { cpu, cache } = this;
    const { state } = cpu;
    if (cpu.memory.journal !== undefined || cpu.nmiBlocked) return Handoff.Untranslated;
    const mode = modeOf(cpu);
    const base = state[Slot.Base + Seg.CS];
    if (mode & Mode.Paged) cache.checkMappings();
    if (!cache.hasEntry(mode, base, cpu.eip) && !(atCheckpoint && this.findOrMake(mode, base, cpu.eip)))
      return Handoff.Untranslated;
    state[Slot.Mode] = mode;
    const handoff = this.backend.runtime.run();
    if (handoff !== UNEXPLORED) return handoff;
    const window = this.owners[state[Slot.LastRegion]];
    window.heat += UNEXPLORED_WEIGHT;
    if (this.isDue(window)) this.translate(window, mode, state[Slot.Base + Seg.CS]);
    return Handoff.BeforeInstruction;
  }

  clear(): void {
    this.cache.clear();
    this.windows.clear();
    for (const number of this.owners.keys()) this.built?.table.set(number, null);
    this.owners = [];
    this.instructions = 0;
  }

  /** Built when first needed, so that short runs do not pay for it. */
  private get backend(): NonNullable<Translator['built']> {
    if (this.built === undefined) {
      const table = new WebAssembly.Table({ element: 'anyfunc', initial: MAX_REGIONS, maximum: MAX_REGIONS });
      this.built = { table, runtime: buildRuntime(this.cpu, table) };
    }
    return this.built;
  }

  private windowAt(mode: number, base: number, offset: number): Window {
    const index = Math.floor((offset >>> 0) / WINDOW_SIZE);
    const key = `${mode}:${base}:${index}`;
    let window = this.windows.get(key);
    if (window === undefined) {
      window = new Window(index * WINDOW_SIZE);
      this.windows.set(key, window);
    }
    return window;
  }

  private isDue({ heat, translations }: Window): boolean {
    return heat >= (this.options.eager ? 1 : FIRST_THRESHOLD) * 2 ** Math.min(translations, MAX_DOUBLINGS);
  }

  /** Returns whether there now is an entry for the offset. */
  private findOrMake(mode: number, base: number, offset: number): boolean {
    const { cache } = this;
    if (this.owners.length >= MAX_REGIONS || this.instructions >= MAX_INSTRUCTIONS || this.windows.size >= MAX_WINDOWS)
      this.clear();
    const window = this.windowAt(mode, base, offset);
    const active = window.versions.find((region) => cache.active.has(region));
    if (active?.entries.has(offset)) cache.addEntry(active, offset);
    else {
      const returned = active
        ? undefined
        : window.versions.findLast((region) => region.entries.has(offset) && region.isIntact);
      // A place that shares its count with an entry point has to stay hot.
      const counts = !this.options.eager && !cache.isTaken(base, offset);
      if (counts) this.machine.interpreter.visits[(base + offset) & VISITS_MASK] -= VISITS_PER_LOOK;
      window.heat += counts ? VISITS_PER_LOOK : 1;
      if (returned) cache.activate(returned, window.owns);
      else if (this.isDue(window)) this.translate(window, mode, base, offset);
    }
    return cache.hasEntry(mode, base, offset);
  }

  private translate(window: Window, mode: number, base: number, offset?: number): void {
    const { machine, cache, backend } = this;
    const { visits } = machine.interpreter;
    const { eager = false } = this.options;
    const { start } = window;
    const context = { mode, base, limit: this.cpu.state[Slot.Limit + Seg.CS] };
    const visited = eager
      ? window.versions.flatMap((region) => [...region.entries])
      : Array.from({ length: WINDOW_SIZE }, (_, i) => start + i).filter((at) => visits[(base + at) & VISITS_MASK] > 0);
    const seeds = offset === undefined ? visited : [offset, ...visited];
    const plan = {
      seeds,
      start,
      end: start + WINDOW_SIZE,
      reach: REACH,
      needsEvidence: !eager,
      isVolatile: (address: number) => cache.isVolatile(address),
    };
    const steps = new Explorer(machine, context, plan).explore();
    window.heat = 0;
    window.translations++;
    if (steps.every((step) => step.isInterpreted) || this.owners.length >= MAX_REGIONS) return;

    const region = new Region(machine, context, this.owners.push(window) - 1, steps);
    this.instructions += steps.length;
    backend.table.set(region.number, compile(machine, backend.runtime, context, steps));
    const superseded = window.versions.filter((version) => cache.active.has(version) || version.isIntact);
    window.versions = [...window.versions.filter((version) => !superseded.includes(version)), region];
    for (const old of [...superseded, ...window.versions.splice(0, window.versions.length - MAX_VERSIONS)]) {
      cache.deactivate(old);
      backend.table.set(old.number, null);
    }
    cache.activate(region, window.owns);
  }
}
