import type { Routine } from '../../bios/services.js';
import { FileAttribute } from '../files/directory.js';
import { hasWildcards } from '../files/names.js';
import { isDirectory } from '../files/paths.js';
import { attempting } from '../shell/dos-calls.js';
import type { FileCalls, Found } from '../shell/file-calls.js';
import { concerning, folderOf, required, splitSwitches, unquote } from '../shell/syntax.js';
import { ANYTHING, askFor, contentsOf, itemsOf, type Utility } from './utility.js';

function* removeIfEmpty(calls: FileCalls, path: string): Routine<boolean> {
  yield* calls.removeDirectory(path);
  return true;
}

function* destroy(calls: FileCalls, item: Found): Routine {
  const { path } = item;
  if (!isDirectory(item)) {
    if (item.attributes & FileAttribute.ReadOnly) yield* concerning(path, calls.setAttributes(path, 0));
    return yield* concerning(path, calls.remove(path));
  }
  // A link to a host folder goes this way too, and what it leads to is spared.
  if (yield* attempting(removeIfEmpty(calls, path))) return;
  for (const inner of yield* contentsOf(calls, `${path}\\`, ANYTHING)) yield* destroy(calls, inner);
  yield* concerning(path, calls.removeDirectory(path));
}

export const deltree: Utility = {
  summary: 'Deletes files, and directories with all that is in them.',
  usage: '[/Y] path ...',
  details: ['/Y  Without asking'],
  *run(calls, tail): Routine<number> {
    const { names, switches } = splitSwitches(tail, /^Y$/, Number.POSITIVE_INFINITY);
    required(names[0]);
    for (const word of names) {
      for (const item of yield* itemsOf(calls, word, ANYTHING)) {
        const name = unquote(
          hasWildcards(word) || /^(.:)?\\$/.test(word) ? folderOf(word) + item.short.toLowerCase() : word,
        );
        const what = isDirectory(item) ? `directory "${name}" and all its subdirectories` : `file "${name}"`;
        if (switches.length === 0 && (yield* askFor(calls, `Delete ${what}? [yn] `, 'YN')) === 'N') continue;
        yield* calls.print(`Deleting ${name}...\r\n`);
        yield* destroy(calls, item);
      }
    }
    return 0;
  },
};
