/** --record: a person uses a program, and gets a scenario that does the same. */
import fs from 'node:fs';
import path from 'node:path';
import type { Sink } from '../../dos/console/output.js';
import { DosrunError, describeHostError, TimeoutError, UsageError } from '../../session/failures.js';
import type { Session } from '../../session/session.js';
import type { RunRequest } from '../arguments.js';
import { isTerminal, printable, STDERR, STDIN, STDOUT, writeNow } from '../host-streams.js';
import { Interruption, stopOnSignals } from '../signals.js';
import { Terminal } from '../terminal/terminal.js';
import type { Fields } from '../test-runner/format.js';
import { readGuestFile } from '../test-runner/outputs.js';
import { reporterFor } from '../test-runner/reporters.js';
import { SCENARIO_NAME, Scenario, USUAL_TIMEOUT } from '../test-runner/scenario.js';
import { readScenarios } from '../test-runner/scenario-file.js';
import { Stage } from '../test-runner/stage.js';
import { runScenario } from '../test-runner/trial.js';
import { PLAIN_STYLES, type Style } from './actions.js';
import { draft, type Recording } from './draft.js';
import { Keepsakes } from './keepsakes.js';
import { openingOf } from './opening.js';
import { takesSameCourse } from './replay.js';
import { Tape } from './tape.js';

/** How many times as long as here a replay may take on another machine. */
const TIMEOUT_MARGIN = 5;

function writing(file: string, action: () => void): void {
  try {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    action();
  } catch (error) {
    throw new DosrunError(`cannot write ${file}: ${describeHostError(error)}`);
  }
}

function save(file: string, contents: string | Uint8Array): void {
  writing(file, () => fs.writeFileSync(file, contents));
}

/** All that could keep the scenario from being saved is found before the person begins. */
function checkDestination(file: string): void {
  if (!SCENARIO_NAME.test(file)) throw new UsageError(`--record needs a name that ends in .dos.yaml, not '${file}'`);
  if (fs.existsSync(file)) throw new UsageError(`${file} exists already; remove it, or record to another name`);
  if (!isTerminal(STDIN) || !isTerminal(STDOUT))
    throw new UsageError('--record needs a terminal for its input and its output');
  writing(file, () => fs.accessSync(path.dirname(file), fs.constants.W_OK));
}

/** A program that crashed is expected not to, so that its scenario shows the crash. */
async function exitCodeOf(session: Session, terminal: Terminal): Promise<number | undefined> {
  try {
    return await session.run().finally(async () => {
      await terminal.finish();
      terminal.close();
    });
  } catch (error) {
    if (error instanceof Interruption) return undefined;
    const message = error instanceof DosrunError ? error.message : `internal error: ${describeHostError(error)}`;
    writeNow(STDERR, `dosrun: ${printable(message)}\n`);
    return error instanceof TimeoutError ? undefined : 0;
  }
}

/** The person's run is staged just as a replay is, so it changes no host file. */
async function perform(file: string, opening: Fields, request: RunRequest): Promise<[Recording, Keepsakes]> {
  const source = { file, name: file, fields: opening, positions: new Map(), stored: [] };
  const scenario = new Scenario(source, { timeout: request.options.timeout });
  const stage = new Stage(scenario);
  stage.noteChanges();
  const terminal = new Terminal('screen', request.graphics);
  const bell = terminal.sink(STDOUT);
  const sink: Sink = { isTerminal: false, write: (bytes, attribute) => bell?.write(bytes, attribute) };
  const session = stage.build({ stdout: sink, stderr: sink });
  const tape = new Tape(session);
  terminal.attach(session);
  terminal.onSnapshot = () => tape.snapshot();
  stopOnSignals(() => session);
  const exitCode = await exitCodeOf(session, terminal);
  const changes = stage.changes().map((change) => ({ ...change, after: readGuestFile(session.dos, change.path) }));
  const { entries, beforeLastInput } = tape;
  const recording = {
    opening,
    entries,
    beforeLastInput,
    end: tape.lastMoment(exitCode !== undefined),
    exitCode,
    changes,
  };
  return [recording, new Keepsakes(file, scenario.codepage)];
}

async function plainestStyle(file: string, recording: Recording, kept: Keepsakes): Promise<Style> {
  const tried = new Set([draft(recording, 'timed', kept)]);
  for (const style of PLAIN_STYLES) {
    const text = draft(recording, style, kept);
    if (!tried.has(text) && (await takesSameCourse(file, text, recording))) return style;
    tried.add(text);
  }
  return 'timed';
}

/** Returns 0 if the scenario passes, and 1 if not. */
export async function record(file: string, request: RunRequest): Promise<number> {
  const opening = openingOf(file, request);
  checkDestination(file);
  const [recording, kept] = await perform(file, opening, request);
  // The exact draft is saved first, so that nothing is lost if the replays are cut short.
  save(file, draft(recording, 'timed', kept));
  for (const [name, bytes] of kept.files) save(name, bytes);
  writeNow(STDOUT, `Replaying ${printable(file)}\n`);
  const style = await plainestStyle(file, recording, kept);
  save(file, draft(recording, style, kept));

  const patience = Math.max(USUAL_TIMEOUT, (TIMEOUT_MARGIN * recording.end.at) / 1000);
  const verdict = await runScenario(readScenarios(file)[0], { overrides: { timeout: Math.ceil(patience) } });
  const timeout = Math.ceil(TIMEOUT_MARGIN * verdict.seconds);
  if (verdict.status === 'passed' && timeout > USUAL_TIMEOUT)
    save(file, draft({ ...recording, opening: { ...opening, options: { ...opening.options, timeout } } }, style, kept));

  const written = [file, ...kept.files.keys()];
  writeNow(STDOUT, reporterFor('pretty', !process.env.NO_COLOR).result({ ...verdict, written }, 1));
  if (recording.changes.length > 0)
    writeNow(STDOUT, 'Your own files are unchanged. What the run wrote is in the scenario, under expect.\n');
  writeNow(STDOUT, `The replay ${verdict.status}.\n`);
  return verdict.status === 'passed' ? 0 : 1;
}
