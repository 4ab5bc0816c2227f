import type { Routine } from '../../bios/services.js';
import { attempt } from '../errors.js';
import { describeVolume } from '../shell/commands/files.js';
import type { FileCalls } from '../shell/file-calls.js';
import { asFolder, driveNumberOf, patternOf } from '../shell/search-path.js';
import { CommandError, splitSwitches, unquote } from '../shell/syntax.js';
import { contentsOf, printLines, subdirectoriesOf, type Utility } from './utility.js';

/** A branch, the last branch, and the trunk that passes by. */
type Strokes = readonly [string, string, string];
const LINES: Strokes = ['\xc3\xc4\xc4\xc4', '\xc0\xc4\xc4\xc4', '\xb3   '];
const ASCII: Strokes = ['+---', '\\---', '|   '];
const NO_TRUNK = '    ';

/** Returns whether there are directories in the folder. */
function* draw(calls: FileCalls, folder: string, margin: string, switches: readonly string[]): Routine<boolean> {
  const [branch, lastBranch, trunk] = switches.includes('A') ? ASCII : LINES;
  const directories = yield* subdirectoriesOf(calls, folder);
  const files = switches.includes('F') ? yield* contentsOf(calls, folder, 0) : [];
  const indent = margin + (directories.length > 0 ? trunk : NO_TRUNK);
  if (files.length > 0) yield* printLines(calls, [...files.map(({ short }) => indent + short), indent.trimEnd()]);
  for (const directory of directories) {
    const isLast = directory === directories.at(-1);
    yield* printLines(calls, [margin + (isLast ? lastBranch : branch) + directory.short]);
    yield* draw(calls, `${directory.path}\\`, margin + (isLast ? NO_TRUNK : trunk), switches);
  }
  return directories.length > 0;
}

export const tree: Utility = {
  summary: 'Draws the directories below a directory.',
  usage: '[path] [/F] [/A]',
  details: ['/F  With the files in each', '/A  In ASCII characters'],
  *run(calls, tail): Routine<number> {
    const { dos } = calls;
    const { names, switches } = splitSwitches(tail, /^[FA]$/, 1);
    const [word = '.'] = names;
    const { letter } = dos.paths.drive(driveNumberOf(word));
    const { label, serial } = yield* describeVolume(calls, word);
    const pattern = attempt(() => patternOf(dos, word));
    yield* printLines(calls, [
      `Directory PATH listing${label ? ` for Volume ${label}` : ''}`,
      `Volume Serial Number is ${serial}`,
    ]);
    if (!pattern?.isDirectory) throw new CommandError(`Invalid path - ${dos.codepage.toUpper(unquote(word))}`);
    yield* printLines(calls, [/^(.:)?\.?$/.test(word) ? `${letter}:.` : pattern.directory]);
    if (!(yield* draw(calls, asFolder(pattern.directory), '', switches)))
      yield* printLines(calls, ['No sub-directories exist', '']);
    return 0;
  },
};
