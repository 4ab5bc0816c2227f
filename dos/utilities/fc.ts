import type { Routine } from '../../bios/services.js';
import { hex } from '../../core/asm/syntax.js';
import { attempt } from '../errors.js';
import { hasWildcards } from '../files/names.js';
import { NO_BYTES } from '../files/open-file.js';
import { destinationOf } from '../shell/commands/copy.js';
import { attempting } from '../shell/dos-calls.js';
import type { FileCalls } from '../shell/file-calls.js';
import { patternOf } from '../shell/search-path.js';
import { CommandError, splitSwitches, unquote } from '../shell/syntax.js';
import { readAllLines, type Utility, writeLines } from './utility.js';

const BINARY_NAME = /\.(EXE|COM|SYS|OBJ|LIB|BIN)$/i;
/** How many lines it looks ahead to get back into step, and how many have to match for that. */
const LOOK_AHEAD = 100;
const MAX_LOOK_AHEAD = 2000;
const IN_STEP = 2;
const LINE_CLOCKS = 50;

const enum Exit {
  Same,
  Different,
  Failed,
}

type Pair<T> = readonly [T, T];

interface Line {
  readonly number: number;
  readonly text: string;
  /** What is compared. */
  readonly key: string;
}

function* compareBytes(calls: FileCalls, handles: Pair<number>, names: Pair<string>): Routine<boolean> {
  const pieces: Uint8Array[] = [NO_BYTES, NO_BYTES];
  let isSame = true;
  for (let position = 0; ; ) {
    for (const side of [0, 1]) if (pieces[side].length === 0) pieces[side] = yield* calls.read(handles[side]);
    const [a, b] = pieces;
    const length = Math.min(a.length, b.length);
    if (length === 0) {
      const longer = a.length > 0 ? names : names.toReversed();
      if (a.length !== b.length) yield* writeLines(calls, [`FC: ${longer[0]} longer than ${longer[1]}`]);
      return isSame && a.length === b.length;
    }
    const lines: string[] = [];
    for (let i = 0; i < length; i++)
      if (a[i] !== b[i]) lines.push(`${hex(position + i, 8)}: ${hex(a[i], 2)} ${hex(b[i], 2)}`);
    yield* writeLines(calls, lines);
    calls.dos.keyboard.checkBreak();
    isSame &&= lines.length === 0;
    position += length;
    pieces.splice(0, 2, a.subarray(length), b.subarray(length));
  }
}

function expandTabs(line: string): string {
  return line.replace(/([^\t]*)\t/g, (_, before: string) => before.padEnd((before.length | 7) + 1));
}

function* linesOf(calls: FileCalls, handle: number, switches: readonly string[]): Routine<Line[]> {
  const lines = (yield* readAllLines(calls, handle)).map((line, i) => {
    const text = switches.includes('T') ? line : expandTabs(line);
    const spaced = switches.includes('W')
      ? text
          .split(/[ \t]+/)
          .filter(Boolean)
          .join(' ')
      : text;
    return { number: i + 1, text, key: switches.includes('C') ? calls.dos.codepage.toUpper(spaced) : spaced };
  });
  return switches.includes('W') ? lines.filter(({ key }) => key !== '') : lines;
}

/** The nearest places, from two that differ on, at which `run` lines match, or all up to the end of a file. */
function nextMatch([a, b]: Pair<Line[]>, [i, j]: Pair<number>, reach: number, run: number): Pair<number> | undefined {
  const matchesAt = (x: number, y: number): boolean => {
    const length = Math.min(run, a.length - x, b.length - y);
    let same = 0;
    while (same < length && a[x + same].key === b[y + same].key) same++;
    return length > 0 && same === length;
  };
  for (let far = 1; far < Math.min(reach, Math.max(a.length - i, b.length - j)); far++) {
    for (let near = 0; near <= far; near++) {
      if (matchesAt(i + far, j + near)) return [i + far, j + near];
      if (matchesAt(i + near, j + far)) return [i + near, j + far];
    }
  }
  return undefined;
}

function show(lines: readonly Line[], switches: readonly string[]): string[] {
  const all = lines.map(({ number, text }) =>
    switches.includes('N') ? `${String(number).padStart(5)}:  ${text}` : text,
  );
  return switches.includes('A') && all.length > 3 ? [all[0], '...', all[all.length - 1]] : all;
}

/** Each difference is shown between the last line that matched and the next that does. */
function* compareLines(
  calls: FileCalls,
  files: Pair<Line[]>,
  names: Pair<string>,
  switches: string[],
): Routine<boolean> {
  const numberAfter = (pattern: RegExp): number =>
    Number(switches.findLast((name) => pattern.test(name))?.replace('LB', ''));
  // The last line that matched is one of them.
  const reach = Math.min(numberAfter(/^LB/) || LOOK_AHEAD, MAX_LOOK_AHEAD) - 1;
  const run = Math.min(numberAfter(/^\d/) || IN_STEP, reach);
  const [a, b] = files;
  let isSame = true;
  for (let [i, j] = [0, 0]; ; ) {
    while (i < a.length && j < b.length && a[i].key === b[j].key) [i, j] = [i + 1, j + 1];
    if (i === a.length && j === b.length) return isSame;
    isSame = false;
    const match = nextMatch(files, [i, j], reach, run);
    const report = [i, j].flatMap((start, side) => [
      `***** ${names[side]}`,
      ...show(files[side].slice(Math.max(0, start - 1), match ? match[side] + 1 : start + reach), switches),
    ]);
    const isLost = !match && Math.max(a.length - i, b.length - j) > reach;
    calls.dos.cpu.charge(LINE_CLOCKS * report.length ** 2);
    yield* writeLines(calls, [...(isLost ? ['Resync failed.  Files are too different'] : []), ...report, '*****', '']);
    if (match === undefined) return false;
    [i, j] = match;
  }
}

function* compare(calls: FileCalls, words: Pair<string>, switches: string[]): Routine<Exit> {
  const [first, second] = words.map((word) => calls.dos.codepage.toUpper(unquote(word)));
  const names = [first, second] as const;
  const isBinary = switches.includes('B') || (!switches.includes('L') && BINARY_NAME.test(first));
  const handles: number[] = [];
  try {
    for (const [side, word] of words.entries()) {
      const handle = yield* attempting(calls.open(word));
      if (handle === undefined) {
        yield* calls.complain(`FC: cannot open ${names[side]} - No such file or directory`);
        return Exit.Failed;
      }
      handles.push(handle);
    }
    const [a, b] = handles;
    yield* writeLines(calls, [`Comparing files ${first} and ${second}`]);
    const isSame = yield* isBinary
      ? compareBytes(calls, [a, b], names)
      : compareLines(calls, [yield* linesOf(calls, a, switches), yield* linesOf(calls, b, switches)], names, switches);
    yield* writeLines(calls, isSame ? ['FC: no differences encountered', ''] : ['']);
    return isSame ? Exit.Same : Exit.Different;
  } finally {
    for (const handle of handles) yield* calls.close(handle);
  }
}

/** With wildcards in both names, each file is compared with its namesake. With them in one, each with the other. */
function* pairsOf(calls: FileCalls, words: Pair<string>): Routine<Pair<string>[]> {
  const [first, second] = words.map((word) => attempt(() => patternOf(calls.dos, word)));
  const wild = [first, second].find((pattern) => pattern && hasWildcards(pattern.name));
  if (!first || !second || !wild) return [words];
  if (wild === second && second.isDirectory) return [[words[0], second.folder + first.name]];
  const matches = yield* calls.find(wild.folder + wild.name);
  const pairs = matches.map(
    (match): Pair<string> =>
      wild === first ? [match.path, destinationOf(calls, second, match)] : [words[0], match.path],
  );
  return pairs.length > 0 ? pairs : [words];
}

export const fc: Utility = {
  summary: 'Compares files, and shows where they differ.',
  usage: '[/A] [/B] [/C] [/L] [/LBn] [/N] [/T] [/W] [/n] file1 file2',
  details: [
    '/A    Only the first and last line of each difference',
    '/B    Byte by byte, as for EXE, COM, SYS, OBJ, LIB and BIN files',
    '/C    In any case',
    '/L    Line by line, whatever the extension',
    '/LBn  Give up after n lines that differ, not 100',
    '/N    With line numbers',
    '/T    Without turning tabs into blanks',
    '/W    With any run of blanks as one, and without empty lines',
    '/n    A difference ends when n lines match, not 2',
  ],
  prefix: 'FC: ',
  failureCode: Exit.Failed,
  *run(calls, tail): Routine<number> {
    const { names, switches } = splitSwitches(tail, /^([ABCLNTW]|(LB)?\d+)$/, 2);
    if (names.length < 2) throw new CommandError('Insufficient number of filespecs');
    let code = Exit.Same;
    for (const pair of yield* pairsOf(calls, [names[0], names[1]]))
      code = Math.max(code, yield* compare(calls, pair, switches));
    return code;
  },
};
