import type { Placements } from './placements.js';
import type { Region } from './region.js';
import { MAX_FUNCTIONS } from './sites.js';
import type { Workshop } from './workshop.js';

/** Of WebAssembly. Its machine code takes several times as much. */
const MAX_BYTES = 8 << 20;

/** The regions that are compiled, in the table of functions. When there is no more room, the least used has to go. */
export class Functions {
  private readonly regions = new Set<Region>();
  private readonly freeSlots: number[] = [];
  private bytes = 0;
  private uses = 0;

  constructor(
    private readonly workshop: Workshop,
    private readonly placements: Placements,
  ) {}

  /** Compiles it, if need be. */
  use(region: Region): void {
    region.lastUse = ++this.uses;
    if (region.slot >= 0) return;
    const { regions, workshop } = this;
    while (regions.size >= MAX_FUNCTIONS || this.bytes > MAX_BYTES)
      this.drop([...regions].reduce((a, b) => (b.lastUse < a.lastUse ? b : a)));
    region.slot = this.freeSlots.pop() ?? regions.size;
    regions.add(region);
    this.bytes += region.code.bytes.length;
    workshop.table.set(region.slot, workshop.start(region.code, region.isForOptimiser).region);
  }

  drop(region: Region): void {
    if (!this.regions.delete(region)) return;
    this.placements.removeRegion(region);
    this.workshop.table.set(region.slot, null);
    this.freeSlots.push(region.slot);
    this.bytes -= region.code.bytes.length;
    region.slot = -1;
    region.code.stop();
  }
}
