/** The INT 21h dispatcher: the one place where errors, Ctrl-C and critical errors meet the registers. */
import type { Outcome, Routine, ServiceTable } from '../../bios/services.js';
import { Flag } from '../../core/cpu/flags.js';
import type { Dos } from '../dos.js';
import { AbortRequest, BreakRequest, DosError, Errno, FinalError } from '../errors.js';
import { type Incident, Reply, recordError } from '../kernel/critical-errors.js';
import { ExitKind, terminate } from '../kernel/processes.js';
import { toBytes } from '../text.js';
import { DosVector } from '../vectors.js';
import { characterServices } from './character-io.js';
import { countryServices } from './countries.js';
import { directoryServices } from './directories.js';
import { fcbNameServices } from './fcb-names.js';
import { fcbRecordServices } from './fcb-records.js';
import { handleServices } from './handle-io.js';
import { incidentOf, RECORD_CALLS } from './incidents.js';
import { ioctlServices } from './ioctl.js';
import * as longNames from './long-names.js'; // on demand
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

/** Resident programs make these at any moment. They use none of DOS's stacks, and leave interrupts off. */
const ATOMIC = new Set([0x33, 0x50, 0x51, 0x62, 0x64]);
/** These do not come back to their caller, or not at once. */
const LEAVING = new Set([0x00, 0x31, 0x4b, 0x4c, 0x5d]);
const GET_ERROR = 0x59;
const END_OF_FILE = 1;
const BLOCK_CALLS = [0x27, 0x28];

interface Call {
  readonly service: ServiceTable<Dos>[number];
  readonly isWork: boolean;
  readonly clearsCarry: boolean;
  readonly isAtomic: boolean;
  /** An INT 24h handler may not make it, so a program that does is no longer in one. */
  readonly endsCriticalError: boolean;
}

function* serveNetwork(dos: Dos): Routine {
  const { networkServices } = yield* dos.seldom.get();
  yield* dos.services.dispatch(networkServices, dos.regs.ah, dos) ?? [];
}

export class Int21 {
  private readonly services: ServiceTable<Dos>;
  /** Filled as the functions are first called. */
  private readonly calls: (Call | undefined)[] = new Array(256);

  constructor(private readonly dos: Dos) {
    let serveLongName: ((dos: Dos) => Outcome) | undefined;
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
      0x5d: serveNetwork,
      0x5e: serveNetwork,
      0x5f: serveNetwork,
      ...countryServices(dos),
      0x71: () => {
        serveLongName ??= longNames.longNameService();
        return serveLongName(dos);
      },
    };
  }

  call(): Outcome {
    const { dos } = this;
    const { regs } = dos;
    const number = regs.ah;
    const { service, isWork, clearsCarry, isAtomic, endsCriticalError } = this.calls[number] ?? this.describe(number);
    if (service === undefined) {
      dos.services.unimplemented = true;
      regs.al = 0;
      return;
    }
    if (isWork) dos.pc.idle.noteWork();
    if (clearsCarry) dos.cpu.flags.carry = 0;
    dos.a20.check();
    if (isAtomic) dos.services.isAtomic = true;
    if (endsCriticalError && dos.state.inCriticalError) dos.state.inCriticalError = 0;
    try {
      if (isWork && number > LAST_CHARACTER_FUNCTION && dos.state.checksBreak) dos.keyboard.checkBreak();
      const routine = service(dos) || (dos.drivers.notices.length > 0 && this.deliverNotices(number));
      return routine ? this.supervise(routine) : undefined;
    } catch (error) {
      return this.recover(error);
    }
  }

  private describe(number: number): Call {
    const clearsCarry = number >= FIRST_WITH_CARRY && !NEVER_FAIL.has(number);
    const isAtomic = ATOMIC.has(number);
    const endsCriticalError = number > LAST_CHARACTER_FUNCTION && number !== GET_ERROR && !isAtomic;
    const isWork = !NOT_WORK.has(number);
    this.calls[number] = { service: this.services[number], isWork, clearsCarry, isAtomic, endsCriticalError };
    return this.calls[number];
  }

  private deliverNotices(number: number): Routine | undefined {
    return LEAVING.has(number) || ATOMIC.has(number) ? undefined : this.dos.drivers.deliverNotices();
  }

  private *supervise(routine: Routine): Routine {
    const { state } = this.dos;
    const outer = state.inDos;
    state.inDos = outer + 1;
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
    if (error instanceof AbortRequest) terminate(dos, 0, ExitKind.CriticalError);
    else if (error instanceof BreakRequest) return this.handleBreak();
    else if (error instanceof DosError) {
      const incident = error instanceof FinalError ? undefined : incidentOf(dos, error.code);
      if (incident) return this.supervise(this.askHandler(error, incident));
      recordError(dos.state, error.code);
      dos.lastError = error;
      this.fail(error.code);
    } else throw error;
    return undefined;
  }

  /** Calls that are older than an error's number report that access is denied. 59h has the real one. */
  private fail(code: Errno): void {
    const { regs, cpu } = this.dos;
    if (BLOCK_CALLS.includes(regs.ah)) regs.cx = 0;
    if (regs.ah < FIRST_WITH_CARRY) regs.al = RECORD_CALLS.has(regs.ah) ? END_OF_FILE : 0xff;
    else {
      regs.ax = code <= Errno.NoMoreFiles || code === Errno.FileExists || regs.ah === LOCK ? code : Errno.AccessDenied;
      cpu.flags.carry = 1;
    }
  }

  /** The program ends if its INT 23h handler returns by RETF with carry set. Otherwise the call starts again. */
  private *handleBreak(): Routine {
    const { dos } = this;
    yield* dos.console.write(toBytes('^C\r\n'), dos.console.echoSink, false);
    dos.breaksRaised++;
    dos.state.inDos = dos.state.inCriticalError = 0;
    dos.cpu.flags.carry = 0;
    const { flags, leftFlags, ...registers } = yield* dos.services.callInterrupt(DosVector.CtrlC);
    if (leftFlags && flags & Flag.Carry) terminate(dos, 0, ExitKind.CtrlC);
    else {
      dos.regs.load(registers);
      this.restart();
    }
  }

  /** A transfer whose error is ignored counts as done. */
  private *askHandler(error: DosError, incident: Incident): Routine {
    const { regs, criticalErrors } = this.dos;
    if ((yield* criticalErrors.ask(error, incident)) === Reply.Retry) this.restart();
    else if (regs.ah >= FIRST_WITH_CARRY) regs.ax = regs.cx;
  }

  private restart(): void {
    const { services } = this.dos;
    services.jump(services.defaultVectors[0x21]);
  }
}
