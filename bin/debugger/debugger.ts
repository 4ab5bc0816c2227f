import type { Address } from '../../core/asm/inspect.js';
import { Fault } from '../../core/cpu/faults.js';
import { readAll } from '../../dos/drives/drive.js';
import { attempt } from '../../dos/errors.js';
import { PSP_PARAGRAPHS, type Psp } from '../../dos/kernel/psp.js';
import { fromBytes } from '../../dos/text.js';
import { programPath } from '../../session/diagnosis.js';
import { MachineError } from '../../session/failures.js';
import type { Session } from '../../session/session.js';
import type { Terminal } from '../terminal/terminal.js';
import type { Commands, Workbench } from './commands.js';
import { controlCommands, watchLines } from './control-commands.js';
import { Dialogue } from './dialogue.js';
import { Execution, type Halt } from './execution.js';
import { DebugError } from './expression.js';
import { TYPES } from './formats.js';
import { HELP } from './help.js';
import { memoryCommands } from './memory-commands.js';
import { Stops } from './stops.js';
import { Symbols } from './symbols.js';
import { Target } from './target.js';
import { registerLines } from './views.js';

/** The user has left this machine: to quit, or to start again with these arguments. */
export class Departure extends Error {
  constructor(readonly restartWith?: readonly string[] | 'same') {
    super('left the debugger');
  }
}

const COMMANDS: Commands<Debugger> = {
  ...memoryCommands,
  ...controlCommands,
  H: (d) => d.print(HELP),
  '\\': (d) => d.print(d.session.screen.text()),
  Q(): void {
    throw new Departure();
  },
  L(_, text): void {
    throw new Departure(text === '' ? 'same' : [text]);
  },
};
const LONGEST_FIRST = Object.keys(COMMANDS).sort((a, b) => b.length - a.length);

/** CodeView's dialog commands, on one machine after another. Breakpoints and watches last across restarts. */
export class Debugger implements Workbench {
  readonly dialogue = new Dialogue();
  readonly stops = new Stops();
  session!: Session;
  target!: Target;
  nextData: Address | undefined;
  nextCode: Address | undefined;
  nextAssembly: Address | undefined;
  type = TYPES.B;
  showsWideRegisters = false;
  private execution!: Execution;
  private queued: string[] = [];
  private takeBack: (() => void) | undefined;

  constructor(private readonly terminal: Terminal | undefined) {}

  print(...lines: string[]): void {
    this.dialogue.print(...lines);
  }

  /**
   * Debugs a machine until the user leaves it. `ending` is its run; one that has not begun stops at its program's
   * entry point, and any other at once.
   */
  async debug(session: Session, begin: () => Promise<number>, isRunning: boolean): Promise<Departure> {
    const radix = this.target?.radix ?? 16;
    this.session = session;
    this.target = Object.assign(new Target(session.pc.machine), { radix });
    this.execution = new Execution(session, this.target, this.stops);
    const { execution } = this;
    if (this.terminal) this.terminal.onDebug = () => execution.breakIn();
    const first = this.run(() => execution.next());
    session.dos.onProgramStart = (psp) => {
      if (psp.parent === 0) return;
      session.dos.onProgramStart = () => {};
      this.loadSymbols(psp);
      execution.stopSoon();
    };
    if (isRunning) {
      session.dos.onProgramStart = () => {};
      this.loadSymbols(session.dos.psp);
      execution.breakIn();
    }
    // A crash leaves the machine to be looked at. Any other failure ends the dialogue.
    const failure = begin().then(
      (code) => execution.noteEnd(`Program terminated normally (${code})`),
      (error) => (error instanceof MachineError ? execution.noteEnd(error.message) : Promise.reject(error)),
    );
    const dialogue = first.then(() => this.converse());
    return Promise.race([dialogue, failure.then(() => dialogue)]);
  }

  async run(start: (execution: Execution) => Promise<Halt>): Promise<Halt> {
    if (this.execution.hasEnded) throw new DebugError('the program has ended; L starts it again');
    this.takeBack?.();
    const halt = await start(this.execution);
    this.takeBack = this.terminal?.lend();
    this.nextCode = this.nextAssembly = undefined;
    if (this.session.screen.cursor.column > 0) this.print('');
    if (halt.reason) this.print(halt.reason);
    if (!halt.hasEnded) this.print(...registerLines(this.target, this.showsWideRegisters), ...watchLines(this));
    if (halt.commands) this.queued = splitCommands(halt.commands);
    return halt;
  }

  private async converse(): Promise<Departure> {
    for (;;) {
      if (this.queued.length === 0) this.queued = splitCommands((await this.dialogue.ask('>')) ?? 'Q');
      try {
        await this.perform(this.queued.shift() ?? '');
      } catch (error) {
        if (error instanceof Departure) return error;
        if (!(error instanceof DebugError || error instanceof Fault)) throw error;
        this.queued = [];
        this.print(`Error: ${error instanceof Fault ? 'the processor refuses that value' : error.message}`);
      }
    }
  }

  private async perform(line: string): Promise<void> {
    if (line === '' || line.startsWith('*')) return;
    const name = LONGEST_FIRST.find((candidate) => line.toUpperCase().startsWith(candidate));
    if (name === undefined) throw new DebugError(`unknown command '${line}'; H lists them`);
    await COMMANDS[name](this, line.slice(name.length).trim());
  }

  /** The offsets in a .COM program's map count from its PSP, and those in an .EXE's from just after it. */
  private loadSymbols(psp: Psp): void {
    const { dos } = this.session;
    const program = attempt(() => dos.locate(programPath(dos) ?? '').entry);
    const map = program?.parent.find(`${program.long.replace(/\.[^.]*$/, '')}.MAP`);
    const text = map && attempt(() => fromBytes(readAll(map.parent.volume.drive, map.path)));
    this.target.symbols = new Symbols(text, psp.segment + (program?.short.endsWith('.COM') ? 0 : PSP_PARAGRAPHS));
  }
}

function splitCommands(line: string): string[] {
  return line.trim().startsWith('*')
    ? []
    : (line.match(/(?:"[^"]*"|'[^']*'|[^;])+/g) ?? []).map((command) => command.trim());
}
