/** DOS's own data segment: the structures that programs reach through INT 21h/34h, 52h, 5D06h and the like. */
import { assign, byte, dword, struct, text, word } from '../../bios/struct.js';
import { farPointer, linear, littleEndian } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { DISK, type Volume } from '../files/volume.js';
import { NO_FILE } from './psp.js';

export const DOS_SEGMENT = 0x70;
export const LAST_DRIVE = 26;
export const FIXED_DISK_MEDIA = 0xf8;
const END_OF_LIST = 0xffffffff;
const FILE_BLOCK_IN_ROM = 0x6000;
const DEVICE_HEADER_SIZE = 18;
const DIRECTORY_SIZE = 0x58;

/** Offsets in DOS_SEGMENT. The lists and the swappable area are where MS-DOS 5 has them. */
export const enum Table {
  Lists = 0x26,
  NulDevice = 0x48,
  Devices = 0x200,
  DriveParameters = 0x2e0,
  Swappable = 0x320,
  XmsEntry = 0x340,
  Scratch = 0x350,
  /** The country's tables, each behind its length. */
  Capitals = 0x380,
  Collation = 0x402,
  NameCharacters = 0x504,
  LeadBytes = 0x520,
  Directories = 0x530,
}

export const TABLES_SIZE = Table.Directories + LAST_DRIVE * DIRECTORY_SIZE;

export const SWAPPABLE_SIZE = 0x1a;

export function tablePointer(offset: number): number {
  return farPointer(DOS_SEGMENT, offset);
}

export const enum KernelOffset {
  Psp = 0x10,
  ChecksBreak = 0x17,
}

/** The swappable data area. */
export class KernelState extends struct({
  inCriticalError: byte(0x00),
  inDos: byte(0x01),
  errorLocus: byte(0x03),
  error: word(0x04),
  errorAction: byte(0x06),
  errorClass: byte(0x07),
  dta: dword(0x0c),
  psp: word(KernelOffset.Psp),
  exitCode: byte(0x14),
  exitKind: byte(0x15),
  drive: byte(0x16),
  checksBreak: byte(KernelOffset.ChecksBreak),
}) {}

export class Lists extends struct({
  firstMcb: word(-2),
  firstDrive: dword(0x00),
  files: dword(0x04),
  clock: dword(0x08),
  console: dword(0x0c),
  sectorSize: word(0x10),
  buffers: dword(0x12),
  directories: dword(0x16),
  fcbs: dword(0x1a),
  blockDevices: byte(0x20),
  lastDrive: byte(0x21),
  bufferCount: word(0x3f),
  bootDrive: byte(0x43),
  upperLinked: byte(0x63),
  upperLink: word(0x66),
}) {}

export class DeviceHeader extends struct({ next: dword(0), attributes: word(4), name: text(10, 8, ' ') }) {}

class CurrentDirectory extends struct({
  path: text(0, 67),
  flags: word(0x43),
  drive: dword(0x45),
  rootLength: word(0x4f),
}) {}

class DriveParameters extends struct({
  drive: byte(0x00),
  unit: byte(0x01),
  sectorSize: word(0x02),
  lastSectorInCluster: byte(0x04),
  clusterShift: byte(0x05),
  reservedSectors: word(0x06),
  fats: byte(0x08),
  rootEntries: word(0x09),
  lastCluster: word(0x0d),
  driver: dword(0x13),
  media: byte(0x17),
  next: dword(0x19),
  freeClusters: word(0x1f),
}) {}

export const MEDIA_OFFSET = 0x17;
const PHYSICAL_DRIVE = 0x4000;
const DEVICE_ATTRIBUTES: Readonly<Record<string, number>> = { NUL: 0x8004, CON: 0x8013, CLOCK$: 0x8008 };

export function listsOf({ memory }: Dos): InstanceType<typeof Lists> {
  return new Lists(memory, linear(DOS_SEGMENT, Table.Lists));
}

export function buildTables(dos: Dos): void {
  const { memory, arena } = dos;
  const names = [...dos.paths.deviceNames].slice(0, 12);
  const headers = names.map((_, i) => (i === 0 ? Table.NulDevice : Table.Devices + DEVICE_HEADER_SIZE * (i - 1)));
  for (const [i, name] of names.entries()) {
    const next = i + 1 < names.length ? tablePointer(headers[i + 1]) : END_OF_LIST;
    assign(new DeviceHeader(memory, linear(DOS_SEGMENT, headers[i])), {
      next,
      attributes: DEVICE_ATTRIBUTES[name] ?? 0x8000,
      name,
    });
  }
  // Open files are kept on the host. Programs count the entries here to learn FILES=, and find them all unused.
  const files = dos.bios.rom.add([...littleEndian(END_OF_LIST, 4), NO_FILE, 0], FILE_BLOCK_IN_ROM);
  assign(listsOf(dos), {
    firstMcb: arena.first,
    firstDrive: describeDrive(dos, dos.paths.volume()),
    files,
    fcbs: files,
    clock: tablePointer(headers[names.indexOf('CLOCK$')]),
    console: tablePointer(headers[names.indexOf('CON')]),
    sectorSize: DISK.bytesPerSector,
    buffers: END_OF_LIST,
    directories: tablePointer(Table.Directories),
    blockDevices: 3,
    lastDrive: LAST_DRIVE,
    bootDrive: 3,
    upperLink: arena.upperLink ?? 0xffff,
  });
  for (const volume of dos.paths.volumes) if (volume) publishDirectory(dos, volume);
}

/** Shows a volume's current directory in the table that programs can read. */
export function publishDirectory({ memory }: Dos, volume: Volume): void {
  const view = new CurrentDirectory(memory, linear(DOS_SEGMENT, Table.Directories + DIRECTORY_SIZE * volume.index));
  assign(view, {
    path: volume.cwdPath,
    flags: PHYSICAL_DRIVE,
    drive: tablePointer(Table.DriveParameters),
    rootLength: 2,
  });
}

/** Fills the one drive parameter block for a volume, and returns a far pointer to it. */
export function describeDrive({ memory }: Dos, { index }: Volume): number {
  assign(new DriveParameters(memory, linear(DOS_SEGMENT, Table.DriveParameters)), {
    drive: index,
    unit: index,
    sectorSize: DISK.bytesPerSector,
    lastSectorInCluster: DISK.sectorsPerCluster - 1,
    clusterShift: Math.log2(DISK.sectorsPerCluster),
    reservedSectors: 1,
    fats: 2,
    rootEntries: 512,
    lastCluster: DISK.clusters + 1,
    driver: tablePointer(Table.NulDevice),
    media: FIXED_DISK_MEDIA,
    next: END_OF_LIST,
    freeClusters: DISK.freeClusters,
  });
  return tablePointer(Table.DriveParameters);
}
