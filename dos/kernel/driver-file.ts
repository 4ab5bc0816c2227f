import type { Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { farToLinear } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';
import { DeviceAttribute, type DeviceHeader } from '../files/device-chain.js';
import { DeviceInfo, NO_BYTES, OpenFile } from '../files/open-file.js';
import { type Answer, Command, type Drivers, type Request, Status } from './drivers.js';

/** The bits that a file's flags take from its driver's attributes. */
const KIND = 0x1f;

export interface DriverFileParts {
  readonly drivers: Drivers;
  readonly verifies: boolean;
  readonly keyboard: { checkBreak(): void };
}

/**
 * An opening of a character device whose driver is guest code. Cooked transfers go a byte at a time, and end at Ctrl-Z;
 * a read ends with a line too. Raw ones go in one request, if the caller's `buffer` is known.
 */
export class DriverFile extends OpenFile {
  constructor(
    private readonly parts: DriverFileParts,
    readonly header: DeviceHeader,
    /** The console is raw, and its failures raise no critical error, as that is where one would be reported. */
    private readonly isConsole = false,
  ) {
    super(header.name.trimEnd(), DeviceInfo.Device | DeviceInfo.NotAtEnd | (header.attributes & KIND));
    if (isConsole) this.info |= DeviceInfo.Raw;
  }

  private get isRaw(): boolean {
    return (this.info & DeviceInfo.Raw) !== 0;
  }

  *read(count: number, buffer?: number): Routine<Uint8Array> {
    const { keyboard } = this.parts;
    const { header } = this;
    if (count === 0 || !(this.info & DeviceInfo.NotAtEnd)) return NO_BYTES;
    if (this.isRaw && buffer !== undefined) {
      const answer = yield* this.request(Command.Read, { buffer, count });
      return header.memory.readBytes(farToLinear(buffer), Math.min(answer.count, count));
    }
    const bytes: number[] = [];
    while (bytes.length < count) {
      if (!this.isRaw) keyboard.checkBreak();
      const { count: taken, lone } = yield* this.request(Command.Read);
      if (taken !== 1) break;
      bytes.push(lone);
      if (this.isRaw) continue;
      if (lone === Control.CtrlZ) this.info &= ~DeviceInfo.NotAtEnd;
      if (lone === Control.CtrlZ || lone === Control.Return) break;
    }
    return Uint8Array.from(bytes);
  }

  *write(bytes: Uint8Array, buffer?: number): Routine<number> {
    const { keyboard, verifies } = this.parts;
    const command = verifies ? Command.WriteAndVerify : Command.Write;
    this.info |= DeviceInfo.NotAtEnd;
    if (this.isRaw && buffer !== undefined && bytes.length > 0)
      return (yield* this.request(command, { buffer, count: bytes.length })).count;
    let written = 0;
    for (const lone of new Uint8Array(bytes)) {
      if (!this.isRaw) keyboard.checkBreak();
      if (!this.isRaw && lone === Control.CtrlZ) break;
      if ((yield* this.request(command, { lone })).count === 0) break;
      written++;
    }
    return written;
  }

  override *peek(): Routine<number | undefined> {
    const { status, peeked } = yield* this.request(Command.Peek);
    return status & Status.Busy ? undefined : peeked;
  }

  *isReady(): Routine<boolean> {
    return !((yield* this.request(Command.OutputStatus)).status & Status.Busy);
  }

  flush(): void {
    this.parts.drivers.notify(this.header, Command.FlushInput);
  }

  /** INT 21h/4402h and 4403h. Returns the number of bytes moved. */
  *moveControlString(command: Command, buffer: number, count: number): Routine<number> {
    this.require(DeviceAttribute.ControlStrings);
    return (yield* this.parts.drivers.control(this.header, command, { buffer, count })).count;
  }

  override *control(category: number, code: number, block: number, si = 0, di = 0): Routine {
    this.require(DeviceAttribute.GenericControl);
    yield* this.parts.drivers.control(this.header, Command.GenericControl, { category, code, si, di, block });
  }

  /** INT 21h/4410h. */
  *query(category: number, code: number): Routine {
    this.require(DeviceAttribute.ControlQuery);
    yield* this.parts.drivers.control(this.header, Command.ControlQuery, { category, code });
  }

  override noteHandle(isNew: boolean): void {
    if (this.header.attributes & DeviceAttribute.OpenAndClose)
      this.parts.drivers.notify(this.header, isNew ? Command.Open : Command.Close);
  }

  private request(command: Command, fields?: Partial<Request>): Routine<Answer> {
    const { drivers } = this.parts;
    return this.isConsole ? drivers.send(this.header, command, fields) : drivers.insist(this.header, command, fields);
  }

  private require(attribute: DeviceAttribute): void {
    if (!(this.header.attributes & attribute)) throw new DosError(Errno.InvalidFunction);
  }
}
