/** Where DOS keeps the structures that programs reach through INT 21h/34h, 52h, 5D06h and the like. */
import { ROM_SEGMENT, SHADOW_RAM } from '../bios/rom.js';
import { byte, dword, struct, word } from '../bios/struct.js';
import { farPointer } from '../core/memory.js';

export const DOS_SEGMENT = 0x70;
export const HIGH_SEGMENT = ROM_SEGMENT + SHADOW_RAM.start / 16;
export const LAST_DRIVE = 26;
export const END_OF_LIST = 0xffffffff;
export const SWAPPABLE_SIZE = 0x1a;

/** Offsets in DOS_SEGMENT. Those up to the swappable area are where MS-DOS 5 has them. */
export const enum Table {
  /** 1 says that the swappable area is laid out as from DOS 4 on. */
  Format = 0x04,
  Lists = 0x26,
  NulDevice = 0x48,
  FirstFiles = 0xcc,
  DeviceCode = 0x200,
  SwappableList = 0x210,
  MessagePointers = 0x220,
  MachineName = 0x240,
  Swappable = 0x320,
  XmsEntry = 0x340,
  Scratch = 0x350,
  /** The country's tables, each behind its length. */
  Capitals = 0x380,
  Collation = 0x402,
  NameCharacters = 0x504,
  LeadBytes = 0x520,
  Devices = 0x530,
  MoreFiles = 0x6a0,
  End = 0xe20,
}

/** Offsets in HIGH_SEGMENT. */
export const enum HighTable {
  LastFiles = 0x0000,
  FcbFiles = 0x3300,
  DriveParameters = 0x3400,
  Directories = 0x3800,
  Messages = 0x4100,
  /** What drivers run with while they are being loaded. */
  BootProcess = 0x4c00,
  BootLine = 0x4d00,
  BootStack = 0x6000,
}

export function tablePointer(offset: number): number {
  return farPointer(DOS_SEGMENT, offset);
}

export function highPointer(offset: number): number {
  return farPointer(HIGH_SEGMENT, offset);
}

/** Whether the entries of the tables have the shorter form of DOS 3. Programs choose their strides by the version. */
export function hasShortTables(version: number): boolean {
  return (version & 0xff) === 3;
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
  psp: word(0x10),
  exitCode: byte(0x14),
  exitKind: byte(0x15),
  drive: byte(0x16),
  checksBreak: byte(0x17),
}) {}

/** The list of lists. */
export class Lists extends struct({
  sharingRetries: word(-0x0c),
  sharingDelay: word(-0x0a),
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
  joinedDrives: byte(0x34),
  bootDrive: byte(0x43),
  has386: byte(0x44),
  extendedKilobytes: word(0x45),
  upperLinked: byte(0x63),
  upperLink: word(0x66),
}) {}
