import { PARTS_OF_REGION, Region } from './region.js';
import type { Workshop } from './workshop.js';

/** When its regions take more bytes than this, a program loses the least used. */
const MAX_SIZE = 8 << 20;
const MAX_WINDOWS = 4000;

/** What is remembered of a window of code. Times are estimates, in microseconds; see economy.ts. */
export interface Notes {
  /** Spent in the quick loop since it was last translated, and in its region. */
  interpreted: number;
  translated: number;
  translations: number;
  /** The offsets of bytes that the program keeps changing, and of instructions whose guesses keep failing. */
  volatile: number[];
  careful: number[];
}

/** The time that a program has spent in the quick loop in all its runs, and how much of that has paid for translating. */
export interface Account {
  earned: number;
  spent: number;
}

/**
 * The regions that were made while one program ran, and the notes on its code. They outlast its runs, and with a store
 * the process. The program only says where to look: a region is used where its bytes are found, and nowhere else.
 */
export class Program {
  readonly account: Account = { earned: 0, spent: 0 };
  private readonly notes: Map<string, Notes>;
  /** By mode and window, the newest first. */
  private readonly regions = new Map<number, Region[]>();
  private hasNewRegions = false;

  /** One that has no name is not stored. */
  constructor(
    private readonly workshop: Workshop,
    private readonly name?: string,
  ) {
    const [text] = this.read('notes');
    const [account, notes] = text ? JSON.parse(new TextDecoder().decode(text)) : [];
    Object.assign(this.account, account);
    this.notes = new Map(notes);
    const parts = text ? this.read('code') : [];
    for (let at = parts.length - PARTS_OF_REGION; at >= 0; at -= PARTS_OF_REGION)
      this.insert(Region.fromParts(parts.slice(at, at + PARTS_OF_REGION)));
  }

  get all(): Region[] {
    return [...this.regions.values()].flat();
  }

  get size(): number {
    return this.all.reduce((size, region) => size + region.size, 0);
  }

  /** `place` is the code segment's distance from where the program was loaded. */
  notesOn(mode: number, place: number, start: number): Notes {
    const key = `${mode}:${place}:${start}`;
    let notes = this.notes.get(key);
    if (notes === undefined) {
      if (this.notes.size >= MAX_WINDOWS) this.notes.delete(this.notes.keys().next().value ?? key);
      notes = { interpreted: 0, translated: 0, translations: 0, volatile: [], careful: [] };
      this.notes.set(key, notes);
    }
    return notes;
  }

  regionsFor(mode: number, start: number): readonly Region[] {
    return this.regions.get(start + mode * 2 ** 32) ?? [];
  }

  /** Returns the regions that have had to make room. */
  add(region: Region): Region[] {
    this.insert(region);
    this.hasNewRegions = true;
    let excess = this.size - MAX_SIZE;
    const byUse = excess > 0 ? this.all.sort((a, b) => a.lastUse - b.lastUse) : [];
    return byUse.filter((old) => {
      if (excess <= 0 || old === region) return false;
      excess -= old.size;
      return this.remove(old);
    });
  }

  remove(region: Region): boolean {
    const list = this.regions.get(region.start + region.mode * 2 ** 32);
    if (!list?.includes(region)) return false;
    list.splice(list.indexOf(region), 1);
    this.hasNewRegions = true;
    return true;
  }

  save(): void {
    const { store, compilers } = this.workshop.host;
    if (store === undefined || this.name === undefined || this.notes.size === 0) return;
    const { all } = this;
    for (const { code, isForOptimiser } of all)
      if (isForOptimiser && code.harvest(compilers)) this.hasNewRegions = true;
    if (this.hasNewRegions)
      store.write(
        this.nameOf('code'),
        all.flatMap(({ parts }) => parts),
      );
    store.write(this.nameOf('notes'), [new TextEncoder().encode(JSON.stringify([this.account, [...this.notes]]))]);
    this.hasNewRegions = false;
  }

  private insert(region: Region): void {
    this.regions.set(region.start + region.mode * 2 ** 32, [region, ...this.regionsFor(region.mode, region.start)]);
  }

  private nameOf(part: string): string {
    return `${part}-${this.workshop.kind}-${this.name}`;
  }

  private read(part: string): Uint8Array<ArrayBuffer>[] {
    return (this.name !== undefined && this.workshop.host.store?.read(this.nameOf(part))) || [];
  }
}
