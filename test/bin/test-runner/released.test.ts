/** What passed with release 0.1.0 has to pass for good. Nothing here may be edited or updated to make it so. */
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { dosrun, folderWith, PROGRAMS, ROOT } from '../../support/command.ts';
import { FLASHES } from '../../support/flashes.ts';
import { SAMPLES as TINY } from '../../support/samples.ts';

const KEPT = join(ROOT, 'test/bin/test-runner/released');
const SAMPLES = ['blocks', 'chart', 'cputype', 'upper', 'welcome'].map((name) => `${name}.dos.yaml`);
const SNAPSHOTS = ['blocks.two-pieces.snap', 'chart.tables.snap'];

describe('the scenarios and snapshots of release 0.1.0', () => {
  it('are unchanged', () => {
    const texts = [...SAMPLES, ...SNAPSHOTS].map((name) => readFileSync(join(PROGRAMS, name), 'utf8'));
    const digest = createHash('sha256').update(texts.join('').replaceAll('\r', '')).digest('hex');
    expect(digest).to.equal('f4339e04b8e8257b91d820321f25896c907a0b4331b1fb65c7438e8ec682cece');
  });

  it('pass, and an update finds nothing to write', () => {
    const copies = (folder, pattern) =>
      readdirSync(folder).flatMap((name) => (pattern.test(name) ? [[name, readFileSync(join(folder, name))]] : []));
    const files = [...copies(PROGRAMS, /\.com$/), ...copies(KEPT, /./), ...Object.entries({ ...FLASHES, ...TINY })];
    for (const name of [...SAMPLES, ...SNAPSHOTS]) files.push([name, readFileSync(join(PROGRAMS, name))]);
    const { status, stdout } = dosrun(['--test', '--update', '--jobs', '1'], {
      cwd: folderWith(Object.fromEntries(files)),
    });
    expect(stdout).to.include('\n10 passed, 0 failed').and.not.include('wrote');
    expect(status).to.equal(0);
  });
});
