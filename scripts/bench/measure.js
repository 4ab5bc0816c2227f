// Ways to time a command, for the benchmark's parts to share.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

export const COMMAND = resolve('dist/dosrun.cjs');
export const workload = (name) => resolve(`programs/bench/${name}.com`);
export const ROUNDS = Number(process.env.DOSRUN_ROUNDS ?? 3);

const scratch = mkdtempSync(join(tmpdir(), 'dosrun-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
export const newFolder = () => mkdtempSync(join(scratch, 'f'));

// Extra certificates treble Node's own start-up, which would flatter any ratio to it.
const { NODE_EXTRA_CA_CERTS, ...inherited } = process.env;
export const env = { ...inherited, SDL_VIDEODRIVER: 'dummy', SDL_AUDIODRIVER: 'dummy', XDG_CACHE_HOME: newFolder() };

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const geometricMean = (values) => values.reduce((product, value) => product * value) ** (1 / values.length);

/** Returns the seconds that it took, and its output. dosrun has an empty cache, unless it is given a folder for one. */
export function timed(command, args, cwd, cache = newFolder()) {
  const options = { cwd, env: { ...env, XDG_CACHE_HOME: cache }, maxBuffer: 1 << 26, input: '' };
  const began = performance.now();
  const { status, stdout, stderr } = spawnSync(command, args, options);
  if (status !== 0) throw new Error(`${args.join(' ')} ended with status ${status}: ${stderr}`);
  return { seconds: (performance.now() - began) / 1000, output: stdout.toString() };
}

export const timedDosrun = (args, cwd) => timed(process.execPath, [COMMAND, ...args], cwd);

/** The median seconds of each contender. They take turns, so that none has a busy spell on the host to itself. */
export function race(contenders, rounds = ROUNDS) {
  const results = Array.from({ length: rounds }, () => contenders.map((contender) => contender().seconds));
  return contenders.map((_, i) => median(results.map((round) => round[i])));
}

/** A script for `node -e` that runs the command named after it, and then writes its peak memory in KB to a descriptor. */
export const reportingMemory = (descriptor) =>
  `process.on('exit', () => require('fs').writeSync(${descriptor}, '\\n' + process.resourceUsage().maxRSS + '\\n')); require(process.argv[1])`;

/** A run's peak resident memory, in MB. */
export function peakMemory(args, cwd) {
  const { output } = timed(process.execPath, ['-e', reportingMemory(1), COMMAND, ...args], cwd);
  return output.trim().split('\n').at(-1) / 1024;
}

export function show(label, ...columns) {
  const cells = columns.map((cell) => (typeof cell === 'number' ? cell.toFixed(2) : cell).padStart(11));
  console.log(label.padEnd(46) + cells.join(''));
}
