import type { Routine } from '../../bios/services.js';
import type { Dos } from '../dos.js';
import { refuseForeignFile, SAMPLE_SIZE } from '../drives/foreign-files.js';
import { BreakRequest, DosError } from '../errors.js';
import { Handle } from '../files/handles.js';
import { extensionOf } from '../files/names.js';
import { OpenMode } from '../files/open-file.js';
import type { Location } from '../files/paths.js';
import { driveIndex } from '../files/volume.js';
import { ExitKind } from '../kernel/processes.js';
import type { Psp } from '../kernel/psp.js';
import { toBytes } from '../text.js';
import { BatchFile } from './batch-file.js';
import { withSilentLoop } from './commands/flow.js';
import { COMMANDS } from './commands/index.js';
import { launch } from './launcher.js';
import { completions, promptText } from './prompt.js';
import { runPipeline } from './redirection.js';
import { findProgram } from './search-path.js';
import { CommandError, ExitRequest, expand, parsePipeline, splitWords, TooDeep, withinLimit } from './syntax.js';
import { Variables } from './variables.js';

const MAX_NESTING = 100;
const MAX_HISTORY = 500;
const LINE_CLOCKS = 5000;

const enum Status {
  Failed = 1,
  CannotRun = 126,
  NotFound = 127,
  Interrupted = 130,
}

/** One running copy of the command interpreter. It is a real process, whose work is done on the host. */
export class Shell {
  readonly variables: Variables;
  echoes = true;
  errorLevel = 0;
  batch: BatchFile | undefined;
  /** Why the last command could not be carried out. */
  private failure: Status | undefined;
  private depth = 0;
  private readonly history: string[] = [];

  /** `yieldPoint` is guest code that only returns. Calling it lets time pass, and the host's event loop turn. */
  constructor(
    readonly dos: Dos,
    readonly psp: Psp,
    private readonly yieldPoint: number,
  ) {
    this.variables = new Variables(dos, psp);
  }

  /** What the host is told at the end. */
  get status(): number {
    return this.failure ?? this.errorLevel;
  }

  /** What a DOS parent is told. Makefiles count on 0 from a DEL that finds nothing, MS-DOS 4.0's own among them. */
  get exitCode(): number {
    return this.failure === Status.Failed ? 0 : this.status;
  }

  print(text: string): Routine {
    return this.dos.standardIo.write(toBytes(text));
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
        yield* this.complain(error);
        return true;
      }
      if (!(error instanceof BreakRequest)) throw error;
      this.failure = Status.Interrupted;
      if (error.message === '') yield* this.dos.console.write(toBytes('^C\r\n'), this.dos.console.echoSink, false);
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
      if (started && outer === undefined) this.echoes = echoes;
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
    const command = text.replace(/^[ \t,;=@]+/, '');
    if (command === '') return;
    const name = /^[a-z]+(?=$|[ \t,;=/\\.+[\]"]|:(?<=echo:|goto:))/i.exec(command)?.[0] ?? '';
    const internal = COMMANDS.get(name.toUpperCase());
    const drive = /^([a-z]):\\?[ \t]*$/i.exec(command)?.[1];
    if (internal || drive) this.failure = undefined;
    if (drive) this.dos.state.drive = this.dos.paths.volume(driveIndex(drive) + 1).index;
    else if (internal === undefined) yield* this.runExternal(command);
    else if (/^[ \t]*\/\?/.test(command.slice(name.length)))
      yield* this.print(`${name.toUpperCase()} ${internal.usage}\r\n`);
    else yield* internal.run(this, command.slice(name.length)) ?? [];
  }

  /** Throws a DosError if the program cannot be loaded. */
  *start(location: Location, name: string, tail: string): Routine {
    if (extensionOf(location.entry?.short ?? '') === 'BAT') {
      this.batch = new BatchFile(this.dos, location, [name, ...splitWords(tail)]);
      return;
    }
    const sample = this.dos.files.using(location, OpenMode.Read, (file) => file.readNow(SAMPLE_SIZE).slice());
    refuseForeignFile(sample, extensionOf(location.entry?.short ?? ''));
    const result = yield* launch(this.dos, this.psp, location.entry?.dosPath ?? name, tail);
    this.errorLevel = result & 0xff;
    this.failure = undefined;
    if (result === ExitKind.CtrlC << 8) throw new BreakRequest('already shown');
  }

  /** Reports a command's failure, and goes on. */
  *reporting(work: Routine): Routine {
    try {
      yield* work;
    } catch (error) {
      if (!(error instanceof CommandError || error instanceof DosError)) throw error;
      this.failure ??= Status.Failed;
      yield* this.complain(error);
    }
  }

  *echoCommand(line: string): Routine {
    if (!this.echoes || line.startsWith('@')) return;
    yield* this.showPrompt();
    yield* this.print(`${line}\r\n`);
  }

  *readAnswer(): Routine<string> {
    const answer = yield* this.dos.standardIo.readLine(127, '');
    yield* this.dos.standardIo.echo('\n');
    return answer;
  }

  private complain({ message }: Error): Routine {
    return this.dos.standardIo.write(toBytes(`${message[0].toUpperCase()}${message.slice(1)}\r\n`), Handle.Error);
  }

  private *askAndRun(): Routine {
    const { dos, history } = this;
    if (this.echoes) yield* this.showPrompt();
    dos.standardIo.lineRequest = {
      buffer: 0,
      conveniences: { history, complete: (before) => completions(dos, before) },
      onEnd: () => {
        throw new ExitRequest();
      },
    };
    const line = yield* dos.standardIo.readLine(127, history.at(-1) ?? '', 0);
    yield* dos.standardIo.echo('\n');
    if (line.trim() !== '' && line !== history.at(-1) && history.push(line) > MAX_HISTORY) history.shift();
    yield* this.call(this.runTyped(line));
  }

  private showPrompt(): Routine {
    return this.print(`\r\n${promptText(this.dos, this.variables.get('PROMPT'))}`);
  }

  private *runBatchLines(): Routine {
    while (this.batch !== undefined) yield* this.reporting(this.runBatchLine(this.batch));
  }

  private *runBatchLine(batch: BatchFile): Routine {
    this.batch = undefined;
    const source = batch.readLine();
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
    const stages = parsePipeline(/^[ \t@]*rem\b/i.test(line) ? line.replaceAll('|', ' ').replace(/<.*/, '') : line);
    const [{ text, input, output }] = stages;
    if (stages.length === 1 && !input && !output) yield* this.execute(text);
    else yield* runPipeline(this.dos, stages, (stage) => this.runRedirected(stage));
  }

  /** A batch file that is started with redirection runs to its end under it. */
  private *runRedirected(text: string): Routine {
    const { batch } = this;
    yield* this.reporting(this.execute(withSilentLoop(text)));
    if (this.batch !== batch) yield* this.nested(this.runBatchLines());
  }

  private *runExternal(command: string): Routine {
    const name = /^(?:"[^"]*"?|[^ \t,;=/"])*/.exec(command)?.[0] ?? '';
    const location = findProgram(this.dos, name, this.variables.get('PATH'));
    this.failure = location ? Status.CannotRun : Status.NotFound;
    if (location === undefined) throw new CommandError(`Bad command or file name - ${name}`);
    try {
      yield* this.start(location, name, command.slice(name.length));
      this.failure = undefined;
    } catch (error) {
      throw error instanceof DosError
        ? new CommandError(`Cannot execute ${location.entry?.dosPath}: ${error.message}`)
        : error;
    }
  }
}
