import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { describeHostError, UsageError } from '../../session/failures.js';
import { checkOptions } from '../../session/options.js';
import type { TestRequest } from '../arguments.js';
import { isTerminal, STDERR, STDOUT, writeNow } from '../host-streams.js';
import { runAll } from './pool.js';
import { harmless, reporterFor, type Verdict } from './reporters.js';
import { SCENARIO_NAME, Scenario } from './scenario.js';
import { readScenarios, type Source } from './scenario-file.js';
import { checkSense } from './sense.js';
import type { Job, Terms } from './trial.js';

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

/** Why a scenario is not to run, which may be empty, or undefined if it is. A mistake is always reported. */
function reasonToSkip({ fields: { skip = 'false', only }, mistake }: Source, hasOnly: boolean): string | undefined {
  if (mistake) return undefined;
  if (!/^(false|no|)$/i.test(skip)) return /^(true|yes)$/i.test(skip) ? '' : skip;
  return hasOnly && !only ? "another has 'only'" : undefined;
}

function hasMistake(source: Source): boolean {
  try {
    checkSense(new Scenario(source));
    return false;
  } catch {
    return true;
  }
}

function select({ paths, filter = '' }: TestRequest): Source[][] {
  const places = paths.length > 0 ? paths : ['.'];
  const files = [...new Set(places.flatMap(findScenarios))];
  if (files.length === 0) throw new UsageError(`no *.dos.yaml file was found in ${places.join(', ')}`);
  const isWanted = (source: Source): boolean =>
    [source.file, source.name].some((text) => text.toLowerCase().includes(filter.toLowerCase())) || hasMistake(source);
  const byFile = files.map((file) => readScenarios(file).filter(isWanted));
  if (byFile.flat().length === 0) throw new UsageError(`no scenario matches '${filter}'`);
  return byFile;
}

/** The scenarios of one file may share a snapshot, so an update takes them in turn. */
function jobsOf(byFile: readonly Source[][], terms: Terms): Job[] {
  const hasOnly = byFile.flat().some(({ fields }) => fields.only);
  const groups = terms.update ? byFile : byFile.flat().map((source) => [source]);
  return groups.map((sources) => ({
    ...terms,
    entries: sources.map((source) => ({ source, skip: reasonToSkip(source, hasOnly) })),
  }));
}

/** Returns 1 if any scenario fails, and otherwise 0. */
export async function runTests(request: TestRequest): Promise<number> {
  const started = Date.now();
  const { update, artifacts, options } = request;
  const { trace } = checkOptions(options);
  const byFile = select(request);
  const report = artifacts === undefined ? undefined : new (await import('./report.js')).Report(artifacts);
  const forReport = report && { gathersEvidence: true, unseen: [report.footprint] };
  const jobs = jobsOf(byFile, { update, trace, overrides: { ...options, trace: undefined }, ...forReport });
  const reporter = reporterFor(request.reporter, isTerminal(STDOUT) && !process.env.NO_COLOR);
  const showsProgress = isTerminal(STDERR) && !trace;
  const progress = (text: string): void => (showsProgress ? writeNow(STDERR, CLEAR_LINE + text) : undefined);
  const total = byFile.flat().length;
  const verdicts: Verdict[] = [];
  progress(`0 of ${total}`);
  // Traces from several threads would be mixed up.
  await runAll(jobs, trace ? 1 : (request.jobs ?? os.availableParallelism()), (verdict) => {
    progress('');
    writeNow(STDOUT, reporter.result(verdict, verdicts.push(verdict)));
    progress(`${verdicts.length} of ${total}`);
  });
  progress('');
  writeNow(STDOUT, reporter.summary(verdicts, (Date.now() - started) / 1000));
  report?.write(verdicts);
  if (report && request.reporter === 'pretty') writeNow(STDOUT, `The report is in ${harmless(report.file)}\n`);
  return verdicts.some(({ status }) => status === 'failed') ? 1 : 0;
}
