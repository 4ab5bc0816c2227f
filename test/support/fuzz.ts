/** Options for fast-check. DOSRUN_FUZZ multiplies the number of runs, and DOSRUN_SEED chooses other cases. */
export function fuzzing(runs) {
  return { numRuns: runs * Number(process.env.DOSRUN_FUZZ ?? 1), seed: Number(process.env.DOSRUN_SEED ?? 1991) };
}

/** Returns a function that gives whole numbers below its argument. */
export function randomSource(seed) {
  let state = seed | 1;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}
