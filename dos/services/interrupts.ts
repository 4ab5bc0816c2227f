/** DOS's interrupts: 00h, 20h to 2Ah and 2Fh, and the entry for CALL 5. */
import { Code } from '../../bios/rom.js';
import type { Routine } from '../../bios/services.js';
import { withA20 } from '../../bios/system.js';
import { Vector } from '../../core/cpu/faults.js';
import { Poll } from '../../core/idle.js';
import { MEGABYTE } from '../../core/layout.js';
import type { Dos } from '../dos.js';
import { paragraphs } from '../kernel/arena.js';
import { ExitKind, stayResident, terminate, terminateCaller } from '../kernel/processes.js';
import { CPM_ENTRY } from '../kernel/psp.js';
import { toBytes } from '../text.js';
import { DosVector } from '../vectors.js';
import { Int21 } from './int21.js';
import { installMultiplex } from './multiplex.js';

const DIVIDE_OVERFLOW_CODE = 0xff;
const LAST_CPM_FUNCTION = 0x24;
const DRIVE_NOT_READY = 0x8002;
/** STC, RETF: ends the program. */
const DEFAULT_CTRL_C = [0xf9, ...Code.retf];

/** CALL 5 arrives by a far call from the PSP, with the function in CL. Its two return addresses become an INT's. */
function cpmCall({ cpu, regs, services }: Dos): void {
  cpu.pop(2);
  const segment = cpu.pop(2);
  const offset = cpu.pop(2);
  for (const value of [cpu.flags.value, segment, offset]) cpu.push(2, value);
  if (regs.cl > LAST_CPM_FUNCTION) regs.al = 0;
  else {
    regs.ah = regs.cl;
    services.jump(services.defaultVectors[0x21]);
  }
}

/** Puts the jump that CALL 5 leads to in both places where it may land, as A20 is closed or open. */
export function placeCpmEntry(dos: Dos): void {
  const jump = Code.jumpFar(dos.services.install(() => cpmCall(dos), Code.iret));
  withA20(dos.bios, () => {
    for (const base of [0, MEGABYTE]) dos.memory.writeBytes(base + CPM_ENTRY, jump);
  });
}

export function installInterrupts(dos: Dos, xmsEntry: number | undefined): void {
  const { services, regs, bios } = dos;
  const int21 = new Int21(dos);
  services.handle(Vector.Divide, function* (): Routine {
    yield* dos.console.write(toBytes('\r\nDivide overflow\r\n'), dos.host.stderr, false);
    // The handler may clean up, or take over, but there is no call to go back to.
    yield* services.callInterrupt(DosVector.CtrlC);
    terminate(dos, DIVIDE_OVERFLOW_CODE, ExitKind.CtrlC);
  });
  services.serve(0x20, () => terminateCaller(dos));
  services.serve(0x21, () => int21.call());
  services.defaultVectors[DosVector.CtrlC] = bios.rom.add(DEFAULT_CTRL_C);
  // No drive has sectors. These two leave the flags on the stack.
  services.defaultVectors[0x25] = services.defaultVectors[0x26] = services.install(() => {
    regs.ax = DRIVE_NOT_READY;
    dos.cpu.flags.carry = 1;
  }, [...Code.sti, ...Code.retf]);
  services.serve(0x27, () => stayResident(dos, 0, paragraphs(regs.dx)));
  services.handle(DosVector.Idle, () => dos.pc.idle.poll(Poll.Other));
  services.serve(DosVector.FastOutput, () => dos.console.writeFast(regs.al));
  installMultiplex(dos, xmsEntry);
}
