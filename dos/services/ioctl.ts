/** INT 21h/44h, and 69h, which is two of its requests. */
import type { Outcome, Routine, ServiceTable } from '../../bios/services.js';
import { assign, byte, dword, struct, text, word } from '../../bios/struct.js';
import { Control } from '../../bios/video/display.js';
import { farPointer } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { DeviceHeader } from '../files/device-chain.js';
import { DriveFlag } from '../files/drive-letter.js';
import { Bpb, GEOMETRY } from '../files/drive-parameters.js';
import { DeviceInfo, type OpenFile, RowOffset } from '../files/open-file.js';
import type { Volume } from '../files/volume.js';
import { DISK_ATTRIBUTES } from '../kernel/built-in-drivers.js';
import { DriverFile } from '../kernel/driver-file.js';
import { Command } from '../kernel/drivers.js';
import { byAl, isDos4 } from './subfunctions.js';

const DISK_CATEGORY = 0x08;
const FIXED_DISK = 5;
const NO_LABEL = 'NO NAME    ';
const SUBSTITUTED = 0x8000;
const READY = 0xff;
const BPB_AT = 7;

const enum DriveRequest {
  SetParameters = 0x40,
  SetMediaId = 0x46,
  SetAccess = 0x47,
  GetParameters = 0x60,
  GetMediaId = 0x66,
  GetAccess = 0x67,
}

class DeviceParameters extends struct({
  type: byte(1),
  notRemovable: word(2),
  cylinders: word(4),
  mediaType: byte(6),
}) {}

class MediaId extends struct({ serialNumber: dword(2), label: text(6, 11, ' '), fileSystem: text(17, 8, ' ') }) {}

/** By CL. Those that read, write or format tracks are missing, since no drive has any. */
const driveRequests: Readonly<Record<number, ((dos: Dos, volume: Volume) => void) | undefined>> = {
  [DriveRequest.SetParameters]: () => {},
  [DriveRequest.SetAccess]: () => {},
  [DriveRequest.GetParameters]: ({ memory, regs }) => {
    const cylinders = Math.ceil(
      (GEOMETRY.hiddenSectors + GEOMETRY.manySectors) / (GEOMETRY.heads * GEOMETRY.sectorsPerTrack),
    );
    assign(new DeviceParameters(memory, regs.dsDx), { type: FIXED_DISK, notRemovable: 1, cylinders, mediaType: 0 });
    assign(new Bpb(memory, regs.dsDx + BPB_AT), GEOMETRY);
  },
  [DriveRequest.SetMediaId]: ({ memory, regs }, volume) => {
    volume.requireWritable();
    volume.serialNumber = new MediaId(memory, regs.dsDx).serialNumber;
  },
  [DriveRequest.GetMediaId]: ({ memory, regs }, { serialNumber, label }) => {
    assign(new MediaId(memory, regs.dsDx), { serialNumber, label: label?.name ?? NO_LABEL, fileSystem: 'FAT16' });
  },
  [DriveRequest.GetAccess]: ({ memory, regs }) => memory.write8(regs.dsDx + 1, 1),
};

function refuse(): never {
  throw new DosError(Errno.InvalidFunction);
}

function requestOfDrive(dos: Dos, code: number): void {
  const volume = dos.paths.volume(dos.regs.bl);
  (driveRequests[code] ?? refuse)(dos, volume);
}

function getDeviceInfo({ regs, handles, memory }: Dos): void {
  const file = handles.get(regs.bx);
  const attributes = file.isDevice ? DeviceHeader.at(memory, file.getField(RowOffset.Source) ?? 0).attributes : 0;
  regs.ax = regs.dx = (attributes & 0xff00) | (file.info & 0xff);
}

/** DOS 4 takes one more bit, which asks for INT 24h when a disk is full, and so takes a file's handle too. */
function setDeviceInfo(dos: Dos): void {
  const { regs } = dos;
  const file = dos.handles.get(regs.bx);
  if (regs.dh > Number(isDos4(dos))) throw new DosError(Errno.InvalidData);
  if (file.isDevice) file.info = (file.info & ~0xff) | regs.dl | DeviceInfo.Device;
  else if (!isDos4(dos)) refuse();
}

/** The driver behind a handle, if it is guest code. */
function driverOf({ regs, handles, consoleDriver }: Dos): OpenFile {
  const file = handles.get(regs.bx);
  const isConsole = file.isDevice && file.getField(RowOffset.Source) === consoleDriver?.header.pointer;
  return isConsole && consoleDriver ? consoleDriver : file;
}

/** None of DOS's own devices takes control strings. */
function* moveControlString(dos: Dos, command: Command): Routine {
  const { regs } = dos;
  const file = driverOf(dos);
  if (!(file instanceof DriverFile)) refuse();
  regs.ax = yield* file.moveControlString(command, farPointer(regs.ds, regs.dx), regs.cx);
}

function requestOfHandle(dos: Dos): Outcome {
  const { ch, cl, ds, dx, si, di } = dos.regs;
  const file = driverOf(dos);
  const block = farPointer(ds, dx);
  return file instanceof DriverFile ? file.control(ch, cl, block, si, di) : file.control(ch, cl, block);
}

function refuseDrive({ regs, paths }: Dos): void {
  paths.volume(regs.bl);
  refuse();
}

/** Each drive has just one letter. */
function driveMap({ regs, paths }: Dos): void {
  paths.volume(regs.bl);
  regs.al = 0;
}

export const ioctlServices: ServiceTable<Dos> = {
  0x44: byAl({
    0x00: getDeviceInfo,
    0x01: setDeviceInfo,
    0x02: (dos) => moveControlString(dos, Command.ReadControl),
    0x03: (dos) => moveControlString(dos, Command.WriteControl),
    0x04: refuseDrive,
    0x05: refuseDrive,
    0x06: function* getInputStatus({ regs, handles }): Routine {
      const file = handles.get(regs.bx);
      const next = file.isDevice && file.info & DeviceInfo.Null ? 0 : yield* file.peek();
      regs.ax = next === undefined ? Control.CtrlZ << 8 : (next << 8) | READY;
    },
    0x07: function* getOutputStatus({ regs, handles }): Routine {
      const file = handles.get(regs.bx);
      regs.al = !(file instanceof DriverFile) || (yield* file.isReady()) ? READY : 0;
    },
    0x08: function isFixed({ regs, paths }): void {
      paths.volume(regs.bl);
      regs.ax = 1;
    },
    0x09: function getDriveAttributes({ regs, paths }): void {
      regs.dx = DISK_ATTRIBUTES | (paths.drive(regs.bl).flags & DriveFlag.Substituted ? SUBSTITUTED : 0);
    },
    0x0a: function getHandleAttributes({ regs, handles }): void {
      regs.dx = handles.get(regs.bx).info;
    },
    0x0b: function setSharingRetries({ regs, lists }): void {
      if (regs.dx === 0) refuse();
      assign(lists, { sharingDelay: regs.cx, sharingRetries: regs.dx });
    },
    0x0c: requestOfHandle,
    0x0d: (dos) => (dos.regs.ch === DISK_CATEGORY ? requestOfDrive(dos, dos.regs.cl) : refuse()),
    0x0e: driveMap,
    0x0f: driveMap,
    0x10: function* queryHandle(dos): Routine {
      const file = driverOf(dos);
      yield* file instanceof DriverFile ? file.query(dos.regs.ch, dos.regs.cl) : refuse();
      dos.regs.ax = 0;
    },
    0x11: function queryDrive({ regs, paths }): void {
      paths.volume(regs.bl);
      if (regs.ch !== DISK_CATEGORY || driveRequests[regs.cl] === undefined) refuse();
      regs.ax = 0;
    },
  }),
  0x69: byAl({
    0x00: (dos) => requestOfDrive(dos, DriveRequest.GetMediaId),
    0x01: (dos) => requestOfDrive(dos, DriveRequest.SetMediaId),
  }),
};
