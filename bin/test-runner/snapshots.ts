/** Stored screens: text files that review and merge well. docs/testing.md describes the format. */
import fs from 'node:fs';
import { hex } from '../../core/asm/syntax.js';
import { describeHostError, UsageError } from '../../dos/failures.js';
import type { Screen } from '../../dos/session/screen.js';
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

/** Returns what is wrong, if anything. With `update`, it stores the screen instead, and notes the file in `written`. */
export function checkSnapshot(
  scenarioFile: string,
  name: string,
  screen: Screen,
  update: boolean,
  written: string[],
): string | undefined {
  const file = scenarioFile.replace(/(\.dos)?(\.ya?ml)?$/i, `.${name}.snap`);
  const actual = format(screen);
  const stored = fs.existsSync(file)
    ? readUserText(file)
        .split('\n')
        .map((line) => line.trim())
        .filter(Boolean)
        .join('\n')
    : undefined;
  if (stored === actual.normalize()) return undefined;
  if (Number(/^dosrun snapshot (\d+)/.exec(stored ?? '')?.[1]) > VERSION)
    throw new UsageError(`${file}:1: this snapshot needs a newer dosrun`);
  if (!update)
    return stored === undefined
      ? `there is no snapshot ${file}; --update writes it`
      : `the screen differs from ${file}\n${diff(stored, actual)}`;
  try {
    fs.writeFileSync(file, `${actual}\n`);
  } catch (error) {
    return `cannot write ${file}: ${describeHostError(error)}`;
  }
  written.push(file);
  return undefined;
}
