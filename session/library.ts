import { fromBytes, toBytes, toUtf8 } from '../dos/text.js';
import { AbortError, type DosrunError, MachineError, TimeoutError, UsageError } from './failures.js';
import { Capture } from './host/capture.js';
import { openCodepage } from './host/codepages.js';
import { parseKeyScript } from './input/key-script.js';
import { checkOptions, type MachineSettings, OptionError, type Settings } from './options.js';
import type { Screen } from './screen.js';
import { Session } from './session.js';
import type { Streams } from './streams.js';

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

const OWN_OPTIONS = ['args', 'stdin', 'onStdout', 'onStderr', 'signal'];

function checkOwnArguments(program: string, options: Options): void {
  if (typeof program !== 'string' || program === '') throw new UsageError('the program must be a file name');
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw new UsageError("the options must be an object, such as { args: ['/?'] }");
  const { args = [], signal } = options;
  if (!Array.isArray(args)) throw new OptionError('args', 'must be a list');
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
  constructor(program: string, options: Options, driven: boolean) {
    checkOwnArguments(program, options);
    const { args = [], signal } = options;
    const settings = checkOptions(options, OWN_OPTIONS);
    const abort = (): void => this.session.stop(new AbortError('the run was aborted', { cause: signal?.reason }));
    if (signal?.aborted) throw new AbortError('the run was aborted', { cause: signal.reason });
    const [stdout, stderr] = [new Capture(options.onStdout), new Capture(options.onStderr)];
    const fail = (error: unknown): void => this.session.stop(error);
    const stdin = inputOf(options.stdin ?? (driven || settings.keys ? undefined : ''), settings, fail);
    this.settings = settings;
    this.captures = [stdout, stderr];
    this.session = new Session({ program, args }, settings, {
      stdout,
      stderr,
      stdin,
      awaitsSinks: true,
      watchesScreen: true,
      keyboardOpen: driven,
    });
    this.session.onDemand = driven && settings.clock !== undefined;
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
    return this.decode(this.captures[0]);
  }

  get stderr(): string {
    return this.decode(this.captures[1]);
  }

  /** Settles when the program ends. Under `clock`, asking for it lets the program run on by itself. */
  get exited(): Promise<Result> {
    this.session.onDemand = false;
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

  /** Resolves when the screen shows some text, or matches a RegExp. */
  async waitFor(wanted: string | RegExp, options?: WaitOptions): Promise<void> {
    if (typeof wanted !== 'string' && !(wanted instanceof RegExp))
      throw new UsageError('waitFor takes text or a RegExp');
    const what = typeof wanted === 'string' ? `"${wanted}"` : String(wanted);
    const isShown = (): boolean => this.screen.shows(wanted);
    if (await this.wait(isShown, () => what, options)) return;
    throw this.withScreen(
      MachineError,
      `the program ended with code ${(await this.result).exitCode} before showing ${what}`,
    );
  }

  /** Stops the machine, with its files written out. If the program was still running, `exited` rejects. */
  async close(): Promise<void> {
    this.session.stop(new AbortError('the session was closed'));
    await this.result.catch(() => {});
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

  private decode({ bytes }: Capture): string {
    return this.settings.text ? bytes.toString() : this.session.dos.codepage.decode(fromBytes(bytes));
  }
}

/** Runs a program to its end. Its exit code, whatever it is, is a result and not an error. */
export async function run(program: string, options: Options = {}): Promise<Result> {
  return new DosSession(program, options, false).exited;
}

/** Starts a program, to be driven through its keyboard and screen. */
export async function launch(program: string, options: Options = {}): Promise<DosSession> {
  return new DosSession(program, options, true);
}
