/** Turns whatever stopped a machine into an error that tells the user what happened and what to try. */
import { addressIn, disassembleAt, formatAddress, realAddress } from '../core/asm/inspect.js';
import { describeLaterInstruction } from '../core/asm/later.js';
import { hex } from '../core/asm/syntax.js';
import { Decoder } from '../core/cpu/decoder.js';
import { Fault } from '../core/cpu/faults.js';
import { MODELS } from '../core/cpu/models.js';
import { Seg } from '../core/layout.js';
import { MachineStop } from '../core/stop.js';
import type { Dos } from '../dos/dos.js';
import { attempt, DosError } from '../dos/errors.js';
import { MAX_ENVIRONMENT } from '../dos/kernel/environment.js';
import { MachineError } from './failures.js';

/** The current program's DOS path, from behind its environment, unless it has given that up. */
export function programPath({ psp, memory, dpmi }: Dos): string | undefined {
  const environment = memory.readText((dpmi?.environmentOf(psp.segment) ?? psp.environment) << 4, MAX_ENVIRONMENT);
  const at = environment.indexOf('\0\0');
  return /^.\0([A-Z]:[^\0]+)\0/s.exec(environment.slice(at + 2, at + 132))?.[1];
}

export function runningProgram(dos: Dos): string {
  const { psp, arena, codepage } = dos;
  const path = programPath(dos)?.split('\\').at(-1);
  const name = path ?? attempt(() => arena.headerOf(psp.segment).name.split('\0')[0]);
  return Array.from(name || 'the program', (character) => codepage.glyph(character.charCodeAt(0))).join('');
}

export function describeStop(dos: Dos, { message, remedy, at }: MachineStop): string {
  const { cpu } = dos;
  const address = at === undefined ? addressIn(cpu, Seg.CS, cpu.startEip) : realAddress(at >>> 16, at & 0xffff);
  // The latest model's reading shows what an older one could not execute.
  const { bytes, text, instruction } = disassembleAt(cpu, new Decoder(MODELS[486], '387'), address);
  const code = `${bytes
    .slice(0, 15)
    .map((byte) => hex(byte, 2))
    .join(' ')}: ${text.slice(0, 80)}`;
  const place = instruction.opcode.operation === 'service' ? '' : ` at ${formatAddress(address)} (${code})`;
  const wasRefused = bytes.slice(0, 4).every((byte, i) => byte === cpu.lastInvalid?.bytes[i]);
  const later = wasRefused ? describeLaterInstruction(cpu) : undefined;
  const advice = later ? `that is ${later}` : remedy;
  return `${runningProgram(dos)}: ${message}${place}${advice ? `; ${advice}` : ''}`;
}

export function diagnose(dos: Dos, error: unknown): unknown {
  if (error instanceof MachineStop) return new MachineError(describeStop(dos, error));
  // A service that is not INT 21h has met something that only a wild program leaves behind.
  if (error instanceof DosError) return new MachineError(`${runningProgram(dos)}: DOS cannot go on: ${error.message}`);
  return error instanceof Fault ? new MachineError(`${runningProgram(dos)}: the stack has overflowed`) : error;
}

export function starvation(dos: Dos, awaitedText: string | undefined): MachineError {
  const cause =
    awaitedText === undefined
      ? 'its input has ended; type for it with --keys, or run it in a terminal'
      : `the key script is waiting for "${awaitedText}", which is not on the screen`;
  return new MachineError(`${runningProgram(dos)} is waiting for a key, but ${cause}`);
}
