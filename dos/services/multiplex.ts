/** INT 2Fh. A function that nobody has is left as it came, which says "not installed". */
import type { Outcome, Routine, ServiceTable } from '../../bios/services.js';
import type { Dos } from '../dos.js';
import { Errno } from '../errors.js';

const INSTALLED = 0xff;
const INTERNAL = 0x12;
/** SHARE, the redirector, DOS's own and NLSFUNC. DOS itself refuses what they are not there to answer. */
const REFUSED = [0x10, 0x11, INTERNAL, 0x14];

function reportInstalled({ regs }: Dos): void {
  regs.al = INSTALLED;
}

const commonServices: ServiceTable<Dos> = {
  0x1000: reportInstalled, // SHARE
  0x1200: reportInstalled, // DOS itself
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
};

function xmsServices(entry: number): ServiceTable<Dos> {
  return {
    0x4300: ({ regs }) => regs.load({ ax: 0x4380 }),
    0x4310: ({ regs }) => regs.load({ es: entry >>> 16, bx: entry }),
  };
}

function refuse({ services, regs, cpu }: Dos): void {
  services.unimplemented = true;
  if (regs.al === 0 || !REFUSED.includes(regs.ah)) return;
  regs.ax = Errno.InvalidFunction;
  cpu.flags.carry = 1;
}

function* serveInternal(dos: Dos): Routine {
  const { internalServices } = yield* dos.seldom.get();
  yield* (internalServices[dos.regs.al] ?? refuse)(dos) ?? [];
}

/** What other parts put in `dos.multiplex`, before or after, comes first. */
export function installMultiplex(dos: Dos, xmsEntry: number | undefined): void {
  const { services, regs, multiplex } = dos;
  const own = { ...commonServices, ...(xmsEntry === undefined ? {} : xmsServices(xmsEntry)) };
  services.serve(0x2f, (): Outcome => {
    const service = multiplex[regs.ax] ?? own[regs.ax] ?? (regs.ah === INTERNAL ? serveInternal : refuse);
    return service(dos);
  });
}
