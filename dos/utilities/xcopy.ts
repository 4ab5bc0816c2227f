import type { Routine } from '../../bios/services.js';
import { attempt, DosError, Errno } from '../errors.js';
import { FileAttribute } from '../files/directory.js';
import { hasWildcards } from '../files/names.js';
import { isDirectory } from '../files/paths.js';
import { destinationOf } from '../shell/commands/copy.js';
import { asDirectory, type FileCalls, type Found } from '../shell/file-calls.js';
import { parseDate } from '../shell/formats.js';
import { asFolder, isSameFile, locateWord, longNameOf, type Pattern, patternOf } from '../shell/search-path.js';
import { CommandError, folderOf, splitSwitches, unquote } from '../shell/syntax.js';
import { askFor, copyFile, Replacing, subdirectoriesOf, type Utility } from './utility.js';

const enum Exit {
  Copied = 0,
  NoFiles = 1,
  Interrupted = 2,
  BadArguments = 4,
  WriteError = 5,
}

const FILE_OR_DIRECTORY = 'specify a file name\r\nor directory name on the target\r\n(F = file, D = directory)?';
/** Its own slashes are turned into dashes before the switches are told apart. */
const DATE_SWITCH = /\/d:\d+\/\d+\/\d+/gi;

/** Makes a directory, and those that lead to it. */
function* provide(calls: FileCalls, folder: string): Routine {
  const path = asDirectory(folder);
  if (path === '' || isDirectory(attempt(() => locateWord(calls.dos, path))?.facts)) return;
  if (folderOf(path) !== folder) yield* provide(calls, folderOf(path));
  try {
    yield* calls.makeDirectory(path);
  } catch (error) {
    throw error instanceof DosError ? new CommandError('Unable to create directory') : error;
  }
}

/** One run. Its folders are ready to have a name added. */
class Copying {
  count = 0;
  hasMatched = false;
  private readonly replacing: Replacing;

  constructor(
    private readonly calls: FileCalls,
    private readonly switches: readonly string[],
    private readonly since: number,
  ) {
    this.replacing = new Replacing(calls, switches);
  }

  has(letters: string): boolean {
    return [...letters].some((letter) => this.switches.includes(letter));
  }

  *copy(from: string, pattern: string, to: Pick<Pattern, 'folder' | 'name'>): Routine {
    const { calls } = this;
    const matches = yield* calls.find(from + pattern);
    const directories = this.has('SE') ? yield* subdirectoriesOf(calls, from) : [];
    const files = matches.filter(
      ({ attributes, modified }) => modified >= this.since && (!this.has('AM') || attributes & FileAttribute.Archive),
    );
    this.hasMatched ||= matches.length > 0;
    if (files.length > 0 || this.has('E')) yield* provide(calls, to.folder);
    const folder = files.length > 0 ? asFolder(patternOf(calls.dos, to.folder || '.').directory) : '';
    for (const file of files) yield* this.copyOne(file, destinationOf(calls, { ...to, folder }, file));
    for (const { path, short } of directories) {
      const long = longNameOf(calls.dos, path);
      yield* this.copy(`${path}\\`, pattern, { ...to, folder: `${to.folder}${long ? `"${long}"` : short}\\` });
    }
  }

  private *copyOne(file: Found, target: string): Routine {
    const { calls } = this;
    if (isSameFile(calls.dos, file.path, target)) throw new CommandError('File cannot be copied onto itself');
    if (this.has('P') && (yield* askFor(calls, `${file.path} (Y/N)?`, 'YN')) === 'N') return;
    if (!(yield* this.replacing.allows(target))) return;
    if (!this.has('P'))
      yield* calls.print(`${this.count === 0 ? 'Reading source file(s)...\r\n' : ''}${file.path}\r\n`);
    yield* copyFile(calls, file, target);
    if (this.has('M')) yield* calls.setAttributes(file.path, file.attributes & ~FileAttribute.Archive);
    this.count++;
  }
}

/** A name that is not there yet may be meant for a file or for a directory. */
function* targetOf(calls: FileCalls, word: string, mustBeFolder: boolean): Routine<Pick<Pattern, 'folder' | 'name'>> {
  const { dos } = calls;
  const location = attempt(() => locateWord(dos, word, true));
  const facts = location?.facts;
  const folder = folderOf(word);
  const name = word.slice(folder.length);
  const question = `Does ${dos.codepage.toUpper(unquote(word))} ${FILE_OR_DIRECTORY}`;
  if (dos.paths.deviceNamed(unquote(name))) throw new CommandError('Cannot XCOPY to a reserved device');
  const isOpen = facts === undefined && !hasWildcards(name);
  const isFolder = isOpen
    ? mustBeFolder || unquote(name) === '' || (yield* askFor(calls, question, 'FD')) === 'D'
    : isDirectory(facts);
  // Below it there may be long names, among which its own would not be cut to 8.3.
  const path = location && !facts && !location.long ? folderOf(asDirectory(word)) + location.name : asDirectory(word);
  if (isFolder) return { folder: asFolder(path), name: '*.*' };
  return { folder, name: name.includes('"') ? `"${unquote(name)}"` : dos.codepage.toUpper(name) };
}

function* perform(calls: FileCalls, copying: Copying, [from, to = '.']: readonly string[]): Routine<Exit> {
  const { dos } = calls;
  const source = patternOf(dos, from);
  if (source.isDevice) throw new CommandError('Cannot XCOPY from a reserved device');
  const recurses = copying.has('SE');
  const isMissing = !recurses && (yield* calls.find(source.folder + source.name, 0, 1)).length === 0;
  if (!isMissing) {
    const target = yield* targetOf(calls, to, recurses && hasWildcards(source.name));
    if (recurses && liesBelow(calls, target.folder, source.folder))
      throw new CommandError('Cannot perform a cyclic copy');
    if (copying.has('W')) {
      yield* calls.print('Press any key to begin copying file(s)');
      yield* calls.readKey();
      yield* calls.print('\r\n');
    }
    yield* copying.copy(source.folder, source.name, target);
  }
  if (!copying.hasMatched) yield* calls.complain(`File not found - ${unquote(source.name)}`);
  return copying.hasMatched ? Exit.Copied : Exit.NoFiles;
}

/** Whether a folder, which need not exist yet, is inside another. */
function liesBelow({ dos }: FileCalls, inner: string, outer: string): boolean {
  const realPath = (folder: string): string => {
    const found = attempt(() => locateWord(dos, folder || '.'));
    if (found?.facts) return asFolder(found.entry?.dosPath ?? found.directory.dosPath);
    const parent = folderOf(folder.slice(0, -1));
    return folder === '' ? '?' : `${realPath(parent)}?\\`;
  };
  return realPath(inner).startsWith(realPath(outer)) && realPath(inner) !== realPath(outer);
}

export const xcopy: Utility = {
  summary: 'Copies files and whole trees of directories.',
  usage: 'source [destination] [/A | /M] [/D:date] [/P] [/S [/E]] [/V] [/W] [/Y | /-Y]',
  details: [
    '/A   Only files with the archive attribute',
    '/M   The same, and take the attribute away',
    '/D   Only files changed on or after the date',
    '/P   Ask about each file',
    '/S   With the directories below, unless they are empty',
    '/E   With the empty ones too',
    '/W   Wait for a key first',
    '/-Y  Ask before a file is replaced',
  ],
  failureCode: Exit.BadArguments,
  breakCode: Exit.Interrupted,
  *run(calls, tail): Routine<number> {
    const text = tail.replace(DATE_SWITCH, (whole) => `/${whole.slice(1).replaceAll('/', '-')}`);
    const { names, switches } = splitSwitches(text, /^([AEMPSVW]|-?Y|D:.*)$/, 2);
    const date = switches.findLast((name) => name.startsWith('D:'));
    const since = date === undefined ? Number.NEGATIVE_INFINITY : parseDate(date.slice(2))?.getTime();
    if (names.length === 0) throw new CommandError('Invalid number of parameters');
    if (since === undefined) throw new CommandError('Invalid date');
    const copying = new Copying(calls, switches, since);
    let code: Exit;
    try {
      code = yield* perform(calls, copying, names);
    } catch (error) {
      if (!(error instanceof DosError || error instanceof CommandError)) throw error;
      const isWriteError =
        error instanceof DosError && [Errno.WriteProtected, Errno.GeneralFailure].includes(error.code);
      yield* calls.complain(error.message);
      code = isWriteError ? Exit.WriteError : Exit.BadArguments;
    }
    yield* calls.print(`${String(copying.count).padStart(9)} File(s) copied\r\n`);
    return code;
  },
};
