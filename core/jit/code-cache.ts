import { HOT, VISITS_MASK } from '../cpu/interpreter.js';
import { Page } from '../cpu/paging.js';
import { Area } from '../layout.js';
import type { Machine } from '../machine.js';
import { Watch } from '../memory.js';
import { EntryField } from './dispatcher.js';
import { Mode } from './mode.js';
import type { Region } from './region.js';

/** A byte that has been stored to this often under translated code is expected to change again. */
const VOLATILE_AFTER = 2;

/** So many wrong guesses at one instruction take about as long as translating it again. */
const CAREFUL_AFTER = 5000;

interface CodePage {
  readonly regions: Set<Region>;
  /** Counts, by address. */
  readonly changes: Map<number, number>;
  readonly wrongGuesses: Map<number, number>;
}

/** The regions that may run: their entry points, and the watch on each byte that they were made from. */
export class CodeCache {
  readonly active = new Set<Region>();
  private readonly entries: Int32Array;
  private readonly pages = new Map<number, CodePage>();
  private checkedGeneration = -1;

  constructor(private readonly machine: Machine) {
    const { memory } = machine.cpu;
    this.entries = new Int32Array(memory.wasm.buffer, Area.Entries, EntryField.Count * (VISITS_MASK + 1));
    memory.onCodeChange = (address, isLoad) => this.noteChange(address, isLoad);
  }

  hasEntry(mode: number, base: number, offset: number): boolean {
    const { entries } = this;
    const at = entryAt(base, offset);
    return (
      entries[at + EntryField.Offset] === offset &&
      entries[at + EntryField.Base] === base &&
      entries[at + EntryField.Mode] === mode
    );
  }

  /** Whether some entry point has the same place in the table. */
  isTaken(base: number, offset: number): boolean {
    return this.entries[entryAt(base, offset) + EntryField.Mode] !== 0;
  }

  isVolatile(address: number): boolean {
    return (this.pages.get(address >> Page.Shift)?.changes.get(address) ?? 0) >= VOLATILE_AFTER;
  }

  isCareful(address: number): boolean {
    return (this.pages.get(address >> Page.Shift)?.wrongGuesses.get(address) ?? 0) >= CAREFUL_AFTER;
  }

  noteWrongGuess(address: number): void {
    const { regions, wrongGuesses } = this.pageAt(address);
    const count = (wrongGuesses.get(address) ?? 0) + 1;
    wrongGuesses.set(address, count);
    if (count % CAREFUL_AFTER !== 0) return;
    for (const region of [...regions].filter(({ bytes }) => bytes.has(address))) {
      region.isMistaken = true;
      this.deactivate(region);
    }
  }

  addEntry({ context: { mode, base }, number }: Region, offset: number): void {
    this.entries.set([offset, base, mode, number], entryAt(base, offset));
    this.machine.interpreter.visits[(base + offset) & VISITS_MASK] = HOT;
  }

  /** Entries that `owns` refuses are added only where no other region has them. */
  activate(region: Region, owns: (offset: number) => boolean): void {
    const { mode, base } = region.context;
    this.active.add(region);
    for (const offset of region.entries)
      if (owns(offset) || !this.hasEntry(mode, base, offset)) this.addEntry(region, offset);
    for (const address of watchedBy(region)) {
      this.machine.cpu.memory.setWatch(address, 1, Watch.Code, true);
      this.pageAt(address).regions.add(region);
    }
  }

  deactivate(region: Region): void {
    if (!this.active.delete(region)) return;
    const { entries } = this;
    for (const offset of region.entries) {
      const at = entryAt(region.context.base, offset);
      if (entries[at + EntryField.Region] === region.number) entries[at + EntryField.Mode] = 0;
    }
    for (const address of watchedBy(region)) {
      const { regions } = this.pageAt(address);
      regions.delete(region);
      let isShared = false;
      for (const other of regions) isShared ||= other.bytes.has(address) || other.guarded.has(address);
      if (!isShared) this.machine.cpu.memory.setWatch(address, 1, Watch.Code, false);
    }
  }

  /** With paging on, drops the regions whose pages have moved since the TLB was last flushed. */
  checkMappings(): void {
    const { generation } = this.machine.cpu.mmu.paging;
    if (generation === this.checkedGeneration) return;
    this.checkedGeneration = generation;
    for (const region of this.active)
      if (region.context.mode & Mode.Paged && !region.isStillMapped) this.deactivate(region);
  }

  clear(): void {
    for (const region of this.active) this.deactivate(region);
    this.pages.clear();
  }

  private pageAt(address: number): CodePage {
    const page = this.pages.get(address >> Page.Shift) ?? {
      regions: new Set(),
      changes: new Map(),
      wrongGuesses: new Map(),
    };
    this.pages.set(address >> Page.Shift, page);
    return page;
  }

  private noteChange(address: number, isLoad: boolean): void {
    const { regions, changes } = this.pageAt(address);
    const stale = [...regions].filter((region) => region.bytes.has(address));
    if (isLoad) changes.clear();
    else if (stale.length > 0) changes.set(address, (changes.get(address) ?? 0) + 1);
    for (const region of stale) this.deactivate(region);
  }
}

function entryAt(base: number, offset: number): number {
  return ((base + offset) & VISITS_MASK) * EntryField.Count;
}

function watchedBy({ bytes, guarded }: Region): number[] {
  return [...bytes.keys(), ...guarded];
}
