/** What a DEVICE line of CONFIG.SYS does. */
import type { Routine } from '../../bios/services.js';
import { assign } from '../../bios/struct.js';
import { farPointer, farToLinear, linear } from '../../core/memory.js';
import { MachineStop } from '../../core/stop.js';
import { DosError, Errno } from '../errors.js';
import { DEVICE_HEADER_SIZE, DeviceAttribute, type DeviceChain, DeviceHeader, isLast } from '../files/device-chain.js';
import { existing } from '../files/file-system.js';
import { stemOf } from '../files/names.js';
import type { Location } from '../files/paths.js';
import { HIGH_SEGMENT, HighTable, highPointer, type Lists } from '../layout.js';
import { viewOf } from '../text.js';
import { Mcb, paragraphs, SYSTEM_OWNER } from './arena.js';
import { DriverFile, type DriverFileParts } from './driver-file.js';
import { Command, Status } from './drivers.js';
import { type Executable, placeExecutable } from './executable.js';
import { type LoaderParts, readProgram } from './loader.js';
import { createChildPsp, makeCurrent, type ProcessParts } from './processes.js';
import { PSP_PARAGRAPHS } from './psp.js';

export interface DriverToLoad {
  readonly program: Executable;
  /** As MEM is to show it. */
  readonly name: string;
  /** Its path and its arguments. */
  readonly line: string;
}

export interface DriverLoaderParts extends ProcessParts, DriverFileParts {
  readonly devices: DeviceChain;
  readonly lists: Lists;
  consoleDriver: DriverFile | undefined;
}

/** The type of the header that each driver has inside DOS's own block of memory. */
const DRIVER_PART = 0x44;
/** A file's headers may form a ring. */
const MAX_HEADERS = 64;

/** Throws a DosError that says what is wrong with the file. */
export function readDriver(parts: Pick<LoaderParts, 'files'>, location: Location, tail: string): DriverToLoad {
  const { entry } = existing(location);
  const program = readProgram(parts, location);
  const { image } = program;
  const [link, , attributes, ...entries] =
    image.length < DEVICE_HEADER_SIZE ? [] : [0, 2, 4, 6, 8].map((at) => viewOf(image).getUint16(at, true));
  const isInside = (offset: number): boolean => offset >= DEVICE_HEADER_SIZE && offset < image.length;
  if (link === undefined || !entries.every(isInside) || !(isLast(link) || isInside(link)))
    throw new DosError(Errno.BadFormat, 'it is not a device driver');
  if (!(attributes & DeviceAttribute.Character))
    throw new DosError(Errno.BadFormat, 'it drives a disk, and only character devices can be loaded; see --mount');
  return { program, name: stemOf(entry.short), line: `${entry.dosPath} ${tail}` };
}

export function enterBootProcess(parts: ProcessParts): void {
  const segment = HIGH_SEGMENT + HighTable.BootProcess / 16;
  createChildPsp(parts, segment, segment + PSP_PARAGRAPHS).parent = segment;
  makeCurrent(parts, segment);
  parts.regs.ss = HIGH_SEGMENT;
  parts.regs.sp = HighTable.BootStack;
}

/** They go one behind the other in the first block of memory. */
export function* loadDrivers(parts: DriverLoaderParts, drivers: readonly DriverToLoad[]): Routine {
  const { arena, memory } = parts;
  const block = arena.headerOf(arena.allocate(arena.largest(), SYSTEM_OWNER));
  block.name = 'SD';
  let used = block.block;
  for (const driver of drivers) {
    const segment = used + 1;
    if (segment + driver.program.paragraphs > block.end) throw tooLarge(driver);
    placeExecutable(memory, driver.program, segment);
    const end = yield* initialise(parts, driver, segment, block.end);
    if (end > block.end) throw tooLarge(driver);
    if (end <= segment) continue;
    assign(new Mcb(memory, linear(used)), {
      type: DRIVER_PART,
      owner: segment,
      size: end - segment,
      name: driver.name,
    });
    used = end;
  }
  arena.resize(block.block, used - block.block);
}

function tooLarge({ name }: DriverToLoad): MachineStop {
  return new MachineStop(`there is too little memory for the driver ${name}`, 'load fewer drivers, or raise --memory');
}

/** Starts each device in a file, and links in those that stay. Returns the segment at which they end. */
function* initialise(
  parts: DriverLoaderParts,
  { line }: DriverToLoad,
  segment: number,
  limit: number,
): Routine<number> {
  const { memory, drivers, lists } = parts;
  const fields = { end: farPointer(limit, 0), line: highPointer(HighTable.BootLine), firstDrive: lists.blockDevices };
  let end = segment;
  for (let offset = 0, count = 0; !isLast(offset) && count < MAX_HEADERS; count++) {
    const header = DeviceHeader.at(memory, farPointer(segment, offset));
    if (!(header.attributes & DeviceAttribute.Character)) break;
    memory.writeText(farToLinear(fields.line), `${line}\r\n\0`);
    const answer = yield* drivers.send(header, Command.Initialise, fields);
    offset = header.next & 0xffff;
    // A driver declines by ending where it begins. One that fails may leave the end as it was given.
    const declines =
      farToLinear(answer.end) <= header.address || (answer.status & Status.Error && answer.end === fields.end);
    if (declines) continue;
    end = Math.max(end, paragraphs(farToLinear(answer.end)));
    link(parts, header);
  }
  return end;
}

function link(parts: DriverLoaderParts, header: DeviceHeader): void {
  const { lists } = parts;
  parts.devices.link(header);
  if (header.attributes & DeviceAttribute.Clock) lists.clock = header.pointer;
  if (!(header.attributes & DeviceAttribute.StandardInput)) return;
  lists.console = header.pointer;
  parts.consoleDriver = new DriverFile(parts, header, true);
}
