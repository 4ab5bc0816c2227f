// The processor's workloads, and real jobs, beside DOSBox.
import assert from 'node:assert/strict';
import { copyFileSync, cpSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasDosbox, timedDosbox } from './dosbox.js';
import { geometricMean, newFolder, peakMemory, race, show, timed, timedDosrun, workload } from './measure.js';

const INTEGER = { sieve: 'DBD0', calls: '7B7A', arith: 'E91C', strings: '9F9A', threaded: '4DE9' };
const OTHER = { patch: 'D89F', mandel: '554D', files: '2716', paged: 'E80B', planar: 'E395', mode13: 'E15A' };

function checked(checksum, run) {
  return () => {
    const result = run();
    assert.equal(result.output.trim(), checksum);
    return result;
  };
}

/** Shows a row for each workload, and returns how many times faster than DOSBox each was. */
function compare(workloads, options) {
  return Object.entries(workloads).map(([name, checksum]) => {
    const cwd = newFolder();
    copyFileSync(workload(name), join(cwd, `${name}.com`));
    const runs = [() => timedDosrun([...options, name], cwd), ...(hasDosbox ? [() => timedDosbox(name, cwd)] : [])];
    const [ours, theirs] = race(runs.map((run) => checked(checksum, run)));
    show(`${name} (${checksum})`, ours, ...(hasDosbox ? [theirs, theirs / ours] : []));
    return theirs / ours;
  });
}

function compareIntegers(title, options) {
  show(title, 'dosrun s', ...(hasDosbox ? ['DOSBox s', 'speed'] : []));
  const speeds = compare(INTEGER, options);
  if (hasDosbox) show('geometric mean', '', '', geometricMean(speeds));
}

export function translator() {
  compareIntegers('With translation', []);
  compare(OTHER, []);
}

export function interpreter() {
  compareIntegers('With --no-jit', ['--no-jit']);
}

export function startup() {
  const hello = checked('600D', () => timedDosrun([workload('hello')]));
  const [ours, node] = race([hello, () => timed(process.execPath, ['-e', '0'])], 41);
  show('hello, node -e 0 (ms), and their ratio', 1000 * ours, 1000 * node, ours / node);
  show('hello, peak memory (MB)', peakMemory([workload('hello')]));
}

/** DOSRUN_JOBS names a folder of the user's own programs, with a list of DOS lines to run there. */
const JOBS = process.env.DOSRUN_JOBS;

function linesOf(list) {
  const path = join(JOBS ?? '', list);
  return JOBS !== undefined && existsSync(path) ? readFileSync(path, 'utf8').trim().split(/\r?\n/) : [];
}

function copyOfJobs() {
  const cwd = newFolder();
  cpSync(JOBS, cwd, { recursive: true });
  return cwd;
}

export function jobs() {
  const lines = linesOf('jobs.txt');
  if (lines.length === 0 || !hasDosbox) return console.log('Real jobs need DOSBox, and jobs.txt in DOSRUN_JOBS.');
  show('Real jobs', 'dosrun s', 'DOSBox s', 'speed', 'MB');
  for (const line of lines) {
    const [ours, theirs] = race([() => timedDosrun(['-c', line], copyOfJobs()), () => timedDosbox(line, copyOfJobs())]);
    show(line, ours, theirs, theirs / ours, peakMemory(['-c', line], copyOfJobs()));
  }
}
