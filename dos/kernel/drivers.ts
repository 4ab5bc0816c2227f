/** Requests to device drivers that are guest code. */
import type { Routine, Services } from '../../bios/services.js';
import { assign, byte, dword, struct, word } from '../../bios/struct.js';
import type { Registers } from '../../core/cpu/registers.js';
import { farPointer, linear, type Memory } from '../../core/memory.js';
import { DosError, FinalError } from '../errors.js';
import type { DeviceHeader } from '../files/device-chain.js';
import { Circumstance, type CriticalErrors, driverErrno, Reply } from './critical-errors.js';

export const enum Command {
  Initialise = 0,
  ReadControl = 3,
  Read = 4,
  Peek = 5,
  InputStatus = 6,
  FlushInput = 7,
  Write = 8,
  WriteAndVerify = 9,
  OutputStatus = 10,
  FlushOutput = 11,
  WriteControl = 12,
  Open = 13,
  Close = 14,
  WriteUntilBusy = 16,
  GenericControl = 19,
  ControlQuery = 25,
}

export const enum Status {
  Done = 0x0100,
  Busy = 0x0200,
  Error = 0x8000,
}

/** Fields from 0Dh on overlap, as each command has its own. */
export class Request extends struct({
  length: byte(0x00),
  command: byte(0x02),
  status: word(0x03),
  peeked: byte(0x0d),
  buffer: dword(0x0e),
  count: word(0x12),
  category: byte(0x0d),
  code: byte(0x0e),
  si: word(0x0f),
  di: word(0x11),
  block: dword(0x13),
  end: dword(0x0e),
  line: dword(0x12),
  firstDrive: byte(0x16),
  /** Not the driver's: room for a transfer of one byte. */
  lone: byte(0x1e),
}) {}

export type Answer = Pick<Request, 'status' | 'count' | 'peeked' | 'end' | 'lone'>;

const PACKET_ROOM = 0x20;
const LONE_AT = 0x1e;
const HEADER_LENGTH = 0x0d;
const TRANSFER_LENGTH = 0x16;
const LENGTHS: Readonly<Partial<Record<Command, number>>> = {
  [Command.Initialise]: 0x19,
  [Command.ReadControl]: TRANSFER_LENGTH,
  [Command.Read]: TRANSFER_LENGTH,
  [Command.Peek]: 0x0e,
  [Command.Write]: TRANSFER_LENGTH,
  [Command.WriteAndVerify]: TRANSFER_LENGTH,
  [Command.WriteControl]: TRANSFER_LENGTH,
  [Command.GenericControl]: 0x17,
  [Command.ControlQuery]: 0x17,
};
/** Opens and closes that nobody comes to deliver are forgotten beyond this many. */
const MAX_NOTICES = 1024;

export interface DriverParts {
  readonly services: Services;
  readonly regs: Registers;
  readonly memory: Memory;
  readonly criticalErrors: CriticalErrors;
}

export class Drivers {
  /** Handles are opened and closed by code that cannot wait for the guest, so drivers hear of it a moment later. */
  readonly notices: { header: DeviceHeader; command: Command }[] = [];

  constructor(private readonly parts: DriverParts) {}

  notify(header: DeviceHeader, command: Command): void {
    if (this.notices.length < MAX_NOTICES) this.notices.push({ header, command });
  }

  *deliverNotices(): Routine {
    for (const { header, command } of this.notices.splice(0)) yield* this.send(header, command);
  }

  /**
   * The packet is on the stack, so requests may nest. A transfer that is given no buffer is of one byte, `lone`.
   */
  *send(header: DeviceHeader, command: Command, fields: Partial<Request> = {}): Routine<Answer> {
    const { services, regs, memory } = this.parts;
    yield* this.deliverNotices();
    regs.sp -= PACKET_ROOM;
    const { ss, sp } = regs;
    const length = LENGTHS[command] ?? HEADER_LENGTH;
    const request = new Request(memory, linear(ss, sp));
    memory.fill(request.address, PACKET_ROOM, 0);
    if (length === TRANSFER_LENGTH) assign(request, { buffer: farPointer(ss, (sp + LONE_AT) & 0xffff), count: 1 });
    assign(request, { length, command, ...fields });
    const segment = header.pointer >>> 16;
    const inputs = { es: ss, bx: sp, ds: segment, si: header.pointer };
    yield* services.callFar(farPointer(segment, header.strategy), inputs);
    yield* services.callFar(farPointer(segment, header.interrupt), inputs);
    const { status, count, peeked, end, lone } = request;
    regs.sp += PACKET_ROOM;
    return { status, count, peeked, end, lone };
  }

  /** As `send`, but a failure is a critical error. */
  *insist(header: DeviceHeader, command: Command, fields: Partial<Request> = {}): Routine<Answer> {
    const writing = command >= Command.Write ? Circumstance.Writing : 0;
    const incident = { circumstances: Circumstance.OnDevice | writing, drive: 0, device: header.pointer };
    for (;;) {
      const answer = yield* this.send(header, command, fields);
      if (!(answer.status & Status.Error)) return answer;
      const reply = yield* this.parts.criticalErrors.ask(new DosError(driverErrno(answer.status)), incident);
      if (reply === Reply.Ignore) return { ...answer, status: Status.Done, count: fields.count ?? 1 };
    }
  }

  /** As `send`, but a failure is the caller's to hear of. */
  *control(header: DeviceHeader, command: Command, fields: Partial<Request>): Routine<Answer> {
    const answer = yield* this.send(header, command, fields);
    if (answer.status & Status.Error) throw new FinalError(driverErrno(answer.status));
    return answer;
  }
}
