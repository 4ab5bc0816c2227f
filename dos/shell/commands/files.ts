/** The simpler commands on files and directories. */
import type { Outcome, Routine } from '../../../bios/services.js';
import { Control } from '../../../bios/video/display.js';
import { hex } from '../../../core/asm/syntax.js';
import type { Dos } from '../../dos.js';
import { attempt, DosError, Errno } from '../../errors.js';
import { FileAttribute } from '../../files/directory.js';
import { applyPattern, hasWildcards, padName } from '../../files/names.js';
import { OpenMode } from '../../files/open-file.js';
import { formatPath, isDirectory, type Location } from '../../files/paths.js';
import { locateAll } from '../../files/search.js';
import { driveIndex, type Volume } from '../../files/volume.js';
import { changeDirectory } from '../../services/directories.js';
import { locateWord, rulesFor } from '../search-path.js';
import type { Shell } from '../shell.js';
import { CommandError, NO_SWITCHES, required, splitSwitches, unquote } from '../syntax.js';
import type { Commands, InternalCommand } from './command.js';

const CHUNK = 0x8000;

function onlyName(text: string): string | undefined {
  return splitSwitches(text, NO_SWITCHES, 1).names[0];
}

/** A directory stands for all that is in it. */
export function locatePattern(dos: Dos, word: string): Location {
  const location = locateWord(dos, word, true);
  return isDirectory(location.facts)
    ? dos.paths.locateIn(location.entry?.directory ?? location.directory, '*.*')
    : location;
}

export function matchingFiles(pattern: Location): Location[] {
  const matches = pattern.device ? [pattern] : locateAll(pattern);
  if (matches.length === 0) throw new DosError(Errno.FileNotFound);
  return matches;
}

/** Reads a file or device piece by piece. As text, it ends at Ctrl-Z. */
export function* readPieces(
  shell: Shell,
  location: Location,
  asText: boolean,
  take: (bytes: Uint8Array) => Routine,
): Routine {
  const file = shell.dos.open(location, OpenMode.Read);
  try {
    for (;;) {
      const bytes = new Uint8Array(yield* file.read(CHUNK));
      const end = asText ? bytes.indexOf(Control.CtrlZ) : -1;
      if (bytes.length > 0 && end !== 0) yield* take(end < 0 ? bytes : bytes.subarray(0, end));
      if (bytes.length === 0 || end >= 0) return;
      yield* shell.breathe();
    }
  } finally {
    file.close();
  }
}

export function volumeText({ letter, serialNumber }: Volume): string {
  const serial = `${hex(serialNumber >>> 16, 4)}-${hex(serialNumber & 0xffff, 4)}`;
  return `\r\n Volume in drive ${letter} has no label\r\n Volume Serial Number is ${serial}\r\n`;
}

function volumeNamed({ paths }: Dos, name: string | undefined): Volume {
  if (name !== undefined && !/^[a-z]:$/i.test(name)) throw new DosError(Errno.InvalidDrive);
  return paths.volume(name === undefined ? 0 : driveIndex(name) + 1);
}

const cd: InternalCommand = {
  usage: '[drive:][path]',
  run(shell, text): Outcome {
    const { dos } = shell;
    const name = onlyName(text);
    if (name === undefined || name.endsWith(':'))
      return shell.print(`${dos.paths.drive(name ? driveIndex(name) + 1 || -1 : 0).cwdPath}\r\n`);
    explaining('Invalid directory', () => changeDirectory(dos, unquote(name), rulesFor(dos, name)));
  },
};

function explaining(message: string, action: () => void): void {
  if (attempt(() => action() ?? true) === undefined) throw new CommandError(message);
}

function directoryCommand(operation: 'makeDirectory' | 'removeDirectory', failure: string): InternalCommand {
  return {
    usage: '[drive:]path',
    run({ dos }, text): void {
      const name = required(onlyName(text));
      explaining(failure, () => dos.files[operation](locateWord(dos, name)));
    },
  };
}

function* confirm(shell: Shell, question: string): Routine<boolean> {
  yield* shell.print(`${question} (Y/N)?`);
  return /^y/i.test(yield* shell.readAnswer());
}

const del: InternalCommand = {
  usage: 'files [/P]',
  *run(shell, text): Routine {
    const { names, switches } = splitSwitches(text, /^P$/, 1);
    const pattern = locatePattern(shell.dos, required(names[0]));
    const asksEach = switches.length > 0;
    const takesAll = pattern.long ? /^\*(\.\*)?$/.test(pattern.name) : padName(pattern.name) === '?'.repeat(11);
    if (takesAll && !asksEach && !(yield* confirm(shell, 'All files in directory will be deleted!\r\nAre you sure')))
      return;
    const matches = matchingFiles(pattern);
    // As in DOS, a wildcard passes over read-only files, unless it finds nothing else.
    const writable = matches.filter(({ facts }) => !(Number(facts?.attributes) & FileAttribute.ReadOnly));
    for (const file of writable.length > 0 ? writable : matches) {
      if (!asksEach || (yield* confirm(shell, `${file.entry?.dosPath},    Delete`))) shell.dos.files.remove(file);
    }
  },
};

const ren: InternalCommand = {
  usage: 'files new-name',
  run({ dos }, text): void {
    const { names } = splitSwitches(text, NO_SWITCHES, 2);
    const [from, to] = [required(names[0]), required(names[1])];
    if (/[\\:]/.test(to)) throw new CommandError('Invalid parameter');
    explaining('Duplicate file name or file not found', () => {
      for (const file of matchingFiles(locateWord(dos, from, true))) {
        const name = hasWildcards(to) ? applyPattern(padName(dos.codepage.toUpper(to)), file.name) : unquote(to);
        dos.files.rename(file, dos.locate(file.directory.dosPathOf(name), { long: to.includes('"') }));
      }
    });
  },
};

const md = directoryCommand('makeDirectory', 'Unable to create directory');
const rd = directoryCommand('removeDirectory', 'Invalid path, not directory, or directory not empty');

export const fileCommands: Commands = {
  CD: cd,
  CHDIR: cd,
  DEL: del,
  ERASE: del,
  MD: md,
  MKDIR: md,
  RD: rd,
  RMDIR: rd,
  REN: ren,
  RENAME: ren,
  TRUENAME: {
    usage: '[path]',
    run: (shell, text) =>
      shell.print(`${formatPath(shell.dos.paths.parse(onlyName(text) ?? '.', { wildcards: true }))}\r\n`),
  },
  TYPE: {
    usage: 'file',
    run: (shell, text) =>
      readPieces(shell, locateWord(shell.dos, required(onlyName(text))), true, (bytes) =>
        shell.dos.standardIo.write(bytes),
      ),
  },
  VOL: { usage: '[drive:]', run: (shell, text) => shell.print(volumeText(volumeNamed(shell.dos, onlyName(text)))) },
};
