/** How the shell reads a line. */
import type { Routine } from '../../bios/services.js';
import { DosError } from '../errors.js';

/** A command has failed, and this is what to tell the user. */
export class CommandError extends Error {}

/** Adds the name of a file to what DOS has against it. */
export function* concerning<T>(word: string, work: Routine<T>): Routine<T> {
  try {
    return yield* work;
  } catch (error) {
    throw error instanceof DosError ? new CommandError(`${error.message} - ${unquote(word)}`) : error;
  }
}

/** Ends the shell, from any depth. */
export class ExitRequest extends Error {}

/** Ends all the batch files that are running. Those that went on would only call themselves again. */
export class TooDeep extends Error {}

export const MAX_LINE = 1024;

export function withinLimit(line: string): string {
  if (line.length > MAX_LINE) throw new CommandError(`Line is longer than ${MAX_LINE} characters`);
  return line;
}

/** Wherever they stand, the input is the first command's and the output the last one's. */
export interface Pipeline {
  commands: string[];
  input?: string;
  output?: string;
  appends: boolean;
}

/** A quote that has no partner hides nothing. */
const PIECE = /("[^"]*"|"|[^"<>|]+)|(\|)|(<|>>?)[ \t,;=]*("[^"]*"?|[^ \t,;=<>|]*)/g;

/** A slash ends a file's name and begins a switch, unless what comes before it `isFolder`. */
export function parsePipeline(line: string, isFolder: (path: string) => boolean): Pipeline {
  const commands = [''];
  const pipeline: Pipeline = { commands, appends: false };
  for (const [, text, pipe, arrow, word] of line.matchAll(PIECE)) {
    if (text !== undefined) commands[commands.length - 1] += text;
    else if (pipe) commands.push('');
    else {
      const stem = /^[^"/]+(?=\/)/.exec(word)?.[0];
      const name = stem === undefined || isFolder(stem) ? word : stem;
      commands[commands.length - 1] += word.slice(name.length);
      Object.assign(pipeline, arrow === '<' ? { input: name } : { output: name, appends: arrow === '>>' });
    }
  }
  if (commands.length > 1 && commands.some((text) => text.trim() === '')) throw new CommandError('Syntax error');
  return pipeline;
}

/** What may stand before a command. */
export const LEADER = /^[ \t,;=@]+/;
export const DRIVE_CHANGE = /^[a-z]:(\\?[ \t]*$|[ \t,;=])/i;

/** An internal command's name, in capitals, ends at any character that a file's name cannot have. */
export function internalName(command: string): string {
  return /^[a-z]{2,}(?=$|[ \t,;=/\\.+[\]":])/i.exec(command)?.[0].toUpperCase() ?? '';
}

export function programName(command: string): string {
  return /^(?:"[^"]*"?|[^ \t,;=/"])*/.exec(command)?.[0] ?? '';
}

export function skipDelimiters(text: string): string {
  return text.replace(/^[ \t,;=]+/, '');
}

/** The drive and directories that a word begins with. */
export function folderOf(word: string): string {
  return /^(?:.*[\\/]|"?.:)/s.exec(word)?.[0] ?? '';
}

/** Words are separated by blanks, commas, semicolons and equals signs, except between quotes. */
export function splitWords(text: string): string[] {
  return text.match(/(?:"[^"]*"?|[^ \t,;="])+/g) ?? [];
}

export function capitalised(message: string): string {
  return message.charAt(0).toUpperCase() + message.slice(1);
}

export function unquote(word: string): string {
  return word.replaceAll('"', '');
}

/** Separates /switches, in capitals and without their slash, from names. Rejects those that `known` does not match. */
export function splitSwitches(text: string, known: RegExp, mostNames: number): { names: string[]; switches: string[] } {
  const parts = text.match(/\/[^ \t,;=/+]*|(?:"[^"]*"?|[^ \t,;="/])+/g) ?? [];
  const switches = parts.filter((part) => part[0] === '/').map((part) => part.slice(1).toUpperCase());
  const names = parts.filter((part) => part[0] !== '/');
  const unknown = parts.find((part) => part[0] === '/' && !known.test(part.slice(1).toUpperCase()));
  if (unknown !== undefined) throw new CommandError(`Invalid switch - ${unknown}`);
  if (names.length > mostNames) throw new CommandError(`Too many parameters - ${names[mostNames]}`);
  return { names, switches };
}

export const NO_SWITCHES = /(?!)/;

export function required(name: string | undefined): string {
  if (name === undefined) throw new CommandError('Required parameter missing');
  return name;
}

/** Fills in %1 and %NAME% in a batch file. Typed lines have no parameters, and keep the names that are not set. */
export function expand(
  line: string,
  variable: (name: string) => string | undefined,
  parameters?: readonly string[],
): string {
  if (parameters === undefined) return line.replace(/%([^% \t]+)%/g, (whole, name) => variable(name) ?? whole);
  return line.replace(
    /%(?:(%)|(\d)|([^%]*)%)?/g,
    (_, percent, digit, name) => percent ?? (digit ? parameters[digit] : name && variable(name)) ?? '',
  );
}
