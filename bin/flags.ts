/** Cuts a command line into flags, and the program with its arguments. */
import minimist from 'minimist';
import { UsageError } from '../session/failures.js';
import { OptionError } from '../session/options.js';
import { suggestion } from '../session/suggest.js';

export interface Grammar {
  /** The flags that take no value. `no-x` makes `x` false. */
  readonly switches: readonly string[];
  readonly valued: readonly string[];
  /** The switch after which flags and other words may come in any order. */
  readonly mixesAfter: string;
}

/** Joins each flag to its value. minimist alone would take `-x` for a flag where a value is due, and any name. */
function split(
  argv: readonly string[],
  { switches, valued, mixesAfter }: Grammar,
): { flags: string[]; rest: string[] } {
  const flags: string[] = [];
  const rest: string[] = [];
  for (let i = 0; i < argv.length; i++) {
    const [, name, value] = /^--?([^=]+)(?:=(.*))?$/s.exec(argv[i]) ?? [];
    if (argv[i] === '--') return { flags, rest: [...rest, ...argv.slice(i + 1)] };
    if (name === undefined && !flags.includes(`--${mixesAfter}`)) return { flags, rest: argv.slice(i) };
    if (name === undefined) rest.push(argv[i]);
    else if (switches.includes(name) && value !== undefined) throw new UsageError(`--${name} takes no value`);
    else if (switches.includes(name)) flags.push(`--${name}`);
    else if (!valued.includes(name)) throw unknown(argv[i], name, [...valued, ...switches]);
    else if (value === undefined && i + 1 === argv.length) throw new UsageError(`${argv[i]} needs a value`);
    else flags.push(`--${name}=${value ?? argv[++i]}`);
  }
  return { flags, rest };
}

function unknown(word: string, name: string, known: readonly string[]): UsageError {
  const long = known.filter((flag) => flag.length > 1);
  const advice = suggestion(name, long, (flag) => `--${flag}`) || '; see --help';
  return new UsageError(`unknown option ${word.split('=')[0]}${advice}`);
}

export class Flags {
  /** The words that are not flags. */
  readonly rest: readonly string[];
  private readonly values: Record<string, string | boolean | (string | boolean)[] | undefined>;

  constructor(argv: readonly string[], grammar: Grammar) {
    const { flags, rest } = split(argv, grammar);
    this.rest = rest;
    // Most runs have no flags, and start a little sooner for it.
    const { _, ...values } = flags.length === 0 ? { _: [] } : minimist(flags, { string: [...grammar.valued] });
    this.values = values;
  }

  /** Those that were given, without `no-`. */
  get names(): string[] {
    return Object.keys(this.values);
  }

  all(flag: string): string[] {
    return [this.values[flag] ?? []].flat().map(String);
  }

  last(flag: string): string | undefined {
    return this.all(flag).at(-1);
  }

  /** Missing if the switch was given neither way. */
  isOn(flag: string): boolean | undefined {
    return flag in this.values ? this.last(flag) === 'true' : undefined;
  }

  /** The first choice is the default. */
  choice<T extends string>(flag: string, choices: readonly T[]): T {
    const value = this.last(flag) ?? choices[0];
    if (!choices.includes(value as T))
      throw new OptionError(flag, `must be one of ${choices.join(', ')}, not '${value}'`);
    return value as T;
  }

  fileName(flag: string): string | undefined {
    const name = this.last(flag);
    if (name === '') throw new OptionError(flag, "must be a file name, not ''");
    return name;
  }

  /** For a repeatable flag whose values are KEY=VALUE. */
  pairs(flag: string, form: RegExp, example: string): Record<string, string> {
    const values = this.all(flag);
    const wrong = values.find((value) => !form.test(value));
    if (wrong !== undefined) throw new OptionError(flag, `must look like ${example}, not '${wrong}'`);
    return Object.fromEntries(
      values.map((value) => [value.slice(0, value.indexOf('=')), value.slice(value.indexOf('=') + 1)]),
    );
  }
}
