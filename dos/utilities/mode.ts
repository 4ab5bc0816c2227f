import { KEYBOARD_VECTOR } from '../../bios/keyboard/services.js';
import type { Routine } from '../../bios/services.js';
import { MONOCHROME_MODE } from '../../bios/video/display.js';
import { CODEPAGES } from '../codepage.js';
import { setTextMode } from '../console/display-info.js';
import type { Dos } from '../dos.js';
import type { FileCalls } from '../shell/file-calls.js';
import { CommandError } from '../shell/syntax.js';
import { printLines, type Utility } from './utility.js';

const SET_TYPEMATIC = 0x0305;
const SLOWEST_RATE = 32;
const LONGEST_DELAY = 4;
const USUAL_ROWS = 25;
const ROWS = [USUAL_ROWS, 43, 50];
const COLOUR = 1;
const WIDE = 2;
const SCREENS: Readonly<Record<string, number | undefined>> = {
  BW40: 0,
  CO40: 1,
  BW80: 2,
  CO80: 3,
  MONO: MONOCHROME_MODE,
};
const SETTING = /^(COLS|COLUMNS|LINES|RATE|DEL|DELAY)=(\d+)$/;

function invalid(word: string): CommandError {
  return new CommandError(`Invalid parameter - ${word}`);
}

/** The text mode that is like the present one, with so many columns. */
function modeWith({ bios: { data } }: Dos, columns: number): number {
  if (columns !== 40 && columns !== 80) throw invalid(String(columns));
  if (data.videoMode === MONOCHROME_MODE && columns === 80) return MONOCHROME_MODE;
  return (columns === 80 ? WIDE : 0) | (data.videoMode > (WIDE | COLOUR) ? COLOUR : data.videoMode & COLOUR);
}

function* setScreen({ bios }: Dos, mode: number, rows: number): Routine {
  if (!ROWS.includes(rows)) throw invalid(String(rows));
  const hasMode = bios.display.isVga || (mode === MONOCHROME_MODE) === (bios.data.videoMode === MONOCHROME_MODE);
  bios.display.adapter.noteAddressed();
  if (!hasMode || !(yield* setTextMode(bios, mode, rows)))
    throw new CommandError('Function not supported on this computer; see --video');
}

function* configure(dos: Dos, words: readonly string[]): Routine {
  const { display } = dos.bios;
  const values = new Map<string, number>();
  for (const word of words) {
    const [, name, value] = SETTING.exec(word) ?? [];
    if (name === undefined) throw invalid(word);
    values.set(name.slice(0, 3), Number(value));
  }
  const [columns, rows, rate, delay] = ['COL', 'LIN', 'RAT', 'DEL'].map((name) => values.get(name));
  if ((rate === undefined) !== (delay === undefined))
    throw new CommandError('RATE and DELAY must be specified together');
  if (rate !== undefined && delay !== undefined) {
    if (rate < 1 || rate > SLOWEST_RATE || delay < 1 || delay > LONGEST_DELAY) throw invalid(words.join(' '));
    yield* dos.services.callInterrupt(KEYBOARD_VECTOR, {
      ax: SET_TYPEMATIC,
      bx: ((delay - 1) << 8) | (SLOWEST_RATE - rate),
    });
  }
  if ((columns ?? rows) !== undefined)
    yield* setScreen(
      dos,
      modeWith(dos, columns ?? display.columns),
      rows ?? (ROWS.includes(display.rows) ? display.rows : USUAL_ROWS),
    );
}

/** Every code page that dosrun has is always prepared. */
function* codepageCommand(calls: FileCalls, text: string): Routine {
  const { codepage } = calls.dos;
  const [, verb, number] = /^(SEL|PREP|REF)[A-Z]*(?:=[( ]*(\d+).*)?$/.exec(text) ?? [];
  if (text === '') return yield* printLines(calls, [`Active code page for device CON is ${codepage.number}`]);
  if (verb === undefined || (verb === 'REF') !== (number === undefined)) throw invalid(text);
  if (number !== undefined && !CODEPAGES.includes(Number(number))) throw new CommandError('Invalid code page');
  if (verb === 'SEL') codepage.number = Number(number);
  const name = { SEL: 'select', PREP: 'prepare', REF: 'refresh' }[verb];
  yield* printLines(calls, [`MODE ${name} code page function completed`]);
}

export const mode: Utility = {
  summary: 'Shows or sets up the console.',
  usage: '[CON [COLS=40|80] [LINES=25|43|50] [RATE=r DELAY=d]]',
  details: ['MODE CON CP [SELECT=number]', 'MODE 40|80|BW40|BW80|CO40|CO80|MONO[,lines]'],
  *run(calls, tail): Routine<number> {
    const { dos } = calls;
    const { columns, rows } = dos.bios.display;
    const text = tail
      .toUpperCase()
      .replace(/\/STA(TUS)?\b/, '')
      .replace(/[ \t]*=[ \t]*/g, '=');
    const [device = 'CON', ...words] = text
      .replace(/^[ \t]*CON:/, 'CON ')
      .split(/[ \t,;]+/)
      .filter(Boolean);
    if (/^(COM|LPT)\d|^PRN|^AUX/.test(device))
      throw new CommandError(`Function not supported on this computer - ${device}`);
    if (device !== 'CON') {
      const number = SCREENS[device] ?? (/^\d+$/.test(device) ? modeWith(dos, Number(device)) : undefined);
      if (number === undefined || words.length > 1) throw invalid(number === undefined ? device : words[1]);
      yield* setScreen(dos, number, Number(words[0] ?? USUAL_ROWS));
    } else if (words[0] === 'CP' || words[0] === 'CODEPAGE') yield* codepageCommand(calls, words.slice(1).join(' '));
    else if (words.length > 0) yield* configure(dos, words);
    else
      yield* printLines(calls, ['', 'Status for device CON:', '-'.repeat(22), `Columns=${columns}`, `Lines=${rows}`]);
    return 0;
  },
};
