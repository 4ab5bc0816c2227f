import { Checkpoint, type Cpu } from '../cpu/cpu.js';
import { Seg, Slot } from '../layout.js';
import { Code } from '../wasm/code.js';
import { writeRegion } from './compiler.js';
import { Economy, type Heat } from './economy.js';
import { Explorer } from './explorer.js';
import { FlatTlb } from './flat-tlb.js';
import { Functions } from './functions.js';
import { Lessons, type Pupil } from './lessons.js';
import { Mode } from './mode.js';
import { Placements } from './placements.js';
import { Program, type Quirks } from './program.js';
import type { QuickLoop, RegionMaker } from './quick/quick-loop.js';
import { Region, WINDOW_SIZE } from './region.js';
import { MAX_VISITS, SITE_MASK } from './sites.js';
import type { Workshop } from './workshop.js';

/** How far a region goes beyond its window, in instructions. */
const REACH = { least: 60, most: 400 };
/** How many jumps the quick loop takes between samples. They come thick while regions are being found. */
const STRIDE = { least: 509, most: 16_381, growth: 1.06 };
const LEAST_VISITS = 3;
const INSTRUCTIONS_PER_SEED = 6;
/** Beyond these, the program that ran longest ago is let go. */
const MAX_PROGRAMS = { count: 200, instructions: 300_000 };
const MAX_WINDOWS = 20_000;

/** A window of code in one mode and segment, while one program runs. */
interface Window extends Heat {
  readonly program: Program;
  readonly mode: number;
  readonly base: number;
  readonly start: number;
  /** A guess at the instructions that a region would have. */
  instructions: number;
}

export interface TranslatorOptions {
  /** Translates all code when it is first reached, for tests. */
  eager?: boolean;
}

/** Decides what to translate and when, and finds the translations that there are for the code that is running. */
export class Translator implements RegionMaker, Pupil {
  /** How many regions it has written. */
  regionCount = 0;
  private readonly cpu: Cpu;
  private readonly workshop: Workshop;
  private readonly placements: Placements;
  private readonly functions: Functions;
  private readonly lessons: Lessons;
  private readonly flatTlb: FlatTlb;
  private readonly economy = new Economy();
  /** The one that ran longest ago comes first. */
  private readonly programs = new Map<string, Program>();
  private program: Program;
  /** The linear address at which it was loaded. */
  private origin = 0;
  private readonly windows = new Map<string, Window>();
  private stride = STRIDE.least;

  constructor(
    loop: QuickLoop,
    private readonly options: TranslatorOptions = {},
  ) {
    const { workshop } = loop;
    this.workshop = workshop;
    this.cpu = workshop.machine.cpu;
    this.placements = new Placements(this.cpu, workshop.sites);
    this.lessons = new Lessons(this.cpu, workshop.sites, this.placements, this);
    this.functions = new Functions(workshop, this.placements);
    this.flatTlb = new FlatTlb(this.cpu);
    this.program = new Program(workshop);
    this.cpu.state[Slot.UntilSample] = this.stride;
    loop.maker = this;
  }

  /** Says which program is running, so that what is known of it is found. */
  enter(name: string, origin: number): void {
    const { programs } = this;
    this.lessons.startAfresh();
    this.program = programs.get(name) ?? new Program(this.workshop, name);
    this.origin = origin;
    this.windows.clear();
    this.economy.noteProgram(this.program.account);
    if (!programs.delete(name)) this.makeRoom();
    programs.set(name, this.program);
    if (this.program.instructions > 0) this.cpu.state[Slot.UntilSample] = this.stride = STRIDE.least;
  }

  /** Some memory has been given to a new program. */
  noteLoad(address: number, length: number): void {
    this.placements.removeWithin(address, length);
    this.workshop.sites.forget(address, length);
  }

  save(): void {
    for (const program of this.programs.values()) program.save();
  }

  prepare(mode: number): void {
    this.placements.checkMappings();
    if (mode & Mode.Flat) this.flatTlb.update();
    if (this.options.eager) this.cpu.state[Slot.UntilSample] = Number(this.cpu.checkpoint === Checkpoint.None);
  }

  sample(mode: number): number {
    const { cpu, economy, placements } = this;
    const offset = cpu.eip;
    this.lessons.examineStores();
    const window = this.windowAt(mode);
    const { base, start } = window;
    const placed = placements.inWindow(mode, base, start);
    if (placed?.region.entries.includes(offset)) placements.enter(placed);
    else if (!placed?.region.interpreted.includes(offset)) {
      economy.noteInterpreted(window, window.program.account, this.stride);
      if (placed || !this.recall(window)) this.consider(window, placed?.region);
    }
    if (mode & Mode.Flat) this.flatTlb.update();
    // An odd stride does not keep step with a loop for long.
    this.stride = this.stride < STRIDE.most ? (this.stride * STRIDE.growth) | 1 : STRIDE.most;
    return this.options.eager ? Number(!placements.at(mode, base, offset)) : this.stride;
  }

  noteSlice(mode: number, clocks: number): void {
    const placed = this.placements.at(mode, this.cpu.state[Slot.Base + Seg.CS], this.cpu.eip);
    if (placed === undefined) return;
    this.functions.noteUse(placed.region);
    this.economy.noteTranslated(clocks);
  }

  noteWrongGuess(mode: number): void {
    this.lessons.noteWrongGuess(mode);
  }

  quirksOf(mode: number, base: number): Quirks {
    return this.program.quirksOf(this.placeOf(mode, base));
  }

  discard(region: Region, base: number): void {
    this.economy.noteLesson(this.windowAt(region.mode, base, region.start));
    this.drop(region);
  }

  private placeOf(mode: number, base: number): number {
    return mode & Mode.Descriptors ? base : base - this.origin;
  }

  private windowAt(
    mode: number,
    base = this.cpu.state[Slot.Base + Seg.CS],
    start = this.cpu.eip & -WINDOW_SIZE,
  ): Window {
    const key = `${mode}:${base}:${start}`;
    const known = this.windows.get(key);
    if (known) return known;
    if (this.windows.size >= MAX_WINDOWS) this.windows.clear();
    const { program } = this;
    const notes = program.notesOn(mode, this.placeOf(mode, base), start);
    const window = { program, notes, mode, base, start, recent: 0, instructions: 0 };
    this.windows.set(key, window);
    return window;
  }

  /** Returns whether there is a region for the window's bytes, even if it is not worth loading yet. */
  private recall(window: Window): boolean {
    const { program, mode, base, start } = window;
    const region = program.regionsFor(mode, start).find((each) => this.placements.fits(each, base));
    if (region === undefined) return false;
    if (region.slot >= 0 || this.options.eager || this.economy.isWorthLoading(window, region.instructions)) {
      this.place(window, region);
      this.stride = STRIDE.least;
      // That time was not spent for want of a translation.
      window.notes.time = Math.max(0, window.notes.time - window.recent);
      window.recent = 0;
    }
    return true;
  }

  private consider(window: Window, old: Region | undefined): void {
    const { economy } = this;
    const { eager } = this.options;
    if (eager) {
      if (++window.instructions < 2 ** Math.min(window.notes.translations, 8)) return;
      window.instructions = 0;
    } else {
      if (!economy.isWorthTranslating(window, window.instructions)) return;
      window.instructions = Math.max(INSTRUCTIONS_PER_SEED * this.seedsIn(window).length, old?.instructions ?? 0);
      if (!economy.isWorthTranslating(window, window.instructions)) return;
    }
    this.translate(window, old);
  }

  private seedsIn({ mode, base, start }: Window): number[] {
    const { counts } = this.workshop.sites;
    const seeds: number[] = [];
    for (let offset = start; offset < start + WINDOW_SIZE; offset++) {
      const count = counts[(base + offset) & SITE_MASK];
      if (count >= LEAST_VISITS && (count <= MAX_VISITS || this.placements.at(mode, base, offset))) seeds.push(offset);
    }
    return seeds;
  }

  /** `old` is the region that the new one is to replace. */
  private translate(window: Window, old: Region | undefined): void {
    const { machine, sites } = this.workshop;
    const { program, mode, base, start } = window;
    const context = { mode, limit: this.cpu.state[Slot.Limit + Seg.CS] };
    const seeds = [this.cpu.eip, ...this.seedsIn(window), ...(old?.entries.filter((entry) => old.owns(entry)) ?? [])];
    const explorer = new Explorer(machine, sites, context, {
      ...this.quirksOf(mode, base),
      base,
      start,
      seeds,
      reach: Math.min(REACH.least + this.economy.spareInstructions(window, window.instructions), REACH.most),
      // A window that has been found wanting is likely to be so again.
      leastVisits: this.options.eager || old ? 0 : LEAST_VISITS,
    });
    const steps = this.placements.allows(mode, base) ? explorer.explore() : [];
    this.economy.noteTranslation(window, steps.length);
    if (steps.length === 0) return;
    const code = new Code(writeRegion(machine, context, steps));
    const region = Region.of(window, steps, this.cpu.model, explorer.byteAt, code);
    this.regionCount++;
    if (old) this.drop(old);
    for (const lost of program.add(region)) this.functions.drop(lost);
    this.place(window, region);
  }

  private place({ program, base }: Window, region: Region): void {
    const code = program.codeOf(region);
    if (code === undefined) return;
    this.functions.add(region, code);
    this.placements.add(region, base);
  }

  private drop(region: Region): void {
    this.program.remove(region);
    this.functions.drop(region);
  }

  private makeRoom(): void {
    const { programs } = this;
    let size = [...programs.values()].reduce((sum, program) => sum + program.instructions, 0);
    for (const [name, program] of programs) {
      if (programs.size < MAX_PROGRAMS.count && size < MAX_PROGRAMS.instructions) return;
      size -= program.instructions;
      program.save();
      for (const region of program.all) this.functions.drop(region);
      programs.delete(name);
    }
  }
}
