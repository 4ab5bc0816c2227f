import type { Dos } from '../dos.js';
import { attempt } from '../errors.js';
import { isDirectory, type Location, type PathRules } from '../files/paths.js';
import { unquote } from './syntax.js';

const PROGRAM_EXTENSIONS = ['.COM', '.EXE', '.BAT'];

/** A name means what it would to a program, cut to 8.3, unless it is quoted or only the long name exists. */
export function rulesFor(dos: Dos, word: string, wildcards = false): PathRules {
  const find = (long: boolean): Location | undefined => attempt(() => dos.locate(unquote(word), { long, wildcards }));
  if (word.includes('"')) return { long: true, wildcards };
  const short = find(false);
  return { long: !short?.facts && !short?.device && Boolean(short ? find(true)?.facts : find(true)), wildcards };
}

export function locateWord(dos: Dos, word: string, wildcards = false): Location {
  return dos.locate(unquote(word), rulesFor(dos, word, wildcards));
}

export function hasProgramExtension(name: string): boolean {
  return PROGRAM_EXTENSIONS.includes(name.slice(-4).toUpperCase());
}

/** Looks in the current directory and then along PATH, unless the name says where it is. */
export function findProgram(dos: Dos, word: string, path = ''): Location | undefined {
  const name = unquote(word);
  const directories = /[\\/:]/.test(name) ? [] : path.split(';').filter((directory) => directory !== '');
  for (const prefix of ['', ...directories.map((directory) => directory.replace(/(?<![\\/:])$/, '\\'))]) {
    for (const extension of hasProgramExtension(name) ? [''] : PROGRAM_EXTENSIONS) {
      const location = attempt(() => locateWord(dos, prefix + name + extension));
      if (location?.entry && !isDirectory(location.facts)) return location;
    }
  }
  return undefined;
}
