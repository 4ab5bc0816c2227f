const CONTEXT = 2;
const MAX_LINES = 60;
/** Beyond this many pairs of differing lines, the two sides are shown one after the other. */
const MAX_PAIRS = 1_000_000;

/** Marks each line with '-' if only expected, '+' if only found, and ' ' if both. */
function align(expected: readonly string[], actual: readonly string[]): string[] {
  if (expected.length * actual.length > MAX_PAIRS)
    return [...expected.map((line) => `- ${line}`), ...actual.map((line) => `+ ${line}`)];
  const common = Array.from({ length: expected.length + 1 }, () => new Uint32Array(actual.length + 1));
  for (let i = expected.length - 1; i >= 0; i--) {
    for (let j = actual.length - 1; j >= 0; j--) {
      common[i][j] =
        expected[i] === actual[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  const lines: string[] = [];
  for (let i = 0, j = 0; i < expected.length || j < actual.length; ) {
    if (expected[i] === actual[j]) {
      lines.push(`  ${expected[i++]}`);
      j++;
    } else if (j === actual.length || (i < expected.length && common[i + 1][j] >= common[i][j + 1]))
      lines.push(`- ${expected[i++]}`);
    else lines.push(`+ ${actual[j++]}`);
  }
  return lines;
}

/** The lines that differ, with a few round them. Blanks at the ends of those lines are made visible. */
export function diff(expectedText: string, actualText: string): string {
  const [expected, actual] = [expectedText, actualText].map((text) => text.split('\n'));
  const start = Math.max(0, expected.findIndex((line, i) => line !== actual[i] || i === expected.length - 1) - CONTEXT);
  const lines = align(expected.slice(start), actual.slice(start));
  const isNear = (i: number): boolean =>
    lines.slice(Math.max(0, i - CONTEXT), i + CONTEXT + 1).some((line) => line[0] !== ' ');
  const shown = lines.flatMap((line, i) => {
    if (!isNear(i)) return i > 0 && isNear(i - 1) ? ['  ...'] : [];
    return [
      line[0] === ' ' ? line : line.slice(0, 2) + line.slice(2).replace(/ +$/, (blanks) => '·'.repeat(blanks.length)),
    ];
  });
  return ['- expected, + found', ...shown.slice(0, MAX_LINES), ...(shown.length > MAX_LINES ? ['  ...'] : [])].join(
    '\n',
  );
}
