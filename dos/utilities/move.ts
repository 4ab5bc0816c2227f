import type { Routine } from '../../bios/services.js';
import { DosError, Errno } from '../errors.js';
import { FileAttribute } from '../files/directory.js';
import { hasWildcards } from '../files/names.js';
import { isDirectory } from '../files/paths.js';
import { destinationOf } from '../shell/commands/copy.js';
import type { FileCalls, Found } from '../shell/file-calls.js';
import { asFolder, isSameFile, locateWord, type Pattern, patternOf } from '../shell/search-path.js';
import { CommandError, capitalised, required, splitSwitches, unquote } from '../shell/syntax.js';
import { askFor, copyFile, itemsOf, Replacing, type Utility } from './utility.js';

function* moveOne(calls: FileCalls, source: Found, target: string): Routine {
  const { dos } = calls;
  const [from, to] = [source.path, target].map((word) => locateWord(dos, word));
  if (isDirectory(source)) return yield* calls.rename(source.path, target, from.directory !== to.directory);
  if (to.device || isSameFile(dos, source.path, target)) throw new DosError(Errno.AccessDenied);
  if (from.directory.volume === to.directory.volume) {
    if (to.facts) yield* calls.remove(target);
    return yield* calls.rename(source.path, target);
  }
  yield* copyFile(calls, source, target);
  if (source.attributes & FileAttribute.ReadOnly) {
    yield* calls.setAttributes(target, source.attributes);
    yield* calls.setAttributes(source.path, 0);
  }
  yield* calls.remove(source.path);
}

/** Several files need a directory, which is made if the user agrees. */
function* targetFor(calls: FileCalls, word: string, count: number): Routine<Pattern> {
  const { dos } = calls;
  const pattern = patternOf(dos, word);
  const path = asFolder(pattern.directory) + pattern.name;
  if (pattern.isDirectory || hasWildcards(pattern.name) || (count === 1 && !/\\"?$/.test(word))) return pattern;
  const question = `Make directory "${unquote(path).toLowerCase()}"? [yn] `;
  if (locateWord(dos, word).facts || (yield* askFor(calls, question, 'YN')) === 'N')
    throw new CommandError('Cannot move multiple files to a single file');
  yield* calls.makeDirectory(word);
  return patternOf(dos, word);
}

export const move: Utility = {
  summary: 'Moves files, or renames a directory.',
  usage: '[/Y | /-Y] files[,files ...] destination',
  details: ['/-Y  Ask before a file is replaced'],
  *run(calls, tail): Routine<number> {
    const { names, switches } = splitSwitches(tail, /^-?Y$/, Number.POSITIVE_INFINITY);
    required(names[1]);
    const replacing = new Replacing(calls, switches);
    let sources: Found[] = [];
    let code = 0;
    for (const word of names.slice(0, -1)) {
      const items = yield* itemsOf(calls, word, 0);
      sources = sources.concat(items);
      if (items.length > 0) continue;
      yield* calls.complain(`Cannot move ${unquote(word)} - No such file or directory`);
      code = 1;
    }
    if (sources.length === 0) return code;
    const pattern = yield* targetFor(calls, names[names.length - 1], sources.length);
    for (const source of sources) {
      const target = destinationOf(calls, { ...pattern, folder: asFolder(pattern.directory) }, source);
      if (!(yield* replacing.allows(target))) continue;
      const route = `${source.path} => ${unquote(target)}`.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
      try {
        yield* moveOne(calls, source, target);
        yield* calls.print(`${route} [OK]\r\n`);
      } catch (error) {
        if (!(error instanceof DosError)) throw error;
        yield* calls.complain(`Cannot move ${route} [${capitalised(error.message)}]`);
        code = 1;
      }
    }
    return code;
  },
};
