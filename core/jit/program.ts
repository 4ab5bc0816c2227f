import type { Bytes, Code } from '../wasm/code.js';
import { PARTS_OF_REGION, Region } from './region.js';
import type { Workshop } from './workshop.js';

/** When its regions have more instructions than this, a program loses the least used. */
const MAX_INSTRUCTIONS = 150_000;
const MAX_NOTES = 4000;
/** A run that earns less than this is not worth a note. */
const NOTEWORTHY = 1000;

/** What is remembered of a window of code. Times are estimates, in microseconds; see economy.ts. */
export interface Notes {
  /** Spent in the quick loop since it was last translated. */
  time: number;
  translations: number;
}

/** In a code segment, the offsets of bytes that the program keeps changing, and of guesses that keep failing. */
export interface Quirks {
  readonly volatile: number[];
  readonly careful: number[];
}

/** The time that a program has spent in the quick loop in all its runs, and how much of that has paid for translating. */
export interface Account {
  earned: number;
  spent: number;
}

/** Adds `blank` if there is none, in place of the oldest if need be. */
function entryOf<Key, Entry>(map: Map<Key, Entry>, key: Key, blank: Entry): Entry {
  const known = map.get(key);
  if (known) return known;
  if (map.size >= MAX_NOTES) map.delete(map.keys().next().value ?? key);
  map.set(key, blank);
  return blank;
}

function keyOf(mode: number, start: number): number {
  return start + mode * 2 ** 32;
}

/**
 * The regions that were made while one program ran, and the notes on its code. They outlast its runs, and with a store
 * the process. The program only says where to look: a region is used where its bytes are found, and nowhere else.
 */
export class Program {
  readonly account: Account = { earned: 0, spent: 0 };
  private readonly notes: Map<string, Notes>;
  private readonly quirks: Map<number, Quirks>;
  /** By mode and window, the newest first. */
  private readonly regions = new Map<number, Region[]>();
  private hasNewRegions = false;
  private earnedWhenSaved: number;
  /** Those whose code the store lacks. */
  private readonly unsaved = new Set<Region>();
  instructions = 0;

  /** One that has no name is not stored. */
  constructor(
    private readonly workshop: Workshop,
    private readonly name?: string,
  ) {
    const [text] = this.read(this.nameOf('notes'));
    const [account, notes, quirks] = text ? JSON.parse(new TextDecoder().decode(text)) : [];
    Object.assign(this.account, account);
    this.notes = new Map(notes);
    this.quirks = new Map(quirks);
    this.earnedWhenSaved = this.account.earned;
    const parts = this.read(this.nameOf('regions'));
    for (let at = parts.length - PARTS_OF_REGION; at >= 0; at -= PARTS_OF_REGION)
      this.insert(Region.fromParts(parts.slice(at, at + PARTS_OF_REGION)));
  }

  get all(): Region[] {
    return [...this.regions.values()].flat();
  }

  /** `place` is the code segment's distance from where the program was loaded. */
  notesOn(mode: number, place: number, start: number): Notes {
    return entryOf(this.notes, `${mode}:${place}:${start}`, { time: 0, translations: 0 });
  }

  quirksOf(place: number): Quirks {
    return entryOf(this.quirks, place, { volatile: [], careful: [] });
  }

  regionsFor(mode: number, start: number): readonly Region[] {
    return this.regions.get(keyOf(mode, start)) ?? [];
  }

  /** Gets a region's code from the store if need be. If that has lost it, the region is removed. */
  codeOf(region: Region): Code | undefined {
    region.code ??= this.workshop.findOptimised(`code-${region.name}`)?.[0];
    if (region.code === undefined) this.remove(region);
    return region.code;
  }

  /** Returns the regions that have had to make room. */
  add(region: Region): Region[] {
    const byUse = this.instructions > MAX_INSTRUCTIONS ? this.all.sort((a, b) => a.lastUse - b.lastUse) : [];
    const lost = byUse.filter((old) => this.instructions > MAX_INSTRUCTIONS && this.remove(old));
    this.insert(region);
    this.unsaved.add(region);
    this.hasNewRegions = true;
    return lost;
  }

  remove(region: Region): boolean {
    const list = this.regions.get(keyOf(region.mode, region.start));
    if (!list?.includes(region)) return false;
    list.splice(list.indexOf(region), 1);
    this.instructions -= region.instructions;
    this.hasNewRegions = true;
    return true;
  }

  /** Of two processes that save one program, the later wins. What the other learned is learned again. */
  save(): void {
    const { store, compilers } = this.workshop.host;
    if (store === undefined || this.name === undefined) return;
    const { all, account } = this;
    for (const region of all) {
      const { code, name } = region;
      if (code?.harvest(compilers) || (code && this.unsaved.has(region)))
        store.write(`code-${name}`, [code.bytes, code.machineCode]);
    }
    if (this.hasNewRegions)
      store.write(
        this.nameOf('regions'),
        all.flatMap(({ parts }) => parts),
      );
    if (this.hasNewRegions || account.earned >= this.earnedWhenSaved + NOTEWORTHY)
      store.write(this.nameOf('notes'), [
        new TextEncoder().encode(JSON.stringify([account, [...this.notes], [...this.quirks]])),
      ]);
    this.unsaved.clear();
    this.hasNewRegions = false;
    this.earnedWhenSaved = account.earned;
  }

  private insert(region: Region): void {
    this.regions.set(keyOf(region.mode, region.start), [region, ...this.regionsFor(region.mode, region.start)]);
    this.instructions += region.instructions;
  }

  private nameOf(part: string): string {
    return `${part}-${this.workshop.kind}-${this.name}`;
  }

  private read(name: string): Bytes[] {
    return (this.name !== undefined && this.workshop.host.store?.read(name)) || [];
  }
}
