/** INT 24h. */
import { Code } from '../../bios/rom.js';
import type { Routine, Services } from '../../bios/services.js';
import { assign } from '../../bios/struct.js';
import { AbortRequest, type DosError, ERRORS, Errno, FinalError } from '../errors.js';
import type { KernelState } from '../layout.js';
import { DosVector } from '../vectors.js';
import { type FrameParts, popFrame, pushFrame } from './frames.js';

export const enum Reply {
  Ignore,
  Retry,
  Abort,
  Fail,
}

/** The handler's AH. */
export const enum Circumstance {
  Writing = 0x01,
  InDirectory = 0x04,
  InData = 0x06,
  MayFail = 0x08,
  MayRetry = 0x10,
  MayIgnore = 0x20,
  OnDisk = MayFail | MayRetry,
  OnDevice = 0x80 | InData | MayFail | MayRetry | MayIgnore,
}

export interface Incident {
  readonly circumstances: number;
  /** Its index, for a disk. */
  readonly drive: number;
  /** A far pointer to the driver's header. */
  readonly device: number;
}

const SERIAL_DEVICE = 4;

export interface CriticalErrorParts extends FrameParts {
  readonly services: Services;
  readonly state: KernelState;
}

/** Makes an error the one that INT 21h/59h reports. */
export function recordError(state: KernelState, code: Errno): void {
  const [, errorClass, errorAction, errorLocus] = ERRORS[code];
  assign(state, { error: code, errorClass, errorAction, errorLocus });
}

/** The error that a driver means by the low byte of its status. */
export function driverErrno(status: number): Errno {
  const code = Errno.WriteProtected + (status & 0xff);
  return code <= Errno.GeneralFailure || code === Errno.InvalidDiskChange ? code : Errno.GeneralFailure;
}

export class CriticalErrors {
  /** Whether the last question got as far as the handler that is there from the start, which asks nobody. */
  private wentUnheard = false;

  constructor(private readonly parts: CriticalErrorParts) {
    const { services, regs } = parts;
    services.defaultVectors[DosVector.CriticalError] = services.install(() => {
      this.wentUnheard = true;
      regs.al = Reply.Fail;
    }, Code.iret);
  }

  /**
   * Returns Ignore or Retry, and throws for the others. The caller's registers are on the stack meanwhile, since some
   * handlers take them and return straight to it.
   */
  *ask(error: DosError, { circumstances, drive, device }: Incident): Routine<Reply> {
    const { state, services } = this.parts;
    if (state.inCriticalError) throw new FinalError(Errno.FailedByHandler);
    recordError(state, error.code);
    if (error.code === Errno.NotReady && circumstances & Circumstance.MayIgnore) state.errorLocus = SERIAL_DEVICE;
    const { inDos } = state;
    state.inCriticalError = 1;
    state.inDos = Math.max(0, inDos - 1);
    this.wentUnheard = false;
    pushFrame(this.parts);
    const { ax } = yield* services.callInterrupt(DosVector.CriticalError, {
      ax: (circumstances << 8) | drive,
      di: Math.min(error.code, Errno.GeneralFailure) - Errno.WriteProtected,
      bp: device >>> 16,
      si: device,
    });
    popFrame(this.parts);
    state.inCriticalError = 0;
    state.inDos = inDos;
    const reply = ax & 0xff;
    if (reply === Reply.Abort || reply > Reply.Fail) throw new AbortRequest();
    const permission = reply === Reply.Ignore ? Circumstance.MayIgnore : Circumstance.MayRetry;
    if (reply !== Reply.Fail && circumstances & permission) return reply;
    // A program that was never told of the cause can still ask for it.
    throw new FinalError(this.wentUnheard ? error.code : Errno.FailedByHandler, error.message);
  }
}
