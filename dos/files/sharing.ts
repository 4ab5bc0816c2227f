/** SHARE's rules for the openings of one file in one machine. */
import { DosError, Errno } from '../errors.js';
import { type OpenFile, OpenMode } from './open-file.js';

export function isCompatible(mode: number): boolean {
  return (mode & OpenMode.SharingMask) === 0;
}

function forbids(sharing: number, access: number): boolean {
  const denied = sharing & OpenMode.SharingMask;
  const wanted = access & OpenMode.AccessMask;
  if (denied === OpenMode.DenyWrite) return wanted !== OpenMode.Read;
  return denied === OpenMode.DenyRead ? wanted !== OpenMode.Write : denied === OpenMode.DenyAll;
}

function conflict(a: number, b: number): boolean {
  return isCompatible(a) !== isCompatible(b) || forbids(a, b) || forbids(b, a);
}

/** Compatibility mode goes only with itself, except that for a read-only file it means "deny write". */
export function checkSharing(openings: Iterable<OpenFile>, mode: number, isReadOnly: boolean): void {
  const meaning = (given: number): number => (isReadOnly && isCompatible(given) ? OpenMode.DenyWrite : given);
  for (const other of openings)
    if (conflict(meaning(other.mode), meaning(mode))) throw new DosError(Errno.SharingViolation);
}

/** For DOS's own brief readings, such as that of a program to load, which go with any mode that allows reading. */
export function checkDenials(openings: Iterable<OpenFile>, mode: number): void {
  for (const other of openings) if (forbids(other.mode, mode)) throw new DosError(Errno.SharingViolation);
}
