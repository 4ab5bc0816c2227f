/** Edits between two words, counting a swap of neighbours as one. */
function distance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replace = table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, swapped ? table[i - 2][j - 2] + 1 : replace);
    }
  }
  return table[a.length][b.length];
}

/** The valid name that is nearest to a mistaken one. */
export function nearest(mistake: string, names: readonly string[]): string {
  const wanted = mistake.slice(0, 40).toLowerCase();
  const scores = names.map((name) => {
    const candidate = name.toLowerCase();
    const overlaps = candidate.length > 2 && (candidate.startsWith(wanted) || wanted.startsWith(candidate));
    return overlaps ? 0.5 : distance(wanted, candidate);
  });
  return names[scores.indexOf(Math.min(...scores))];
}
