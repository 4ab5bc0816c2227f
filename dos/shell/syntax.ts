/** How the shell reads a line. */

/** A command has failed, and this is what to tell the user. */
export class CommandError extends Error {}

/** Ends the shell, from any depth. */
export class ExitRequest extends Error {}

/** Ends all the batch files that are running. Those that went on would only call themselves again. */
export class TooDeep extends Error {}

export const MAX_LINE = 1024;

export function withinLimit(line: string): string {
  if (line.length > MAX_LINE) throw new CommandError(`Line is longer than ${MAX_LINE} characters`);
  return line;
}

/** One command of a pipeline. */
export interface Stage {
  text: string;
  input?: string;
  output?: string;
  appends?: boolean;
}

const PIECE = /("[^"]*"?|[^"<>|]+)|(\|)|(<|>>?)[ \t,;=]*("[^"]*"?|[^ \t,;=<>|]*)/g;

export function parsePipeline(line: string): Stage[] {
  const stages: Stage[] = [{ text: '' }];
  for (const [, text, pipe, arrow, name] of line.matchAll(PIECE)) {
    const stage = stages[stages.length - 1];
    if (text !== undefined) stage.text += text;
    else if (pipe) stages.push({ text: '' });
    else if (name === '') throw new CommandError('Syntax error');
    else if (arrow === '<') stage.input = name;
    else Object.assign(stage, { output: name, appends: arrow === '>>' });
  }
  if (stages.length > 1 && stages.some(({ text }) => text.trim() === '')) throw new CommandError('Syntax error');
  return stages;
}

/** Words are separated by blanks, commas, semicolons and equals signs, except between quotes. */
export function splitWords(text: string): string[] {
  return text.match(/(?:"[^"]*"?|[^ \t,;="])+/g) ?? [];
}

export function unquote(word: string): string {
  return word.replaceAll('"', '');
}

/** Separates /switches, in capitals and without their slash, from names. Rejects those that `known` does not match. */
export function splitSwitches(text: string, known: RegExp, mostNames: number): { names: string[]; switches: string[] } {
  const parts = text.match(/\/[^ \t,;=/+]*|(?:"[^"]*"?|[^ \t,;="/])+/g) ?? [];
  const switches = parts.filter((part) => part[0] === '/').map((part) => part.slice(1).toUpperCase());
  const names = parts.filter((part) => part[0] !== '/');
  const unknown = switches.find((name) => !known.test(name));
  if (unknown !== undefined) throw new CommandError(`Invalid switch - /${unknown}`);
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
