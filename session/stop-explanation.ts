/** Says where a machine stopped, at what instruction, and what to try. */
import { addressIn, disassembleAt, formatAddress, realAddress } from '../core/asm/inspect.js';
import { describeLaterInstruction } from '../core/asm/later.js';
import { hex } from '../core/asm/syntax.js';
import type { Cpu } from '../core/cpu/cpu.js';
import { Decoder } from '../core/cpu/decoder.js';
import { MODELS } from '../core/cpu/models.js';
import { Seg } from '../core/layout.js';
import type { MachineStop } from '../core/stop.js';

export function explainStop(cpu: Cpu, { message, remedy, at }: MachineStop): string {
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
  return `${message}${place}${advice ? `; ${advice}` : ''}`;
}
