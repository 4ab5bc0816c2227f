import { parseDocument, type YAMLError } from 'yaml';
import type { Codepage } from '../../dos/codepage.js';
import { DosrunError, UsageError } from '../../session/failures.js';
import { openCodepage } from '../../session/host/codepages.js';
import { KeyScriptError, parseKeyScript, type ScriptStep } from '../../session/input/key-script.js';
import { checkOptions, OptionError, type Settings } from '../../session/options.js';
import { readUserText } from './user-text.js';
import { Mistake, Validator } from './validate.js';

// These are the shapes of schema/scenario.json.
export type Texts = string | string[];
export type Contents = string | { hex: string };

export interface Tests {
  equals?: string;
  contains?: Texts;
  lacks?: Texts;
  matches?: string;
  hex?: string;
  exists?: boolean;
}

export interface ColourTest {
  text?: string;
  row?: number;
  column?: number;
  foreground?: string;
  background?: string;
  blink?: boolean;
}

export interface Expectations {
  exitCode?: number;
  stdout?: string | Tests;
  stderr?: string | Tests;
  printer?: string | Tests;
  files?: Record<string, string | Tests>;
  screen?: Texts | Tests;
  cursor?: { row?: number; column?: number; visible?: boolean };
  colours?: ColourTest[];
  snapshot?: string;
}

export interface Step {
  type?: string;
  wait?: string;
  sleep?: number;
  expect?: Expectations;
}

interface Fields {
  name?: string;
  program?: string;
  command?: string;
  args?: Texts;
  stdin?: Contents;
  options?: object;
  files?: Record<string, Contents>;
  steps?: Step[];
  expect?: Expectations;
}

const DEFAULTS = { clock: '1991-06-11T09:00:00', timeout: 30 };

/** Key names and DOS paths are where YAML's own notation gets in the way. */
function describeSyntaxError({ code, message, pos: [offset] }: YAMLError, source: string): string {
  if (code === 'MULTIPLE_DOCS') return 'a file holds one scenario';
  if (code === 'BAD_DQ_ESCAPE') return `${message}; put single quotes round text that has a backslash`;
  const before = source.slice(source.lastIndexOf('\n', offset) + 1, offset);
  return /\btype: +\{/.test(before) ? `${message}; put quotes round text that begins with {` : message;
}

/** A scenario file, read and checked. Every mistake in it is a UsageError with the file and the line. */
export class Scenario {
  readonly fields: Fields;
  readonly settings: Settings;
  readonly codepage: Codepage;
  /** What each step gives to the typist. */
  readonly scripts: readonly (readonly ScriptStep[])[];
  private readonly source: string;
  private readonly offsets: ReadonlyMap<string, number>;

  constructor(readonly file: string) {
    this.source = readUserText(file);
    const document = parseDocument(this.source, { schema: 'failsafe', prettyErrors: false, uniqueKeys: false });
    const validator = new Validator(document);
    this.offsets = validator.offsets;
    try {
      const pasted = this.source.search(/^(```|[ -]*(\w+:)?\u00a0)/m);
      const [error] = document.errors;
      if (error && pasted >= 0)
        throw new Mistake('this line has a no-break space or a ``` fence, as if pasted from a web page', pasted);
      if (error) throw new Mistake(describeSyntaxError(error, this.source), error.pos[0]);
      this.fields = validator.read() as Fields;
      this.settings = checkOptions({ ...DEFAULTS, ...this.fields.options });
    } catch (error) {
      if (error instanceof OptionError) throw this.mistake(`options.${error.option}`, error.message);
      throw error instanceof Mistake ? new UsageError(`${file}:${this.lineAt(error.offset)}: ${error.message}`) : error;
    }
    this.codepage = openCodepage(this.settings.codepage);
    this.scripts = (this.fields.steps ?? []).map((step, i) => this.scriptOf(step, `steps.${i}`));
    this.checkSense();
  }

  /** The file and line of the value at a path such as "steps.0". */
  placeOf(path: string): string {
    return `${this.file}:${this.lineAt(this.offsets.get(path) ?? 0)}`;
  }

  mistake(path: string, message: string): UsageError {
    return new UsageError(`${this.placeOf(path)}: ${message}`);
  }

  /** Does something with the value at a path, and reports a failure as a mistake there. */
  blame<T>(path: string, action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof DosrunError)) throw error;
      throw this.mistake(error instanceof OptionError ? `options.${error.option}` : path, error.message);
    }
  }

  private lineAt(offset: number): number {
    return this.source.slice(0, offset).split('\n').length;
  }

  private scriptOf({ type, wait, sleep }: Step, path: string): ScriptStep[] {
    if (wait === '') throw this.mistake(path, 'wait needs the text to wait for');
    if (wait !== undefined) return [{ wait: wait.replace(/\n$/, '') }];
    if (sleep !== undefined) return [{ sleep }];
    try {
      return parseKeyScript(type ?? '', this.codepage);
    } catch (error) {
      if (!(error instanceof KeyScriptError)) throw error;
      const offset = this.offsets.get(`${path}.type`) ?? 0;
      throw new UsageError(
        `${this.file}:${this.lineAt(offset) + (this.source[offset] === '|' ? error.line : 0)}: ${error.reason}`,
      );
    }
  }

  /** What the schema cannot say. */
  private checkSense(): void {
    const { program, command, args, steps = [], expect } = this.fields;
    if (!program === !command) throw this.mistake('', "a scenario needs either 'program' or 'command'");
    if (command && args) throw this.mistake('args', "the arguments of a 'command' go in its line");
    if (!expect && !steps.some((step) => step.expect ?? step.wait))
      throw this.mistake('', "a scenario that has no 'expect' and no 'wait' tests nothing");
    for (const [i, step] of steps.entries()) this.checkExpectations(`steps.${i}.expect`, step.expect);
    this.checkExpectations('expect', expect);
  }

  private checkExpectations(
    path: string,
    { colours = [], files = {}, stdout, stderr, printer, screen }: Expectations = {},
  ): void {
    for (const [i, { text, row, column, ...look }] of colours.entries()) {
      const hasPlace = [row, column].every((part) => (part === undefined) === Boolean(text)) && text !== '';
      if (!hasPlace) throw this.mistake(`${path}.colours.${i}`, "give either 'text', or 'row' and 'column'");
      if (Object.keys(look).length === 0)
        throw this.mistake(`${path}.colours.${i}`, "give 'foreground', 'background' or 'blink'");
    }
    const fileTests = Object.entries(files).map(([name, tests]) => [`files.${name}`, tests] as const);
    const onScreen = typeof screen === 'string' || Array.isArray(screen) ? { contains: screen } : screen;
    for (const [name, tests] of [...Object.entries({ stdout, stderr, printer, screen: onScreen }), ...fileTests]) {
      const flaw = typeof tests === 'object' && flawIn(name, tests);
      if (flaw) throw this.mistake(`${path}.${name}`, flaw);
    }
  }
}

/** Finds the tests that could never fail, or that mean nothing for their subject. */
function flawIn(subject: string, { contains = [], matches, hex, exists, ...others }: Tests): string | undefined {
  if ([contains, matches ?? []].flat().some((text) => text === '' || text === '\n'))
    return 'empty text is found everywhere, so this could never fail';
  if (subject === 'screen' && hex !== undefined) return "the screen cannot be tested with 'hex'";
  if (exists !== undefined && !subject.startsWith('files.')) return "only files can be tested with 'exists'";
  if (exists === false && (contains.length > 0 || (matches ?? hex ?? others.equals ?? others.lacks) !== undefined))
    return 'a file that does not exist has no contents to test';
  try {
    RegExp(matches ?? '');
  } catch (error) {
    return (error as Error).message;
  }
  return undefined;
}
