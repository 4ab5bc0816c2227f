/** The files that a scenario compares with, and that an update writes: snapshots, pictures and outputs. */
import fs from 'node:fs';
import path from 'node:path';
import { describeHostError } from '../../session/failures.js';
import type { Image } from '../../session/host/png.js';
import type { Screen } from '../../session/screen.js';
import { type Grid, SNAPSHOT_NAME } from './grid.js';
import { readHostFile } from './user-text.js';

/** What was stored and what was found, for the report. */
export type Mismatch =
  | { readonly file: string; readonly screen: Screen; readonly grid: Grid; readonly masked: readonly boolean[][] }
  | { readonly file: string; readonly expected: Image; readonly found: Image };

/** One kind of comparison, with what was found. */
export interface Comparison {
  readonly kind: 'snapshot' | 'picture' | 'stored output';
  readonly file: string;
  /** What to store. */
  contents(): Uint8Array;
  /** Undefined if the stored bytes will do. */
  differenceFrom(stored: Uint8Array): { problem: string; mismatch?: Mismatch } | undefined;
}

/** One run's dealings with stored files. It writes nothing until `commit`. */
export class Store {
  readonly mismatches: Mismatch[] = [];
  readonly pending = new Map<string, Uint8Array>();
  /** A file that comes again is always compared, or an update would store something that its first use fails on. */
  readonly used: Set<string>;

  constructor(
    private readonly folder: string,
    private readonly update: boolean,
    usedBefore: Iterable<string> = [],
  ) {
    this.used = new Set(usedBefore);
  }

  /** Returns what is wrong. When updating, it notes what to store instead. */
  check(comparison: Comparison): string[] {
    const { kind, file } = comparison;
    const stored = this.pending.get(file) ?? (fs.existsSync(file) ? readHostFile(file) : undefined);
    const mayWrite = this.update && !this.used.has(file);
    this.used.add(file);
    const difference = stored
      ? comparison.differenceFrom(stored)
      : { problem: `there is no ${kind} ${file}; --update writes it` };
    if (difference === undefined) return [];
    if (mayWrite) {
      this.pending.set(file, comparison.contents());
      return [];
    }
    if (difference.mismatch) this.mismatches.push(difference.mismatch);
    return [difference.problem];
  }

  commit(): { written: string[]; problems: string[] } {
    const outcome = { written: [] as string[], problems: [] as string[] };
    for (const [file, contents] of this.pending) {
      try {
        // A snapshot may be a link that shares it with another folder.
        if (!SNAPSHOT_NAME.test(file)) this.requireInside(file);
        fs.mkdirSync(path.dirname(file), { recursive: true });
        fs.writeFileSync(file, contents);
        outcome.written.push(file);
      } catch (error) {
        outcome.problems.push(`cannot write ${file}: ${describeHostError(error)}`);
      }
    }
    return outcome;
  }

  private requireInside(file: string): void {
    let existing = file;
    while (!fs.lstatSync(existing, { throwIfNoEntry: false })) existing = path.dirname(existing);
    const [root, real] = [this.folder, existing].map((folder) => path.join(fs.realpathSync(folder), path.sep));
    if (!real.startsWith(root)) throw new Error("a link leads out of the scenario's folder");
  }
}
