import type { Routine } from '../../bios/services.js';
import type { Dos } from '../dos.js';
import { attempt, BreakRequest, DosError } from '../errors.js';
import { extensionOf } from '../files/names.js';
import { isDirectory, type Location } from '../files/paths.js';
import { ExitKind } from '../kernel/processes.js';
import type { Psp } from '../kernel/psp.js';
import type { BatchFile } from './batch-file.js';
import { Interruption, MULTIPLEX_VECTOR } from './dos-calls.js';
import { FileCalls } from './file-calls.js';
import * as language from './language.js'; // on demand
import { launch, type Program, searchFor } from './launcher.js';
import { driveNumberOf, findProgram, locateWord } from './search-path.js';
import {
  CommandError,
  DRIVE_CHANGE,
  ExitRequest,
  expand,
  internalName,
  LEADER,
  parsePipeline,
  programName,
  splitWords,
  TooDeep,
  withinLimit,
} from './syntax.js';
import { Variables } from './variables.js';

const MAX_NESTING = 100;
const MAX_HISTORY = 500;
const LINE_CLOCKS = 5000;
const SELECT_DRIVE = 0x0e00;

const enum Status {
  Failed = 1,
  CannotRun = 126,
  NotFound = 127,
  Interrupted = 130,
}

/** One running copy of the command interpreter. It is a real process, whose work is done on the host. */
export class Shell {
  readonly variables: Variables;
  readonly calls: FileCalls;
  echoes = true;
  errorLevel = 0;
  batch: BatchFile | undefined;
  /** Why the last command could not be carried out. */
  private failure: Status | undefined;
  private childFailure: Status | undefined;
  private depth = 0;
  private readonly history: string[] = [];

  /** `yieldPoint` is guest code that only returns. Calling it lets time pass, and the host's event loop turn. */
  constructor(
    readonly dos: Dos,
    readonly psp: Psp,
    private readonly yieldPoint: number,
  ) {
    this.variables = new Variables(dos, psp);
    this.calls = new FileCalls(dos, psp);
  }

  /** What the host is told at the end. */
  get status(): number {
    return this.failure ?? this.errorLevel;
  }

  /** What a DOS parent is told. An internal command cannot fail it: MS-DOS 4.0's makefiles DEL missing files. */
  get exitCode(): number {
    return this.failure === Status.Failed ? this.errorLevel : this.status;
  }

  /** A shell that this one started has ended. The host still hears of its failure. */
  noteEndOf(child: Shell): void {
    this.childFailure = child.failure;
  }

  print(text: string): Routine {
    return this.calls.print(text);
  }

  *breathe(): Routine {
    const { cpu, services, keyboard, pc } = this.dos;
    cpu.charge(LINE_CLOCKS);
    pc.idle.noteWork();
    yield* services.callFar(this.yieldPoint, {});
    keyboard.checkBreak();
  }

  /** Does something that a user asked for, to its end or until Ctrl-C. Returns false after EXIT. */
  *supervise(work: Routine): Routine<boolean> {
    try {
      yield* work;
    } catch (error) {
      if (error instanceof ExitRequest) return false;
      if (error instanceof TooDeep) {
        this.failure = Status.Failed;
        yield* this.calls.complain(error.message);
        return true;
      }
      if (!(error instanceof BreakRequest)) throw error;
      this.failure = Status.Interrupted;
      if (!(error instanceof Interruption)) yield* this.dos.console.echo('^C\r\n');
    }
    return true;
  }

  /** Prompts until EXIT, or the end of redirected input. */
  *converse(): Routine {
    while (yield* this.supervise(this.askAndRun()));
  }

  runTyped(line: string): Routine {
    return this.runLine(expand(line, (name) => this.variables.get(name)));
  }

  /** Runs a command, and the batch file that it may start, to the end. Then an outer batch file goes on. */
  *call(command: Routine): Routine {
    const { batch: outer, echoes } = this;
    this.batch = undefined;
    try {
      yield* this.nested(command);
      const started = this.batch !== undefined;
      yield* this.nested(this.runBatchLines());
      if (started) this.echoes = echoes;
    } catch (error) {
      this.echoes = echoes;
      throw error;
    } finally {
      this.batch = outer;
    }
  }

  *nested(work: Routine): Routine {
    if (this.depth >= MAX_NESTING) throw new TooDeep(`Commands are nested more than ${MAX_NESTING} deep`);
    this.depth++;
    try {
      yield* work;
    } finally {
      this.depth--;
    }
  }

  /** One command, with no redirection in it. A batch file only becomes the current one. */
  *execute(text: string): Routine {
    const { dos, calls } = this;
    const given = text.replace(LEADER, '');
    if (given === '') return;
    this.failure = undefined;
    if (DRIVE_CHANGE.test(given)) {
      yield* calls.call({ ax: SELECT_DRIVE, dx: dos.paths.drive(driveNumberOf(given)).index });
      return;
    }
    const command = dos.services.isHooked(MULTIPLEX_VECTOR) ? yield* language.offerCommand(calls, given) : given;
    const name = internalName(command);
    const internal = language.COMMANDS.get(name);
    const tail = command.slice(name.length);
    if (internal && /^[ \t]*\/\?/.test(tail)) yield* this.print(`${name} ${internal.usage}\r\n`);
    else if (internal) yield* internal.run(this, tail) ?? [];
    else if (command !== '') yield* this.runExternal(command);
  }

  /** Throws a DosError if the program cannot be loaded. */
  start(location: Location, name: string, tail: string): Routine {
    return this.startProgram({ path: location.entry?.dosPath ?? name, location }, name, tail);
  }

  /** Reports a command's failure, and goes on. */
  *reporting(work: Routine): Routine {
    try {
      yield* work;
    } catch (error) {
      if (!(error instanceof CommandError || error instanceof DosError)) throw error;
      this.failure ??= Status.Failed;
      yield* this.calls.complain(error.message);
    }
  }

  *echoCommand(line: string): Routine {
    if (!this.echoes || line.startsWith('@')) return;
    yield* this.showPrompt();
    yield* this.print(`${line}\r\n`);
  }

  private *startProgram(program: Program, name: string, tail: string): Routine {
    if (extensionOf(program.path) === 'BAT') {
      const batch = new language.BatchFile(this.calls, program, [name, ...splitWords(tail)]);
      yield* batch.load();
      this.batch = batch;
      this.failure = undefined;
      return;
    }
    const result = yield* launch(this.calls, program, tail);
    this.errorLevel = result & 0xff;
    this.failure = this.childFailure;
    this.childFailure = undefined;
    if (result === ExitKind.CtrlC << 8) throw new Interruption();
  }

  private *askAndRun(): Routine {
    const { dos, history } = this;
    if (this.echoes) yield* this.showPrompt();
    let hasEnded = false;
    const line = yield* this.calls.readLine(history.at(-1), {
      conveniences: { history, complete: (before) => language.completions(dos, before) },
      onEnd(): void {
        hasEnded = true;
      },
    });
    if (hasEnded) throw new ExitRequest();
    if (line.trim() !== '' && line !== history.at(-1) && history.push(line) > MAX_HISTORY) history.shift();
    yield* this.call(this.runTyped(line));
  }

  private showPrompt(): Routine {
    return this.print(`\r\n${language.promptText(this.dos, this.variables.get('PROMPT'))}`);
  }

  private *runBatchLines(): Routine {
    while (this.batch !== undefined) yield* this.reporting(this.runBatchLine(this.batch));
  }

  private *runBatchLine(batch: BatchFile): Routine {
    this.batch = undefined;
    const source = yield* batch.readLine();
    if (source === undefined) return;
    this.batch = batch;
    const line = expand(withinLimit(source), (name) => this.variables.get(name), batch.parameters).trimStart();
    yield* this.echoCommand(line);
    yield* this.runLine(line);
  }

  private *runLine(line: string): Routine {
    yield* this.breathe();
    yield* this.reporting(this.runStages(line));
  }

  private *runStages(line: string): Routine {
    withinLimit(line);
    const pipeline = parsePipeline(
      /^[ \t@]*rem\b/i.test(line) ? line.replaceAll('|', ' ').replace(/<.*|>+\s*$/, '') : line,
      (path) => isDirectory(attempt(() => locateWord(this.dos, path))?.facts),
    );
    const { commands, input, output } = pipeline;
    // A mistyped command is not to empty the file that its output was meant for.
    const isPlain = commands.length === 1 && ((input ?? output) === undefined || this.isUnknown(commands[0]));
    if (isPlain) yield* this.execute(commands[0]);
    else yield* language.runPipeline(this.calls, pipeline, (text) => this.runRedirected(text));
  }

  /** Whether it is certain that there is no such command. */
  private isUnknown(text: string): boolean {
    const { dos } = this;
    const command = text.replace(LEADER, '');
    if (command === '' || language.COMMANDS.has(internalName(command)) || DRIVE_CHANGE.test(command)) return false;
    if (dos.services.isHooked(0x21) || dos.services.isHooked(MULTIPLEX_VECTOR)) return false;
    return findProgram(dos, programName(command), this.variables.get('PATH')) === undefined;
  }

  /** A batch file that is started with redirection runs to its end under it. A false IF ends the pipeline. */
  private *runRedirected(text: string): Routine<boolean> {
    const { batch } = this;
    this.failure = undefined;
    const command = yield* language.passConditions(this, text);
    if (command === undefined) return false;
    yield* this.reporting(this.execute(language.withSilentLoop(command)));
    if (this.batch !== batch) yield* this.nested(this.runBatchLines());
    return true;
  }

  private *runExternal(command: string): Routine {
    const name = programName(command);
    const program = yield* searchFor(this.calls, name, this.variables.get('PATH'));
    this.failure = program ? Status.CannotRun : Status.NotFound;
    if (program === undefined) this.dos.paths.drive(driveNumberOf(name));
    if (program === undefined) throw new CommandError(`Bad command or file name - ${name}`);
    try {
      yield* this.startProgram(program, name, command.slice(name.length));
    } catch (error) {
      throw error instanceof DosError ? new CommandError(`Cannot execute ${program.path}: ${error.message}`) : error;
    }
  }
}
