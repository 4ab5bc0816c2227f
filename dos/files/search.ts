import { type Directory, type Entry, FileAttribute, type FileFacts } from './directory.js';
import { hasWildcards, matchesLong, matchesPadded, padName, unpadName } from './names.js';
import type { Location } from './paths.js';

export interface Match extends FileFacts {
  readonly short: string;
  readonly long: string;
  /** Missing for a device, "." and "..". */
  readonly entry?: Entry;
  /** The position from which the search goes on. */
  readonly next: number;
}

export type NameTest = (short: string, long: () => string) => boolean;

/** Positions 0 and 1 are "." and "..", and the directory's slots follow. */
const DOTS = ['.', '..'];
export const SEARCH_OVER = 0xffffffff;
const ASKED_FOR = FileAttribute.Hidden | FileAttribute.System | FileAttribute.Directory;

export function shortTest(paddedPattern: string): NameTest {
  return (short) => matchesPadded(paddedPattern, padName(short));
}

export function nameTest({ name, long, directory }: Location): NameTest {
  if (!long) return shortTest(padName(name));
  const { codepage } = directory.volume;
  const pattern = codepage.toUpper(name);
  return (short, longName) => matchesLong(pattern, short) || matchesLong(pattern, codepage.toUpper(longName()));
}

function wantsOnlyLabel(attributes: number): boolean {
  return (attributes & (ASKED_FOR | FileAttribute.Label)) === FileAttribute.Label;
}

/** Hidden and system files and directories are found only by those who ask for them. */
function admits(attributes: number, facts: FileFacts | undefined): facts is FileFacts {
  return facts !== undefined && !wantsOnlyLabel(attributes) && (facts.attributes & ASKED_FOR & ~attributes) === 0;
}

/** The label stands in the root, where other directories have their dots. */
function findLabel({ volume, entry }: Directory, test: NameTest, attributes: number): Match | undefined {
  const { label } = volume;
  if (label === undefined || !(attributes & FileAttribute.Label) || (entry && !wantsOnlyLabel(attributes)))
    return undefined;
  const short = unpadName(label.name);
  if (!test(short, () => short)) return undefined;
  const facts = { attributes: FileAttribute.Label | FileAttribute.Archive, size: 0, modified: label.modified };
  return { ...facts, short, long: short, next: DOTS.length };
}

function matchOf(entry: Entry, facts: FileFacts, next: number): Match {
  return { ...facts, short: entry.short, long: entry.long, entry, next };
}

export function findNext(directory: Directory, test: NameTest, attributes: number, from: number): Match | undefined {
  const label = from === 0 ? findLabel(directory, test, attributes) : undefined;
  if (label || wantsOnlyLabel(attributes)) return label;
  for (let position = from; position < DOTS.length + directory.slots.length; position++) {
    const dots = DOTS[position];
    const entry = dots ? directory.entry : directory.slots[position - DOTS.length];
    if (entry === undefined || !test(dots ?? entry.short, () => dots ?? entry.long)) continue;
    const facts = entry.stat();
    if (dots && facts && attributes & FileAttribute.Directory) {
      return { ...facts, attributes: FileAttribute.Directory, short: dots, long: dots, next: position + 1 };
    }
    if (!dots && admits(attributes, facts)) return matchOf(entry, facts, position + 1);
  }
  return undefined;
}

/** `now` is the time to report for a device. */
export function findFirst(location: Location, attributes: number, now: number): Match | undefined {
  const { directory, name, device, entry, facts } = location;
  if (device && !wantsOnlyLabel(attributes))
    return { attributes: FileAttribute.Device, size: 0, modified: now, short: device, long: device, next: SEARCH_OVER };
  if (entry && admits(attributes, facts)) return matchOf(entry, facts, SEARCH_OVER);
  if (!hasWildcards(name)) return findLabel(directory, nameTest(location), attributes);
  directory.refresh(true);
  return findNext(directory, nameTest(location), attributes, 0);
}

/** Everything that a name or pattern matches at this moment, "." and ".." included. */
export function findAll(location: Location, attributes = 0): Match[] {
  const matches: Match[] = [];
  const test = nameTest(location);
  for (
    let match = findFirst(location, attributes, 0);
    match;
    match = findNext(location.directory, test, attributes, match.next)
  ) {
    matches.push(match);
  }
  return matches;
}

/** The files that a name or pattern matches, each ready to be opened, renamed or removed. */
export function locateAll(location: Location, attributes = 0): Location[] {
  return findAll(location, attributes).flatMap(({ entry, short, ...facts }) =>
    entry ? [{ directory: location.directory, name: short, long: false, entry, facts }] : [],
  );
}
