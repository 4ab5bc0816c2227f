import { AbortError } from '../../session/failures.js';
import { Capture } from '../../session/host/capture.js';
import { isInput, type ScriptStep } from '../../session/input/key-script.js';
import type { Screen } from '../../session/screen.js';
import { showing } from '../../session/screen-history.js';
import type { Session } from '../../session/session.js';
import { describeTests, passing, type ScreenTests } from '../../session/text-tests.js';
import { looksAtScreen, testScreen, unmet } from './expectations.js';
import type { Expectations, Step } from './format.js';
import { readGuestFile } from './outputs.js';
import type { Scenario } from './scenario.js';
import type { Stage } from './stage.js';
import type { Store } from './store.js';

/** The screen as a step left it. */
export interface Moment {
  readonly step: string;
  readonly screen: Screen;
}

function describeStep({ type, wait, sleep, at }: Step): string {
  if (type !== undefined) return `type ${JSON.stringify(type)}`;
  if (wait !== undefined) return `wait ${typeof wait === 'string' ? JSON.stringify(wait) : describeTests(wait)}`;
  if (at !== undefined) return `at ${at}`;
  return sleep === undefined ? 'expect' : `sleep ${sleep}`;
}

/** Whether a script's last input comes at a set time. To wait for the program after it could make the next one late. */
function isTimed(script: readonly ScriptStep[]): boolean {
  return script.slice(-2).some((step) => 'at' in step);
}

/** One run of a scenario. The machine runs only while a step waits for it, so every step finds it in the same state. */
export class Play {
  /** What is being done, for the report if it fails. */
  place: string;
  readonly session: Session;
  /** Hears of each step once it is over, however it ended. */
  onStep: ((moment: Moment) => void) | undefined;
  private readonly streams = { stdout: new Capture(), stderr: new Capture(), printer: new Capture() };
  private ending: Promise<number> | undefined;
  private exitCode: number | undefined;

  constructor(
    private readonly scenario: Scenario,
    stage: Stage,
    private readonly store: Store,
  ) {
    const { stdout, stderr, printer } = this.streams;
    const start = scenario.fields.command ? 'command' : 'program';
    this.place = scenario.placeOf(start);
    this.session = scenario.blame(start, () => stage.build({ stdout, stderr }));
    const { dos } = this.session;
    dos.bios.print = (bytes) => dos.output.write(printer, bytes);
    this.session.onDemand = true;
  }

  /** Returns the problems of the first step that has any. */
  async perform(): Promise<string[]> {
    const { steps = [], expect } = this.scenario.fields;
    this.ending = this.session.run();
    this.ending.catch(() => {});
    for (const [i, step] of steps.entries()) {
      const problems = await this.take(`steps.${i}`, `step ${i + 1}, ${describeStep(step)}`, () => this.act(i, steps));
      if (problems.length > 0) return problems;
    }
    return expect ? this.take('expect', 'at the end', () => this.check(expect, true, steps.at(-1))) : [];
  }

  async close(): Promise<void> {
    this.session.stop(new AbortError('the scenario is over'));
    await this.ending?.catch(() => {});
  }

  private async take(path: string, step: string, action: () => Promise<string[]>): Promise<string[]> {
    this.place = `${this.scenario.placeOf(path)}: ${step}`;
    try {
      return await action();
    } finally {
      this.onStep?.({ step, screen: this.session.screen });
    }
  }

  private act(index: number, steps: readonly Step[]): Promise<string[]> {
    const { scripts } = this.scenario;
    const { expect, wait } = steps[index];
    if (expect) return this.check(expect, false, steps[index - 1]);
    if (typeof wait === 'object') return this.waitFor(wait);
    // The typist would first wait for a key to come up, which may be after the next one is due.
    if (wait !== undefined && isTimed(scripts[index - 1] ?? [])) return this.waitFor({ contains: wait });
    return this.follow(steps[index], scripts[index]);
  }

  /** Lets the machine run until a condition holds, or it can go no further. */
  private async until(test: () => boolean): Promise<void> {
    const { session } = this;
    await session.until(() => test() || session.typist.isStarved);
    if (session.hasEnded) this.exitCode = await this.ending;
    else session.flush();
  }

  private get standstill(): string {
    const { exitCode } = this;
    return exitCode === undefined ? 'the program is waiting for a key' : `the program exited with code ${exitCode}`;
  }

  private async waitFor(tests: ScreenTests): Promise<string[]> {
    const { session } = this;
    const condition = passing(tests);
    await this.until(() => session.history.meets(condition));
    if (session.history.meets(condition)) return [];
    return testScreen(session.screen, tests).map((problem) => `${this.standstill}, and ${problem}`);
  }

  private async follow({ wait }: Step, script: readonly ScriptStep[]): Promise<string[]> {
    const { session } = this;
    const { typist, history } = session;
    if (session.hasEnded && script.some(isInput)) return [`${this.standstill} before these keys`];
    typist.addScript(script);
    await this.until(() => (wait === undefined && !isTimed(script) ? typist.isSettled : typist.isDone));
    const unfinished = typist.remainingSteps.find(
      (step) => isInput(step) || ('wait' in step && !history.meets(showing(step.wait))),
    );
    if (unfinished === undefined) return [];
    const text = 'wait' in unfinished ? unfinished.wait : unfinished === typist.remainingSteps[0] && typist.awaitedText;
    return [`${this.standstill}, and ${text ? `"${text}" is not on the screen` : 'some keys were not typed'}`];
  }

  private async check(expected: Expectations, isLast: boolean, previous: Step | undefined): Promise<string[]> {
    const { session, streams } = this;
    const { dos, typist } = session;
    if (expected.exitCode !== undefined || (isLast && !looksAtScreen(expected))) await this.until(() => false);
    else await this.until(() => previous?.at !== undefined || typist.isAwaited);
    const seen = {
      exitCode: isLast || expected.exitCode !== undefined ? this.exitCode : undefined,
      screen: session.screen,
      codepage: dos.codepage,
      streams: { stdout: streams.stdout.bytes, stderr: streams.stderr.bytes, printer: streams.printer.bytes },
      readFile: (name: string) => readGuestFile(dos, name),
    };
    return unmet(expected, seen, this.scenario, this.store);
  }
}
