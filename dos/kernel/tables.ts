/** Fills DOS's own data segment when the machine boots. */
import { assign } from '../../bios/struct.js';
import type { Cpu } from '../../core/cpu/cpu.js';
import { Generation } from '../../core/cpu/models.js';
import { linear } from '../../core/memory.js';
import { type DeviceChain, DeviceHeader } from '../files/device-chain.js';
import type { DriveParameters } from '../files/drive-parameters.js';
import type { DriveTable } from '../files/drive-table.js';
import type { FileTable } from '../files/file-table.js';
import { DISK } from '../files/volume.js';
import { DOS_SEGMENT, END_OF_LIST, LAST_DRIVE, type Lists, Table } from '../layout.js';
import type { Arena } from './arena.js';
import { type BuiltInParts, DISK_DRIVER, linkBuiltInDrivers } from './built-in-drivers.js';

export const BOOT_DRIVE = 3;
const SHARING_RETRIES = 3;
const NO_UPPER_MEMORY = 0xffff;

export interface TableParts extends BuiltInParts {
  readonly cpu: Cpu;
  readonly lists: Lists;
  readonly arena: Arena;
  readonly paths: DriveTable;
  readonly devices: DeviceChain;
  readonly driveParameters: DriveParameters;
  readonly fileTable: FileTable;
}

export function buildTables(parts: TableParts, managers: readonly string[]): void {
  const { memory, arena, paths, devices, cpu } = parts;
  linkBuiltInDrivers(parts, managers);
  const mounted = paths.volumes.flatMap((volume) => volume?.index ?? []);
  paths.nameUnusedLetters();
  // The shell's drive is left out of the count, or every letter would seem to be a disk's.
  const blockDevices = 1 + Math.max(...mounted.filter((index) => index < LAST_DRIVE - 1));
  DeviceHeader.at(memory, DISK_DRIVER).units = blockDevices;
  // QuickC and QBX take the place of the current PSP from this, and warn if they do not find it there.
  memory.write8(linear(DOS_SEGMENT, Table.Format), 1);
  assign(parts.lists, {
    ...parts.fileTable.format(),
    sharingRetries: SHARING_RETRIES,
    sharingDelay: 1,
    firstMcb: arena.first,
    firstDrive: parts.driveParameters.publish(mounted, DISK_DRIVER),
    clock: devices.find('CLOCK$')?.pointer,
    console: devices.find('CON')?.pointer,
    sectorSize: DISK.bytesPerSector,
    buffers: END_OF_LIST,
    blockDevices,
    bootDrive: BOOT_DRIVE,
    has386: Number(cpu.isAtLeast(Generation.I386)),
    extendedKilobytes: Math.min(memory.size / 1024 - 1024, 0xffff),
    upperLink: arena.upperLink ?? NO_UPPER_MEMORY,
  });
}
