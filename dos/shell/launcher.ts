import { Code } from '../../bios/rom.js';
import type { Routine } from '../../bios/services.js';
import { assign } from '../../bios/struct.js';
import { Flag } from '../../core/cpu/flags.js';
import { farPointer } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { Fcb, Parse, parseIntoFcb } from '../files/fcb.js';
import { MAX_TAIL_LENGTH, type Psp } from '../kernel/psp.js';
import { ExecParameters } from '../services/programs.js';
import { CommandError, splitWords } from './syntax.js';

/** Offsets in a shell's segment. Its stack lies below End. */
export const enum ShellArea {
  Start = 0x100,
  CallDos = 0x10c,
  Parameters = 0x110,
  FirstFcb = 0x130,
  SecondFcb = 0x140,
  Tail = 0x150,
  Path = 0x1d0,
  Jumps = 0x2d0,
  End = 0x500,
}

/** Runs a program through INT 21h, as resident programs expect. Returns the word that 4Dh gives. */
export function* launch(dos: Dos, shell: Psp, path: string, tail: string): Routine<number> {
  const { memory, services, state } = dos;
  const { address, segment } = shell;
  if (tail.length > MAX_TAIL_LENGTH)
    throw new CommandError(`Command line is longer than ${MAX_TAIL_LENGTH} characters`);
  memory.fill(address + ShellArea.Tail, 0x80, 0);
  memory.writeText(address + ShellArea.Tail, `${String.fromCharCode(tail.length)}${tail}\r`);
  memory.writeText(address + ShellArea.Path, `${path.slice(0, 0xff)}\0`);
  const words = splitWords(dos.codepage.toUpper(tail).replace(/\/[^ \t/]*/g, ' '));
  for (const [i, at] of [ShellArea.FirstFcb, ShellArea.SecondFcb].entries()) {
    parseIntoFcb(words[i] ?? '', new Fcb(memory, address + at), Parse.SkipSeparator, dos.paths);
  }
  assign(new ExecParameters(memory, address + ShellArea.Parameters), {
    environment: 0,
    tail: farPointer(segment, ShellArea.Tail),
    firstFcb: farPointer(segment, ShellArea.FirstFcb),
    secondFcb: farPointer(segment, ShellArea.SecondFcb),
  });
  const inputs = { ax: 0x4b00, ds: segment, dx: ShellArea.Path, es: segment, bx: ShellArea.Parameters };
  // The child's terminate address then lies in the shell's segment, which is one way for it to find the shell.
  memory.writeBytes(address + ShellArea.CallDos, [...Code.int(0x21), ...Code.retf]);
  const { flags } = yield* services.callFar(farPointer(segment, ShellArea.CallDos), inputs);
  if (flags & Flag.Carry) throw dos.lastError ?? new DosError(Errno.InvalidFunction);
  const status = (state.exitKind << 8) | state.exitCode;
  state.exitKind = state.exitCode = 0;
  return status;
}
