// Everyday jobs: period compilers on drawn sources, timed as whole processes beside DOSBox and emu2.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { copyFileSync, cpSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hasDosbox, runInDosbox } from './dosbox.js';
import { COMMAND, geometricMean, median, newFolder, ROUNDS, show, timed, workload } from './measure.js';
import { ASSEMBLY, BASIC, C, drawSource, PASCAL } from './sources.js';

/** It holds the user's own copies of the compilers; docs/performance.md says how. */
const CORPUS = process.env.DOSRUN_CORPUS;
const hasEmu2 = spawnSync('emu2', ['-h']).error === undefined;

const several = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const MICROSOFT = { folder: 'MS-DOS/v4.0/src/TOOLS', env: ['INCLUDE=C:\\BLD\\INC', 'PATH=C:\\'] };
const BUILD = {
  ...MICROSOFT,
  sources: several(12, (i) => [
    [`C${i}.C`, C, 150],
    [`A${i}.ASM`, ASSEMBLY, 1500],
  ]).flat(),
  lines: several(12, (i) => [`CL.EXE /c /Os C${i}.C`, `MASM.EXE A${i};`]).flat(),
};

/** Each line is a process, unless the job is a batch. */
const JOBS = {
  tcc: {
    folder: 'dos_compilers/Borland Turbo C v2',
    sources: several(6, (i) => [`C${i}.C`, C, 600]),
    lines: ['TCC.EXE -c -w- -IINCLUDE C0 C1 C2 C3 C4 C5'],
  },
  cl: { ...MICROSOFT, sources: [['C0.C', C, 600]], lines: ['CL.EXE /c /Os C0.C'] },
  masm: { ...MICROSOFT, sources: [['A0.ASM', ASSEMBLY, 8000]], lines: ['MASM.EXE A0;'] },
  tpc: {
    folder: 'dos_compilers/Borland Turbo Pascal v7/BIN',
    sources: several(4, (i) => [`P${i}.PAS`, PASCAL, 2500]),
    lines: several(4, (i) => `TPC.EXE /Q P${i}.PAS`),
  },
  bc: {
    folder: 'dos_compilers/Microsoft QuickBASIC v45',
    sources: [['B0.BAS', BASIC, 1000]],
    lines: ['BC.EXE B0.BAS /O;'],
  },
  make: BUILD,
  batch: { ...BUILD, isBatch: true },
  maths: { sources: [], lines: ['maths.com'], needsFpu: true },
};

/** One job in a folder of its own. */
class Bench {
  seed = 0;

  constructor({ folder, env = [], ...job }) {
    Object.assign(this, job, { env, cwd: newFolder() });
    if (folder) cpSync(join(CORPUS, folder), this.cwd, { recursive: true });
    copyFileSync(workload('maths'), join(this.cwd, 'maths.com'));
    writeFileSync(join(this.cwd, 'JOB.BAT'), `${job.lines.join('\r\n')}\r\n`);
  }

  get products() {
    const stems = this.sources.map(([name]) => name.split('.')[0]);
    return readdirSync(this.cwd).filter((name) => stems.includes(name.toUpperCase().replace(/\.(OBJ|TPU)$/, '')));
  }

  drawSources() {
    for (const [name, language, lines] of this.sources)
      writeFileSync(join(this.cwd, name), drawSource(language, lines, name.split('.')[0].toLowerCase(), ++this.seed));
  }

  /** Returns the seconds that some runs take in all, and the sizes of what they make. */
  measure(runs) {
    for (const name of this.products) rmSync(join(this.cwd, name));
    const seconds = runs.reduce((sum, run) => sum + run().seconds, 0);
    const sizes = this.products.map((name) => `${name.toUpperCase()} ${statSync(join(this.cwd, name)).size}`).sort();
    assert.equal(sizes.length, this.sources.length, `made only ${sizes}`);
    return { seconds, sizes };
  }

  dosrun(cache, ...options) {
    const start = [COMMAND, ...options, ...this.env.flatMap((pair) => ['--env', pair])];
    const run = (line) => () => timed(process.execPath, [...start, ...line.split(' ')], this.cwd, cache);
    return this.measure((this.isBatch ? ['JOB.BAT'] : this.lines).map(run));
  }

  /** The first run has an empty cache, and the third is "again". Each has sources that it has not seen. */
  round() {
    const cache = newFolder();
    const [first, , again] = several(3, () => {
      this.drawSources();
      return this.dosrun(cache);
    });
    const runs = { first, again, interpreted: this.dosrun(newFolder(), '--no-jit') };
    const lines = [...this.env.map((pair) => `set ${pair}`), ...this.lines.map((line) => `${line} > NUL`)];
    if (hasDosbox) runs.dosbox = this.measure([() => runInDosbox(lines, this.cwd)]);
    const inEmu2 = (line) => () => timed('emu2', [...line.split(' '), '--', ...this.env], this.cwd);
    if (hasEmu2 && !this.needsFpu) runs.emu2 = this.measure(this.lines.map(inEmu2));
    for (const peer of [runs.dosbox, runs.emu2]) if (peer) assert.deepEqual(again.sizes, peer.sizes);
    return runs;
  }
}

export function everyday() {
  if (CORPUS === undefined) console.log('The compilers need DOSRUN_CORPUS; see docs/performance.md.');
  show('Everyday jobs, in seconds', 'first', 'again', '--no-jit', 'DOSBox', 'emu2', 'lead');
  const jobs = Object.entries(JOBS).filter(([, { folder }]) => !folder || CORPUS !== undefined);
  const leads = jobs.map(([name, job]) => {
    const bench = new Bench(job);
    const rounds = several(ROUNDS, () => bench.round());
    const times = ['first', 'again', 'interpreted', 'dosbox', 'emu2'].map((column) =>
      column in rounds[0] ? median(rounds.map((round) => round[column].seconds)) : '-',
    );
    const peers = times.slice(3).filter((time) => time !== '-');
    const lead = peers.length > 0 ? Math.min(...peers) / times[1] : '-';
    show(name, ...times, lead);
    return lead;
  });
  if (!leads.includes('-')) show('geometric mean', ...Array(5).fill(''), geometricMean(leads));
}
