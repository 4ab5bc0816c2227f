/** The options that the command, the library and scenario files share, and their checking. */
import { CPU_NAMES, type CpuName, FPU_NAMES, type FpuName, Generation, MODELS } from '../core/cpu/models.js';
import { VIDEO_KINDS, type VideoKind } from '../core/devices/video-adapter.js';
import { MAX_UPPER_MEMORY } from '../dos/boot.js';
import { CODEPAGES } from '../dos/codepage.js';
import type { LetterCase } from '../dos/files/file-system.js';
import { UsageError } from './failures.js';
import type { MemoryDrive } from './host/memory-drive.js';
import { MACHINE_NAMES, MACHINES, type MachineName } from './machines.js';
import {
  anyText,
  type Check,
  commaList,
  fileName,
  flag,
  kilobytes,
  numeric,
  oneOf,
  onOrOff,
  startTime,
  table,
  textList,
  version,
} from './option-checks.js';
import { suggestion } from './suggest.js';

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
  /** Character drivers to load, each as a file name and its arguments. */
  devices?: readonly string[];
  /** Host paths in the arguments become DOS paths. */
  paths?: boolean;
  /** Patterns such as '*.c' for host files in UTF-8 with LF, which the guest sees in its code page with CR LF. */
  convert?: string | readonly string[];
  /** The processor, speed and adapter of a typical machine. Other options override it. */
  machine?: MachineName | 386 | 486;
  cpu?: CpuName | 8088 | 8086 | 186 | 286 | 386 | 486;
  fpu?: FpuName | 8087 | 287 | 387;
  video?: VideoKind;
  /** These five are in KB. */
  memory?: number;
  extended?: number;
  xms?: number;
  ems?: number;
  umb?: number;
  /** With false, there is no DPMI host. */
  dpmi?: boolean;
  dosVersion?: string | number;
  codepage?: number;
  /** The letter case of new host files. */
  case?: LetterCase;
  /** Standard input and output are UTF-8 with LF. */
  text?: boolean;
  /** With 'transcript', standard output gets the rows of the screen in place of what the program writes there. */
  display?: 'stream' | 'transcript';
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
  /** Whether to use the user's cache of translated code. */
  cache?: boolean;
  /** With 'off', the host rests only while the program is proved to be waiting. */
  idle?: 'on' | 'off' | boolean;
  /** What to log, on stderr or in `traceFile`. */
  trace?: string | readonly TraceTopic[];
  traceFile?: string;
}

const MAX_EXTENDED = 256 * 1024;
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
  devices: textList('a list of drivers, each a file name and its arguments'),
  paths: flag,
  convert: commaList<string>('a list of patterns, such as *.c,*.h', (pattern) => pattern.trim() !== ''),
  machine: oneOf(MACHINE_NAMES),
  cpu: oneOf(CPU_NAMES),
  fpu: oneOf(FPU_NAMES),
  video: oneOf(VIDEO_KINDS),
  memory: kilobytes(32, 640),
  extended: kilobytes(0, MAX_EXTENDED),
  xms: kilobytes(0, MAX_EXTENDED),
  ems: kilobytes(0, 32 * 1024),
  umb: kilobytes(0, MAX_UPPER_MEMORY),
  dpmi: flag,
  dosVersion: version,
  codepage: oneOf(CODEPAGES),
  case: oneOf(['lower', 'upper'] as const),
  text: flag,
  display: oneOf(['stream', 'transcript'] as const),
  speed: numeric('a number of MHz from 0.1 to 1000', (value) => value >= 0.1 && value <= 1000),
  clock: startTime,
  keys: anyText,
  printer: fileName,
  dumpScreen: fileName,
  timeout: numeric('a number of seconds above 0', (value) => value > 0),
  jit: flag,
  cache: flag,
  idle: onOrOff,
  trace: commaList<TraceTopic>(`some of ${TRACE_TOPICS.join(',')}`, (name) =>
    TRACE_TOPICS.includes(name as TraceTopic),
  ),
  traceFile: fileName,
} satisfies Record<keyof MachineSettings, Check<unknown>>;

export const OPTION_NAMES = Object.keys(CHECKS);
/** The options that are true or false. */
export const SWITCH_NAMES = OPTION_NAMES.filter((name) => CHECKS[name as keyof typeof CHECKS] === flag);

type Checked = { [Name in keyof typeof CHECKS]?: (typeof CHECKS)[Name] extends Check<infer T> ? T : never };

/** Those that depend on other options are in `withDefaults`. */
const DEFAULTS = {
  mounts: {},
  env: {},
  devices: [],
  paths: false,
  convert: [],
  memory: 640,
  ems: 8192,
  umb: MAX_UPPER_MEMORY,
  dpmi: true,
  dosVersion: 5,
  codepage: 437,
  case: 'lower',
  text: false,
  jit: true,
  cache: false,
  idle: 'on',
} satisfies Checked;

/**
 * Options that have been checked, with the defaults filled in. `cpu` and `video` stay missing unless they are named,
 * because the usual processor and adapter can do more than they tell a program.
 */
export type Settings = Checked & Required<Pick<Checked, keyof typeof DEFAULTS | 'fpu' | 'extended' | 'xms'>>;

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
      throw new OptionError(name, `is not an option${suggestion(name, [...OPTION_NAMES, ...others])}`);
    const result = CHECKS[name as keyof typeof CHECKS](value);
    if (typeof result === 'string')
      throw new OptionError(name, `must be ${result}${typeof value === 'object' ? '' : `, not '${String(value)}'`}`);
    checked[name] = result.value;
  }
  return withDefaults(checked);
}

function withDefaults(options: Checked): Settings {
  const given = { ...(options.machine && MACHINES[options.machine]), ...options };
  const { generation, fpu } = MODELS[given.cpu ?? '386'];
  return { ...DEFAULTS, fpu, ...given, ...extendedMemory(given, generation) };
}

function extendedMemory(given: Checked, generation: Generation): { extended: number; xms: number } {
  const most = generation < Generation.I286 ? 0 : generation === Generation.I286 ? USUAL_EXTENDED : MAX_EXTENDED;
  for (const name of ['extended', 'xms'] as const) {
    const size = given[name] ?? 0;
    if (size > most) throw new OptionError(name, `of ${size} KB needs ${most > 0 ? 'a 386' : 'a 286 or 386'}`);
  }
  const { extended = Math.max(Math.min(USUAL_EXTENDED, most), given.xms ?? 0), xms = extended } = given;
  if (xms > extended) throw new OptionError('xms', `cannot be more than the ${extended} KB of extended memory`);
  return { extended, xms };
}
