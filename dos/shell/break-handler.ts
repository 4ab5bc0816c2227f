import { Code } from '../../bios/rom.js';
import type { Dos } from '../dos.js';
import { DosVector } from '../vectors.js';
import type { DosCalls } from './dos-calls.js';

/** An INT 21h function that does nothing much, and never looks for Ctrl-C. */
const GET_DRIVE = 0x19;

/** INT 23h of shells and utilities. A program is ended, but one of them only gives up the call that it was making. */
export class BreakHandler {
  /** A far pointer. */
  readonly entry: number;
  /** By their PSP's segment. */
  readonly survivors = new Map<number, DosCalls>();

  constructor({ services, state, regs }: Dos) {
    this.entry = services.install(() => {
      const calls = this.survivors.get(state.psp);
      if (calls === undefined) services.jump(services.defaultVectors[DosVector.CtrlC]);
      else {
        calls.isInterrupted = true;
        regs.ah = GET_DRIVE;
      }
    }, Code.iret);
  }
}
