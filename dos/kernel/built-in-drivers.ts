/** The headers of DOS's own devices, with entry points for the programs and drivers that call them directly. */
import { Code } from '../../bios/rom.js';
import type { Routine, Services } from '../../bios/services.js';
import { assign } from '../../bios/struct.js';
import type { Registers } from '../../core/cpu/registers.js';
import { farToLinear, linear, type Memory } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';
import { DeviceAttribute as Attribute, DEVICE_HEADER_SIZE, DeviceHeader } from '../files/device-chain.js';
import { DeviceInfo, type OpenFile } from '../files/open-file.js';
import { DOS_SEGMENT, END_OF_LIST, Table, tablePointer } from '../layout.js';
import { BiosConsole } from './bios-console.js';
import { Command, Request, Status } from './drivers.js';

/** A header, and then its interrupt routine: a far call and a return. */
const SLOT_SIZE = DEVICE_HEADER_SIZE + 6;
const DISKS = '';
/** In the order in which MS-DOS has them, behind NUL and whatever has been loaded. */
const NAMES = ['CON', 'AUX', 'PRN', 'CLOCK$', DISKS, 'COM1', 'LPT1', 'LPT2', 'LPT3', 'COM2', 'COM3', 'COM4'];
const MAX_MANAGERS = 2;
const LARGE_SECTOR_NUMBERS = 0x0002;
export const DISK_ATTRIBUTES = Attribute.OpenAndClose | LARGE_SECTOR_NUMBERS;
const PRINTER = Attribute.Character | Attribute.OutputUntilBusy | Attribute.GenericControl;
const ATTRIBUTES: Readonly<Record<string, number>> = {
  NUL: Attribute.Character | Attribute.Null,
  CON: Attribute.Character | Attribute.StandardInput | Attribute.StandardOutput | Attribute.UsesInt29,
  CLOCK$: Attribute.Character | Attribute.Clock,
  [DISKS]: DISK_ATTRIBUTES,
};

export interface BuiltInParts {
  readonly services: Services;
  readonly regs: Registers;
  readonly memory: Memory;
  openBuiltIn(name: string): OpenFile;
}

function slotAt(index: number): number {
  return tablePointer(Table.Devices + SLOT_SIZE * index);
}

/** A far pointer to the header that serves all the drives. */
export const DISK_DRIVER = slotAt(NAMES.indexOf(DISKS));

export function isBuiltIn({ address }: DeviceHeader): boolean {
  return address >= linear(DOS_SEGMENT) && address < linear(DOS_SEGMENT, Table.End);
}

/** `managers` are the names of the memory managers, which come first as if they had been loaded. */
export function linkBuiltInDrivers(parts: BuiltInParts, managers: readonly string[]): void {
  const { services, regs, memory } = parts;
  const names = [...NAMES, 'NUL', ...managers.slice(0, MAX_MANAGERS)];
  const console = new BiosConsole(services);
  let request = new Request(memory, 0);
  const strategy = services.install(() => {
    request = new Request(memory, regs.esBx);
  }, Code.retf);
  const interrupt = services.install(() => {
    const index = Math.floor((farToLinear(services.returnAddress) - farToLinear(slotAt(0))) / SLOT_SIZE);
    const name = names[index] ?? DISKS;
    return serve(memory, name === 'CON' ? console : name === DISKS ? undefined : parts.openBuiltIn(name), request);
  }, Code.retf);
  memory.writeBytes(linear(DOS_SEGMENT, Table.DeviceCode), Code.jumpFar(strategy));
  const routine = [...Code.callFar(interrupt), ...Code.retf];
  let next = END_OF_LIST;
  for (const name of ['NUL', ...managers, ...NAMES].reverse()) {
    const slot = slotAt(names.indexOf(name));
    const header = DeviceHeader.at(memory, name === 'NUL' ? tablePointer(Table.NulDevice) : slot);
    const attributes = ATTRIBUTES[name] ?? (/^(PRN|LPT)/.test(name) ? PRINTER : Attribute.Character);
    assign(header, { next, attributes, strategy: Table.DeviceCode, interrupt: slot + DEVICE_HEADER_SIZE, name });
    memory.writeBytes(farToLinear(slot) + DEVICE_HEADER_SIZE, routine);
    next = header.pointer;
  }
}

/** Without a file, the request is for a disk's sectors. */
function* serve(memory: Memory, file: OpenFile | undefined, request: Request): Routine {
  try {
    if (file === undefined) throw new DosError(Errno.NotReady);
    file.info |= DeviceInfo.Raw;
    request.status = Status.Done | ((yield* obey(memory, file, request)) ? 0 : Status.Busy);
  } catch (error) {
    if (!(error instanceof DosError)) throw error;
    const code = error.code < Errno.WriteProtected ? Errno.UnknownCommand : error.code;
    request.status = Status.Error | Status.Done | (code - Errno.WriteProtected);
  }
}

/** Returns whether the device is ready. */
function* obey(memory: Memory, file: OpenFile, request: Request): Routine<boolean> {
  switch (request.command) {
    case Command.Read: {
      const bytes = yield* file.read(request.count);
      memory.writeBytes(farToLinear(request.buffer), bytes);
      request.count = bytes.length;
      return true;
    }
    case Command.Peek: {
      const byte = yield* file.peek();
      request.peeked = byte ?? 0;
      return byte !== undefined;
    }
    case Command.Write:
    case Command.WriteAndVerify:
    case Command.WriteUntilBusy:
      request.count = yield* file.write(memory.readBytes(farToLinear(request.buffer), request.count));
      return true;
    case Command.FlushInput:
      if (file instanceof BiosConsole) yield* file.flush();
      return true;
    case Command.GenericControl:
      yield* file.control(request.category, request.code, request.block) ?? [];
      return true;
    case Command.InputStatus:
    case Command.OutputStatus:
    case Command.FlushOutput:
    case Command.Open:
    case Command.Close:
      return true;
    default:
      throw new DosError(Errno.UnknownCommand);
  }
}
