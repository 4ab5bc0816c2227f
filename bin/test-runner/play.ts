import { readAll } from '../../dos/drives/drive.js';
import { attempt } from '../../dos/errors.js';
import { locateWord } from '../../dos/shell/search-path.js';
import { AbortError, DosrunError } from '../../session/failures.js';
import { Capture } from '../../session/host/capture.js';
import { Session } from '../../session/session.js';
import { looksAtScreen, unmet } from './expectations.js';
import { type Expectations, Scenario, type Step } from './scenario.js';
import { Snapshots } from './snapshots.js';
import { Stage } from './stage.js';

export interface Job {
  readonly file: string;
  readonly update: boolean;
  readonly filter?: string;
}

export interface Verdict {
  readonly file: string;
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'filtered';
  readonly seconds: number;
  /** For a failure: the file, the line and the step; what was wrong; and the screen, if the program ran. */
  readonly place?: string;
  readonly problems: readonly string[];
  readonly screen?: string;
  /** The snapshots that --update wrote. */
  readonly written: readonly string[];
}

function describeStep({ type, wait, sleep }: Step): string {
  if (type !== undefined) return `type ${JSON.stringify(type)}`;
  if (wait !== undefined) return `wait ${JSON.stringify(wait)}`;
  return sleep === undefined ? 'expect' : `sleep ${sleep}`;
}

/** One run of a scenario. The machine runs only while a step waits for it, so every step finds it in the same state. */
class Play {
  /** What is being done, for the report if it fails. */
  place: string;
  readonly session: Session;
  private readonly streams = { stdout: new Capture(), stderr: new Capture(), printer: new Capture() };
  private readonly ending: Promise<number>;
  private exitCode: number | undefined;

  constructor(
    private readonly scenario: Scenario,
    private readonly snapshots: Snapshots,
  ) {
    const { fields, settings } = scenario;
    const { stdout, stderr, printer } = this.streams;
    const stage = new Stage(scenario);
    const task = { program: stage.program, args: [fields.args ?? []].flat(), line: fields.command, isConfined: true };
    const streams = { stdout, stderr, stdin: stage.stdin, watchesScreen: true, keyboardOpen: true };
    const start = fields.command ? 'command' : 'program';
    this.place = scenario.placeOf(start);
    this.session = scenario.blame(start, () => new Session(task, { ...settings, mounts: stage.mounts }, streams));
    const { dos } = this.session;
    dos.bios.print = (bytes) => dos.output.write(printer, bytes);
    this.session.onDemand = true;
    this.ending = this.session.run();
    this.ending.catch(() => {});
  }

  /** Returns the problems of the first step that has any. */
  async perform(): Promise<string[]> {
    const { scenario } = this;
    const { steps = [], expect } = scenario.fields;
    for (const [i, step] of steps.entries()) {
      this.place = `${scenario.placeOf(`steps.${i}`)}: step ${i + 1}, ${describeStep(step)}`;
      const problems = await (step.expect ? this.check(step.expect, false) : this.follow(step, i));
      if (problems.length > 0) return problems;
    }
    this.place = `${scenario.placeOf('expect')}: at the end`;
    return expect ? this.check(expect, true) : [];
  }

  async close(): Promise<void> {
    this.session.stop(new AbortError('the scenario is over'));
    await this.ending.catch(() => {});
  }

  /** Lets the machine run until a condition holds, or it can go no further. */
  private async until(test: () => boolean): Promise<void> {
    const { session } = this;
    await session.until(() => test() || session.typist.isStarved);
    if (session.hasEnded) this.exitCode = await this.ending;
    else session.flush();
  }

  private async follow({ wait }: Step, index: number): Promise<string[]> {
    const { session } = this;
    const { typist } = session;
    const script = this.scenario.scripts[index];
    const ended = (): string => `the program exited with code ${this.exitCode}`;
    if (session.hasEnded && script.some((step) => 'key' in step)) return [`${ended()} before these keys`];
    typist.addScript(script);
    await this.until(() => (wait === undefined ? typist.isSettled : typist.isDone));
    const unfinished = typist.remainingSteps.find(
      (step) => 'key' in step || ('wait' in step && !session.screen.shows(step.wait)),
    );
    if (unfinished === undefined) return [];
    const cause = this.exitCode === undefined ? 'the program is waiting for a key' : ended();
    return [
      `${cause}, and ${'wait' in unfinished ? `"${unfinished.wait}" is not on the screen` : 'some keys were not typed'}`,
    ];
  }

  private async check(expected: Expectations, isLast: boolean): Promise<string[]> {
    const { session, streams } = this;
    const { dos, typist } = session;
    if (expected.exitCode !== undefined || (isLast && !looksAtScreen(expected))) await this.until(() => false);
    else await this.until(() => typist.isAwaited);
    const { screen } = session;
    return unmet(expected, {
      exitCode: isLast || expected.exitCode !== undefined ? this.exitCode : undefined,
      screen,
      codepage: dos.codepage,
      streams: { stdout: streams.stdout.bytes, stderr: streams.stderr.bytes, printer: streams.printer.bytes },
      readFile: (name) => {
        const path = dos.codepage.encode(/^[a-z]:/i.test(name) ? name : `C:\\${name}`);
        const { entry } = attempt(() => locateWord(dos, path)) ?? {};
        return entry && attempt(() => readAll(entry.parent.volume.drive, entry.path));
      },
      checkSnapshot: (name) => this.snapshots.check(name, screen),
    });
  }
}

export async function runScenario({ file, update, filter }: Job): Promise<Verdict> {
  const started = Date.now();
  const snapshots = new Snapshots(file, update);
  const isWanted = (name: string): boolean =>
    [file, name].some((text) => text.toLowerCase().includes(filter?.toLowerCase() ?? ''));
  let name = file;
  let play: Play | undefined;
  let problems: string[] = [];
  try {
    const scenario = new Scenario(file);
    name = scenario.fields.name || file;
    if (isWanted(name)) play = new Play(scenario, snapshots);
    problems = (await play?.perform()) ?? [];
  } catch (error) {
    problems = [error instanceof DosrunError ? error.message : `internal error: ${error}`];
  }
  const failure = problems.length > 0 ? { place: play?.place, screen: play?.session.screen.text() } : undefined;
  await play?.close();
  const status = failure ? 'failed' : isWanted(name) ? 'passed' : 'filtered';
  return {
    file,
    name,
    status,
    seconds: (Date.now() - started) / 1000,
    problems,
    written: snapshots.written,
    ...failure,
  };
}
