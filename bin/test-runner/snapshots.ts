/** Stored screens: text files that review and merge well. docs/testing.md describes the format. */
import fs from 'node:fs';
import { hex } from '../../core/asm/syntax.js';
import { describeHostError, UsageError } from '../../session/failures.js';
import type { Screen } from '../../session/screen.js';
import { diff } from './diff.js';
import { readUserText } from './user-text.js';

const VERSION = 1;
export const SNAPSHOT_NAME = /\.snap$/;

function attributeRuns(screen: Screen, row: number): string {
  const runs: [attribute: number, count: number][] = [];
  for (let column = 0; column < screen.columns; column++) {
    const { attribute } = screen.cell(row, column);
    const last = runs.at(-1);
    if (last?.[0] === attribute) last[1]++;
    else runs.push([attribute, 1]);
  }
  return `${String(row).padStart(2, '0')}: ${runs.map(([attribute, count]) => `${hex(attribute, 2)}x${count}`).join(' ')}`;
}

function format(screen: Screen): string {
  const { row, column, visible } = screen.cursor;
  const lines = screen.lines();
  const header = [`dosrun snapshot ${VERSION}`, `cursor ${visible ? `${row},${column}` : 'hidden'}`];
  return [...header, ...lines.map((line) => `|${line}|`), ...lines.map((_, i) => attributeRuns(screen, i))].join('\n');
}

/** Editors may indent lines, pad them, or add empty ones. */
function read(file: string): string | undefined {
  if (!fs.existsSync(file)) return undefined;
  const lines = readUserText(file).split('\n');
  const text = lines
    .map((line) => line.trim())
    .filter(Boolean)
    .join('\n');
  if (Number(/^dosrun snapshot (\d+)/.exec(text)?.[1]) > VERSION)
    throw new UsageError(`${file}:1: this snapshot needs a newer dosrun`);
  return text;
}

/** The snapshots of one run of a scenario. */
export class Snapshots {
  readonly written: string[] = [];
  /** A name that comes again is always compared, or an update would store a screen that its first use fails on. */
  private readonly used = new Set<string>();

  constructor(
    private readonly scenarioFile: string,
    private readonly update: boolean,
  ) {}

  /** Returns what is wrong, if anything. When updating, it stores the screen instead. */
  check(name: string, screen: Screen): string | undefined {
    const file = this.scenarioFile.replace(/(\.dos)?(\.ya?ml)?$/i, `.${name}.snap`);
    const [stored, actual] = [read(file), format(screen).normalize()];
    const mayWrite = this.update && !this.used.has(name);
    this.used.add(name);
    if (stored === actual) return undefined;
    if (mayWrite) return this.write(file, actual);
    if (stored === undefined) return `there is no snapshot ${file}; --update writes it`;
    return `the screen differs from ${file}\n${diff(stored, actual)}`;
  }

  private write(file: string, text: string): string | undefined {
    try {
      fs.writeFileSync(file, `${text}\n`);
    } catch (error) {
      return `cannot write ${file}: ${describeHostError(error)}`;
    }
    this.written.push(file);
    return undefined;
  }
}
