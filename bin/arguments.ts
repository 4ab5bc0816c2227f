import minimist from 'minimist';
import { UsageError } from '../session/failures.js';
import { OPTION_NAMES, OptionError } from '../session/options.js';
import { nearest } from '../session/suggest.js';
import type { Task } from '../session/task.js';

export const DISPLAYS = ['auto', 'stream', 'screen'] as const;
export type DisplayMode = (typeof DISPLAYS)[number];
export const REPORTERS = ['pretty', 'tap', 'junit'] as const;

export interface RunRequest {
  readonly kind: 'run';
  readonly task: Task;
  /** Still to be checked. */
  readonly options: Record<string, unknown>;
  readonly display: DisplayMode;
  readonly debug: boolean;
}

export interface TestRequest {
  readonly kind: 'test';
  readonly paths: readonly string[];
  readonly update: boolean;
  readonly jobs?: number;
  readonly filter?: string;
  readonly reporter: (typeof REPORTERS)[number];
}

export type Request = RunRequest | TestRequest | { readonly kind: 'help' } | { readonly kind: 'version' };

/** How the command spells an option of the library. */
export function flagOf(option: string): string {
  return option === 'mounts' ? 'mount' : option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

const TEST_FLAGS = ['update', 'jobs', 'filter', 'reporter'];
const SWITCHES = ['help', 'h', 'version', 'text', 'jit', 'no-jit', 'debug', 'test', 'update'];
const FLAGS = [...new Set([...OPTION_NAMES.map(flagOf), ...SWITCHES, ...TEST_FLAGS, 'c', 'display'])];

/**
 * Separates our options from the program and its arguments, and joins each to its value. minimist alone would take a
 * value that begins with a dash for an option, and would accept any name.
 */
function splitAtProgram(argv: readonly string[]): { flags: string[]; rest: string[] } {
  const flags: string[] = [];
  const rest: string[] = [];
  for (let i = 0; i < argv.length; i++) {
    const [, name, value] = /^--?([^=]+)(?:=(.*))?$/s.exec(argv[i]) ?? [];
    if (argv[i] === '--') return { flags, rest: [...rest, ...argv.slice(i + 1)] };
    if (name === undefined && !flags.includes('--test')) return { flags, rest: argv.slice(i) };
    if (name === undefined) rest.push(argv[i]);
    else if (!FLAGS.includes(name))
      throw new UsageError(
        `unknown option ${argv[i].split('=')[0]}; did you mean --${nearest(
          name,
          FLAGS.filter((flag) => flag.length > 1),
        )}?`,
      );
    else if (SWITCHES.includes(name) && value !== undefined) throw new UsageError(`--${name} takes no value`);
    else if (SWITCHES.includes(name)) flags.push(`--${name}`);
    else if (value === undefined && i + 1 === argv.length) throw new UsageError(`${argv[i]} needs a value`);
    else flags.push(`--${name}=${value ?? argv[++i]}`);
  }
  return { flags, rest };
}

function choose<T extends string>(flag: string, value: string, choices: readonly T[]): T {
  if (!choices.includes(value as T))
    throw new OptionError(flag, `must be one of ${choices.join(', ')}, not '${value}'`);
  return value as T;
}

function pairs(flag: string, form: RegExp, example: string, values: readonly string[]): Record<string, string> {
  const wrong = values.find((value) => !form.test(value));
  if (wrong !== undefined) throw new OptionError(flag, `must look like ${example}, not '${wrong}'`);
  return Object.fromEntries(
    values.map((value) => [value.slice(0, value.indexOf('=')), value.slice(value.indexOf('=') + 1)]),
  );
}

export function parseArguments(argv: readonly string[]): Request {
  const { flags, rest } = splitAtProgram(argv);
  const string = FLAGS.filter((flag) => !SWITCHES.includes(flag));
  // Most runs have no options, and start a little sooner for it.
  const parsed: minimist.ParsedArgs = flags.length === 0 ? { _: [] } : minimist(flags, { string });
  const all = (flag: string): string[] => [parsed[flag] ?? []].flat();
  const last = (flag: string): string | undefined => (flag in parsed ? all(flag).at(-1) : undefined);
  if (parsed.help || parsed.h) return { kind: 'help' };
  if (parsed.version) return { kind: 'version' };
  const misplaced = Object.keys(parsed).find(
    (flag) => flag !== '_' && flag !== 'test' && TEST_FLAGS.includes(flag) !== Boolean(parsed.test),
  );
  if (misplaced)
    throw new OptionError(misplaced, parsed.test ? 'belongs in the scenario, under options' : 'goes with --test');

  if (parsed.test) {
    const jobs = last('jobs');
    if (jobs !== undefined && !/^[1-9]\d?$/.test(jobs))
      throw new OptionError('jobs', `must be a number from 1 to 99, not '${jobs}'`);
    const reporter = choose('reporter', last('reporter') ?? 'pretty', REPORTERS);
    return {
      kind: 'test',
      paths: rest,
      update: Boolean(parsed.update),
      jobs: jobs ? Number(jobs) : undefined,
      filter: last('filter'),
      reporter,
    };
  }
  const line = last('c');
  if (line !== undefined && rest.length > 0)
    throw new UsageError(`-c takes the whole line as one argument: put quotes round it`);
  return {
    kind: 'run',
    task: { line, program: rest[0], args: rest.slice(1) },
    options: {
      ...Object.fromEntries(OPTION_NAMES.map((name) => [name, last(flagOf(name))])),
      mounts: pairs('mount', /^[a-y]:?=./i, 'D=folder, with a letter from A to Y', all('mount')),
      env: pairs('env', /^[^=]+=/, 'NAME=VALUE', all('env')),
    },
    display: choose('display', last('display') ?? 'auto', DISPLAYS),
    debug: Boolean(parsed.debug),
  };
}
