/** The date and time, vectors, the version, settings, and pointers into DOS. */
import type { ServiceTable } from '../../bios/services.js';
import { Poll } from '../../core/idle.js';
import { farPointer } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { BOOT_DRIVE } from '../kernel/tables.js';
import { DOS_SEGMENT, Table } from '../layout.js';

const MICROSOFT = 0xff00;

function readCalendar({ calendar, pc }: Dos): Date {
  pc.idle.poll(Poll.Time);
  return new Date(calendar.now);
}

/** 33h. 3 and 4 were meant for code page switching, and do nothing. */
function breakAndVersion({ regs, state, options }: Dos): void {
  const old = state.checksBreak;
  if (regs.al === 1 || regs.al === 2) state.checksBreak = regs.dl & 1;
  if (regs.al === 0 || regs.al === 2) regs.dl = old;
  else if (regs.al === 5) regs.dl = BOOT_DRIVE;
  else if (regs.al === 6) regs.load({ bx: options.version, dx: 0 });
  else if (regs.al > 6) regs.al = 0xff;
}

/** 37h. */
function switchCharacter(dos: Dos): void {
  const { regs } = dos;
  if (regs.al === 0) regs.dl = dos.switchCharacter;
  else if (regs.al === 1) dos.switchCharacter = regs.dl;
  else if (regs.al === 2) regs.dl = 0xff;
  regs.al = regs.al > 3 ? 0xff : 0;
}

/** Left over from CP/M, or reserved. */
function unused({ regs }: Dos): void {
  regs.al = 0;
}

export const systemServices: ServiceTable<Dos> = {
  ...Object.fromEntries([0x18, 0x1d, 0x1e, 0x20, 0x61, 0x6b].map((number) => [number, unused])),
  0x64: function setPrinterFlag(): void {},
  0x25: ({ regs, services }) => services.setVector(regs.al, farPointer(regs.ds, regs.dx)),
  0x2a: function getDate(dos): void {
    const now = readCalendar(dos);
    dos.regs.load({ cx: now.getUTCFullYear(), dx: ((now.getUTCMonth() + 1) << 8) | now.getUTCDate() });
    dos.regs.al = now.getUTCDay();
  },
  0x2b: function setDate({ regs, calendar }): void {
    regs.al = calendar.setDate(regs.cx, regs.dh, regs.dl) ? 0 : 0xff;
  },
  0x2c: function getTime(dos): void {
    const now = readCalendar(dos);
    dos.regs.cx = (now.getUTCHours() << 8) | now.getUTCMinutes();
    dos.regs.dx = (now.getUTCSeconds() << 8) | (now.getUTCMilliseconds() / 10);
    dos.regs.al = 0;
  },
  0x2d: function setTime({ regs, calendar }): void {
    regs.al = calendar.setTime(regs.ch, regs.cl, regs.dh, regs.dl) ? 0 : 0xff;
  },
  0x2e: function setVerify(dos): void {
    dos.verifies = (dos.regs.al & 1) !== 0;
  },
  0x30: function getVersion({ regs, psp, options }): void {
    regs.load({ ax: psp.version || options.version, bx: regs.al === 1 ? 0 : MICROSOFT, cx: 0 });
  },
  0x33: breakAndVersion,
  0x34: ({ regs }) => regs.load({ es: DOS_SEGMENT, bx: Table.Swappable + 1 }),
  0x35: function getVector({ regs, services }): void {
    const vector = services.getVector(regs.al);
    regs.load({ es: vector >>> 16, bx: vector });
  },
  0x37: switchCharacter,
  0x52: ({ regs }) => regs.load({ es: DOS_SEGMENT, bx: Table.Lists }),
  0x54: function getVerify({ regs, verifies }): void {
    regs.al = Number(verifies);
  },
  0x59: function getExtendedError({ regs, state }): void {
    regs.load({ ax: state.error, bx: (state.errorClass << 8) | state.errorAction });
    regs.ch = state.errorLocus;
  },
};
