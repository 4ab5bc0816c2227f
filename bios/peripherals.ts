/** INT 05h, 11h to 14h and 17h: the equipment list, the printer, and the disks and serial ports that are not there. */
import { Vector } from '../core/cpu/faults.js';
import { farToLinear } from '../core/memory.js';
import type { Bios } from './bios.js';
import { stopIfFault } from './exceptions.js';
import type { Routine } from './services.js';

const enum DiskStatus {
  Ok = 0x00,
  BadCommand = 0x01,
  NotReady = 0x80,
}

const enum PrinterStatus {
  Timeout = 0x01,
  Ready = 0x90,
}

export const SERIAL_VECTOR = 0x14;
const PRINTER_VECTOR = 0x17;
const PRINTER_TRIES = 2;
/** In AX. */
export const SERIAL_TIMEOUT = 0x8000;
const BOUND_OPCODE = 0x62;

function diskService({ regs, data, cpu }: Bios): void {
  const GET_STATUS = 0x01;
  const GET_PARAMETERS = 0x08;
  const GET_TYPE = 0x15;
  const isFloppy = regs.dl < 0x80;
  let status = isFloppy ? DiskStatus.NotReady : DiskStatus.BadCommand;
  if (regs.ah === GET_STATUS) status = data.diskStatus;
  else if (regs.ah === GET_TYPE) status = DiskStatus.Ok;
  else if (regs.ah === GET_PARAMETERS) {
    regs.bx = regs.cx = regs.dx = 0;
    if (isFloppy) status = DiskStatus.Ok;
  }
  regs.ax = status << 8;
  data.diskStatus = status;
  cpu.flags.carry = status === DiskStatus.Ok ? 0 : 1;
}

function printerService({ regs, print, pc }: Bios): void {
  if (regs.ah === 0 && regs.dx === 0) {
    print(Uint8Array.of(regs.al));
    pc.idle.noteWork();
  }
  regs.ah = regs.dx === 0 ? PrinterStatus.Ready : PrinterStatus.Timeout;
}

/** Returns false if the printer stays busy. While nothing has hooked INT 17h, printers but the first take anything. */
export function* sendToPrinter({ services, print: toHost }: Bios, port: number, bytes: Uint8Array): Routine<boolean> {
  if (!services.isHooked(PRINTER_VECTOR)) {
    if (port === 0) toHost(bytes);
    return true;
  }
  for (const byte of new Uint8Array(bytes)) {
    for (let tries = 1; ; tries++) {
      const { ax } = yield* services.callInterrupt(PRINTER_VECTOR, { ax: byte, dx: port });
      if (!((ax >> 8) & PrinterStatus.Timeout)) break;
      if (tries === PRINTER_TRIES) return false;
    }
  }
  return true;
}

function* printScreen(bios: Bios): Routine {
  const { memory, services, display, data } = bios;
  if (memory.read8(farToLinear(services.returnAddress)) === BOUND_OPCODE) {
    stopIfFault(bios, Vector.Bound, 'an index is out of bounds', 'try --cpu 8086');
  }
  const bytes = [13, 10];
  for (let row = 0; row < display.rows; row++) {
    for (let column = 0; column < display.columns; column++)
      bytes.push(display.readCell(data.page, row, column) & 0xff || 32);
    bytes.push(13, 10);
  }
  bios.cpu.charge(bytes.length);
  data.printScreenStatus = (yield* sendToPrinter(bios, 0, Uint8Array.from(bytes))) ? 0 : 0xff;
}

export function installPeripheralServices(bios: Bios): void {
  const { services, regs, data } = bios;
  services.serve(0x05, () => printScreen(bios), 0xff54);
  services.serve(0x11, () => {
    regs.ax = data.equipment;
  });
  services.serve(0x12, () => {
    regs.ax = data.memoryKilobytes;
  });
  services.serve(0x13, () => diskService(bios));
  services.serve(SERIAL_VECTOR, () => {
    regs.ax = SERIAL_TIMEOUT;
  });
  services.serve(PRINTER_VECTOR, () => printerService(bios));
}
