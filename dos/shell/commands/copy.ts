import type { Routine } from '../../../bios/services.js';
import { Control } from '../../../bios/video/display.js';
import { DosError, Errno } from '../../errors.js';
import { DiskFile } from '../../files/disk-file.js';
import { applyPattern, hasWildcards, padName } from '../../files/names.js';
import { NO_BYTES, type OpenFile, OpenMode } from '../../files/open-file.js';
import type { Location } from '../../files/paths.js';
import type { Shell } from '../shell.js';
import { CommandError, required, splitSwitches } from '../syntax.js';
import type { InternalCommand } from './command.js';
import { locatePattern, matchingFiles, readPieces } from './files.js';

/** /A or /B applies to the name before it and to all after, until the other comes. */
interface Argument {
  readonly name: string;
  asText: boolean | undefined;
}

interface Source {
  readonly location: Location;
  readonly asText: boolean;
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
  return { sources: groups[0], target: groups[1]?.[0], joins: parts.includes('+') };
}

/** Where a source goes. In a pattern of all stars it keeps its long name. */
function destination({ dos }: Shell, target: Location, { entry, name }: Location): Location {
  if (!hasWildcards(target.name)) return target;
  const keepsLong = entry && target.name === '*.*' && dos.codepage.toUpper(entry.long) !== entry.short;
  if (keepsLong) return dos.paths.locateIn(target.directory, entry.long, true);
  return dos.locate(target.directory.dosPathOf(applyPattern(padName(target.name), name)));
}

function* put(file: OpenFile, bytes: Uint8Array): Routine {
  if ((yield* file.write(bytes)) < bytes.length && !file.isDevice) throw new DosError(Errno.DiskFull);
}

/** Joins sources into a target. If the target is the first of them, the others are added to it. */
function* transfer(
  shell: Shell,
  sources: readonly Source[],
  target: Location,
  marksEnd: boolean,
  joins: boolean,
): Routine {
  const { dos } = shell;
  const isTarget = ({ location }: Source): boolean => dos.files.isSame(location, target);
  const appends = isTarget(sources[0]);
  if (appends ? !joins : sources.some(isTarget)) throw new CommandError('File cannot be copied onto itself');
  for (const { location } of sources) dos.open(location, OpenMode.Read).close();
  const file = appends ? dos.open(target, OpenMode.ReadWrite) : dos.create(target);
  try {
    for (const source of sources) {
      if (appends && source === sources[0])
        yield* readPieces(shell, source.location, source.asText, (bytes) => skip(file, bytes.length));
      else if (!isTarget(source)) yield* readPieces(shell, source.location, source.asText, (bytes) => put(file, bytes));
    }
    if (!(file instanceof DiskFile)) return;
    if (marksEnd) yield* put(file, Uint8Array.of(Control.CtrlZ));
    if (appends) file.writeNow(NO_BYTES);
    const { facts } = sources[0].location;
    if (facts && !joins) file.setTime(facts.modified);
  } finally {
    file.close();
  }
}

function* skip(file: OpenFile, count: number): Routine {
  yield* file.read(count);
}

function* run(shell: Shell, text: string): Routine {
  const { dos } = shell;
  const parsed = parse(text);
  const target = locatePattern(dos, parsed.target?.name ?? '.');
  const matches = parsed.sources.flatMap(({ name, asText }) =>
    matchingFiles(locatePattern(dos, name)).map((location) => ({ location, asText })),
  );
  const joins = parsed.joins || (matches.length > 1 && !hasWildcards(target.name) && !target.device);
  const sources = matches.map(({ location, asText }) => ({
    location,
    asText: asText ?? (joins || Boolean(location.device ?? target.device)),
  }));
  let count = 0;
  for (const group of joins ? [sources] : sources.map((source) => [source])) {
    if (matches.length > 1) yield* shell.print(group.map(({ location }) => `${location.name}\r\n`).join(''));
    yield* transfer(
      shell,
      group,
      destination(shell, target, group[0].location),
      parsed.target?.asText ?? (joins && group[0].asText),
      joins,
    );
    yield* shell.breathe();
    count++;
  }
  yield* shell.print(`${String(count).padStart(9)} file(s) copied\r\n`);
}

export const copy: InternalCommand = { usage: '[/A | /B] source [+ source ...] [destination]', run };
