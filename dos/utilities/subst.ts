import type { Routine } from '../../bios/services.js';
import { DosError, Errno } from '../errors.js';
import { isDirectory } from '../files/paths.js';
import { driveIndex } from '../files/volume.js';
import { locateWord } from '../shell/search-path.js';
import { CommandError, splitSwitches } from '../shell/syntax.js';
import { printLines, type Utility } from './utility.js';

export const subst: Utility = {
  summary: 'Makes a drive letter stand for a directory, or lists those that do.',
  usage: '[drive: path | drive: /D]',
  details: ['/D  Give the letter up'],
  *run(calls, tail): Routine<number> {
    const { dos } = calls;
    const { paths } = dos;
    const { names, switches } = splitSwitches(tail, /^D$/, 2);
    const [letter, word] = names;
    if (names.length + switches.length === 0) {
      const substituted = paths.letters.filter(({ substitution }) => substitution);
      yield* printLines(
        calls,
        substituted.map((drive) => `${drive.letter}: => ${drive.substitution}`),
      );
      return 0;
    }
    if (names.length + switches.length !== 2 || !letter) throw new CommandError('Incorrect number of parameters');
    const index = driveIndex(letter);
    const isTaken = paths.findDrive(index + 1)?.substitution !== undefined;
    // Z: is where the shell and SUBST itself are.
    if (!/^[a-y]:$/i.test(letter) || index === dos.state.drive || (word === undefined && !isTaken))
      throw new CommandError(`Invalid parameter - ${letter}`);
    if (word === undefined) {
      paths.release(index);
      return 0;
    }
    if (isTaken) throw new CommandError('Drive already SUBSTed');
    const { entry, directory, facts } = locateWord(dos, word);
    if (!isDirectory(facts)) throw new DosError(Errno.PathNotFound, `Path not found - ${word}`);
    paths.substitute(index, entry?.directory ?? directory);
    return 0;
  },
};
