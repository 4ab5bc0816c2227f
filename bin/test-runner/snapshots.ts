/** Stored screens: text files that review and merge well. */
import { UsageError } from '../../session/failures.js';
import type { Screen } from '../../session/screen.js';
import { diff } from './diff.js';
import type { SnapshotTest } from './format.js';
import { formatGrid, gridOf, parseGrid, SNAPSHOT_VERSION } from './grid.js';
import { applyMasks, maskedCells } from './masks.js';
import type { Comparison } from './store.js';
import { decodeUserText } from './user-text.js';

/** Editors may indent lines, pad them, or add empty ones. */
function clean(file: string, bytes: Uint8Array): string {
  const lines = decodeUserText(file, bytes).split('\n');
  const text = lines
    .map((line) => line.trim())
    .filter(Boolean)
    .join('\n');
  if (Number(/^dosrun snapshot (\d+)/.exec(text)?.[1]) > SNAPSHOT_VERSION)
    throw new UsageError(`${file}:1: this snapshot needs a newer dosrun`);
  return text;
}

export function compareSnapshot(file: string, screen: Screen, { mask = [], cursor = true }: SnapshotTest): Comparison {
  const found = gridOf(screen);
  if (maskedCells(found, found, mask).flat().every(Boolean))
    throw new UsageError('the mask hides the whole screen, so this could never fail');
  return {
    kind: 'snapshot',
    file,
    contents: () => Buffer.from(`${formatGrid(found)}\n`),
    differenceFrom(bytes) {
      const text = clean(file, bytes);
      const grid = parseGrid(text);
      const masked = grid && maskedCells(grid, found, mask);
      const compared = masked ? { ...applyMasks(grid, found, masked), cursor: (cursor ? found : grid).cursor } : found;
      if (formatGrid(compared) === text) return undefined;
      return {
        problem: `the screen differs from ${file}\n${diff(text, formatGrid(compared))}`,
        mismatch: masked && { file, screen, grid, masked },
      };
    },
  };
}
