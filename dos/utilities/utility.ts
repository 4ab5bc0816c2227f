/** What the utilities share. */
import type { Routine } from '../../bios/services.js';
import { attempt, DosError, Errno } from '../errors.js';
import { FileAttribute } from '../files/directory.js';
import { Handle } from '../files/handles.js';
import { isDirectory } from '../files/paths.js';
import { type FileCalls, type Found, isDots } from '../shell/file-calls.js';
import { asFolder, patternOf } from '../shell/search-path.js';
import { concerning, unquote } from '../shell/syntax.js';
import { Variables } from '../shell/variables.js';
import { fromBytes, toBytes } from '../text.js';

export interface Utility {
  readonly summary: string;
  /** What follows the name. */
  readonly usage: string;
  /** A line on each switch. */
  readonly details?: readonly string[];
  /** What its error messages begin with. */
  readonly prefix?: string;
  /** The exit code for an error, if that is not 1. */
  readonly failureCode?: number;
  /** The exit code for Ctrl-C. Without one, that ends it as it does any program. */
  readonly breakCode?: number;
  /** Returns the exit code. */
  run(calls: FileCalls, tail: string): Routine<number>;
}

export const ANY_FILE = FileAttribute.Hidden | FileAttribute.System;
export const ANYTHING = ANY_FILE | FileAttribute.Directory;
/** Links between host folders can make a tree endless. */
const MAX_PATH_LENGTH = 127;
/** How much text a utility will hold. */
const MAX_TEXT = 64 * 1024 * 1024;

export function printLines(calls: FileCalls, lines: readonly string[]): Routine {
  return calls.print(lines.map((line) => `${line}\r\n`).join(''));
}

/** For a filter's output, which must not be cut short in silence. */
export function* writeLines(calls: FileCalls, lines: readonly string[]): Routine {
  if (lines.length > 0) yield* calls.writeAll(Handle.Output, toBytes(`${lines.join('\r\n')}\r\n`));
}

/** Works on a file, or on standard input if none is named. */
export function reading<T>(
  calls: FileCalls,
  word: string | undefined,
  work: (handle: number) => Routine<T>,
): Routine<T> {
  if (word === undefined) return work(Handle.Input);
  return calls.using(concerning(calls.dos.codepage.toUpper(word), calls.open(word)), work);
}

/** Hands over the lines of a text as they come, without their ends. An LF alone ends one too. */
export function* readLines(calls: FileCalls, handle: number, take: (lines: string[]) => Routine | undefined): Routine {
  let rest = '';
  yield* calls.readPieces(handle, true, (bytes) => {
    const lines = fromBytes(bytes).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    if (rest.length > MAX_TEXT) throw new DosError(Errno.NotEnoughMemory);
    return take(lines.map(withoutReturn));
  });
  if (rest !== '') yield* take([withoutReturn(rest)]) ?? [];
}

function withoutReturn(line: string): string {
  return line.endsWith('\r') ? line.slice(0, -1) : line;
}

export function* readAllLines(calls: FileCalls, handle: number): Routine<string[]> {
  const LINE_OVERHEAD = 16;
  const batches: string[][] = [];
  let size = 0;
  yield* readLines(calls, handle, (lines) => {
    size += lines.reduce((sum, line) => sum + line.length + LINE_OVERHEAD, 0);
    if (size > MAX_TEXT) throw new DosError(Errno.NotEnoughMemory);
    batches.push(lines);
    return undefined;
  });
  return batches.flat();
}

/** What is in a folder, but for "." and "..". */
export function* contentsOf(calls: FileCalls, folder: string, attributes: number): Routine<Found[]> {
  if (folder.length > MAX_PATH_LENGTH) throw new DosError(Errno.PathNotFound);
  calls.dos.keyboard.checkBreak();
  return (yield* calls.find(`${folder}*.*`, attributes)).filter((found) => !isDots(found));
}

export function* subdirectoriesOf(calls: FileCalls, folder: string, attributes = 0): Routine<Found[]> {
  return (yield* contentsOf(calls, folder, attributes | FileAttribute.Directory)).filter(isDirectory);
}

/** What a word matches, with full paths. Here a directory stands for itself, and a root for what is in it. */
export function* itemsOf(calls: FileCalls, word: string, attributes: number): Routine<Found[]> {
  const pattern = attempt(() => patternOf(calls.dos, word));
  if (pattern === undefined || pattern.isDevice) return [];
  const { directory, name } = pattern;
  const isItself = pattern.isDirectory && !directory.endsWith('\\');
  const items = yield* isItself ? calls.find(directory, ANYTHING) : calls.find(asFolder(directory) + name, attributes);
  return items.filter((item) => !isDots(item));
}

/** Copies every byte and the time. A copy that fails is not left behind. */
export function* copyFile(calls: FileCalls, source: Found, target: string): Routine {
  yield* calls.using(calls.open(source.path), function* (input): Routine {
    const output = yield* calls.create(target);
    let isWhole = false;
    try {
      yield* calls.readPieces(input, false, (bytes) => calls.writeAll(output, bytes));
      yield* calls.setTime(output, source.modified);
      isWhole = true;
    } finally {
      yield* calls.close(output);
      if (!isWhole) yield* calls.remove(target);
    }
  });
}

/** Asks until one of some capital letters is pressed, and returns it. */
export function* askFor(calls: FileCalls, question: string, letters: string): Routine<string> {
  yield* calls.print(question);
  for (;;) {
    const typed = String.fromCharCode(yield* calls.readTypedKey());
    if (!letters.includes(typed.toUpperCase())) continue;
    yield* calls.print(`${typed}\r\n`);
    return typed.toUpperCase();
  }
}

/** Decides, file by file, whether one that is there may be replaced. */
export class Replacing {
  private asks: boolean;

  /** It asks only with /-Y, which COPYCMD may hold. */
  constructor(
    private readonly calls: FileCalls,
    switches: readonly string[],
  ) {
    const preset =
      new Variables(calls.dos, calls.psp)
        .get('COPYCMD')
        ?.toUpperCase()
        .match(/(?<=\/)-?Y/g) ?? [];
    this.asks = [...preset, ...switches].findLast((name) => name === 'Y' || name === '-Y') === '-Y';
  }

  *allows(target: string): Routine<boolean> {
    if (!this.asks || (yield* this.calls.find(target, ANY_FILE)).length === 0) return true;
    const answer = yield* askFor(this.calls, `Overwrite ${unquote(target)} (Yes/No/All)?`, 'YNA');
    this.asks = answer !== 'A';
    return answer !== 'N';
  }
}
