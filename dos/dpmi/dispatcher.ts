/** Decides who gets each interrupt and exception of a client, and turns the host's own mishaps into the client's. */
import { Cause } from '../../core/cpu/connections.js';
import { Fault, NO_ERROR_CODE, Vector } from '../../core/cpu/faults.js';
import { type Call, preserving, reflect, type Service } from './call.js';
import type { Client } from './client.js';
import { currentPlace, loadPlace, type Place, restartPlace } from './context.js';
import { DOS_VECTOR, TERMINATE } from './dos-vector.js';
import { Breakdown, Refusal } from './errors.js';
import {
  callExceptionHandler,
  describeException,
  type Exception,
  leaveException,
  takeBackException,
} from './exceptions.js';
import { callVendor, DEFAULT_HANDLERS } from './handlers.js';
import { enterHardwareInterrupt, enterInterrupt, leaveHardwareInterrupt, returnToCaller } from './interrupts.js';
import { runPrivileged } from './privileged.js';
import { rawDestination, switchToProtected, switchToReal } from './raw-switch.js';
import { Stub } from './stubs.js';
import type { Task } from './switcher.js';
import { type Job, Tasks } from './tasks.js';

/** Exceptions that become interrupts if they have no handler. Traps go on to real mode, as they can be ignored. */
const TRAPS: readonly number[] = [Vector.Debug, Vector.Nmi, Vector.Breakpoint, Vector.Overflow];
const REFLECTED: readonly number[] = [...TRAPS, Vector.Divide, Vector.Bound, Vector.NoCoprocessor];
const DISPATCH_CLOCKS = 100;

export class Dispatcher {
  private readonly tasks = new Tasks();

  constructor(
    private readonly call: Call,
    private readonly crash: (reason: string, place: Place | undefined) => void,
  ) {}

  /** In the host's protected mode. */
  interrupt(vector: number, cause: Cause, errorCode: number): void {
    const { call } = this;
    const { cpu, client } = call;
    const handler = client.interrupts[vector];
    const place = currentPlace(cpu);
    const isTrapInstruction =
      cause === Cause.Instruction && (vector === Vector.Breakpoint || cpu.eip - cpu.startEip === 1);
    cpu.charge(DISPATCH_CLOCKS);
    if (cause === Cause.Exception || isTrapInstruction) {
      const isEmulated =
        vector === Vector.Protection && errorCode === 0 && runPrivileged(cpu, call.bios.pc.machine.decoder);
      if (!isEmulated) this.raise({ vector, errorCode, place });
    } else if (cause === Cause.Hardware) {
      if (handler) this.guard(place, () => enterHardwareInterrupt(call, handler));
      else this.start(preserving(call, reflect(call, vector)), place);
    } else {
      const origin = restartPlace(cpu);
      this.guard(origin, () => (handler ? enterInterrupt(call, vector, handler) : this.serve(vector, origin)));
    }
  }

  /** A client's handler is the first to hear of a hardware interrupt, whichever mode it comes in. */
  interruptRealMode(vector: number, cause: Cause): boolean {
    const { client, switcher } = this.call;
    const handler = cause === Cause.Hardware ? client.interrupts[vector] : undefined;
    if (handler) this.start(switcher.fromReal(client, switcher.callHandler(handler)));
    return handler !== undefined;
  }

  enterStub(stub: Stub): void {
    const { call } = this;
    const origin = restartPlace(call.cpu);
    call.cpu.charge(DISPATCH_CLOCKS);
    this.guard(origin, () => {
      if (stub < Stub.Exception) {
        // HX's kernel jumps here to end the program, with no frame on the stack.
        if (stub - Stub.Interrupt !== DOS_VECTOR || call.regs.ah !== TERMINATE) returnToCaller(call, true);
        this.serve(stub, origin);
      } else if (stub < Stub.OuterInterruptReturn) this.handleByDefault(takeBackException(call, stub - Stub.Exception));
      else if (stub === Stub.OuterInterruptReturn) this.resume(leaveHardwareInterrupt(call));
      else if (stub === Stub.HandlerReturn) this.advance(this.tasks.takeCallerOfHandler());
      else if (stub === Stub.RawSwitch) switchToReal(call);
      else if (stub === Stub.SaveState || stub === Stub.Vendor) {
        returnToCaller(call, false);
        if (stub === Stub.Vendor) callVendor(call);
      } else this.resume(leaveException(call, stub));
    });
  }

  returnFromReal(stack: number): void {
    this.guard(undefined, () => this.advance(this.tasks.takeCaller(stack)));
  }

  switchFromReal(): void {
    const place = rawDestination(this.call);
    switchToProtected(this.call);
    this.resume(place);
  }

  start(task: Task<unknown>, origin?: Place): void {
    this.advance({ task, origin });
  }

  forget(client: Client): void {
    this.tasks.dropAllOf(client);
  }

  /** What the default handler does. CS:EIP is where the caller goes on. */
  private serve(vector: number, origin: Place): void {
    const { call } = this;
    if (vector === Vector.Divide) {
      this.crash(describeException(call, { vector, errorCode: NO_ERROR_CODE }), currentPlace(call.cpu));
      return;
    }
    const service: Service | undefined = DEFAULT_HANDLERS[vector];
    const task = service ? service(call) : reflect(call, vector);
    if (task) this.start(task, origin);
  }

  private advance(job: Job): void {
    this.guard(job.origin, () => this.tasks.advance(job, () => this.call.client));
  }

  private resume(place: Place): void {
    this.guard(place, () => loadPlace(this.call.cpu, place));
  }

  /** A fault, such as a bad pointer's, is the client's exception at `origin`. */
  private guard(origin: Place | undefined, action: () => void): void {
    try {
      action();
    } catch (error) {
      if (error instanceof Breakdown) this.crash(error.reason, origin);
      else if (error instanceof Refusal) this.crash('the DPMI host has run out of selectors or callbacks', origin);
      else if (!(error instanceof Fault)) throw error;
      else if (origin && this.call.cpu.isProtected)
        this.raise({ vector: error.vector, errorCode: error.errorCode, place: origin });
      else this.crash(`${describeException(this.call, error)} while changing mode`, origin);
    }
  }

  private raise(exception: Exception): void {
    const handler = this.call.client.exceptions[exception.vector];
    if (handler) this.tryToHandle(exception, () => callExceptionHandler(this.call, exception, handler));
    else this.handleByDefault(exception);
  }

  private handleByDefault(exception: Exception): void {
    const { call } = this;
    const { vector, place } = exception;
    const handler = REFLECTED.includes(vector) ? call.client.interrupts[vector] : undefined;
    if (handler === undefined && !TRAPS.includes(vector)) this.crash(describeException(call, exception), place);
    else {
      this.tryToHandle(exception, () => {
        loadPlace(call.cpu, place);
        if (handler) enterInterrupt(call, vector, handler);
        else this.start(preserving(call, reflect(call, vector)));
      });
    }
  }

  private tryToHandle(exception: Exception, enter: () => void): void {
    try {
      enter();
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      this.crash(`${describeException(this.call, exception)}, whose handler cannot be called,`, exception.place);
    }
  }
}
