/** The part of a scenario that starts a program as the command line would have. */
import fs from 'node:fs';
import path from 'node:path';
import { UsageError } from '../../session/failures.js';
import { checkOptions, OptionError } from '../../session/options.js';
import { flagOf, type RunRequest } from '../arguments.js';
import type { Fields } from '../test-runner/format.js';

/** The options for the host's streams and files, which a scenario does not have. */
const HOST_OPTIONS = ['text', 'keys', 'printer', 'dumpScreen', 'trace', 'traceFile', 'display'];
/** Scenario files, and the folders of what is recorded with them. They were not there for the recording. */
const OWN_FILES = '*.dos.*';
const EXTENSIONS = ['', '.com', '.exe', '.bat'];

function pathFrom(folder: string, target: string): string {
  return path.relative(folder, target).replaceAll(path.sep, '/') || '.';
}

/** The letter case and the extension may have been left out. What is no host file is a name for DOS to find. */
function programFrom(folder: string, program: string): string {
  const home = path.dirname(program);
  const names = fs.statSync(home, { throwIfNoEntry: false })?.isDirectory() ? fs.readdirSync(home) : [];
  const wanted = path.basename(program);
  const loose = EXTENSIONS.flatMap((extension) =>
    names.filter((name) => name.toLowerCase() === wanted.toLowerCase() + extension),
  );
  const file = [wanted, ...loose]
    .map((name) => path.join(home, name))
    .find((candidate) => fs.statSync(candidate, { throwIfNoEntry: false })?.isFile());
  return file === undefined ? program : pathFrom(folder, file);
}

function optionsFrom(folder: string, given: RunRequest['options']): Record<string, unknown> | undefined {
  const { mounts } = checkOptions(given);
  const refused = HOST_OPTIONS.find((name) => given[name] !== undefined);
  if (refused) throw new OptionError(flagOf(refused), 'does not go with --record');
  const drives = new Map(
    [['C', '.'], ...Object.entries(mounts)].map(([name, mount]) => {
      const [, source, suffix = ''] = /^(.*?)(:ro)?$/s.exec(String(mount)) ?? [];
      return [name[0].toUpperCase(), pathFrom(folder, source) + suffix];
    }),
  );
  if (drives.get('C') === '.') drives.delete('C');
  const options = Object.entries({
    ...given,
    timeout: undefined,
    mounts: drives.size > 0 ? Object.fromEntries(drives) : undefined,
  })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => [name, typeof value === 'string' && /^[1-9]\d{0,8}$/.test(value) ? Number(value) : value]);
  return options.length > 0 ? Object.fromEntries(options) : undefined;
}

export function openingOf(file: string, { task: { program, args = [], line }, options, debug }: RunRequest): Fields {
  if (debug) throw new UsageError('--debug does not go with --record');
  const folder = path.dirname(file);
  const start =
    program === undefined
      ? { command: line ?? 'command' }
      : { program: programFrom(folder, program), args: args.length > 0 ? args.join(' ') : undefined };
  return { version: 1, ...start, options: optionsFrom(folder, options), hide: OWN_FILES };
}
