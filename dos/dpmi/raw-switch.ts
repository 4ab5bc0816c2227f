/** The raw switches. Either way, AX is the new DS, CX the ES, DX:BX the stack and SI:DI the code. */
import { Reg } from '../../core/layout.js';
import { type Call, getOffset } from './call.js';
import { loadDataSelectors, type Place } from './context.js';

export function rawDestination(call: Call): Place {
  const { regs, cpu, descriptors, switcher } = call;
  if (!cpu.isProtected) {
    // A resident client, such as Borland's RTM, is entered while another is the latest.
    switcher.client = descriptors.ownerOf(regs.si) ?? switcher.client;
  }
  return {
    code: { selector: regs.si, offset: getOffset(call, Reg.DI) },
    stack: { selector: regs.dx, offset: getOffset(call, Reg.BX) },
    flags: cpu.flags.value,
  };
}

export function switchToReal(call: Call): void {
  const { regs, switcher } = call;
  switcher.enterReal(rawDestination(call), [regs.cx, regs.ax, 0, 0]);
}

/** All but CS and SS, whose faults need a place to be reported at. */
export function switchToProtected({ cpu, regs, switcher }: Call): void {
  switcher.noteRealStack();
  switcher.enterProtected();
  loadDataSelectors(cpu, [regs.cx, regs.ax, 0, 0]);
}
