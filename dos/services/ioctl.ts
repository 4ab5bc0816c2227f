/** INT 21h/44h. */
import type { Routine, ServiceTable } from '../../bios/services.js';
import { assign, byte, struct, word } from '../../bios/struct.js';
import { farPointer } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { DeviceInfo } from '../files/open-file.js';
import { DISK } from '../files/volume.js';
import { FIXED_DISK_MEDIA } from '../kernel/tables.js';
import { getMediaId } from './directories.js';
import { byAl } from './subfunctions.js';

const FIXED_DISK = 5;

class DeviceParameters extends struct({
  type: byte(1),
  notRemovable: word(2),
  sectorSize: word(7),
  sectorsPerCluster: byte(9),
  fats: byte(12),
  rootEntries: word(13),
  media: byte(17),
}) {}

function setDeviceInfo({ regs, handles }: Dos): void {
  const file = handles.get(regs.bx);
  if (regs.dh !== 0) throw new DosError(Errno.InvalidData);
  if (!file.isDevice) throw new DosError(Errno.InvalidFunction);
  file.info = (file.info & ~DeviceInfo.Raw) | (regs.dl & DeviceInfo.Raw);
}

/** No device takes control strings. */
function refuseHandle({ regs, handles }: Dos): void {
  handles.get(regs.bx);
  throw new DosError(Errno.InvalidFunction);
}

function refuseDrive({ regs, paths }: Dos): void {
  paths.volume(regs.bl);
  throw new DosError(Errno.InvalidFunction);
}

function driveRequest(dos: Dos): void {
  const GET_PARAMETERS = 0x60;
  const GET_MEDIA_ID = 0x66;
  const { regs, memory, paths } = dos;
  paths.volume(regs.bl);
  if (regs.cl === GET_MEDIA_ID) getMediaId(dos);
  else if (regs.cl === GET_PARAMETERS) {
    const { bytesPerSector: sectorSize, sectorsPerCluster } = DISK;
    const values = {
      type: FIXED_DISK,
      notRemovable: 1,
      sectorSize,
      sectorsPerCluster,
      fats: 2,
      rootEntries: 512,
      media: FIXED_DISK_MEDIA,
    };
    assign(new DeviceParameters(memory, regs.dsDx), values);
  } else refuseDrive(dos);
}

/** Each drive has just one letter. */
function driveMap({ regs, paths }: Dos): void {
  paths.volume(regs.bl);
  regs.al = 0;
}

export const ioctlServices: ServiceTable<Dos> = {
  0x44: byAl({
    0x00: function getDeviceInfo({ regs, handles }): void {
      regs.ax = regs.dx = handles.get(regs.bx).info;
    },
    0x01: setDeviceInfo,
    0x02: refuseHandle,
    0x03: refuseHandle,
    0x04: refuseDrive,
    0x05: refuseDrive,
    0x06: function* getInputStatus({ regs, handles }): Routine {
      regs.al = (yield* handles.get(regs.bx).peek()) === undefined ? 0 : 0xff;
    },
    0x07: function getOutputStatus({ regs, handles }): void {
      handles.get(regs.bx);
      regs.al = 0xff;
    },
    0x08: function isFixed({ regs, paths }): void {
      paths.volume(regs.bl);
      regs.ax = 1;
    },
    0x09: function getDriveAttributes({ regs, paths }): void {
      paths.volume(regs.bl);
      regs.dx = 0x0802;
    },
    0x0a: function getHandleAttributes({ regs, handles }): void {
      regs.dx = handles.get(regs.bx).info & 0xff;
    },
    0x0b: function setSharingRetries(): void {},
    0x0c: ({ regs, handles }) => handles.get(regs.bx).control(regs.ch, regs.cl, farPointer(regs.ds, regs.dx)),
    0x0d: driveRequest,
    0x0e: driveMap,
    0x0f: driveMap,
    0x10: refuseHandle,
    0x11: refuseDrive,
  }),
};
