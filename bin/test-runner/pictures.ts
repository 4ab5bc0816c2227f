/** Stored pictures. Pixels are compared and not bytes, so a PNG may be compressed anew. */
import { decodePng, type Image } from '../../session/host/png.js';
import type { Screen } from '../../session/screen.js';
import type { Comparison } from './store.js';

export function hasSameSize(a: Image, b: Image): boolean {
  return a.width === b.width && a.height === b.height;
}

function describeDifference(expected: Image, found: Image): string | undefined {
  const { width, height, pixels } = found;
  if (!hasSameSize(expected, found))
    return `it is ${width} by ${height} pixels, and not ${expected.width} by ${expected.height}`;
  let [count, left, top, right, bottom] = [0, width, height, 0, 0];
  for (let i = 0; i < pixels.length; i++) {
    if (pixels[i] === expected.pixels[i]) continue;
    const [x, y] = [i % width, Math.floor(i / width)];
    [count, left, top, right, bottom] = [count + 1, Math.min(left, x), Math.min(top, y), Math.max(right, x), y];
  }
  if (count === 0) return undefined;
  return count === 1
    ? `1 pixel, at x ${left}, y ${top}`
    : `${count} pixels, within x ${left} to ${right}, y ${top} to ${bottom}`;
}

export function comparePicture(file: string, screen: Screen): Comparison {
  return {
    kind: 'picture',
    file,
    contents: () => screen.png(),
    differenceFrom(bytes) {
      let expected: Image;
      try {
        expected = decodePng(bytes);
      } catch {
        return { problem: `${file} is not a PNG, or is damaged; --update writes it again` };
      }
      const found = screen.image();
      const difference = describeDifference(expected, found);
      if (difference === undefined) return undefined;
      return { problem: `the picture differs from ${file}: ${difference}`, mismatch: { file, expected, found } };
    },
  };
}
