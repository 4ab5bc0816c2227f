import type { Code } from '../wasm/code.js';
import type { Placements } from './placements.js';
import type { Region } from './region.js';
import { MAX_FUNCTIONS } from './sites.js';
import type { Workshop } from './workshop.js';

/** Each takes about 400 bytes, as WebAssembly and as the machine code of two compilers. */
const MAX_INSTRUCTIONS = 150_000;

/** The regions that are compiled, in the table of functions. When there is no more room, the least used has to go. */
export class Functions {
  private readonly regions = new Set<Region>();
  private readonly freeSlots: number[] = [];
  private instructions = 0;
  private uses = 0;

  constructor(
    private readonly workshop: Workshop,
    private readonly placements: Placements,
  ) {}

  noteUse(region: Region): void {
    region.lastUse = ++this.uses;
  }

  /** Compiles it, if need be. */
  add(region: Region, code: Code): void {
    this.noteUse(region);
    if (region.slot >= 0) return;
    const { regions, workshop } = this;
    while (regions.size >= MAX_FUNCTIONS || this.instructions > MAX_INSTRUCTIONS)
      this.drop([...regions].reduce((a, b) => (b.lastUse < a.lastUse ? b : a)));
    region.slot = this.freeSlots.pop() ?? regions.size;
    regions.add(region);
    this.instructions += region.instructions;
    workshop.table.set(region.slot, workshop.start(code).region);
  }

  drop(region: Region): void {
    if (!this.regions.delete(region)) return;
    this.placements.removeRegion(region);
    this.workshop.table.set(region.slot, null);
    this.freeSlots.push(region.slot);
    this.instructions -= region.instructions;
    region.slot = -1;
    region.code?.stop();
  }
}
