/** The instructions of ring 0 that clients use as if they were there, and that hosts are expected to do for them. */
import { type Cpu, Cr0 } from '../../core/cpu/cpu.js';
import type { Decoder } from '../../core/cpu/decoder.js';
import { EXECUTORS } from '../../core/cpu/execute/index.js';
import { Fault } from '../../core/cpu/faults.js';
import { Flag } from '../../core/cpu/flags.js';
import { Instruction, Kind } from '../../core/cpu/instruction.js';
import { Slot } from '../../core/layout.js';

const HARMLESS = ['hlt', 'clts', 'invd', 'wbinvd', 'movFromSystem'];
const MODE_BITS = Cr0.Protected | Cr0.Paging;

/** Borland's 32RTM sets up the coprocessor through CR0. The mode is not a client's to change. */
function isAllowed(cpu: Cpu, { opcode: { operation }, a, b }: Instruction): boolean {
  if (operation !== 'movToSystem') return HARMLESS.includes(operation);
  return a.kind === Kind.Control && a.index === 0 && ((cpu.read(b) ^ cpu.state[Slot.Cr0]) & MODE_BITS) === 0;
}

/** After a general protection fault: runs the instruction at CS:EIP and returns true, if it is one of them. */
export function runPrivileged(cpu: Cpu, decoder: Decoder): boolean {
  const { state, eip, cpl } = cpu;
  try {
    const insn = decoder.decode(new Instruction(), (at) => cpu.mmu.fetch(eip + at), cpu.codeSize);
    if (!isAllowed(cpu, insn)) return false;
    state[Slot.Cpl] = 0;
    EXECUTORS[insn.opcode.operation](cpu, insn);
    // Nothing would ever end the halt.
    if (!cpu.flags.has(Flag.Interrupt)) cpu.halted = false;
    state[Slot.Eip] = eip + insn.length;
    cpu.flags.set(Flag.Resume, false);
    cpu.requestAttention();
    return true;
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return false;
  } finally {
    state[Slot.Cpl] = cpl;
  }
}
