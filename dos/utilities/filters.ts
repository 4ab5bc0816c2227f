/** FIND, SORT and MORE. */
import type { Routine } from '../../bios/services.js';
import { farToLinear } from '../../core/memory.js';
import { Handle } from '../files/handles.js';
import { ShellArea } from '../shell/area.js';
import type { FileCalls } from '../shell/file-calls.js';
import { CommandError, NO_SWITCHES, splitSwitches, unquote } from '../shell/syntax.js';
import { fromBytes, toBytes } from '../text.js';
import { readAllLines, reading, readLines, type Utility, writeLines } from './utility.js';

const GET_COLLATION = 0x6506;
/** For country and code page: those in use. */
const CURRENT = 0xffff;
const SORT_CLOCKS = 200;

/** Returns how many lines were picked. */
function* search(calls: FileCalls, word: string | undefined, wanted: string, switches: string[]): Routine<number> {
  const { codepage } = calls.dos;
  const fold = (text: string): string => (switches.includes('I') ? codepage.toUpper(text) : text);
  const needle = fold(wanted);
  const isPicked = (line: string): boolean => (needle !== '' && fold(line).includes(needle)) !== switches.includes('V');
  const heading = word === undefined ? '' : `\r\n---------- ${codepage.toUpper(unquote(word))}`;
  let count = 0;
  let number = 0;
  yield* reading(calls, word, function* (handle): Routine {
    if (heading && !switches.includes('C')) yield* writeLines(calls, [heading]);
    yield* readLines(calls, handle, (lines) => {
      const picked = lines.flatMap((line) => {
        number++;
        return isPicked(line) ? [switches.includes('N') ? `[${number}]${line}` : line] : [];
      });
      count += picked.length;
      return switches.includes('C') ? undefined : writeLines(calls, picked);
    });
  });
  if (switches.includes('C')) yield* writeLines(calls, [heading ? `${heading}: ${count}` : String(count)]);
  return count;
}

export const find: Utility = {
  summary: 'Shows the lines that hold some text.',
  usage: '[/V] [/C] [/N] [/I] "text" [file ...]',
  details: ['/V  The lines that do not hold it', '/C  Only their count', '/N  With their numbers', '/I  In any case'],
  prefix: 'FIND: ',
  failureCode: 2,
  *run(calls, tail): Routine<number> {
    const [, before, quoted, after] = /^([^"]*)"((?:[^"]|"")*)"(.*)$/s.exec(tail) ?? [];
    if (tail.trim() === '') throw new CommandError('Required parameter missing');
    if (quoted === undefined || splitSwitches(before, /./, Number.POSITIVE_INFINITY).names.length > 0)
      throw new CommandError('Parameter format not correct');
    const { names, switches } = splitSwitches(`${before} ${after}`, /^[VCNI]$/, Number.POSITIVE_INFINITY);
    let count = 0;
    let hasFailed = false;
    for (const word of names.length > 0 ? names : [undefined]) {
      try {
        count += yield* search(calls, word, quoted.replaceAll('""', '"'), switches);
      } catch (error) {
        if (!(error instanceof CommandError)) throw error;
        yield* calls.complain(error.message);
        hasFailed = true;
      }
    }
    return hasFailed ? 2 : Number(count === 0);
  },
};

/** The weight of each character, in which a letter's cases and accents are alike. */
function* collation(calls: FileCalls): Routine<Uint8Array> {
  const { memory } = calls.dos;
  yield* calls.call({ ax: GET_COLLATION, bx: CURRENT, dx: CURRENT, cx: 5, di: ShellArea.Scratch });
  return memory.readBytes(farToLinear(memory.read32(calls.psp.address + ShellArea.Scratch + 1)) + 2, 256).slice();
}

export const sort: Utility = {
  summary: 'Puts lines in order.',
  usage: '[/R] [/+n] [file]',
  details: ['/R   From last to first', '/+n  By what they hold from column n on'],
  prefix: 'SORT: ',
  *run(calls, tail): Routine<number> {
    const { names, switches } = splitSwitches(tail.replaceAll('/+', '/#'), /^(R|#0*[1-9]\d*)$/, 1);
    const column = Number(switches.findLast((name) => name !== 'R')?.slice(1) ?? 1);
    const order = switches.includes('R') ? -1 : 1;
    const weights = yield* collation(calls);
    const lines = yield* reading(calls, names[0], (handle) => readAllLines(calls, handle));
    const keyed = lines.map((line) => ({
      line,
      key: fromBytes(toBytes(line.slice(column - 1)).map((byte) => weights[byte])),
    }));
    keyed.sort((a, b) => (a.key === b.key ? 0 : a.key > b.key ? order : -order));
    calls.dos.cpu.charge(SORT_CLOCKS * lines.length);
    yield* writeLines(
      calls,
      keyed.map(({ line }) => line),
    );
    return 0;
  },
};

/** Shows text a screenful at a time. */
class Pager {
  private row = 0;
  private column = 0;

  constructor(private readonly calls: FileCalls) {}

  *show(text: string): Routine {
    const { calls } = this;
    const { display } = calls.dos.bios;
    let from = 0;
    for (let at = 0; at < text.length; at++) {
      if (this.row >= display.rows - 1) {
        yield* calls.print(text.slice(from, at));
        from = at;
        yield* this.pause();
      }
      this.advance(text[at], display.columns);
    }
    yield* calls.print(text.slice(from));
  }

  private advance(character: string, columns: number): void {
    if (character === '\r') this.column = 0;
    else if (character === '\n') this.row++;
    else if (character === '\b') this.column = Math.max(0, this.column - 1);
    else if (character === '\t') this.column = (this.column | 7) + 1;
    else if (character !== '\x07') this.column++;
    if (this.column < columns) return;
    this.column = 0;
    this.row++;
  }

  /** The key comes from the keyboard, since standard input is the text. */
  private *pause(): Routine {
    const { keyboard } = this.calls.dos;
    yield* this.calls.print('-- More --');
    if ((yield* keyboard.readChecked(true)) === 0) yield* keyboard.read();
    yield* this.calls.print('\r\n\r\n');
    this.row = this.column = 0;
  }
}

export const more: Utility = {
  summary: 'Shows text a screenful at a time.',
  usage: '[file]',
  *run(calls, tail): Routine<number> {
    const { names } = splitSwitches(tail, NO_SWITCHES, 1);
    // Nobody reads along with a file or a pipe.
    const pager = (yield* calls.isScreen(Handle.Output)) ? new Pager(calls) : undefined;
    yield* reading(calls, names[0], function* (handle): Routine {
      yield* calls.print('\r\n');
      yield* calls.readPieces(
        handle,
        true,
        (bytes) => pager?.show(fromBytes(bytes)) ?? calls.writeAll(Handle.Output, bytes),
      );
    });
    return 0;
  },
};
