/** The options that the command, the library and scenario files share, and their checking. */
import { CPU_NAMES, type CpuName, FPU_NAMES, type FpuName, Generation, MODELS } from '../core/cpu/models.js';
import { VIDEO_KINDS, type VideoKind } from '../core/devices/video-adapter.js';
import { MAX_UPPER_MEMORY } from '../dos/boot.js';
import { CODEPAGES } from '../dos/codepage.js';
import type { LetterCase } from '../dos/files/file-system.js';
import { UsageError } from './failures.js';
import type { MemoryDrive } from './host/memory-drive.js';
import { nearest } from './suggest.js';

/** A host folder, with ":ro" after it to make the drive read-only, or a drive in memory. */
export type Mount = string | MemoryDrive;

export const TRACE_TOPICS = ['dos', 'bios', 'ports', 'cpu'] as const;
export type TraceTopic = (typeof TRACE_TOPICS)[number];

export interface MachineSettings {
  /** By drive letter. C: is the current folder unless it is given. */
  mounts?: Readonly<Record<string, Mount>>;
  /** The first current directory, such as 'C:\\SRC'. */
  cwd?: string;
  /** DOS variables. The host's are not passed in. */
  env?: Readonly<Record<string, string | number>>;
  cpu?: CpuName | 8088 | 8086 | 186 | 286 | 386;
  fpu?: FpuName | 8087 | 287 | 387;
  video?: VideoKind;
  /** These five are in KB. */
  memory?: number;
  extended?: number;
  xms?: number;
  ems?: number;
  umb?: number;
  dosVersion?: string | number;
  codepage?: number;
  /** The letter case of new host files. */
  case?: LetterCase;
  /** Standard input and output are UTF-8 with LF. */
  text?: boolean;
  /** In MHz. */
  speed?: number;
  /** The time at which a repeatable run starts, such as '1991-06-11T09:00:00'. */
  clock?: string | Date;
  /** What to type, in the notation of --keys. */
  keys?: string;
  /** The host file that the printer writes to. */
  printer?: string;
  /** The host file for the last screen: text, or in colour for .ans and .html. */
  dumpScreen?: string;
  /** In host seconds. */
  timeout?: number;
  /** With false, only the interpreter runs. */
  jit?: boolean;
  /** What to log, on stderr or in `traceFile`. */
  trace?: string | readonly TraceTopic[];
  traceFile?: string;
}

/** Returns the value as it will be used, or what it should have been. */
type Check<T> = (value: unknown) => { value: T } | string;

function oneOf<T extends string | number>(choices: readonly T[]): Check<T> {
  return (value) => {
    const choice = choices.find((candidate) => String(candidate) === String(value).toLowerCase());
    return choice === undefined ? `one of ${choices.join(', ')}` : { value: choice };
  };
}

function numeric(what: string, accepts: (value: number) => boolean): Check<number> {
  return (value) => (/^\d*\.?\d+$/.test(String(value)) && accepts(Number(value)) ? { value: Number(value) } : what);
}

function kilobytes(least: number, most: number): Check<number> {
  return numeric(
    `a number of KB from ${least} to ${most}`,
    (value) => Number.isInteger(value) && value >= least && value <= most,
  );
}

const flag: Check<boolean> = (value) => (typeof value === 'boolean' ? { value } : 'true or false');
const anyText: Check<string> = (value) => (typeof value === 'string' ? { value } : 'text');
const fileName: Check<string> = (value) => (typeof value === 'string' && value !== '' ? { value } : 'a file name');

const version: Check<number> = (value) => {
  const [, major, minor = ''] = /^([1-9]\d?)(?:\.(\d\d?))?$/.exec(String(value)) ?? [];
  return major ? { value: Number(major) | (Number(minor.padEnd(2, '0')) << 8) } : 'a version such as 3.30 or 5.0';
};

/** The guest has no time zone: it shows the time as written. */
const startTime: Check<number> = (value) => {
  const text = value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : String(value);
  const [, day, minutes = '00:00', seconds = ':00'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?$/.exec(text) ?? [];
  const time = new Date(`${day}T${minutes}${seconds}Z`);
  const valid = day >= '1980' && day < '2100' && !Number.isNaN(time.getTime()) && time.toISOString().startsWith(day);
  return valid ? { value: time.getTime() } : 'a time from 1980 to 2099, such as 1991-06-11T09:00:00';
};

const topics: Check<TraceTopic[]> = (value) => {
  const names = String(value).split(',') as TraceTopic[];
  return names.every((name) => TRACE_TOPICS.includes(name)) ? { value: names } : `some of ${TRACE_TOPICS.join(',')}`;
};

function table<T>(what: string, accepts: (key: string, item: unknown) => boolean): Check<Record<string, T>> {
  return (value) => {
    const isTable = typeof value === 'object' && value !== null && !Array.isArray(value);
    return isTable && Object.entries(value).every(([key, item]) => accepts(key, item))
      ? { value: value as Record<string, T> }
      : what;
  };
}

const MAX_EXTENDED = 63 * 1024;
const USUAL_EXTENDED = 15 * 1024;

const CHECKS = {
  mounts: table<Mount>(
    'a folder for a drive letter from A to Y',
    (letter, mount) =>
      /^[a-y]:?$/i.test(letter) &&
      (typeof mount === 'string' ? mount !== '' : typeof (mount as MemoryDrive)?.readFile === 'function'),
  ),
  cwd: anyText,
  env: table<string | number>(
    'a value for a variable name',
    (name, value) =>
      /^[^=\0]+$/.test(name) && ['string', 'number'].includes(typeof value) && !String(value).includes('\0'),
  ),
  cpu: oneOf(CPU_NAMES),
  fpu: oneOf(FPU_NAMES),
  video: oneOf(VIDEO_KINDS),
  memory: kilobytes(32, 640),
  extended: kilobytes(0, MAX_EXTENDED),
  xms: kilobytes(0, MAX_EXTENDED),
  ems: kilobytes(0, 32 * 1024),
  umb: kilobytes(0, MAX_UPPER_MEMORY),
  dosVersion: version,
  codepage: oneOf(CODEPAGES),
  case: oneOf(['lower', 'upper'] as const),
  text: flag,
  speed: numeric('a number of MHz from 0.1 to 1000', (value) => value >= 0.1 && value <= 1000),
  clock: startTime,
  keys: anyText,
  printer: fileName,
  dumpScreen: fileName,
  timeout: numeric('a number of seconds above 0', (value) => value > 0),
  jit: flag,
  trace: topics,
  traceFile: fileName,
} satisfies Record<keyof MachineSettings, Check<unknown>>;

export const OPTION_NAMES = Object.keys(CHECKS);

type Checked = { [Name in keyof typeof CHECKS]?: (typeof CHECKS)[Name] extends Check<infer T> ? T : never };

/** Options that have been checked, with the defaults filled in. */
export type Settings = Checked &
  Required<
    Omit<Checked, 'cwd' | 'speed' | 'clock' | 'keys' | 'printer' | 'dumpScreen' | 'timeout' | 'trace' | 'traceFile'>
  >;

/** A mistake in one option. Each front end has its own way to spell the option's name. */
export class OptionError extends UsageError {
  constructor(
    readonly option: string,
    readonly reason: string,
  ) {
    super(`${option} ${reason}`);
  }
}

/** `others` are the names of options that the caller deals with itself. */
export function checkOptions(options: object, others: readonly string[] = []): Settings {
  const checked: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || others.includes(name)) continue;
    if (!OPTION_NAMES.includes(name))
      throw new OptionError(name, `is not an option; did you mean ${nearest(name, [...OPTION_NAMES, ...others])}?`);
    const result = CHECKS[name as keyof typeof CHECKS](value);
    if (typeof result === 'string')
      throw new OptionError(name, `must be ${result}${typeof value === 'object' ? '' : `, not '${String(value)}'`}`);
    checked[name] = result.value;
  }
  return withDefaults(checked);
}

function withDefaults(given: Checked): Settings {
  const { cpu = '386' } = given;
  const { generation, fpu } = MODELS[cpu];
  const most = [0, 0, USUAL_EXTENDED, MAX_EXTENDED][generation];
  for (const name of ['extended', 'xms'] as const) {
    const needs = generation === Generation.I286 ? 'a 386' : 'a 286 or 386';
    if ((given[name] ?? 0) > most) throw new OptionError(name, `of ${given[name]} KB needs ${needs}`);
  }
  const { extended = Math.max(Math.min(USUAL_EXTENDED, most), given.xms ?? 0), xms = extended } = given;
  if (xms > extended) throw new OptionError('xms', `cannot be more than the ${extended} KB of extended memory`);
  const usual = {
    mounts: {},
    env: {},
    video: 'cga',
    memory: 640,
    ems: 8192,
    umb: MAX_UPPER_MEMORY,
    dosVersion: 5,
    codepage: 437,
  } as const;
  return { ...usual, case: 'lower', text: false, jit: true, fpu, ...given, cpu, extended, xms };
}
