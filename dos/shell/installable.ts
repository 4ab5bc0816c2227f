/** INT 2Fh/AE00h and AE01h, by which resident programs such as APPEND add commands to the shell, or take them over. */
import type { Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { MAX_TAIL_LENGTH, PspOffset } from '../kernel/psp.js';
import { ShellArea } from './area.js';
import { type DosCalls, MULTIPLEX_VECTOR } from './dos-calls.js';
import { skipDelimiters } from './syntax.js';

const ASK = 0xae00;
const RUN = 0xae01;
const NAME_SIZE = 11;
const LINE_SIZE = 0x80;
/** A count and the name in capitals, and then a buffer like that of INT 21h/0Ah. */
const NAME = ShellArea.Scratch;
const LINE = NAME + 1 + NAME_SIZE;

/** Returns the command that the shell is left to carry out, which is empty if a resident program has done it all. */
export function* offerCommand({ dos, psp }: DosCalls, command: string): Routine<string> {
  const { memory, services, codepage } = dos;
  const { address, segment } = psp;
  if (command.length >= LINE_SIZE) return command;
  const name = codepage.toUpper(/^(?:.:)?([^\0- ."/\\[\]:|<>+=;,]{0,8})/.exec(command)?.[1] ?? '');
  const tail = command.replace(/^[^ \t,;=/]*/, '').slice(0, MAX_TAIL_LENGTH);
  const counted = (text: string): string => String.fromCharCode(text.length) + text;
  memory.writeText(address + NAME, counted(name).padEnd(1 + NAME_SIZE));
  memory.writeText(address + LINE, `${String.fromCharCode(LINE_SIZE)}${counted(command)}\r`);
  const inputs = { ds: segment, es: segment, bx: LINE, si: NAME, dx: 0xffff };
  const { ax } = yield* services.callInterrupt(MULTIPLEX_VECTOR, {
    ...inputs,
    ax: ASK,
    cx: 0xff00 | tail.length,
    di: 0,
  });
  if ((ax & 0xff) === 0) return command;
  // APPEND 4.0 reads its arguments from DS:81h, with the parser at ES:DI.
  memory.writeText(address + PspOffset.Tail, `${counted(tail)}\r`);
  yield* services.callInterrupt(MULTIPLEX_VECTOR, { ...inputs, ax: RUN, cx: name.length, di: ShellArea.Parser });
  const newName = memory.readText(address + NAME + 1, Math.min(memory.read8(address + NAME), NAME_SIZE));
  const line = skipDelimiters(memory.readTerminated(address + LINE + 2, LINE_SIZE, Control.Return));
  if (newName === '' || newName === name) return newName && line;
  return newName + line.slice(codepage.toUpper(line).startsWith(newName) ? newName.length : name.length);
}
