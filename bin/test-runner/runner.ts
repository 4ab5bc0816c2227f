import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { describeHostError, UsageError } from '../../session/failures.js';
import type { TestRequest } from '../arguments.js';
import { isTerminal, STDERR, STDOUT, writeNow } from '../host-streams.js';
import type { Verdict } from './play.js';
import { runAll } from './pool.js';
import { reporterFor } from './reporters.js';

const SCENARIO_NAME = /\.dos\.ya?ml$/i;
const CLEAR_LINE = '\r\x1b[K';

/** Links to folders, hidden folders and node_modules are passed over. */
function findIn(folder: string): string[] {
  const entries = fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  return entries.flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) return entry.name.startsWith('.') || entry.name === 'node_modules' ? [] : findIn(file);
    return SCENARIO_NAME.test(entry.name) ? [file] : [];
  });
}

function findScenarios(start: string): string[] {
  try {
    return fs.statSync(start).isDirectory() ? findIn(start) : [path.normalize(start)];
  } catch (error) {
    throw new UsageError(`${(error as NodeJS.ErrnoException).path ?? start}: ${describeHostError(error)}`);
  }
}

/** Returns 0 if every scenario passes, and 1 if not. */
export async function runTests({ paths, update, filter, jobs, reporter: style }: TestRequest): Promise<number> {
  const started = Date.now();
  const places = paths.length > 0 ? paths : ['.'];
  const files = [...new Set(places.flatMap(findScenarios))];
  const reporter = reporterFor(style, isTerminal(STDOUT) && !process.env.NO_COLOR);
  const showsProgress = isTerminal(STDERR);
  const progress = (text: string): void => (showsProgress ? writeNow(STDERR, CLEAR_LINE + text) : undefined);
  const verdicts: Verdict[] = [];
  let done = 0;
  progress(`0 of ${files.length}`);
  await runAll(
    files.map((file) => ({ file, update, filter })),
    jobs ?? os.availableParallelism(),
    (verdict) => {
      progress('');
      if (verdict.status !== 'filtered') writeNow(STDOUT, reporter.result(verdict, verdicts.push(verdict)));
      progress(`${++done} of ${files.length}`);
    },
  );
  progress('');
  if (verdicts.length === 0)
    throw new UsageError(
      files.length === 0 ? `no *.dos.yaml file was found in ${places.join(', ')}` : `no scenario matches '${filter}'`,
    );
  writeNow(STDOUT, reporter.summary(verdicts, (Date.now() - started) / 1000));
  return verdicts.every(({ status }) => status === 'passed') ? 0 : 1;
}
