/** From a scenario to its verdict. */
import path from 'node:path';
import { DosrunError } from '../../session/failures.js';
import type { TraceTopic } from '../../session/options.js';
import { STDERR, writeNow } from '../host-streams.js';
import { CallLog } from './call-log.js';
import type { Evidence } from './evidence.js';
import { type Moment, Play } from './play.js';
import { harmless, type Verdict } from './reporters.js';
import { Scenario } from './scenario.js';
import type { Source } from './scenario-file.js';
import { checkSense } from './sense.js';
import { Stage } from './stage.js';
import { Store } from './store.js';

/** What holds for every scenario of a run. */
export interface Terms {
  readonly update?: boolean;
  /** Options that take the place of a scenario's own. */
  readonly overrides?: object;
  readonly trace?: readonly TraceTopic[];
  /** Whether a failure is to have its part of the HTML report. */
  readonly gathersEvidence?: boolean;
  /** Host paths that the guest is not to see. */
  readonly unseen?: readonly string[];
}

/** Scenarios of one file, to be run in turn. Those with a reason to be skipped are only reported. */
export interface Job extends Terms {
  readonly entries: readonly { readonly source: Source; readonly skip?: string }[];
}

/** One playing of a scenario. */
class Trial {
  problems: string[] = [];
  failure: Pick<Verdict, 'place' | 'screen'> = {};
  evidence: Evidence | undefined;
  /** Whether a wait was met by text that had gone again. */
  hasRecalled = false;

  constructor(
    private readonly source: Source,
    private readonly terms: Terms,
    readonly store: Store,
  ) {}

  get isFlawless(): boolean {
    return this.problems.length === 0 && this.store.pending.size === 0;
  }

  async hold(mayRecall: boolean): Promise<this> {
    const { overrides, trace, gathersEvidence, unseen } = this.terms;
    const moments: Moment[] = [];
    const log = new CallLog(trace);
    let play: Play | undefined;
    let stage: Stage | undefined;
    try {
      const scenario = new Scenario(this.source, overrides);
      checkSense(scenario);
      stage = new Stage(scenario, unseen);
      play = new Play(scenario, stage, this.store);
      play.session.history.isOn = mayRecall;
      if (gathersEvidence) {
        stage.noteChanges();
        play.onStep = (moment) => moments.push(moment);
      }
      const topics = gathersEvidence ? [...(trace ?? []), 'dos' as const] : trace;
      if (topics) (await import('../../session/trace/tracer.js')).trace(play.session.dos, topics, log);
      this.problems = await play.perform();
    } catch (error) {
      this.problems = [error instanceof DosrunError ? error.message : `internal error: ${error}`];
    }
    if (play === undefined || stage === undefined) return this;
    const { session, place } = play;
    if (this.problems.length > 0) this.failure = { place, screen: session.screen.text() };
    this.hasRecalled = session.history.hasRecalled;
    await play.close();
    if (gathersEvidence && this.problems.length > 0) {
      const { mismatches } = this.store;
      this.evidence = {
        moments,
        mismatches,
        calls: log.calls,
        changes: stage.changes(),
        codepage: session.dos.codepage,
      };
    }
    return this;
  }
}

/** `used` has the stored files that earlier scenarios have compared with, and gets this one's. */
export async function runScenario(source: Source, terms: Terms = {}, used = new Set<string>()): Promise<Verdict> {
  const started = Date.now();
  const { file, name } = source;
  const folder = path.dirname(file);
  if (terms.trace) writeNow(STDERR, `# ${harmless(name)}\n`);
  let trial = await new Trial(source, terms, new Store(folder, terms.update ?? false, used)).hold(true);
  // Text that comes twice leaves a wait ambiguous, and format 1 has always let it mean the later time.
  if (trial.hasRecalled && !trial.isFlawless) {
    const patient = await new Trial(
      source,
      { overrides: terms.overrides, unseen: terms.unseen },
      new Store(folder, false),
    ).hold(false);
    if (patient.isFlawless) trial = patient;
  }
  for (const stored of trial.store.used) used.add(stored);
  const { written, problems: unwritten } = trial.store.commit();
  const problems = [...trial.problems, ...unwritten];
  const evidence = trial.evidence && (await import('./evidence.js')).renderEvidence(trial.evidence);
  const status = problems.length > 0 ? 'failed' : 'passed';
  return { file, name, status, seconds: (Date.now() - started) / 1000, problems, written, ...trial.failure, evidence };
}

export async function runJob(job: Job): Promise<Verdict[]> {
  const verdicts: Verdict[] = [];
  const used = new Set<string>();
  for (const { source, skip } of job.entries) {
    const { file, name } = source;
    if (skip === undefined) verdicts.push(await runScenario(source, job, used));
    else verdicts.push({ file, name, status: 'skipped', reason: skip, seconds: 0, problems: [], written: [] });
  }
  return verdicts;
}
