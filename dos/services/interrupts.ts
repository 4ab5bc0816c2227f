/** DOS's interrupts: 00h, 20h to 2Ah and 2Fh, and the entry for CALL 5. */
import { Code } from '../../bios/rom.js';
import type { Routine, ServiceTable } from '../../bios/services.js';
import { withA20 } from '../../bios/system.js';
import { Vector } from '../../core/cpu/faults.js';
import { Poll } from '../../core/idle.js';
import { MEGABYTE } from '../../core/layout.js';
import type { Dos } from '../dos.js';
import { Errno } from '../errors.js';
import { paragraphs } from '../kernel/arena.js';
import { DosVector, ExitKind, stayResident, terminate } from '../kernel/processes.js';
import { CPM_ENTRY } from '../kernel/psp.js';
import { toBytes } from '../text.js';
import { Int21 } from './int21.js';

const INSTALLED = 0xff;
const DIVIDE_OVERFLOW_CODE = 0xff;
const LAST_CPM_FUNCTION = 0x24;
const DRIVE_NOT_READY = 0x8002;
/** STC, RETF: ends the program. MOV AL,3, IRET: fails the call. */
const DEFAULT_CTRL_C = [0xf9, ...Code.retf];
const DEFAULT_CRITICAL_ERROR = [0xb0, 0x03, ...Code.iret];

function reportInstalled({ regs }: Dos): void {
  regs.al = INSTALLED;
}

/** By AX. Anything else is left as it came, which says "not installed". */
function multiplexServices(xmsEntry: number | undefined): ServiceTable<Dos> {
  const xms: ServiceTable<Dos> = {
    0x4300: ({ regs }) => regs.load({ ax: 0x4380 }),
    0x4310: ({ regs }) => regs.load({ es: (xmsEntry ?? 0) >>> 16, bx: xmsEntry }),
  };
  return {
    0x1000: reportInstalled, // SHARE
    0x1200: reportInstalled, // DOS itself
    0x1220: function getHandleEntry({ regs, psp, cpu }): void {
      cpu.flags.carry = regs.bx < psp.handleCount ? 0 : 1;
      if (cpu.flags.carry) regs.al = Errno.InvalidHandle;
      else regs.load({ es: psp.handleTable >>> 16, di: psp.handleTable + regs.bx });
    },
    0x1216: function getFileEntry({ cpu }): void {
      cpu.flags.carry = 1;
    },
    0x1680: function releaseTimeSlice({ regs, pc }): void {
      regs.al = 0;
      pc.wakeAt(pc.clock.now() + pc.idle.nextTimeSlice());
      pc.idle.doze();
    },
    0x1687: function findDpmiHost(dos): void {
      dos.missedDpmi = true;
    },
    0x1a00: reportInstalled, // ANSI.SYS
    0x4a01: ({ regs }) => regs.load({ bx: 0, es: 0xffff, di: 0xffff }), // No room in the HMA is DOS's to give.
    ...(xmsEntry === undefined ? {} : xms),
  };
}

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
  Object.assign(dos.multiplex, { ...multiplexServices(xmsEntry), ...dos.multiplex });
  services.handle(Vector.Divide, function* (): Routine {
    yield* dos.console.write(toBytes('\r\nDivide overflow\r\n'), dos.host.stderr, false);
    terminate(dos, DIVIDE_OVERFLOW_CODE, ExitKind.CtrlC);
  });
  services.serve(0x20, () => terminate(dos, 0, ExitKind.Normal));
  services.serve(0x21, () => int21.call());
  services.defaultVectors[DosVector.CtrlC] = bios.rom.add(DEFAULT_CTRL_C);
  services.defaultVectors[DosVector.CriticalError] = bios.rom.add(DEFAULT_CRITICAL_ERROR);
  // No drive has sectors. These two leave the flags on the stack.
  services.defaultVectors[0x25] = services.defaultVectors[0x26] = services.install(() => {
    regs.ax = DRIVE_NOT_READY;
    dos.cpu.flags.carry = 1;
  }, [...Code.sti, ...Code.retf]);
  services.serve(0x27, () => stayResident(dos, 0, paragraphs(regs.dx)));
  services.handle(DosVector.Idle, () => dos.pc.idle.poll(Poll.Other));
  services.serve(DosVector.FastOutput, () => dos.console.writeFast(regs.al));
  services.serve(0x2f, () => services.dispatch(dos.multiplex, regs.ax, dos));
}
