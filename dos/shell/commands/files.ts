/** The simpler commands on files and directories. */
import type { Routine } from '../../../bios/services.js';
import { hex } from '../../../core/asm/syntax.js';
import { attempt, DosError, Errno } from '../../errors.js';
import { FileAttribute } from '../../files/directory.js';
import { Handle } from '../../files/handles.js';
import { applyPattern, cutName, hasWildcards, padName } from '../../files/names.js';
import { isDirectory } from '../../files/paths.js';
import type { FileCalls, Found } from '../file-calls.js';
import { asFolder, driveNumberOf, locateWord, type Pattern, patternOf } from '../search-path.js';
import { CommandError, concerning, folderOf, NO_SWITCHES, required, splitSwitches, unquote } from '../syntax.js';
import type { Commands, InternalCommand } from './command.js';

function onlyName(text: string): string | undefined {
  return splitSwitches(text, NO_SWITCHES, 1).names[0];
}

function* matchingFiles(calls: FileCalls, word: string): Routine<Found[]> {
  const matches = yield* calls.find(word);
  if (matches.length === 0) throw new DosError(Errno.FileNotFound);
  return matches;
}

/** The label and serial number of a word's drive. */
export function* describeVolume(calls: FileCalls, word: string): Routine<{ label?: string; serial: string }> {
  const { paths } = calls.dos;
  const drive = driveNumberOf(word);
  const { serialNumber } = paths.volume(drive);
  const [found] = yield* calls.find(`${paths.drive(drive).letter}:\\*.*`, FileAttribute.Label, 1);
  const label = found && padName(found.short).trimEnd();
  return { label, serial: `${hex(serialNumber >>> 16, 4)}-${hex(serialNumber & 0xffff, 4)}` };
}

export function* volumeText(calls: FileCalls, word: string): Routine<string> {
  const { label, serial } = yield* describeVolume(calls, word);
  const { letter } = calls.dos.paths.drive(driveNumberOf(word));
  const labelled = label ? `is ${label}` : 'has no label';
  return `\r\n Volume in drive ${letter} ${labelled}\r\n Volume Serial Number is ${serial}\r\n`;
}

/** Has one message for the usual refusals. Others are told with the name, and a bad drive as that. */
function* explaining(calls: FileCalls, word: string, message: string, work: Routine): Routine {
  const USUAL = [Errno.FileNotFound, Errno.PathNotFound, Errno.AccessDenied];
  calls.dos.paths.drive(driveNumberOf(word));
  try {
    yield* work;
  } catch (error) {
    if (!(error instanceof DosError)) throw error;
    throw new CommandError(USUAL.includes(error.code) ? message : `${error.message} - ${unquote(word)}`);
  }
}

const cd: InternalCommand = {
  usage: '[drive:][path]',
  run({ dos, calls }, text): Routine {
    const name = onlyName(text) ?? '';
    if (/^(.:)?$/.test(name)) return calls.print(`${dos.paths.drive(driveNumberOf(name)).cwdPath}\r\n`);
    return explaining(calls, name, 'Invalid directory', calls.changeDirectory(name));
  },
};

const md: InternalCommand = {
  usage: '[drive:]path',
  run({ dos, calls }, text): Routine {
    const name = required(onlyName(text));
    const exists = isDirectory(attempt(() => locateWord(dos, name))?.facts);
    const message = exists ? 'Directory already exists' : 'Unable to create directory';
    return explaining(calls, name, message, calls.makeDirectory(name));
  },
};

const rd: InternalCommand = {
  usage: '[drive:]path',
  run({ calls }, text): Routine {
    const name = required(onlyName(text));
    const message = 'Invalid path, not directory,\r\nor directory not empty';
    return explaining(calls, name, message, calls.removeDirectory(name));
  },
};

const del: InternalCommand = {
  usage: 'files [/P]',
  *run({ dos, calls }, text): Routine {
    const { names, switches } = splitSwitches(text, /^P$/, 1);
    const word = required(names[0]);
    if (/^.:$/.test(word) && dos.paths.drive(driveNumberOf(word))) throw new DosError(Errno.FileNotFound);
    const { folder, name, directory } = patternOf(dos, word);
    const asksEach = switches.length > 0;
    const takesAll = name.startsWith('"') ? /^"\*(\.\*)?"$/.test(name) : padName(name) === '?'.repeat(11);
    const warning = 'All files in directory will be deleted!\r\nAre you sure (Y/N)?';
    if (takesAll && !asksEach && !(yield* calls.confirm(warning))) return;
    const matches = yield* matchingFiles(calls, folder + name);
    // As in DOS, a wildcard passes over read-only files, unless it finds nothing else.
    const writable = matches.filter(({ attributes }) => !(attributes & FileAttribute.ReadOnly));
    for (const { short, path } of writable.length > 0 ? writable : matches) {
      if (!asksEach || (yield* calls.confirm(`${asFolder(directory)}${short},    Delete (Y/N)?`)))
        yield* calls.remove(path);
    }
  },
};

function* renameAll(calls: FileCalls, { folder, name }: Pattern, to: string): Routine {
  const { dos } = calls;
  const pattern = padName(dos.codepage.toUpper(unquote(to)));
  if (!to.includes('"') && cutName(to) === undefined) throw new DosError(Errno.FileNotFound);
  for (const { short, path } of yield* matchingFiles(calls, folder + name))
    yield* calls.rename(path, folder + (hasWildcards(to) ? applyPattern(pattern, short) : to));
}

const ren: InternalCommand = {
  usage: 'files new-name',
  run({ calls }, text): Routine {
    const { names } = splitSwitches(text, NO_SWITCHES, 2);
    const [from, to] = [required(names[0]), required(names[1])];
    if (folderOf(to) !== '')
      throw new CommandError(driveNumberOf(to) ? 'Invalid parameter' : 'Invalid filename or file not found');
    const pattern = patternOf(calls.dos, from);
    if (pattern.isDirectory) throw new CommandError('Invalid path or file name');
    return explaining(calls, from, 'Duplicate file name or file not found', renameAll(calls, pattern, to));
  },
};

const type: InternalCommand = {
  usage: 'file',
  *run({ dos, calls }, text): Routine {
    const word = required(onlyName(text));
    dos.paths.drive(driveNumberOf(word));
    if (hasWildcards(word)) throw new CommandError('Invalid filename or file not found');
    const name = word.includes('"') ? word : dos.codepage.toUpper(word);
    yield* calls.using(concerning(name, calls.open(name)), (handle) =>
      calls.readPieces(handle, true, (bytes) => calls.writeAll(Handle.Output, bytes)),
    );
  },
};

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
    *run({ calls }, text): Routine {
      const word = (onlyName(text) ?? '.').replace(/^.:$/, '$&.');
      calls.dos.paths.drive(driveNumberOf(word));
      yield* calls.print(`\r\n${yield* concerning(word, calls.trueName(word))}\r\n`);
    },
  },
  TYPE: type,
  VOL: {
    usage: '[drive:]',
    *run({ calls }, text): Routine {
      const word = onlyName(text) ?? '';
      if (!/^(.:)?$/.test(word)) throw new CommandError(`Parameter format not correct - ${word}`);
      yield* calls.print(yield* volumeText(calls, word));
    },
  },
};
