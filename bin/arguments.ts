/** What a command line asks for. Every option of the library is a flag, unless the tables here say more. */
import { UsageError } from '../session/failures.js';
import { OPTION_NAMES, OptionError, SWITCH_NAMES } from '../session/options.js';
import type { Task } from '../session/task.js';
import { Flags, type Grammar } from './flags.js';

export const DISPLAYS = ['auto', 'stream', 'screen', 'transcript'] as const;
export type DisplayMode = (typeof DISPLAYS)[number];
export const GRAPHICS = ['auto', 'kitty', 'iterm2', 'sixel', 'blocks'] as const;
export type GraphicsMode = (typeof GRAPHICS)[number];
export const REPORTERS = ['pretty', 'tap', 'junit'] as const;

export interface RunRequest {
  readonly kind: 'run';
  readonly task: Task;
  /** Those that were given, still to be checked. */
  readonly options: Record<string, unknown>;
  readonly display: DisplayMode;
  readonly graphics: GraphicsMode;
  readonly debug: boolean;
  /** The scenario file to write. */
  readonly record?: string;
}

export interface TestRequest {
  readonly kind: 'test';
  readonly paths: readonly string[];
  /** Those that were given for every scenario, still to be checked. */
  readonly options: Record<string, unknown>;
  readonly update: boolean;
  readonly jobs?: number;
  readonly filter?: string;
  readonly reporter: (typeof REPORTERS)[number];
  /** The folder for the report. */
  readonly artifacts?: string;
}

export type Request = RunRequest | TestRequest | { readonly kind: 'help' } | { readonly kind: 'version' };

/** The options that a repeated flag builds up. */
const REPEATED: Readonly<Record<string, { flag: string; read(flags: Flags, flag: string): unknown } | undefined>> = {
  mounts: {
    flag: 'mount',
    read: (flags, flag) => flags.pairs(flag, /^[a-y]:?=./i, 'D=folder, with a letter from A to Y'),
  },
  env: { flag: 'env', read: (flags, flag) => flags.pairs(flag, /^[^=]+=/, 'NAME=VALUE') },
  devices: { flag: 'device', read: (flags, flag) => flags.all(flag) },
  convert: { flag: 'convert', read: (flags, flag) => flags.all(flag).join() },
};

/** The switches that are on unless `--no-` turns them off. */
const ON_BY_DEFAULT = ['jit', 'cache', 'dpmi'];
/** Where the command's defaults differ from the library's. */
export const COMMAND_DEFAULTS = { cache: true };

const RUN_FLAGS = { switches: ['debug'], valued: ['c', 'graphics', 'record'] };
const TEST_FLAGS = { switches: ['test', 'update'], valued: ['jobs', 'filter', 'reporter', 'artifacts'] };
/** The flags that --test applies to every scenario. */
const TEST_OPTIONS = ['trace', 'trace-file', 'timeout', 'jit', 'cache'];
/** The flags for the host's streams and files, which a scenario has no options for. */
const HOST_FLAGS = ['text', 'display', 'keys', 'printer', 'dump-screen'];

const GRAMMAR: Grammar = {
  switches: [
    ...['help', 'h', 'version'],
    ...SWITCH_NAMES,
    ...ON_BY_DEFAULT.map((name) => `no-${name}`),
    ...RUN_FLAGS.switches,
    ...TEST_FLAGS.switches,
  ],
  valued: [
    ...OPTION_NAMES.filter((name) => !SWITCH_NAMES.includes(name)).map(flagOf),
    ...RUN_FLAGS.valued,
    ...TEST_FLAGS.valued,
  ],
  mixesAfter: 'test',
};

export const FLAG_NAMES = [...GRAMMAR.switches, ...GRAMMAR.valued];

/** How the command spells an option of the library. */
export function flagOf(option: string): string {
  return REPEATED[option]?.flag ?? option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
}

function optionsIn(flags: Flags): Record<string, unknown> {
  const options: Record<string, unknown> = {};
  for (const flag of flags.names) {
    const name = OPTION_NAMES.find((option) => flagOf(option) === flag);
    if (name === undefined) continue;
    options[name] =
      REPEATED[name]?.read(flags, flag) ?? (SWITCH_NAMES.includes(name) ? flags.isOn(flag) : flags.last(flag));
  }
  return options;
}

function isAmong({ switches, valued }: typeof RUN_FLAGS, flag: string): boolean {
  return switches.includes(flag) || valued.includes(flag);
}

function testRequest(flags: Flags): TestRequest {
  const misplaced = flags.names.find((flag) => !isAmong(TEST_FLAGS, flag) && !TEST_OPTIONS.includes(flag));
  if (misplaced) {
    const isForRuns = isAmong(RUN_FLAGS, misplaced) || HOST_FLAGS.includes(misplaced);
    throw new OptionError(
      misplaced,
      isForRuns ? 'cannot be used with --test' : 'belongs in the scenario, under options',
    );
  }
  const jobs = flags.last('jobs');
  if (jobs !== undefined && !/^[1-9]\d?$/.test(jobs))
    throw new OptionError('jobs', `must be a number from 1 to 99, not '${jobs}'`);
  return {
    kind: 'test',
    paths: flags.rest,
    options: optionsIn(flags),
    update: flags.isOn('update') ?? false,
    jobs: jobs ? Number(jobs) : undefined,
    filter: flags.last('filter'),
    reporter: flags.choice('reporter', REPORTERS),
    artifacts: flags.fileName('artifacts'),
  };
}

function runRequest(flags: Flags): RunRequest {
  const misplaced = flags.names.find((flag) => isAmong(TEST_FLAGS, flag));
  if (misplaced) throw new OptionError(misplaced, 'goes with --test');
  const lines = flags.all('c');
  const [program, ...args] = flags.rest;
  if (lines.length > 0 && program !== undefined)
    throw new UsageError('-c takes the whole line as one argument: put quotes round it');
  const display = flags.choice('display', DISPLAYS);
  return {
    kind: 'run',
    task: { line: lines.length > 0 ? lines.join('\n') : undefined, program, args },
    // The other displays are the terminal's business.
    options: { ...optionsIn(flags), display: display === 'transcript' ? display : undefined },
    display,
    graphics: flags.choice('graphics', GRAPHICS),
    debug: flags.isOn('debug') ?? false,
    record: flags.fileName('record'),
  };
}

export function parseArguments(argv: readonly string[]): Request {
  const flags = new Flags(argv, GRAMMAR);
  if (flags.isOn('help') || flags.isOn('h')) return { kind: 'help' };
  if (flags.isOn('version')) return { kind: 'version' };
  return flags.isOn('test') ? testRequest(flags) : runRequest(flags);
}
