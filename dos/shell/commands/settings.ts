/** Commands that show or change the state of the shell and of DOS. */
import type { Outcome, Routine } from '../../../bios/services.js';
import type { SavedRegisters } from '../../../core/cpu/registers.js';
import { CODEPAGES } from '../../codepage.js';
import { ConsoleFile } from '../../console/console-file.js';
import { Handle } from '../../files/handles.js';
import { OpenMode } from '../../files/open-file.js';
import { DosVector } from '../../vectors.js';
import { attempting } from '../dos-calls.js';
import { formatDate, formatTime, parseDate, versionText } from '../formats.js';
import type { Shell } from '../shell.js';
import { CommandError, splitWords } from '../syntax.js';
import type { Commands, InternalCommand } from './command.js';

/** The value after PATH or PROMPT, which may follow an equals sign. */
function valueAfterName(text: string): string {
  return text.replace(/^[ \t=]+/, '');
}

function set(shell: Shell, text: string): Outcome {
  const [, name, value] = /^[ \t,;=]*([^ \t,;=][^=]*)=(.*)$/s.exec(text) ?? [];
  if (text.trim() === '') return shell.print(shell.variables.all.map((string) => `${string}\r\n`).join(''));
  if (name === undefined) throw new CommandError('Syntax error');
  shell.variables.set(name, value);
}

function path(shell: Shell, text: string): Outcome {
  const value = valueAfterName(text).trim();
  const current = shell.variables.get('PATH');
  if (value === '') return shell.print(current === undefined ? 'No Path\r\n' : `PATH=${current}\r\n`);
  shell.variables.set('PATH', value === ';' ? '' : shell.dos.codepage.toUpper(value));
}

/** AX for INT 21h. */
const enum Call {
  GetDate = 0x2a00,
  SetDate = 0x2b00,
  GetTime = 0x2c00,
  SetTime = 0x2d00,
  SetVerify = 0x2e00,
  GetBreak = 0x3300,
  SetBreak = 0x3301,
  GetVerify = 0x5400,
}

type Inputs = Partial<SavedRegisters>;

/** `answer` is the register whose low byte `get` answers in. */
function toggle(name: string, get: Call, answer: 'ax' | 'dx', change: (on: number) => Inputs): InternalCommand {
  return {
    usage: '[ON | OFF]',
    *run({ calls }, text): Routine {
      const word = valueAfterName(text).trim().toUpperCase();
      if (word === 'ON' || word === 'OFF') yield* calls.call(change(Number(word === 'ON')));
      else if (word !== '') throw new CommandError('Must specify ON or OFF');
      else yield* calls.print(`${name} is ${(yield* calls.call({ ax: get }))[answer] & 0xff ? 'on' : 'off'}\r\n`);
    },
  };
}

function* currentTime({ calls }: Shell): Routine<number> {
  const date = yield* calls.call({ ax: Call.GetDate });
  const { cx, dx } = yield* calls.call({ ax: Call.GetTime });
  return Date.UTC(date.cx, (date.dx >> 8) - 1, date.dx & 0xff, cx >> 8, cx & 0xff, dx >> 8, 10 * (dx & 0xff));
}

/** DATE and TIME show the value and ask for another until it is a good one, unless they are given one. */
function calendarCommand(
  name: string,
  usage: string,
  format: (time: number) => string,
  parse: (text: string) => Inputs | undefined,
): InternalCommand {
  function* change({ calls }: Shell, text: string): Routine<boolean> {
    const inputs = parse(text.trim());
    return inputs !== undefined && ((yield* calls.call(inputs)).ax & 0xff) === 0;
  }
  return {
    usage: `[${usage}]`,
    *run(shell, text): Routine {
      if (text.trim() !== '') {
        if (yield* change(shell, valueAfterName(text))) return;
        throw new CommandError(`Invalid ${name}`);
      }
      yield* shell.print(`Current ${name} is ${format(yield* currentTime(shell))}\r\n`);
      for (;;) {
        yield* shell.print(`Enter new ${name}${name === 'date' ? ` (${usage})` : ''}: `);
        const answer = yield* shell.calls.readLine('', { onEnd: () => {} });
        if (answer.trim() === '' || (yield* change(shell, answer))) return;
        yield* shell.print(`\r\nInvalid ${name}\r\n`);
      }
    },
  };
}

function dateCall(text: string): Inputs | undefined {
  const date = parseDate(text);
  return (
    date && { ax: Call.SetDate, cx: date.getUTCFullYear(), dx: ((date.getUTCMonth() + 1) << 8) | date.getUTCDate() }
  );
}

function timeCall(text: string): Inputs | undefined {
  const [, hours, minutes = 0, seconds = 0, hundredths = 0, half] =
    /^(\d\d?)(?:[:.](\d\d?)(?:[:.](\d\d?)(?:[.,](\d\d?))?)?)? ?([ap])?m?$/i.exec(text) ?? [];
  if (hours === undefined || (half && Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return { ax: Call.SetTime, cx: (hour << 8) | Number(minutes), dx: (Number(seconds) << 8) | Number(hundredths) };
}

function changeCodepage(shell: Shell, text: string): Outcome {
  const { codepage } = shell.dos;
  if (text.trim() === '') return shell.print(`Active code page: ${codepage.number}\r\n`);
  if (!CODEPAGES.includes(Number(text))) throw new CommandError('Invalid code page');
  codepage.number = Number(text);
}

function clearScreen(shell: Shell): Outcome {
  const { handles, console, services } = shell.dos;
  const isOurs = handles.find(Handle.Output) instanceof ConsoleFile && !services.isHooked(DosVector.FastOutput);
  if (!isOurs) return shell.print('\x1b[2J');
  console.ansi.clearScreen();
}

function* changeTerminal({ dos, calls }: Shell, text: string): Routine {
  const opened = yield* attempting(calls.open(splitWords(text)[0] ?? '', OpenMode.ReadWrite));
  const device = opened === undefined ? undefined : dos.handles.find(opened);
  if (device?.isDevice)
    for (const handle of [Handle.Input, Handle.Output, Handle.Error]) dos.handles.set(handle, device);
  if (opened !== undefined && opened > Handle.Error) yield* calls.close(opened);
  if (!device?.isDevice) throw new CommandError('Invalid device');
}

export const settingCommands: Commands = {
  BREAK: toggle('BREAK', Call.GetBreak, 'dx', (on) => ({ ax: Call.SetBreak, dx: on })),
  CHCP: { usage: '[number]', run: changeCodepage },
  CLS: { usage: '', run: clearScreen },
  CTTY: { usage: 'device', run: changeTerminal },
  DATE: calendarCommand('date', 'mm-dd-yy', formatDate, dateCall),
  PATH: { usage: '[directory;... | ;]', run: path },
  PROMPT: { usage: '[text]', run: (shell, text) => shell.variables.set('PROMPT', valueAfterName(text)) },
  SET: { usage: '[name=[value]]', run: set },
  TIME: calendarCommand('time', 'hh:mm:ss', formatTime, timeCall),
  VER: { usage: '', run: (shell) => shell.print(`\r\n${versionText(shell.dos)}\r\n`) },
  VERIFY: toggle('VERIFY', Call.GetVerify, 'ax', (on) => ({ ax: Call.SetVerify | on, dx: 0 })),
};
