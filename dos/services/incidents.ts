/** Which failures of INT 21h are put to the INT 24h handler, and what it is told of them. */
import type { Dos } from '../dos.js';
import { Errno } from '../errors.js';
import { DiskFile } from '../files/disk-file.js';
import { Handle } from '../files/handles.js';
import { type OpenFile, OpenMode, RowOffset } from '../files/open-file.js';
import { isCompatible } from '../files/sharing.js';
import { DISK_DRIVER } from '../kernel/built-in-drivers.js';
import { Circumstance, type Incident } from '../kernel/critical-errors.js';

const enum Call {
  Open = 0x3d,
  Read = 0x3f,
  Write = 0x40,
  Control = 0x44,
  Lock = 0x5c,
  MediaId = 0x69,
  ExtendedOpen = 0x6c,
  LongName = 0x71,
}

const RECORD_WRITES = [0x15, 0x22, 0x28];
export const RECORD_CALLS: ReadonlySet<number> = new Set([0x14, 0x21, 0x27, ...RECORD_WRITES]);
const HANDLE_CALLS = [0x3e, Call.Read, Call.Write, 0x57, 0x68, 0x6a];
/** The character calls that use another handle than standard output. */
const CHARACTER_HANDLES: Readonly<Record<number, Handle>> = {
  0x03: Handle.Auxiliary,
  0x04: Handle.Auxiliary,
  0x05: Handle.Printer,
};
const CHARACTER_WRITES = [0x02, 0x04, 0x05, 0x06, 0x09];
const LAST_CHARACTER_CALL = 0x0c;

function fileInUse({ regs, handles }: Dos): OpenFile | undefined {
  if (regs.ah <= LAST_CHARACTER_CALL) return handles.find(CHARACTER_HANDLES[regs.ah] ?? Handle.Output);
  return HANDLE_CALLS.includes(regs.ah) ? handles.find(regs.bx) : undefined;
}

/** Calls that name no mode, such as delete and those for FCBs, work in compatibility mode. */
function modeInUse({ regs }: Dos, file: OpenFile | undefined): number {
  if (regs.ah === Call.Open) return regs.al;
  const isExtended = regs.ah === Call.ExtendedOpen || (regs.ah === Call.LongName && regs.al === Call.ExtendedOpen);
  return isExtended ? regs.bx : (file?.mode ?? 0);
}

/** Undefined if the error goes straight back to the caller. A program that names a sharing mode is ready for refusal. */
export function incidentOf(dos: Dos, code: Errno): Incident | undefined {
  const { ah } = dos.regs;
  const isRefusal = code === Errno.SharingViolation || code === Errno.LockViolation;
  if (code < Errno.WriteProtected || code > Errno.InvalidDiskChange) return undefined;
  if (ah === Call.Control || ah === Call.MediaId || ah === Call.Lock) return undefined;
  const file = fileInUse(dos);
  const mode = modeInUse(dos, file);
  if (mode & OpenMode.NoCriticalErrors || (isRefusal && !isCompatible(mode))) return undefined;
  const writes = code === Errno.WriteProtected || [Call.Write, ...RECORD_WRITES, ...CHARACTER_WRITES].includes(ah);
  const direction = writes ? Circumstance.Writing : 0;
  if (file?.isDevice)
    return { circumstances: Circumstance.OnDevice | direction, drive: 0, device: file.getField(RowOffset.Source) ?? 0 };
  const area =
    ah === Call.Read || ah === Call.Write || RECORD_CALLS.has(ah) ? Circumstance.InData : Circumstance.InDirectory;
  const drive = file instanceof DiskFile ? file.entry.parent.volume.index : dos.paths.latest;
  return { circumstances: Circumstance.OnDisk | area | direction, drive, device: DISK_DRIVER };
}
