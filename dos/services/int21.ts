/** The INT 21h dispatcher: the one place where errors, Ctrl-C and critical errors meet the registers. */
import type { Outcome, Routine, ServiceTable } from '../../bios/services.js';
import { assign } from '../../bios/struct.js';
import { Flag } from '../../core/cpu/flags.js';
import type { Dos } from '../dos.js';
import { BreakRequest, DosError, ERRORS, Errno } from '../errors.js';
import { DosVector, ExitKind, FRAME_SIZE, pushFrame, terminate } from '../kernel/processes.js';
import { DOS_SEGMENT, Table } from '../kernel/tables.js';
import { toBytes } from '../text.js';
import { characterServices } from './character-io.js';
import { countryServices } from './countries.js';
import { directoryServices } from './directories.js';
import { fcbNameServices } from './fcb-names.js';
import { fcbRecordServices } from './fcb-records.js';
import { handleServices } from './handle-io.js';
import { ioctlServices } from './ioctl.js';
import { longNameServices } from './long-names.js';
import { memoryServices } from './memory-blocks.js';
import { namedFileServices } from './named-files.js';
import { programServices } from './programs.js';
import { systemServices } from './system.js';

/** Functions from here on report failure in the carry flag. Earlier ones return FFh in AL. */
const FIRST_WITH_CARRY = 0x38;
const NEVER_FAIL = new Set([0x50, 0x51, 0x52, 0x54, 0x55, 0x61, 0x62, 0x64]);
/** Those that a waiting program may call again and again without getting anything done. */
const NOT_WORK = new Set([
  0x06, 0x0b, 0x19, 0x1a, 0x25, 0x2a, 0x2c, 0x2f, 0x30, 0x33, 0x34, 0x35, 0x44, 0x50, 0x51, 0x62,
]);
const LOCK = 0x5c;
const LAST_CHARACTER_FUNCTION = 0x0c;

/** What an INT 24h handler may answer. */
const enum Reply {
  Retry = 1,
  Abort = 2,
}
/** For INT 24h's AH: Fail and Retry are allowed, and the operation was a write. */
const CRITICAL_FLAGS = 0x18;
const WRITING = 0x01;

interface Call {
  readonly service: ServiceTable<Dos>[number];
  readonly isWork: boolean;
  readonly clearsCarry: boolean;
}

export class Int21 {
  private readonly services: ServiceTable<Dos>;
  /** Filled as the functions are first called. */
  private readonly calls: (Call | undefined)[] = new Array(256);

  constructor(private readonly dos: Dos) {
    this.services = {
      ...characterServices,
      ...fcbNameServices,
      ...fcbRecordServices,
      ...directoryServices,
      ...namedFileServices,
      ...handleServices,
      ...ioctlServices,
      ...memoryServices,
      ...programServices,
      ...systemServices,
      ...countryServices(dos),
      ...longNameServices(),
    };
  }

  call(): Outcome {
    const { dos } = this;
    const { regs } = dos;
    const number = regs.ah;
    const { service, isWork, clearsCarry } = this.calls[number] ?? this.describe(number);
    if (service === undefined) {
      dos.services.unimplemented = true;
      regs.al = 0;
      return;
    }
    if (isWork) dos.pc.idle.noteWork();
    if (clearsCarry) dos.cpu.flags.carry = 0;
    try {
      if (isWork && number > LAST_CHARACTER_FUNCTION && dos.state.checksBreak) dos.keyboard.checkBreak();
      const routine = service(dos);
      return routine ? this.supervise(routine) : undefined;
    } catch (error) {
      return this.recover(error);
    }
  }

  private describe(number: number): Call {
    const clearsCarry = number >= FIRST_WITH_CARRY && !NEVER_FAIL.has(number);
    this.calls[number] = { service: this.services[number], isWork: !NOT_WORK.has(number), clearsCarry };
    return this.calls[number];
  }

  private *supervise(routine: Routine): Routine {
    const { state } = this.dos;
    const outer = state.inDos;
    state.inDos = 1;
    try {
      yield* routine;
      state.inDos = outer;
    } catch (error) {
      state.inDos = outer;
      yield* this.recover(error) ?? [];
    }
  }

  /** A service changes no register that holds an argument before it can fail, so the call can be made again. */
  private recover(error: unknown): Routine | undefined {
    const { dos } = this;
    if (error instanceof BreakRequest) return this.handleBreak();
    if (!(error instanceof DosError)) throw error;
    const [, errorClass, errorAction, errorLocus] = ERRORS[error.code];
    assign(dos.state, { error: error.code, errorClass, errorAction, errorLocus });
    dos.lastError = error;
    const isCritical = error.code >= Errno.WriteProtected && error.code <= Errno.GeneralFailure;
    if (isCritical && dos.services.isHooked(DosVector.CriticalError)) return this.askHandler(error.code);
    this.fail(error.code);
    return undefined;
  }

  /** Calls that are older than an error's number report that access is denied. 59h has the real one. */
  private fail(code: Errno): void {
    const { regs, cpu } = this.dos;
    if (regs.ah < FIRST_WITH_CARRY) regs.al = 0xff;
    else {
      regs.ax = code <= Errno.NoMoreFiles || code === Errno.FileExists || regs.ah === LOCK ? code : Errno.AccessDenied;
      cpu.flags.carry = 1;
    }
  }

  /** The program ends if its INT 23h handler returns by RETF with carry set. Otherwise the call starts again. */
  private *handleBreak(): Routine {
    const { dos } = this;
    yield* dos.console.write(toBytes('^C\r\n'), dos.console.echoSink, false);
    dos.state.inDos = 0;
    dos.cpu.flags.carry = 0;
    const { flags, leftFlags, ...registers } = yield* dos.services.callInterrupt(DosVector.CtrlC);
    if (leftFlags && flags & Flag.Carry) terminate(dos, 0, ExitKind.CtrlC);
    else {
      dos.regs.load(registers);
      this.restart();
    }
  }

  /** The caller's registers are on the stack for INT 24h, since some handlers take them and return straight to it. */
  private *askHandler(code: Errno): Routine {
    const { dos } = this;
    const { state, regs } = dos;
    const flags = CRITICAL_FLAGS | (code === Errno.WriteProtected ? WRITING : 0);
    pushFrame(dos);
    state.inDos = 0;
    const inputs = {
      ax: (flags << 8) | state.drive,
      di: code - Errno.WriteProtected,
      bp: DOS_SEGMENT,
      si: Table.NulDevice,
    };
    const reply = (yield* dos.services.callInterrupt(DosVector.CriticalError, inputs)).ax & 0xff;
    regs.sp += FRAME_SIZE;
    if (reply === Reply.Retry) this.restart();
    else if (reply === Reply.Abort) terminate(dos, 0, ExitKind.CriticalError);
    else this.fail(code);
  }

  private restart(): void {
    const { services } = this.dos;
    services.jump(services.defaultVectors[0x21]);
  }
}
