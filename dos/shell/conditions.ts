/** IF. */
import type { Routine } from '../../bios/services.js';
import { FileAttribute } from '../files/directory.js';
import { attempting } from './dos-calls.js';
import type { Shell } from './shell.js';
import { CommandError, skipDelimiters } from './syntax.js';

/** Quotes hold a word together only if they are all round it. */
const WORD = /^(?:"[^"]*"(?=[ \t,;=])|[^ \t,;=]+)/;
const FILE_NAME = /^(?:"[^"]*"|[^ \t,;=])+/;

/** Returns a word, and what follows it. Something has to. */
function takeWord(text: string, pattern = WORD): [word: string, rest: string] {
  const start = skipDelimiters(text);
  const word = pattern.exec(start)?.[0] ?? '';
  if (word === start) throw new CommandError('Syntax error');
  return [word, start.slice(word.length)];
}

/** Any character counts as a digit, and the sum is a byte. Batch files test for letters that way. */
function levelOf(word: string): number {
  return [...word].reduce((level, digit) => (10 * level + digit.charCodeAt(0) - 0x30) & 0xff, 0);
}

function* evaluate(shell: Shell, text: string): Routine<[holds: boolean, rest: string]> {
  const [first, afterFirst] = takeWord(text);
  const keyword = first.toUpperCase();
  if (keyword === 'ERRORLEVEL') {
    const [level, rest] = takeWord(afterFirst);
    return [shell.errorLevel >= levelOf(level), rest];
  }
  if (keyword === 'EXIST') {
    const [name, rest] = takeWord(afterFirst, FILE_NAME);
    const found = yield* attempting(shell.calls.find(name, FileAttribute.Hidden | FileAttribute.System, 1));
    return [Boolean(found?.length), rest];
  }
  // All between the first word and the signs is passed over, so a variable may hold a blank.
  const signs = /^[^=]*==/.exec(afterFirst)?.[0];
  if (signs === undefined) throw new CommandError('Syntax error');
  const [second, rest] = takeWord(afterFirst.slice(signs.length));
  return [first === second, rest];
}

/** `text` is what follows IF. Returns the command, or undefined if the condition does not hold. */
export function* commandIfTrue(shell: Shell, text: string): Routine<string | undefined> {
  const nots = /^(?:[ \t,;=]*not(?=[ \t,;=]))*/i.exec(text)?.[0] ?? '';
  const isNegated = (nots.match(/not/gi)?.length ?? 0) % 2 === 1;
  const [holds, rest] = yield* evaluate(shell, text.slice(nots.length));
  return holds === isNegated ? undefined : rest;
}

/** As `commandIfTrue`, for all the IFs that a command begins with. */
export function* passConditions(shell: Shell, text: string): Routine<string | undefined> {
  let command: string | undefined = text;
  while (command !== undefined) {
    const condition: string | undefined = /^[ \t,;=@]*if([ \t,;=].*)$/is.exec(command)?.[1];
    if (condition === undefined) break;
    command = yield* commandIfTrue(shell, condition);
  }
  return command;
}
