import { type Routine, WAIT } from '../../bios/services.js';
import type { FileCalls } from '../shell/file-calls.js';
import { CommandError, unquote } from '../shell/syntax.js';
import type { Utility } from './utility.js';

const CHECK_INPUT = 0x0b00;
const SECOND = 1_000_000;
/** Text in quotes, or a switch with the blanks after it. */
const PIECE = /"[^"]*"?|\/([^ \t/]*)[ \t]*/g;

/** Returns false if the time comes before a key does. */
function* awaitKey(calls: FileCalls, due: number): Routine<boolean> {
  const { pc } = calls.dos;
  while (((yield* calls.call({ ax: CHECK_INPUT })).ax & 0xff) === 0) {
    if (pc.clock.now() >= due) return false;
    // To wait for a time is not to be stuck for a key.
    pc.idle.noteWork();
    pc.wakeAt(due);
    yield WAIT;
  }
  return true;
}

export const choice: Utility = {
  summary: 'Waits for one of some keys, and exits with its number.',
  usage: '[/C[:]keys] [/N] [/S] [/T[:]key,seconds] [text]',
  details: [
    '/C  The keys, if they are not Y and N',
    '/N  Without showing the keys',
    '/S  With regard to their case',
    '/T  The key to take if none comes within 0 to 99 seconds',
  ],
  prefix: 'CHOICE: ',
  failureCode: 255,
  breakCode: 0,
  *run(calls, tail): Routine<number> {
    const { codepage, pc } = calls.dos;
    const given = new Map<string, string>();
    const text = tail.replace(PIECE, (whole, name?: string) => {
      if (name === undefined) return whole;
      if (!/^([ns]$|c:?[^:]|t)/i.test(name)) throw new CommandError(`Invalid switch - /${name}`);
      given.set(name[0].toUpperCase(), name.slice(1).replace(/^:/, ''));
      return '';
    });
    const fold = (keys: string): string => (given.has('S') ? keys : codepage.toUpper(keys));
    const keys = fold(given.get('C') ?? 'YN');
    const [, fallback, seconds] = /^(.),(\d\d?)$/s.exec(fold(given.get('T') ?? '')) ?? [];
    if (given.has('T') && fallback === undefined)
      throw new CommandError('Incorrect timeout syntax: use /T:key,seconds');
    if (fallback && !keys.includes(fallback)) throw new CommandError('Timeout default not in specified choices');
    const due = pc.clock.now() + SECOND * Number(seconds);
    yield* calls.print(unquote(text.replace(/^[ \t]+/, '')) + (given.has('N') ? '' : `[${[...keys].join(',')}]?`));
    for (;;) {
      const isTyped = fallback === undefined || (yield* awaitKey(calls, due));
      const key = isTyped ? fold(String.fromCharCode(yield* calls.readTypedKey())) : fallback;
      yield* calls.print(keys.includes(key) ? `${key}\r\n` : '\x07');
      if (keys.includes(key)) return keys.indexOf(key) + 1;
    }
  },
};
