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

/** A name that is cut short, or runs on a little, is closer than one with a wrong letter. */
function score(mistake: string, name: string): number {
  const [wanted, candidate] = [mistake.slice(0, 40).toLowerCase(), name.toLowerCase()];
  const isCutShort = wanted.length > 2 && candidate.startsWith(wanted);
  const runsOn = candidate.length > 2 && wanted.startsWith(candidate) && wanted.length <= 2 * candidate.length;
  return wanted !== candidate && (isCutShort || runsOn) ? 0.5 : distance(wanted, candidate);
}

/** The valid name that a mistaken one was probably meant to be, if any is close. */
export function closest(mistake: string, names: readonly string[]): string | undefined {
  const scores = names.map((name) => score(mistake, name));
  const best = Math.min(...scores);
  const name = names[scores.indexOf(best)];
  const allowed = Math.max(1, Math.floor(Math.min(mistake.length, name?.length ?? 0) / 3));
  return best <= allowed && mistake.length > 1 ? name : undefined;
}

/** The end of a message about a mistaken name: "; did you mean X?", or nothing. `spell` gives X. */
export function suggestion(mistake: string, names: readonly string[], spell = (name: string) => name): string {
  const name = closest(mistake, names);
  return name === undefined ? '' : `; did you mean ${spell(name)}?`;
}
