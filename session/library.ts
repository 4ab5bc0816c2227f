import { fromBytes, toBytes, toUtf8 } from '../dos/text.js';
import { AbortError, type DosrunError, MachineError, TimeoutError, UsageError } from './failures.js';
import { Capture } from './host/capture.js';
import { openCodepage } from './host/codepages.js';
import { parseKeyScript } from './input/key-script.js';
import { checkOptions, type MachineSettings, OptionError, type Settings } from './options.js';
import type { Screen } from './screen.js';
import { type Condition, showing } from './screen-history.js';
import { Session } from './session.js';
import type { Streams } from './streams.js';
import { suggestion } from './suggest.js';
import type { Task } from './task.js';
import { flawInScreenTests, passing, SCREEN_TEST_NAMES, type ScreenTests } from './text-tests.js';

export interface Options extends MachineSettings {
  /** They are joined by blanks to make the command tail. */
  args?: readonly string[];
  /** Standard input. A string is encoded in the code page. */
  stdin?: string | Uint8Array | AsyncIterable<string | Uint8Array>;
  /** Takes the output as it comes, in place of its being kept. The guest waits for a promise that it returns. */
  onStdout?: (bytes: Uint8Array) => unknown;
  onStderr?: (bytes: Uint8Array) => unknown;
  signal?: AbortSignal;
}

/** In place of a program and its options. */
export interface CommandOptions extends Omit<Options, 'args'> {
  /** Lines for the shell. The exit code is the last program's. */
  command: string;
}

export interface Result {
  readonly exitCode: number;
  /** Decoded from the code page, with DOS's line ends unless `text` is set. */
  readonly stdout: string;
  readonly stderr: string;
  readonly stdoutBytes: Uint8Array;
  readonly screen: Screen;
}

export interface WaitOptions {
  /** In host seconds. The default is 10. */
  timeout?: number;
}

const OWN_OPTIONS = ['args', 'command', 'stdin', 'onStdout', 'onStderr', 'signal'];

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function taskOf(program: unknown, { args, command }: Options & Partial<CommandOptions>): Task {
  if (command !== undefined) {
    if (typeof command !== 'string' || command.trim() === '')
      throw new OptionError('command', 'must be a line of text');
    if (program) throw new OptionError('command', "takes the place of the program, as in run({ command: 'dir' })");
    if (args !== undefined) throw new OptionError('args', 'of a command go in its line');
    return { line: command };
  }
  if (typeof program !== 'string' || program === '')
    throw new UsageError("the program must be a file name, or { command: 'LINE' }");
  if (args !== undefined && !Array.isArray(args)) throw new OptionError('args', 'must be a list');
  return { program, args };
}

function conditionOf(wanted: string | RegExp | ScreenTests): Condition {
  if (typeof wanted === 'string' || wanted instanceof RegExp) return showing(wanted);
  if (!isObject(wanted)) throw new UsageError("waitFor takes text or a RegExp, or tests such as { lacks: 'Busy' }");
  const unknown = Object.keys(wanted).find((name) => !SCREEN_TEST_NAMES.includes(name));
  if (unknown) throw new UsageError(`waitFor has no test '${unknown}'${suggestion(unknown, SCREEN_TEST_NAMES)}`);
  const { equals = [], contains = [], lacks = [], matches = '' } = wanted;
  const texts = [equals, contains, lacks, matches instanceof RegExp ? [] : matches].flat();
  const flaw = texts.every((text) => typeof text === 'string') ? flawInScreenTests(wanted) : 'its tests take text';
  if (flaw) throw new UsageError(`waitFor: ${flaw}`);
  return passing(wanted);
}

function checkListeners(options: Options): void {
  const { signal } = options;
  if (signal !== undefined && typeof signal?.addEventListener !== 'function')
    throw new OptionError('signal', 'must be an AbortSignal');
  for (const name of ['onStdout', 'onStderr'] as const) {
    if (options[name] !== undefined && typeof options[name] !== 'function')
      throw new OptionError(name, 'must be a function');
  }
}

function inputOf(stdin: Options['stdin'], settings: Settings, onFailure: (error: unknown) => void): Streams['stdin'] {
  const codepage = openCodepage(settings.codepage);
  const encode = (data: string | Uint8Array): Uint8Array => {
    if (typeof data !== 'string') return data;
    return settings.text ? toUtf8(data) : toBytes(codepage.encode(data));
  };
  if (stdin === undefined) return undefined;
  if (typeof stdin === 'string' || stdin instanceof Uint8Array) return encode(stdin);
  if (typeof stdin?.[Symbol.asyncIterator] !== 'function')
    throw new OptionError('stdin', 'must be a string, bytes or a stream');
  return async function* () {
    try {
      for await (const chunk of stdin) yield encode(chunk);
    } catch (error) {
      onFailure(error);
    }
  };
}

/** A running program. */
export class DosSession {
  /** @internal */
  readonly session: Session;
  private readonly settings: Settings;
  private readonly captures: readonly [Capture, Capture];
  private readonly result: Promise<Result>;

  /** @internal With `driven`, the caller may type at any time. */
  constructor(what: string | CommandOptions, given: Options, driven: boolean) {
    if (!isObject(given)) throw new UsageError("the options must be an object, such as { args: ['/?'] }");
    const options = isObject(what) ? { ...given, ...what } : given;
    const task = taskOf(isObject(what) ? undefined : what, options);
    checkListeners(options);
    const { signal } = options;
    const settings = checkOptions(options, OWN_OPTIONS);
    const abort = (): void => this.session.stop(new AbortError('the run was aborted', { cause: signal?.reason }));
    if (signal?.aborted) throw new AbortError('the run was aborted', { cause: signal.reason });
    const [stdout, stderr] = [new Capture(options.onStdout), new Capture(options.onStderr)];
    const fail = (error: unknown): void => this.session.stop(error);
    const stdin = inputOf(options.stdin ?? (driven || settings.keys ? undefined : ''), settings, fail);
    this.settings = settings;
    this.captures = [stdout, stderr];
    this.session = new Session(task, settings, {
      stdout,
      stderr,
      stdin,
      awaitsSinks: true,
      watchesScreen: true,
      keyboardOpen: driven,
    });
    this.session.onDemand = driven && settings.clock !== undefined;
    this.session.isDetached = driven;
    this.session.history.isOn ||= driven;
    stdout.onFailure = stderr.onFailure = fail;
    signal?.addEventListener('abort', abort);
    this.result = this.session
      .run()
      .then((exitCode) => ({
        exitCode,
        stdout: this.stdout,
        stderr: this.stderr,
        stdoutBytes: stdout.bytes,
        screen: this.screen,
      }))
      .finally(() => signal?.removeEventListener('abort', abort));
    // A caller who never asks how it ended must not get an unhandled rejection.
    this.result.catch(() => {});
  }

  /** The screen as it is now. */
  get screen(): Screen {
    return this.session.screen;
  }

  /** The output so far. */
  get stdout(): string {
    return this.decode(this.captures[0], this.settings.display === 'transcript');
  }

  get stderr(): string {
    return this.decode(this.captures[1]);
  }

  /** Settles when the program ends. Under `clock`, asking for it lets the program run on by itself. */
  get exited(): Promise<Result> {
    this.session.onDemand = this.session.isDetached = false;
    this.session.nudge();
    return this.result;
  }

  /** Types in the notation of --keys. Resolves when the program has taken the last key, or has exited. */
  async type(keys: string, options?: WaitOptions): Promise<void> {
    const { typist, dos } = this.session;
    if (typeof keys !== 'string') throw new UsageError('type takes text');
    const script = parseKeyScript(keys, dos.codepage);
    if (this.session.hasEnded)
      throw this.withScreen(
        MachineError,
        `the program ended with code ${(await this.result).exitCode} before the keys were typed`,
      );
    typist.addScript(script);
    const what = (): string =>
      typist.awaitedText === undefined ? 'the program to take the keys' : `"${typist.awaitedText}"`;
    await this.wait(() => typist.isSettled, what, options).catch((error) => {
      // What is left would hold up every later key.
      typist.dropScript();
      throw error;
    });
  }

  /** Resolves when the screen shows some text, matches a RegExp or passes tests, or has done since the last key. */
  async waitFor(wanted: string | RegExp | ScreenTests, options?: WaitOptions): Promise<void> {
    const condition = conditionOf(wanted);
    const isMet = (): boolean => this.session.history.meets(condition);
    if (await this.wait(isMet, () => condition.name, options)) return;
    throw this.withScreen(
      MachineError,
      `the program ended with code ${(await this.result).exitCode} before showing ${condition.name}`,
    );
  }

  /** Stops the machine, with its files written out. If the program was still running, `exited` rejects. */
  async close(): Promise<void> {
    this.session.isDetached = false;
    this.session.stop(new AbortError('the session was closed'));
    await this.result.catch(() => {});
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Returns false if the program exits first. */
  private async wait(test: () => boolean, what: () => string, { timeout = 10 }: WaitOptions = {}): Promise<boolean> {
    if (!(timeout > 0)) throw new OptionError('timeout', 'must be a number of seconds above 0');
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), Math.min(1000 * timeout, 2 ** 31 - 1));
    const met = await this.session.until(test, controller.signal);
    clearTimeout(timer);
    if (!met && !this.session.hasEnded) throw this.withScreen(TimeoutError, `waited ${timeout} seconds for ${what()}`);
    if (!met) await this.result;
    return met;
  }

  private withScreen(Kind: new (message: string) => DosrunError, message: string): DosrunError {
    const screen = this.screen.text();
    return Object.assign(new Kind(`${message}. The screen shows:\n${screen}`), { screen });
  }

  private decode({ bytes }: Capture, isUnicode = false): string {
    return isUnicode || this.settings.text ? bytes.toString() : this.session.dos.codepage.decode(fromBytes(bytes));
  }
}

/** Runs a program or a command to its end. Its exit code, whatever it is, is a result and not an error. */
export async function run(program: string | CommandOptions, options: Options = {}): Promise<Result> {
  return new DosSession(program, options, false).exited;
}

/** Starts a program or a command, to be driven through its keyboard and screen. */
export async function launch(program: string | CommandOptions, options: Options = {}): Promise<DosSession> {
  return new DosSession(program, options, true);
}
