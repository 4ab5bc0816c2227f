/** The commands that batch files are made of. */
import type { Routine } from '../../../bios/services.js';
import { attempt } from '../../errors.js';
import { hasWildcards } from '../../files/names.js';
import { Strategy } from '../../kernel/arena.js';
import { linkUpperMemory } from '../../services/memory-blocks.js';
import { commandIfTrue } from '../conditions.js';
import { attempting, type DosCalls } from '../dos-calls.js';
import type { Shell } from '../shell.js';
import { CommandError, ExitRequest, splitWords } from '../syntax.js';
import type { Commands, InternalCommand } from './command.js';

/** The set ends at the first bracket that DO follows. */
const LOOP = /^[ \t,;=]*(%[^ \t,;=])[ \t,;=]+in[ \t,;=]*\((.*?)\)[ \t,;=]*do[ \t,;=]+([^ \t,;=].*)$/is;

export function* waitForKey(calls: DosCalls): Routine {
  yield* calls.print('Press any key to continue . . .');
  yield* calls.readKey();
  yield* calls.print('\r\n');
}

function* runIf(shell: Shell, text: string): Routine {
  const command = yield* commandIfTrue(shell, text);
  if (command !== undefined) yield* shell.nested(shell.execute(command));
}

function* expandWildcards({ calls }: Shell, word: string): Routine<string[]> {
  if (!hasWildcards(word)) return [word];
  const closing = word.includes('"') && /[\\/:]/.test(word) ? '"' : '';
  return (yield* attempting(calls.find(word)))?.map(({ path }) => path + closing) ?? [];
}

/** Keeps the commands that a redirected FOR echoes out of its output. */
export function withSilentLoop(text: string): string {
  return text.replace(/^[ \t@]*for[ \t][^)]*\)[ \t]*do[ \t]+/i, '$&@');
}

function* runFor(shell: Shell, text: string): Routine {
  const [, variable, set, command] = LOOP.exec(text) ?? [];
  if (command === undefined) throw new CommandError('Syntax error');
  if (/^@*for[ \t]/i.test(command)) throw new CommandError('FOR cannot be nested');
  const { batch } = shell;
  // A GOTO does not end the loop: it only says where to go on afterwards.
  for (const word of splitWords(set)) {
    for (const item of yield* expandWildcards(shell, word)) {
      const line = command.split(variable).join(item);
      yield* shell.breathe();
      yield* shell.echoCommand(line);
      yield* shell.reporting(batch ? shell.nested(shell.execute(line)) : shell.call(shell.execute(line)));
      if (shell.batch !== batch || batch?.hasFailed) return;
    }
  }
}

function* echo(shell: Shell, text: string): Routine {
  const setting = /^[ \t]*=?[ \t]*(on|off)[ \t]*$/i.exec(text)?.[1];
  if (setting) shell.echoes = setting.toUpperCase() === 'ON';
  else
    yield* shell.print(
      /^[ \t]*=?[ \t]*$/.test(text) ? `ECHO is ${shell.echoes ? 'on' : 'off'}\r\n` : `${text.slice(1)}\r\n`,
    );
}

const loadHigh: InternalCommand = {
  usage: 'program [arguments]',
  *run(shell, text): Routine {
    const { arena } = shell.dos;
    const { strategy, isUpperLinked } = arena;
    attempt(() => linkUpperMemory(shell.dos, true));
    arena.strategy = Strategy.UpperFirst;
    try {
      yield* shell.nested(shell.execute(text.replace(/^([ \t]*\/(s|l:[\d,;]*)(?=[ \t/]))+/i, '')));
    } finally {
      arena.strategy = strategy;
      attempt(() => linkUpperMemory(shell.dos, isUpperLinked));
    }
  },
};

export const flowCommands: Commands = {
  CALL: { usage: 'batch-file [arguments]', run: (shell, text) => shell.call(shell.execute(text)) },
  ECHO: { usage: '[ON | OFF | message]', run: echo },
  EXIT: {
    usage: '[code]',
    run(shell, text): void {
      if (/^\s*\d+\s*$/.test(text)) shell.errorLevel = Number(text) & 0xff;
      throw new ExitRequest();
    },
  },
  FOR: { usage: '%v IN (set) DO command', run: runFor },
  GOTO: { usage: 'label', run: (shell, text) => shell.batch?.goTo(text) },
  IF: { usage: '[NOT] ERRORLEVEL n | a==b | EXIST file  command', run: runIf },
  LH: loadHigh,
  LOADHIGH: loadHigh,
  PAUSE: { usage: '', run: ({ calls }) => waitForKey(calls) },
  REM: { usage: '[comment]', run: () => {} },
  SHIFT: {
    usage: '',
    run(shell): void {
      shell.batch?.parameters.shift();
    },
  },
};
