// Whether cost stays in proportion: many scenarios, many library runs, many files, much data.
import assert from 'node:assert/strict';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import {
  COMMAND,
  newFolder,
  peakMemory,
  race,
  reportingMemory,
  show,
  timed,
  timedDosrun,
  workload,
} from './measure.js';

export function scenarios() {
  const cwd = newFolder();
  copyFileSync(workload('hello'), join(cwd, 'hello.com'));
  for (let i = 0; i < 200; i++)
    writeFileSync(join(cwd, `${i}.dos.yaml`), 'version: 1\nprogram: hello.com\nexpect:\n  stdout: "600D\\n"\n');
  show('200 scenarios (s)', ...race([() => timedDosrun(['--test'], cwd)]));
  const minute = ['--clock', '1991-06-11T09:00:00', workload('minute')];
  show('60 guest seconds under --clock (s)', ...race([() => timedDosrun(minute)]));
}

export async function library() {
  const { run } = await import('../../dist/index.js');
  const peaks = [0, 0, 0, 0];
  for (let i = 0; i < 2000; i++) {
    assert.equal((await run(workload('hello'))).exitCode, 0);
    const quarter = Math.floor(i / 500);
    peaks[quarter] = Math.max(peaks[quarter], process.memoryUsage.rss() / 2 ** 20);
  }
  show('2,000 library runs, peak MB in each quarter', ...peaks);
}

export function folders() {
  show('A large folder', 'DIR s', 'open all s');
  for (const count of [2000, 20_000]) {
    const cwd = newFolder();
    for (let i = 0; i < count; i++) writeFileSync(join(cwd, i % 2 ? `f${i}.txt` : `a long name ${i}.txt`), '');
    const openAll = () => {
      const result = timedDosrun([workload('openall')], cwd);
      assert.equal(Number.parseInt(result.output, 16), count);
      return result;
    };
    show(`${count} files, half with long names`, ...race([() => timedDosrun(['-c', 'DIR'], cwd), openAll]));
  }
}

export function filter() {
  const GIGABYTE = 2 ** 30;
  const pipeline = `{ head -c ${GIGABYTE} /dev/zero | "$0" -e "$1" "$2" "$3" | wc -c; } 2>&1`;
  const upper = resolve('programs/upper.com');
  const { seconds, output } = timed('sh', ['-c', pipeline, process.execPath, reportingMemory(2), COMMAND, upper]);
  const [kilobytes, bytes] = output.trim().split(/\s+/).map(Number);
  assert.equal(bytes, GIGABYTE);
  show('1 GB through a filter: s, MB, MB with no input', seconds, kilobytes / 1024, peakMemory([upper]));
}
