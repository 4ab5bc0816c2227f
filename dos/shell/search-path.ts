/** From the words of a command line to places on the drives. */
import type { Dos } from '../dos.js';
import { attempt } from '../errors.js';
import { isDirectory, type Location, type PathRules } from '../files/paths.js';
import { driveIndex } from '../files/volume.js';
import { folderOf, unquote } from './syntax.js';

const PROGRAM_EXTENSIONS = ['.COM', '.EXE', '.BAT'];
/** Searched after PATH, since batch files set that with the directories of a real machine in mind. */
const UTILITIES = 'Z:\\';
/** A path that is 8.3 all through, and so means the same by either rules. */
const PLAIN_PATH = /^([a-z]:)?\\?((\.\.?|[\w$~!#-]{1,8}(\.\w{1,3})?)\\)*[\w$~!#*?-]{1,8}(\.[\w$*?]{1,3})?$/i;

/** A name means what it would to a program, cut to 8.3, unless it is quoted or only the long name exists. */
export function rulesFor(dos: Dos, word: string, wildcards = false): PathRules {
  if (PLAIN_PATH.test(word)) return { long: false, wildcards };
  if (word.includes('"')) return { long: true, wildcards };
  const find = (long: boolean): Location | undefined => attempt(() => dos.locate(word, { long, wildcards }));
  const short = find(false);
  return { long: !short?.facts && !short?.device && Boolean(short ? find(true)?.facts : find(true)), wildcards };
}

export function locateWord(dos: Dos, word: string, wildcards = false): Location {
  return dos.locate(unquote(word), rulesFor(dos, word, wildcards));
}

/** The number by which DOS knows a word's drive, where 0 is the current one. */
export function driveNumberOf(word: string): number {
  const path = unquote(word);
  return path[1] === ':' ? driveIndex(path) + 1 || -1 : 0;
}

/** Files in one directory. */
export interface Pattern {
  /** Ready to have a name added. It is as it was typed, unless that was by long names. */
  readonly folder: string;
  /** In quotes if it is a long one. */
  readonly name: string;
  /** The directory's full path, by way of the drive letter that was given. */
  readonly directory: string;
  readonly isDevice: boolean;
  /** Whether the word named a directory, which stands for all that is in it. */
  readonly isDirectory: boolean;
}

export function patternOf(dos: Dos, word: string): Pattern {
  const drive = dos.paths.drive(driveNumberOf(word));
  const location = locateWord(dos, word, true);
  const { long, device, entry, facts } = location;
  const isWhole = isDirectory(facts);
  const directory = drive.localPath(((isWhole && entry?.directory) || location.directory).dosPath);
  const typed = isWhole ? (word === '.' ? '' : asFolder(word)) : folderOf(word);
  const name = isWhole ? '*.*' : long ? `"${location.name}"` : location.name;
  const folder = long ? asFolder(directory) : dos.codepage.toUpper(typed);
  return { folder, name, directory, isDevice: device !== undefined, isDirectory: isWhole };
}

export function asFolder(path: string): string {
  return path.replace(/(?<![\\/:])$/, '\\');
}

/** Undefined where the file's own name is its short one. */
export function longNameOf(dos: Dos, path: string): string | undefined {
  const entry = attempt(() => locateWord(dos, path))?.entry;
  return entry && dos.codepage.toUpper(entry.long) !== entry.short ? entry.long : undefined;
}

/** Whether two words, perhaps by different drives, lead to one file. */
export function isSameFile(dos: Dos, a: string, b: string): boolean {
  return attempt(() => dos.files.isSame(locateWord(dos, a), locateWord(dos, b))) ?? false;
}

export function hasProgramExtension(name: string): boolean {
  return PROGRAM_EXTENSIONS.includes(name.slice(-4).toUpperCase());
}

/** Where a program may be: in the current directory and then along PATH, unless the name says where it is. */
export function* placesToLook(word: string, path = ''): Generator<string> {
  const name = unquote(word);
  const directories = /[\\/:]/.test(name) ? [] : [...path.split(';').filter(Boolean), UTILITIES];
  const extensions = hasProgramExtension(name) ? [''] : PROGRAM_EXTENSIONS;
  for (const folder of ['', ...directories.map(asFolder)])
    for (const extension of extensions) yield folder + name + extension;
}

export function findProgram(dos: Dos, word: string, path = ''): Location | undefined {
  for (const place of placesToLook(word, path)) {
    const location = attempt(() => locateWord(dos, place));
    if (location?.entry && !isDirectory(location.facts)) return location;
  }
  return undefined;
}
