import type { Routine } from '../bios/services.js';
import type { Dos } from '../dos/dos.js';
import { DosError } from '../dos/errors.js';
import type { Location } from '../dos/files/paths.js';
import { MAX_TAIL_LENGTH } from '../dos/kernel/psp.js';
import type { Shell } from '../dos/shell/shell.js';
import { CommandError, MAX_LINE } from '../dos/shell/syntax.js';
import { LoadError, UsageError } from './failures.js';
import type { Settings } from './options.js';
import { locateProgram } from './program-search.js';

/** What a machine is started for: a program, a line for the shell, or with neither, a prompt. */
export interface Task {
  readonly program?: string;
  readonly args?: readonly string[];
  readonly line?: string;
  /** Whether the program may only be looked for on the drives that are mounted already. */
  readonly isConfined?: boolean;
}

export interface PreparedTask {
  readonly location?: Location;
  perform(shell: Shell): Routine;
}

function encode({ codepage }: Dos, text: string, what: string, limit: number): string {
  const missing = [...text].find((character) => !codepage.canEncode(character));
  if (missing && !codepage.canEncode(text))
    throw new UsageError(`${what} has '${missing}', which is not in code page ${codepage.number}; see --codepage`);
  const encoded = codepage.encode(text);
  if (encoded.length > limit) throw new UsageError(`${what} is ${encoded.length} bytes long, and DOS allows ${limit}`);
  return encoded;
}

export function prepareTask(dos: Dos, task: Task, settings: Settings): PreparedTask {
  const { program, args = [], line, isConfined } = task;
  if (line !== undefined) {
    const lines = line.split(/\r?\n/).map((text) => encode(dos, text, 'the command line', MAX_LINE));
    return {
      *perform(shell): Routine {
        for (const text of lines) yield* shell.call(shell.runTyped(text));
      },
    };
  }
  if (program === undefined) return { perform: (shell) => shell.converse() };

  const location = locateProgram(dos, program, settings, isConfined);
  const tail = encode(dos, args.map((argument) => ` ${argument}`).join(''), 'the command tail', MAX_TAIL_LENGTH);
  function* start(shell: Shell): Routine {
    try {
      yield* shell.start(location, location.entry?.dosPath ?? '', tail);
    } catch (error) {
      throw error instanceof DosError || error instanceof CommandError
        ? new LoadError(`${program}: ${error.message}`)
        : error;
    }
  }
  return { location, perform: (shell) => shell.call(start(shell)) };
}
