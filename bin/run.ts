import { SECOND } from '../core/clock.js';
import type { Sink } from '../dos/console/output.js';
import { MachineError, TimeoutError, UsageError } from '../session/failures.js';
import { hostNow } from '../session/host/clock.js';
import { checkOptions, type Settings } from '../session/options.js';
import { dumpScreen } from '../session/screen.js';
import { Session } from '../session/session.js';
import { NOWHERE, type Streams } from '../session/streams.js';
import type { Task } from '../session/task.js';
import { COMMAND_DEFAULTS, type RunRequest } from './arguments.js';
import type { Hints } from './hints.js';
import {
  isTerminal,
  LAST_OUTPUT_PATIENCE,
  PipeOutput,
  printable,
  STDERR,
  STDIN,
  STDOUT,
  stdinSize,
  stdinSource,
  writeNow,
} from './host-streams.js';
import { MachineHints } from './machine-hints.js';
import { stopOnSignals } from './signals.js';
import type { Terminal } from './terminal/terminal.js';

/** A run on the process's own streams. Under the debugger, it may go through several machines. */
class Run {
  private readonly pipes: PipeOutput;
  private readonly machineHints = new MachineHints();
  private session: Session | undefined;

  constructor(
    private readonly request: RunRequest,
    private readonly settings: Settings,
    private readonly terminal: Terminal | undefined,
    private readonly hints: Hints | undefined,
  ) {
    this.pipes = new PipeOutput(settings.timeout !== undefined);
    this.pipes.onFailure = (error) => this.session?.stop(error);
    stopOnSignals(
      () => this.session,
      () => terminal?.keyboard?.takesInterrupt() ?? false,
    );
  }

  /** With "-", the screen takes the place of the output that it was made from. */
  private get dumpsToStdout(): boolean {
    return this.settings.dumpScreen === '-';
  }

  async perform(): Promise<number> {
    const { pipes, settings } = this;
    const deadline = hostNow() + SECOND * (settings.timeout ?? Number.POSITIVE_INFINITY);
    const timeLeft = (): number => Math.max((deadline - hostNow()) / 1000, LAST_OUTPUT_PATIENCE);
    let exitCode: number;
    try {
      exitCode = await (this.request.debug ? this.debug(this.start(this.request.task)) : this.runFreely());
    } catch (error) {
      await this.finishOutput();
      await pipes.drainWithin(LAST_OUTPUT_PATIENCE);
      if (error instanceof MachineError || error instanceof TimeoutError) this.giveHint(error.exitCode);
      throw error;
    }
    await this.finishOutput();
    if (!(await pipes.drainWithin(timeLeft())))
      throw new TimeoutError(`the output was still unread after ${settings.timeout} seconds`);
    this.giveHint(exitCode);
    return exitCode;
  }

  private async finishOutput(): Promise<void> {
    await this.terminal?.finish();
    this.terminal?.close();
    if (this.session && this.dumpsToStdout)
      this.pipes.sink(STDOUT).write(Buffer.from(dumpScreen(this.session.screen, '-')), 0);
  }

  /** Gives one at most. Those about files are only for a person at a terminal. */
  private giveHint(exitCode: number): void {
    const { session } = this;
    const hint =
      session && (this.machineHints.explain(session, exitCode) ?? this.hints?.explain(exitCode, session.screen));
    if (hint) writeNow(STDERR, `dosrun: hint: ${printable(hint)}\n`);
  }

  private async runFreely(): Promise<number> {
    const session = this.start(this.request.task);
    const breakIn = new Promise<undefined>((resolve) => {
      if (this.terminal) this.terminal.onDebug = () => resolve(undefined);
    });
    const ending = session.run();
    const exitCode = await Promise.race([ending, breakIn]);
    return exitCode ?? this.debug(session, ending);
  }

  /** Returns the program's exit code, or 0 if the user quits before it ends. */
  private async debug(first: Session, running?: Promise<number>): Promise<number> {
    const debug = new (await import('./debugger/debugger.js')).Debugger(this.terminal);
    let { task } = this.request;
    for (let session = first, ending = running; ; session = this.start(task), ending = undefined) {
      const departure = await debug.debug(session, () => (ending ??= session.run()), ending !== undefined);
      session.stop(departure);
      const exitCode = await ending?.catch((error) => (error === departure ? 0 : error.exitCode));
      if (departure.restartWith === undefined) return exitCode;
      if (departure.restartWith !== 'same') task = { ...task, args: departure.restartWith };
    }
  }

  private start(task: Task): Session {
    const { settings } = this;
    this.session = new Session(
      task,
      this.dumpsToStdout ? { ...settings, dumpScreen: undefined } : settings,
      this.streams(),
    );
    this.terminal?.attach(this.session);
    this.hints?.watchFiles(this.session.dos);
    return this.session;
  }

  private streams(): Streams {
    const { settings, request } = this;
    const keyboardOpen = this.terminal !== undefined && isTerminal(STDIN);
    const watched = (sink: Sink): Sink => this.machineHints.watchOutput(this.hints?.watchOutput(sink) ?? sink);
    return {
      stdout: watched(this.terminal?.sink(STDOUT) ?? (this.dumpsToStdout ? NOWHERE : this.pipes.sink(STDOUT))),
      stderr: watched(this.terminal?.sink(STDERR) ?? this.pipes.sink(STDERR)),
      stdin: keyboardOpen || request.debug ? undefined : stdinSource(),
      stdinSize: stdinSize(),
      typesStdin: settings.keys !== undefined,
      watchesScreen: settings.keys !== undefined || settings.dumpScreen !== undefined || request.debug,
      keyboardOpen,
      openEngineHost: async () => (await import('./engine-host.js')).commandEngineHost(),
    };
  }
}

/** Runs a program, a line or a prompt. Returns the exit status. */
export async function runProgram(request: RunRequest): Promise<number> {
  if (request.record !== undefined) return (await import('./recorder/record.js')).record(request.record, request);
  const settings = checkOptions({ ...COMMAND_DEFAULTS, ...request.options });
  if (request.display === 'screen' && !isTerminal(STDOUT)) {
    throw new UsageError('--display screen needs a terminal; --dump-screen saves the screen without one');
  }
  if (request.debug && request.task.program === undefined) throw new UsageError('--debug needs a program');
  const usesTerminal = [STDIN, STDOUT, STDERR].some(isTerminal);
  const terminal = usesTerminal
    ? new (await import('./terminal/terminal.js')).Terminal(request.display, request.graphics)
    : undefined;
  const hints = isTerminal(STDERR) ? new (await import('./hints.js')).Hints(request.task, settings) : undefined;
  return new Run(request, settings, terminal, hints).perform();
}
