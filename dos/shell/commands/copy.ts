import type { Routine } from '../../../bios/services.js';
import { Control } from '../../../bios/video/display.js';
import { FileAttribute } from '../../files/directory.js';
import { applyPattern, hasWildcards, padName } from '../../files/names.js';
import { NO_BYTES, OpenMode } from '../../files/open-file.js';
import { attempting } from '../dos-calls.js';
import type { FileCalls, Found } from '../file-calls.js';
import { isSameFile, longNameOf, type Pattern, patternOf } from '../search-path.js';
import type { Shell } from '../shell.js';
import { CommandError, concerning, required, splitSwitches, unquote } from '../syntax.js';
import type { InternalCommand } from './command.js';

/** /A or /B applies to the name before it and to all after, until the other comes. */
interface Argument {
  readonly name: string;
  asText: boolean | undefined;
}

interface Source extends Found {
  readonly asText: boolean | undefined;
  /** Whether it was named, and not matched by a wildcard. */
  readonly isNamed: boolean;
}

/** What makes one file. */
interface Job {
  readonly sources: readonly Source[];
  readonly target: string;
  readonly isDevice: boolean;
  /** The /A or /B of the target. */
  readonly asText: boolean | undefined;
  readonly joins: boolean;
  readonly showsNames: boolean;
}

function parse(text: string): { sources: Argument[]; target: Argument | undefined; joins: boolean } {
  splitSwitches(text, /^([ABV]|-?Y)$/, Number.POSITIVE_INFINITY);
  const groups: Argument[][] = [];
  let asText: boolean | undefined;
  let joining = false;
  const parts: string[] = text.match(/\/[^ \t,;=/+]*|\+|(?:"[^"]*"?|[^ \t,;="/+])+/g) ?? [];
  for (const part of parts) {
    const group = groups.at(-1);
    if (part === '+') joining = true;
    else if (/^\/[ab]$/i.test(part)) {
      asText = /a/i.test(part);
      if (group) group[group.length - 1].asText = asText;
    } else if (part[0] !== '/') {
      if (joining && group) group.push({ name: part, asText });
      else groups.push([{ name: part, asText }]);
      joining = false;
    }
  }
  required(groups[0]?.[0].name);
  if (groups.length > 2 || groups[1]?.length > 1) throw new CommandError('Too many parameters');
  if (groups[0].length === 1 && /\+[ \t]*$/.test(text)) throw new CommandError('File cannot be copied onto itself');
  return { sources: groups[0], target: groups[1]?.[0], joins: parts.includes('+') };
}

/** Where a file goes. In a pattern of all stars it keeps its long name. */
export function destinationOf(
  { dos }: FileCalls,
  { folder, name }: Pick<Pattern, 'folder' | 'name'>,
  { short, path }: Found,
): string {
  if (!hasWildcards(name)) return folder + name;
  const long = name === '*.*' ? longNameOf(dos, path) : undefined;
  return folder + (long ? `"${long}"` : applyPattern(padName(unquote(name)), short));
}

function isDevice({ attributes }: Found): boolean {
  return (attributes & FileAttribute.Device) !== 0;
}

/** Writes the sources to an open target, and returns how many bytes that makes. */
function* pour(calls: FileCalls, job: Job, output: number, appends: boolean): Routine<number> {
  const { sources, joins, target } = job;
  const isText = (source: Source): boolean =>
    source.asText ?? (joins || isDevice(source) || (job.isDevice && job.asText !== false));
  let size = 0;
  if (job.isDevice && job.asText === false) yield* calls.makeRaw(output);
  for (const [i, source] of sources.entries()) {
    if (job.showsNames) yield* calls.print(`${source.path}\r\n`);
    if (appends && i === 0) size = yield* calls.seek(output, yield* calls.readPieces(output, isText(source)));
    else if (isSameFile(calls.dos, source.path, target))
      yield* calls.complain('Content of destination lost before copy');
    else {
      size += yield* calls.using(concerning(source.path, calls.open(source.path)), (input) =>
        calls.readPieces(input, isText(source), (bytes) => calls.writeAll(output, bytes)),
      );
    }
  }
  if (job.isDevice || size === 0) return size;
  if (job.asText ?? (joins && isText(sources[sources.length - 1])))
    yield* calls.writeAll(output, Uint8Array.of(Control.CtrlZ));
  if (appends) yield* calls.write(output, NO_BYTES);
  if (!joins && !isText(sources[0]) && !job.asText) yield* calls.setTime(output, sources[0].modified);
  return size;
}

/** If the target is the first source, the others are added to it. Returns false if there was nothing to copy. */
function* transfer(calls: FileCalls, job: Job): Routine<boolean> {
  const { sources, target } = job;
  const isTarget = ({ path }: Source): boolean => isSameFile(calls.dos, path, target);
  const appends = isTarget(sources[0]);
  if (appends ? !job.joins : sources.some((source) => source.isNamed && isTarget(source)))
    throw new CommandError('File cannot be copied onto itself');
  if (sources.some((source) => isDevice(source) && source.asText === false))
    throw new CommandError('Cannot do binary reads from a device');
  // A source that cannot be read is not to cost the old target.
  for (const { path } of sources) yield* calls.close(yield* concerning(path, calls.open(path)));
  const output = yield* concerning(target, appends ? calls.open(target, OpenMode.ReadWrite) : calls.create(target));
  let size: number | undefined;
  try {
    size = yield* pour(calls, job, output, appends);
    return size > 0;
  } finally {
    yield* calls.close(output);
    // DOS leaves no broken copy, and no empty one: batch files tell by that whether a file is empty.
    if (!job.isDevice && (size === undefined ? !appends : size === 0)) yield* calls.remove(target);
  }
}

function* sourcesOf(calls: FileCalls, { name, asText }: Argument): Routine<Source[]> {
  const pattern = patternOf(calls.dos, name);
  const isNamed = !hasWildcards(pattern.name);
  return (yield* calls.find(pattern.folder + pattern.name)).map((found) => ({ ...found, asText, isNamed }));
}

/** In `*.A+*.B *.C`, each file of the first pattern is joined to its namesakes in the others. */
function* namesakesOf(calls: FileCalls, first: Source, others: readonly Argument[]): Routine<Source[]> {
  const sources = [first];
  for (const { name, asText } of others) {
    const namesake = destinationOf(calls, patternOf(calls.dos, name), first);
    sources.push(...(yield* sourcesOf(calls, { name: namesake, asText })));
  }
  return sources;
}

function* plan(calls: FileCalls, parsed: ReturnType<typeof parse>): Routine<Job[]> {
  const { dos } = calls;
  const [first, ...others] = parsed.sources;
  const targetWord = parsed.target?.name ?? '.';
  const target = patternOf(dos, targetWord);
  if (/\\"?$/.test(targetWord) && !target.isDirectory) throw new CommandError('Invalid directory');
  const matches = yield* sourcesOf(calls, first);
  const isWild = matches[0]?.isNamed === false;
  const joins = parsed.joins || (isWild && !hasWildcards(target.name));
  let groups: Source[][] = [];
  if (isWild && hasWildcards(target.name))
    for (const match of matches) groups.push(yield* namesakesOf(calls, match, others));
  else if (joins) {
    // Those that are missing are left out.
    for (const other of others) matches.push(...((yield* attempting(sourcesOf(calls, other))) ?? []));
    groups = matches.length > 0 ? [matches] : [];
  } else groups = matches.map((match) => [match]);
  const common = { isDevice: target.isDevice, asText: parsed.target?.asText, joins, showsNames: joins || isWild };
  return groups.map((sources) => ({ ...common, sources, target: destinationOf(calls, target, sources[0]) }));
}

function* run(shell: Shell, text: string): Routine {
  const { calls } = shell;
  const parsed = parse(text);
  const jobs = yield* plan(calls, parsed);
  let count = 0;
  function* copyAll(): Routine {
    if (jobs.length === 0)
      throw new CommandError(`File not found - ${calls.dos.codepage.toUpper(unquote(parsed.sources[0].name))}`);
    for (const job of jobs) {
      if (yield* transfer(calls, job)) count++;
      yield* shell.breathe();
    }
  }
  yield* shell.reporting(copyAll());
  yield* shell.print(`${String(count).padStart(9)} file(s) copied\r\n`);
}

export const copy: InternalCommand = { usage: '[/A | /B] source [+ source ...] [destination]', run };
