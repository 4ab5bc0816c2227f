/** The printers and serial ports. Their bytes go through INT 17h and INT 14h, where spoolers and FOSSILs take them. */
import type { Bios } from '../../bios/bios.js';
import { SERIAL_TIMEOUT, SERIAL_VECTOR, sendToPrinter } from '../../bios/peripherals.js';
import type { Routine } from '../../bios/services.js';
import { farToLinear } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';
import { DeviceInfo, immediately, NO_BYTES, OpenFile } from '../files/open-file.js';

const PORT_INFO = DeviceInfo.CharacterDriver | DeviceInfo.Device | DeviceInfo.NotAtEnd;
/** For INT 21h/440Ch. */
const enum PrinterControl {
  Category = 0x05,
  SetRetries = 0x45,
  GetRetries = 0x65,
}
const enum SerialFunction {
  Send = 0x0100,
  Receive = 0x0200,
}

/** What is written to a port with nothing attached is lost, and there is nothing to read. */
abstract class Port extends OpenFile {
  constructor(
    protected readonly bios: Bios,
    name: string,
    protected readonly port: number,
  ) {
    super(name, PORT_INFO);
  }
}

class Printer extends Port {
  private retries = 0x50;

  read(): Routine<Uint8Array> {
    return immediately(NO_BYTES);
  }

  *write(bytes: Uint8Array): Routine<number> {
    if (!(yield* sendToPrinter(this.bios, this.port, bytes))) throw new DosError(Errno.NotReady);
    return bytes.length;
  }

  override control(category: number, code: number, block: number): void {
    const { memory } = this.bios;
    if (category === PrinterControl.Category && code === PrinterControl.SetRetries)
      this.retries = memory.read16(farToLinear(block));
    else if (category === PrinterControl.Category && code === PrinterControl.GetRetries)
      memory.write16(farToLinear(block), this.retries);
    else throw new DosError(Errno.InvalidFunction);
  }
}

class SerialPort extends Port {
  /** A cooked read ends with a line. */
  *read(count: number): Routine<Uint8Array> {
    const { services } = this.bios;
    const RETURN = 0x0d;
    const bytes: number[] = [];
    while (bytes.length < count && services.isHooked(SERIAL_VECTOR)) {
      const { ax } = yield* services.callInterrupt(SERIAL_VECTOR, { ax: SerialFunction.Receive, dx: this.port });
      if (ax & SERIAL_TIMEOUT) break;
      bytes.push(ax & 0xff);
      if (bytes.at(-1) === RETURN && !(this.info & DeviceInfo.Raw)) break;
    }
    return Uint8Array.from(bytes);
  }

  *write(bytes: Uint8Array): Routine<number> {
    for (const byte of new Uint8Array(bytes))
      yield* this.bios.services.notify(SERIAL_VECTOR, { ax: SerialFunction.Send | byte, dx: this.port });
    return bytes.length;
  }
}

/** Undefined if the name is not a port's. */
export function openPort(bios: Bios, name: string): OpenFile | undefined {
  const [, kind, number = '1'] = /^(PRN|AUX|LPT(?=\d)|COM(?=\d))(\d)?$/.exec(name) ?? [];
  if (kind === undefined) return undefined;
  return new (kind === 'PRN' || kind === 'LPT' ? Printer : SerialPort)(bios, name, Number(number) - 1);
}
