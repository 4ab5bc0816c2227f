/** A screen as a snapshot holds it, and that file's format, which docs/testing.md describes. */
import { hex } from '../../core/asm/syntax.js';
import type { Screen } from '../../session/screen.js';

export const SNAPSHOT_VERSION = 1;
export const SNAPSHOT_NAME = /\.snap$/;

export interface Grid {
  /** "ROW,COLUMN" or "hidden". */
  readonly cursor: string;
  readonly lines: readonly string[];
  readonly attributes: readonly (readonly number[])[];
}

export function gridOf(screen: Screen): Grid {
  const { row, column, visible } = screen.cursor;
  const lines = screen.lines();
  return {
    cursor: visible ? `${row},${column}` : 'hidden',
    lines,
    attributes: lines.map((line, y) => Array.from(line, (_, x) => screen.cell(y, x).attribute)),
  };
}

function formatRuns(attributes: readonly number[], row: number): string {
  const runs: [attribute: number, count: number][] = [];
  for (const attribute of attributes) {
    const last = runs.at(-1);
    if (last?.[0] === attribute) last[1]++;
    else runs.push([attribute, 1]);
  }
  return `${String(row).padStart(2, '0')}: ${runs.map(([attribute, count]) => `${hex(attribute, 2)}x${count}`).join(' ')}`;
}

export function formatGrid({ cursor, lines, attributes }: Grid): string {
  const header = [`dosrun snapshot ${SNAPSHOT_VERSION}`, `cursor ${cursor}`];
  return [...header, ...lines.map((line) => `|${line}|`), ...attributes.map(formatRuns)].join('\n').normalize();
}

/** Undefined if the text is no whole snapshot. */
export function parseGrid(text: string): Grid | undefined {
  const [, cursorLine = '', ...rest] = text.split('\n');
  const lines = rest.slice(0, rest.length / 2).map((line) => line.slice(1, -1));
  const attributes = rest.slice(rest.length / 2).map((line) => {
    const runs = [...line.matchAll(/ ([0-9A-F]{2})x(\d{1,3})/g)].slice(0, 0x100);
    return runs.flatMap(([, attribute, count]) => Array(Number(count)).fill(Number.parseInt(attribute, 16)));
  });
  const grid = { cursor: cursorLine.replace('cursor ', ''), lines, attributes };
  const isWhole = lines.length > 0 && lines.every((line, row) => line.length === attributes[row].length);
  return isWhole && formatGrid(grid) === text ? grid : undefined;
}
