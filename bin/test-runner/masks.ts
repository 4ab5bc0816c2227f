/** The parts of a screen that a snapshot leaves out. They are stored like the rest, and passed over in comparing. */
import { spansOf } from '../../session/text-tests.js';
import type { Mask } from './format.js';
import type { Grid } from './grid.js';

type Stretch = readonly [start: number, end: number];

function stretchesIn(line: string, row: number, mask: Mask): Stretch[] {
  const { rows = [row, row], columns: [left, right] = [0, line.length - 1] } = spansOf(mask);
  if (row < rows[0] || row > rows[1]) return [];
  if (mask.matches === undefined) return [[left, right + 1]];
  const text = line.slice(left, right + 1).replace(/ +$/, '');
  return Array.from(text.matchAll(new RegExp(mask.matches, 'g')), ({ 0: match, index }) => [
    left + index,
    left + index + match.length,
  ]);
}

/** A match counts only where the other screen has one too, so a clock may change but may not give way to an error. */
function maskedColumns(
  stored: string,
  found: string,
  row: number,
  masks: readonly Mask[],
): (column: number) => boolean {
  const overlapping = (these: Stretch[], those: Stretch[]): Stretch[] =>
    these.filter(([start, end]) => those.some(([otherStart, otherEnd]) => start < otherEnd && otherStart < end));
  const stretches = masks.flatMap((mask) => {
    const [before, now] = [stored, found].map((line) => stretchesIn(line, row, mask));
    return [...overlapping(before, now), ...overlapping(now, before)];
  });
  return (column) => column < stored.length && stretches.some(([start, end]) => column >= start && column < end);
}

/** Row by row, whether each cell of the screen that was found is left out. */
export function maskedCells(stored: Grid, found: Grid, masks: readonly Mask[]): boolean[][] {
  return found.lines.map((line, row) => {
    const isMasked = maskedColumns(stored.lines[row] ?? '', line, row, masks);
    return Array.from(line, (_, column) => isMasked(column));
  });
}

/** The screen that was found, with the stored one's cells where they are left out. */
export function applyMasks(stored: Grid, found: Grid, masked: readonly boolean[][]): Grid {
  const from = (row: number, column: number): Grid => (masked[row][column] ? stored : found);
  return {
    cursor: found.cursor,
    lines: masked.map((cells, row) => cells.map((_, column) => from(row, column).lines[row][column]).join('')),
    attributes: masked.map((cells, row) => cells.map((_, column) => from(row, column).attributes[row][column])),
  };
}
