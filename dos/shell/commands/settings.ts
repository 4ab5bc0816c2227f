/** Commands that show or change the state of the shell and of DOS. */
import type { Outcome, Routine } from '../../../bios/services.js';
import { CODEPAGES } from '../../codepage.js';
import { ConsoleFile } from '../../console/console-file.js';
import type { Dos } from '../../dos.js';
import { Handle } from '../../files/handles.js';
import { OpenMode } from '../../files/open-file.js';
import { formatDate, formatTime, versionText } from '../formats.js';
import { locateWord } from '../search-path.js';
import type { Shell } from '../shell.js';
import { CommandError, required, splitWords } from '../syntax.js';
import type { Commands, InternalCommand } from './command.js';

/** The value after PATH or PROMPT, which may follow an equals sign. */
function valueAfterName(text: string): string {
  return text.replace(/^[ \t=]+/, '');
}

function set(shell: Shell, text: string): Outcome {
  const [, name, value] = /^[ \t]*([^=]+)=(.*)$/s.exec(text) ?? [];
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

function toggle(name: string, get: (dos: Dos) => boolean, change: (dos: Dos, on: boolean) => void): InternalCommand {
  return {
    usage: '[ON | OFF]',
    run(shell, text): Outcome {
      const word = valueAfterName(text).trim().toUpperCase();
      if (word === '') return shell.print(`${name} is ${get(shell.dos) ? 'on' : 'off'}\r\n`);
      if (word !== 'ON' && word !== 'OFF') throw new CommandError('Must specify ON or OFF');
      change(shell.dos, word === 'ON');
    },
  };
}

/** DATE and TIME show the value and ask for another, unless they are given one. */
function calendarCommand(
  name: string,
  usage: string,
  format: (time: number) => string,
  change: (dos: Dos, text: string) => boolean,
): InternalCommand {
  return {
    usage: `[${usage}]`,
    *run(shell, text): Routine {
      const { dos } = shell;
      let answer = text.trim();
      if (answer === '') {
        yield* shell.print(`Current ${name} is ${format(dos.calendar.now)}\r\nEnter new ${name} (${usage}): `);
        answer = (yield* shell.readAnswer()).trim();
      }
      if (answer !== '' && !change(dos, answer)) throw new CommandError(`Invalid ${name}`);
    },
  };
}

function setDate({ calendar }: Dos, text: string): boolean {
  const [month, day, year] = /^(\d+)[-/.](\d+)[-/.](\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  return year !== undefined && calendar.setDate(year < 80 ? 2000 + year : year < 100 ? 1900 + year : year, month, day);
}

function setTime({ calendar }: Dos, text: string): boolean {
  const [, hours, minutes = 0, seconds = 0, hundredths = 0, half] =
    /^(\d+)(?::(\d+)(?::(\d+)(?:[.,](\d+))?)?)? ?([ap])?m?$/i.exec(text) ?? [];
  if (half && Number(hours) > 12) return false;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return hours !== undefined && calendar.setTime(hour, Number(minutes), Number(seconds), Number(hundredths));
}

function changeCodepage(shell: Shell, text: string): Outcome {
  const { codepage } = shell.dos;
  if (text.trim() === '') return shell.print(`Active code page: ${codepage.number}\r\n`);
  if (!CODEPAGES.includes(Number(text))) throw new CommandError('Invalid code page');
  codepage.number = Number(text);
}

function clearScreen(shell: Shell): Outcome {
  const { handles, console } = shell.dos;
  if (!(handles.find(Handle.Output) instanceof ConsoleFile)) return shell.print('\x1b[2J');
  console.ansi.clearScreen();
}

function changeTerminal({ dos }: Shell, text: string): void {
  const location = locateWord(dos, required(splitWords(text)[0]));
  if (location.device === undefined) throw new CommandError('Invalid device');
  const device = dos.open(location, OpenMode.ReadWrite);
  for (const handle of [Handle.Input, Handle.Output, Handle.Error]) dos.handles.set(handle, device);
}

export const settingCommands: Commands = {
  BREAK: toggle(
    'BREAK',
    ({ state }) => state.checksBreak !== 0,
    ({ state }, on) => Object.assign(state, { checksBreak: Number(on) }),
  ),
  CHCP: { usage: '[number]', run: changeCodepage },
  CLS: { usage: '', run: clearScreen },
  CTTY: { usage: 'device', run: changeTerminal },
  DATE: calendarCommand('date', 'mm-dd-yy', formatDate, setDate),
  PATH: { usage: '[directory;... | ;]', run: path },
  PROMPT: { usage: '[text]', run: (shell, text) => shell.variables.set('PROMPT', valueAfterName(text)) },
  SET: { usage: '[name=[value]]', run: set },
  TIME: calendarCommand('time', 'hh:mm:ss', formatTime, setTime),
  VER: { usage: '', run: (shell) => shell.print(`\r\n${versionText(shell.dos)}\r\n`) },
  VERIFY: toggle(
    'VERIFY',
    ({ verifies }) => verifies,
    (dos, verifies) => Object.assign(dos, { verifies }),
  ),
};
