/** What is done with a handle once it is open. */
import type { Outcome, Routine, ServiceTable } from '../../bios/services.js';
import { farPointer, farToLinear } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { DiskFile } from '../files/disk-file.js';
import { NO_FILE } from '../files/file-table.js';
import { type OpenFile, RowOffset } from '../files/open-file.js';
import { paragraphs } from '../kernel/arena.js';
import { DriverFile } from '../kernel/driver-file.js';
import { PspOffset, STANDARD_HANDLES } from '../kernel/psp.js';
import { isDos4 } from './subfunctions.js';

function finishRead({ regs, cpu }: Dos, count: number): void {
  cpu.charge(count >> 2);
  regs.ax = count;
}

function* readDevice(dos: Dos, file: OpenFile): Routine {
  const { cx, ds, dx } = dos.regs;
  const bytes = yield* file instanceof DriverFile ? file.read(cx, farPointer(ds, dx)) : file.read(cx);
  dos.memory.writeBytes(dos.regs.dsDx, bytes);
  if (file.isDevice) file.position += bytes.length;
  finishRead(dos, bytes.length);
}

function read(dos: Dos): Outcome {
  const { regs, memory } = dos;
  const file = dos.handles.get(regs.bx);
  if (!file.canRead) throw new DosError(Errno.AccessDenied);
  if (!(file instanceof DiskFile)) return readDevice(dos, file);
  finishRead(dos, file.readInto(memory, regs.dsDx, regs.cx));
}

function* writeDevice({ regs }: Dos, file: OpenFile, bytes: Uint8Array): Routine {
  regs.ax = yield* file instanceof DriverFile ? file.write(bytes, farPointer(regs.ds, regs.dx)) : file.write(bytes);
  if (file.isDevice) file.position += regs.ax;
}

function write(dos: Dos): Outcome {
  const { regs, memory } = dos;
  const { dsDx: address, cx: count } = regs;
  const file = dos.handles.get(regs.bx);
  if (!file.canWrite) throw new DosError(Errno.AccessDenied);
  dos.cpu.charge(count >> 2);
  if (!(file instanceof DiskFile)) return writeDevice(dos, file, memory.readBytes(address, count));
  regs.ax = file.writeFrom(memory, address, count);
}

function seek({ regs, handles }: Dos): void {
  const file = handles.get(regs.bx);
  if (regs.al > 2) throw new DosError(Errno.InvalidFunction);
  const origin = regs.al === 0 ? 0 : regs.al === 1 ? file.position : file.size;
  file.seek(origin + (regs.cxDx | 0));
  regs.ax = file.position;
  regs.dx = file.position >>> 16;
}

/** 45h. The copy shares the original's file position. */
function duplicate({ regs, handles, cpu }: Dos): void {
  const file = handles.get(regs.bx);
  cpu.charge(handles.psp.handleCount);
  regs.ax = handles.open(() => file);
}

/** DOS 4's 5702h to 5704h, which its shell needs for TYPE and COPY. No file has extended attributes, or takes any. */
function extendedAttributes({ regs, memory }: Dos): void {
  const SET = 4;
  const EMPTY_LIST_SIZE = 2;
  if (regs.al === SET || regs.cx === 1) return;
  if (regs.cx > 0) memory.write16(regs.esDi, 0);
  regs.cx = EMPTY_LIST_SIZE;
}

/** 57h. The long-name subfunctions for access and creation times get the one time that a file has. */
function fileTime(dos: Dos): Outcome {
  const { regs } = dos;
  if (isDos4(dos) ? regs.al > 4 : regs.al > 7 || regs.al === 2 || regs.al === 3)
    throw new DosError(Errno.InvalidFunction);
  const file = dos.handles.get(regs.bx);
  if (regs.al > 1 && isDos4(dos)) return extendedAttributes(dos);
  if (regs.al === 1 && file instanceof DiskFile) file.setPackedTime(farPointer(regs.dx, regs.cx));
  else if (regs.al === 1) file.setField(RowOffset.Time, farPointer(regs.dx, regs.cx));
  if (regs.al & 1) return;
  const packed = file.getField(RowOffset.Time) ?? 0;
  regs.cx = regs.al === 4 ? 0 : packed;
  regs.dx = packed >>> 16;
  if (regs.al === 6) regs.si = 0;
}

function lockRange(dos: Dos): void {
  const { regs, handles, state } = dos;
  dos.chargeForPath();
  const owner = handles.get(regs.bx);
  if (regs.al > 1) throw new DosError(Errno.InvalidFunction);
  if (!(owner instanceof DiskFile)) return;
  const lock = { owner, process: state.psp, start: regs.cxDx, length: farPointer(regs.si, regs.di) };
  if (regs.al === 0) owner.shared.lock(lock);
  else owner.shared.unlock(lock);
}

/** 67h. A table of more than 20 handles gets a block of its own. */
function setHandleCount({ regs, psp, memory, arena, cpu }: Dos): void {
  if (regs.bx === 0xffff) throw new DosError(Errno.InvalidFunction);
  const count = Math.max(regs.bx, STANDARD_HANDLES);
  const { handleTable, handleCount, segment } = psp;
  cpu.charge(count + handleCount);
  const old = memory.readBytes(farToLinear(handleTable), handleCount).slice();
  if (count === handleCount) return;
  if (old.subarray(count).some((number) => number !== NO_FILE)) throw new DosError(Errno.TooManyOpenFiles);
  const table =
    count > STANDARD_HANDLES
      ? farPointer(arena.allocate(paragraphs(count), segment), 0)
      : farPointer(segment, PspOffset.Handles);
  memory.fill(farToLinear(table), count, NO_FILE);
  memory.writeBytes(farToLinear(table), old.subarray(0, count));
  psp.handleTable = table;
  psp.handleCount = count;
  if ((handleTable & 0xffff) === 0) arena.free(handleTable >>> 16);
}

export function commitFile(file: OpenFile | undefined): void {
  if (!(file instanceof DiskFile)) return;
  file.settle();
  file.shared.commit();
}

function commit(dos: Dos): void {
  dos.chargeForPath();
  commitFile(dos.handles.get(dos.regs.bx));
}

export const handleServices: ServiceTable<Dos> = {
  0x3e: function close({ regs, handles, files }): void {
    // Closing a duplicate is the old way to commit a file.
    const file = handles.get(regs.bx);
    if (file instanceof DiskFile && file.references > 1) file.settle();
    files.sync();
    handles.close(regs.bx);
  },
  0x3f: read,
  0x40: write,
  0x42: seek,
  0x45: duplicate,
  0x46: function redirect({ regs, handles }): void {
    handles.set(regs.cx, handles.get(regs.bx));
  },
  0x57: fileTime,
  0x5c: lockRange,
  0x67: setHandleCount,
  0x68: commit,
  0x6a: commit,
};
