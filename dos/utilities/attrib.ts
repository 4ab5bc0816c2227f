import type { Routine } from '../../bios/services.js';
import { FileAttribute } from '../files/directory.js';
import { isDirectory } from '../files/paths.js';
import type { FileCalls, Found } from '../shell/file-calls.js';
import { asFolder, patternOf } from '../shell/search-path.js';
import { CommandError, concerning, splitSwitches, unquote } from '../shell/syntax.js';
import { ANY_FILE, itemsOf, subdirectoriesOf, type Utility } from './utility.js';

const BITS: Readonly<Record<string, number>> = {
  A: FileAttribute.Archive,
  S: FileAttribute.System,
  H: FileAttribute.Hidden,
  R: FileAttribute.ReadOnly,
};
const CHANGE = /(?<=^|[ \t,;=])(?:[+-][ashr])+(?=$|[ \t,;=/])/gi;

interface Change {
  readonly set: number;
  readonly clear: number;
}

function describe({ attributes, path }: Found): string {
  return `${'  A  SHR     '.replace(/\w/g, (letter) => (attributes & BITS[letter] ? letter : ' '))}${path}\r\n`;
}

/** A hidden or system file is changed only by one who names that attribute. */
function* apply(calls: FileCalls, file: Found, { set, clear }: Change): Routine {
  const guard = isDirectory(file) ? 0 : file.attributes & ANY_FILE & ~(set | clear);
  if ((set | clear) === 0) yield* calls.print(describe(file));
  else if (guard)
    yield* calls.complain(`Not resetting ${guard & FileAttribute.Hidden ? 'hidden' : 'system'} file ${file.path}`);
  else {
    const attributes = ((file.attributes & ~clear) | set) & FileAttribute.Changeable;
    yield* concerning(file.path, calls.setAttributes(file.path, attributes));
  }
}

function* filesBelow(calls: FileCalls, folder: string, name: string): Routine<Found[]> {
  const levels: Found[][] = [];
  for (const { path } of yield* subdirectoriesOf(calls, folder, ANY_FILE))
    levels.push(yield* filesBelow(calls, `${path}\\`, name));
  return [...levels, yield* calls.find(folder + name, ANY_FILE)].flat();
}

export const attrib: Utility = {
  summary: "Shows or changes files' attributes.",
  usage: '[+R | -R] [+A | -A] [+S | -S] [+H | -H] [files] [/S]',
  details: ['R, A, S, H  Read-only, archive, system, hidden', '/S          In all the directories below, too'],
  *run(calls, tail): Routine<number> {
    const changes = tail.match(CHANGE)?.join('').toUpperCase().match(/../g) ?? [];
    const bitsOf = (sign: string): number =>
      changes.reduce((bits, change) => bits | (change[0] === sign ? BITS[change[1]] : 0), 0);
    const change = { set: bitsOf('+'), clear: bitsOf('-') };
    const { names, switches } = splitSwitches(tail.replace(CHANGE, ''), /^S$/, 1);
    const [word = '*.*'] = names;
    if (change.set & change.clear || word.startsWith('+')) throw new CommandError('Parameter format not correct');
    const { directory, name } = patternOf(calls.dos, word);
    const files = yield* switches.length > 0
      ? filesBelow(calls, asFolder(directory), name)
      : itemsOf(calls, word, ANY_FILE);
    if (files.length === 0) throw new CommandError(`File not found - ${calls.dos.codepage.toUpper(unquote(word))}`);
    for (const file of files) yield* apply(calls, file, change);
    return 0;
  },
};
