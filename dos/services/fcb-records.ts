/** FCB calls that move records. */
import type { Routine, ServiceTable } from '../../bios/services.js';
import type { Dos } from '../dos.js';
import { attempt, DosError, Errno } from '../errors.js';
import { DiskFile } from '../files/disk-file.js';
import type { Fcb } from '../files/fcb.js';
import { unpadName } from '../files/names.js';
import type { OpenFile } from '../files/open-file.js';
import { DEFAULT_RECORD_SIZE, fcbOf } from './fcb-names.js';

const enum Status {
  Done,
  /** The end of the file, or a full disk. */
  NoData,
  PastSegment,
  PartialRecord,
}

/** Moves `count` records between the DTA and the file. Leaves the status in AL, and returns how many were moved. */
type Transfer = (dos: Dos, fcb: Fcb, record: number, count: number) => Routine<number>;

/** The file, positioned at a record, and how many of the records fit in the DTA's segment. */
function prepare(dos: Dos, fcb: Fcb, record: number, count: number): [OpenFile | undefined, number] {
  fcb.recordSize ||= DEFAULT_RECORD_SIZE;
  const device = fcb.ticket === 0 ? dos.paths.deviceNamed(unpadName(fcb.name)) : undefined;
  const file = device ? dos.openDevice(device) : attempt(() => dos.fcbFiles.get(fcb.ticket));
  file?.seek(record * fcb.recordSize);
  const fitting = Math.min(count, Math.floor((0x10000 - (dos.state.dta & 0xffff)) / fcb.recordSize));
  dos.cpu.charge((fitting * fcb.recordSize) >> 2);
  return [file, fitting];
}

const readRecords: Transfer = function* (dos, fcb, record, count) {
  const [file, fitting] = prepare(dos, fcb, record, count);
  const { recordSize } = fcb;
  // The file ends where the FCB says, if the program has put a size there.
  const left =
    file instanceof DiskFile && fcb.size !== fcb.reportedSize ? Math.max(0, fcb.size - file.position) : Infinity;
  const bytes = file ? yield* file.read(Math.min(fitting * recordSize, left)) : [];
  const records = Math.ceil(bytes.length / recordSize);
  const padding = records * recordSize - bytes.length;
  dos.memory.writeBytes(dos.dta, bytes);
  dos.memory.fill(dos.dta + bytes.length, padding, 0);
  if (padding > 0) dos.regs.al = Status.PartialRecord;
  else dos.regs.al = records < fitting ? Status.NoData : fitting < count ? Status.PastSegment : Status.Done;
  return records;
};

/** No records at all sets the file's size. */
const writeRecords: Transfer = function* (dos, fcb, record, count) {
  const [file, fitting] = prepare(dos, fcb, record, count);
  if (file?.canWrite === false) throw new DosError(Errno.AccessDenied);
  if ((fitting === 0 && count > 0) || file === undefined) {
    dos.regs.al = fitting < count ? Status.PastSegment : Status.NoData;
    return 0;
  }
  if (file instanceof DiskFile && fcb.size !== fcb.reportedSize) file.resize(fcb.size);
  const written = yield* file.write(dos.memory.readBytes(dos.dta, fitting * fcb.recordSize));
  const records = file.isDevice ? fitting : Math.floor(written / fcb.recordSize);
  if (file instanceof DiskFile) dos.fcbFiles.noteWrite(fcb, file, dos.calendar.now);
  dos.regs.al = records < fitting ? Status.NoData : fitting < count ? Status.PastSegment : Status.Done;
  return records;
};

function* sequential(dos: Dos, transfer: Transfer): Routine {
  const fcb = fcbOf(dos);
  fcb.sequential += yield* transfer(dos, fcb, fcb.sequential, 1);
}

function* random(dos: Dos, transfer: Transfer): Routine {
  const fcb = fcbOf(dos);
  fcb.sequential = fcb.random;
  yield* transfer(dos, fcb, fcb.random, 1);
}

function* randomBlock(dos: Dos, transfer: Transfer): Routine {
  const fcb = fcbOf(dos);
  dos.regs.cx = yield* transfer(dos, fcb, fcb.random, dos.regs.cx);
  fcb.random += dos.regs.cx;
  fcb.sequential = fcb.random;
}

export const fcbRecordServices: ServiceTable<Dos> = {
  0x14: (dos) => sequential(dos, readRecords),
  0x15: (dos) => sequential(dos, writeRecords),
  0x21: (dos) => random(dos, readRecords),
  0x22: (dos) => random(dos, writeRecords),
  0x24: function setRandomRecord(dos): void {
    const fcb = fcbOf(dos);
    fcb.random = fcb.sequential;
  },
  0x27: (dos) => randomBlock(dos, readRecords),
  0x28: (dos) => randomBlock(dos, writeRecords),
};
