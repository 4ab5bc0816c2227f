/** The commands that batch files are made of. */
import type { Routine } from '../../../bios/services.js';
import { Control } from '../../../bios/video/display.js';
import { attempt, BreakRequest } from '../../errors.js';
import { FileAttribute } from '../../files/directory.js';
import { hasWildcards } from '../../files/names.js';
import { findAll, findFirst } from '../../files/search.js';
import { Strategy } from '../../kernel/arena.js';
import { linkUpperMemory } from '../../services/memory-blocks.js';
import { locateWord } from '../search-path.js';
import type { Shell } from '../shell.js';
import { CommandError, ExitRequest, splitWords } from '../syntax.js';
import type { Commands, InternalCommand } from './command.js';

const CONDITION =
  /^[ \t]*(not[ \t]+)?(?:errorlevel[ \t=]+(\d+)|exist[ \t]+("[^"]*"|\S+)|("[^"]*"|[^ \t=]+)[ \t]*==[ \t]*("[^"]*"|\S+))[ \t]+(\S.*)$/is;
const LOOP = /^[ \t]*(%\S)[ \t]+in[ \t]*\(([^)]*)\)[ \t]*do[ \t]+(\S.*)$/is;

export function* waitForKey(shell: Shell): Routine {
  yield* shell.print('Press any key to continue . . .');
  const key = yield* shell.dos.standardIo.readKey();
  if (key === Control.CtrlC) throw new BreakRequest();
  if (key === 0) yield* shell.dos.standardIo.readKey();
  yield* shell.print('\r\n');
}

function* runIf(shell: Shell, text: string): Routine {
  const [, not, level, name, left, right, command] = CONDITION.exec(text) ?? [];
  if (command === undefined) throw new CommandError('Syntax error');
  const exists = (): boolean =>
    attempt(() => findFirst(locateWord(shell.dos, name, true), FileAttribute.Hidden | FileAttribute.System, 0)) !==
    undefined;
  const holds = level ? shell.errorLevel >= Number(level) : name ? exists() : left === right;
  if (holds !== Boolean(not)) yield* shell.nested(shell.execute(command));
}

function expandWildcards({ dos }: Shell, word: string): string[] {
  if (!hasWildcards(word)) return [word];
  const folder = /^.*[\\:]/.exec(word)?.[0] ?? '';
  return (attempt(() => findAll(locateWord(dos, word, true))) ?? []).map(({ short }) => folder + short);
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
  const jumps = batch?.jumps;
  for (const item of splitWords(set).flatMap((word) => expandWildcards(shell, word))) {
    const line = command.split(variable).join(item);
    yield* shell.breathe();
    yield* shell.echoCommand(line);
    yield* shell.reporting(batch ? shell.nested(shell.execute(line)) : shell.call(shell.execute(line)));
    if (shell.batch !== batch || batch?.jumps !== jumps) return;
  }
}

function* echo(shell: Shell, text: string): Routine {
  const word = text.trim().toUpperCase();
  if (word === 'ON' || word === 'OFF') shell.echoes = word === 'ON';
  else yield* shell.print(word === '' ? `ECHO is ${shell.echoes ? 'on' : 'off'}\r\n` : `${text.slice(1)}\r\n`);
}

const loadHigh: InternalCommand = {
  usage: 'program [arguments]',
  *run(shell, text): Routine {
    const { arena } = shell.dos;
    const { strategy, isUpperLinked } = arena;
    attempt(() => linkUpperMemory(shell.dos, true));
    arena.strategy = Strategy.UpperFirst;
    try {
      yield* shell.nested(shell.execute(text));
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
  PAUSE: { usage: '', run: waitForKey },
  REM: { usage: '[comment]', run: () => {} },
  SHIFT: {
    usage: '',
    run(shell): void {
      shell.batch?.parameters.shift();
    },
  },
};
