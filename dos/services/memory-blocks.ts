/** INT 21h/48h to 4Ah and 58h. */
import type { ServiceTable } from '../../bios/services.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { OutOfMemory, Strategy } from '../kernel/arena.js';
import { byAl } from './subfunctions.js';

/** BX is kept unless there is too little memory; then it says how much there is. */
function reportingLargest({ regs }: Dos, action: () => number): void {
  try {
    regs.ax = action();
  } catch (error) {
    if (error instanceof OutOfMemory) regs.bx = error.largest;
    throw error;
  }
}

export function linkUpperMemory(dos: Dos, linked: boolean): void {
  dos.arena.linkUpper(linked);
  dos.lists.upperLinked = Number(linked);
}

export const memoryServices: ServiceTable<Dos> = {
  0x48: function allocate(dos): void {
    reportingLargest(dos, () => dos.arena.allocate(dos.regs.bx, dos.state.psp));
  },
  0x49: ({ arena, regs }) => arena.free(regs.es),
  0x4a: function resize(dos): void {
    const { arena, regs, state } = dos;
    reportingLargest(dos, () => {
      arena.resize(regs.es, regs.bx);
      arena.headerOf(regs.es).owner = state.psp;
      return regs.es;
    });
  },
  0x58: byAl({
    0x00: ({ regs, arena }) => regs.load({ ax: arena.strategy }),
    0x01: function setStrategy({ regs, arena }): void {
      if ((regs.bl & 0x3f) > Strategy.LastFit) throw new DosError(Errno.InvalidFunction);
      arena.strategy = regs.bl;
    },
    0x02: function getUpperLink({ regs, arena }): void {
      regs.al = Number(arena.isUpperLinked);
    },
    0x03: function setUpperLink(dos): void {
      if (dos.regs.bx > 1) throw new DosError(Errno.InvalidFunction);
      linkUpperMemory(dos, dos.regs.bx === 1);
    },
  }),
};
