export const enum Errno {
  InvalidFunction = 1,
  FileNotFound = 2,
  PathNotFound = 3,
  TooManyOpenFiles = 4,
  AccessDenied = 5,
  InvalidHandle = 6,
  ArenaTrashed = 7,
  NotEnoughMemory = 8,
  InvalidBlock = 9,
  BadEnvironment = 10,
  BadFormat = 11,
  InvalidAccess = 12,
  InvalidData = 13,
  InvalidDrive = 15,
  CurrentDirectory = 16,
  NotSameDevice = 17,
  NoMoreFiles = 18,
  WriteProtected = 19,
  UnknownUnit = 20,
  NotReady = 21,
  UnknownCommand = 22,
  DataError = 23,
  BadRequestLength = 24,
  SeekError = 25,
  UnknownMedia = 26,
  SectorNotFound = 27,
  OutOfPaper = 28,
  WriteFault = 29,
  ReadFault = 30,
  GeneralFailure = 31,
  SharingViolation = 32,
  LockViolation = 33,
  InvalidDiskChange = 34,
  TooManyLocks = 36,
  DiskFull = 39,
  FileExists = 80,
  FailedByHandler = 83,
}

/** What INT 21h/59h reports besides the number. */
type Description = readonly [message: string, errorClass: number, action: number, locus: number];

export const ERRORS: Readonly<Record<Errno, Description>> = {
  [Errno.InvalidFunction]: ['invalid function', 7, 4, 1],
  [Errno.FileNotFound]: ['file not found', 8, 3, 2],
  [Errno.PathNotFound]: ['path not found', 8, 3, 2],
  [Errno.TooManyOpenFiles]: ['too many open files', 1, 4, 1],
  [Errno.AccessDenied]: ['access denied', 3, 3, 2],
  [Errno.InvalidHandle]: ['invalid handle', 7, 4, 1],
  [Errno.ArenaTrashed]: ['memory control blocks destroyed', 7, 5, 5],
  [Errno.NotEnoughMemory]: ['insufficient memory', 1, 4, 5],
  [Errno.InvalidBlock]: ['invalid memory block address', 7, 4, 5],
  [Errno.BadEnvironment]: ['invalid environment', 7, 4, 5],
  [Errno.BadFormat]: ['invalid format', 9, 3, 1],
  [Errno.InvalidAccess]: ['invalid access code', 7, 4, 1],
  [Errno.InvalidData]: ['invalid data', 9, 4, 1],
  [Errno.InvalidDrive]: ['invalid drive specification', 8, 3, 2],
  [Errno.CurrentDirectory]: ['attempt to remove current directory', 3, 3, 2],
  [Errno.NotSameDevice]: ['not same device', 13, 3, 2],
  [Errno.NoMoreFiles]: ['no more files', 8, 3, 2],
  [Errno.WriteProtected]: ['write protect error', 11, 7, 2],
  [Errno.UnknownUnit]: ['invalid unit', 4, 5, 1],
  [Errno.NotReady]: ['not ready', 5, 7, 2],
  [Errno.UnknownCommand]: ['invalid device request', 4, 5, 1],
  [Errno.DataError]: ['data error', 11, 4, 2],
  [Errno.BadRequestLength]: ['invalid device request parameters', 4, 5, 1],
  [Errno.SeekError]: ['seek error', 5, 1, 2],
  [Errno.UnknownMedia]: ['invalid media type', 11, 7, 2],
  [Errno.SectorNotFound]: ['sector not found', 11, 4, 2],
  [Errno.OutOfPaper]: ['printer out of paper error', 2, 7, 4],
  [Errno.WriteFault]: ['write fault error', 5, 4, 4],
  [Errno.ReadFault]: ['read fault error', 5, 4, 4],
  [Errno.GeneralFailure]: ['general failure', 13, 4, 1],
  [Errno.SharingViolation]: ['sharing violation', 10, 2, 2],
  [Errno.LockViolation]: ['lock violation', 10, 2, 2],
  [Errno.InvalidDiskChange]: ['invalid disk change', 11, 7, 2],
  [Errno.TooManyLocks]: ['sharing buffer overflow', 1, 4, 5],
  [Errno.DiskFull]: ['insufficient disk space', 1, 4, 2],
  [Errno.FileExists]: ['file exists', 12, 3, 2],
  [Errno.FailedByHandler]: ['fail on INT 24', 13, 4, 1],
};

/**
 * A DOS call has failed. The dispatcher turns this into the carry flag and AX. It is no `Error`, because a compiler's
 * search for its files fails hundreds of calls, and each stack trace would take longer than the call.
 */
export class DosError {
  constructor(
    readonly code: Errno,
    readonly message: string = ERRORS[code][0],
  ) {}

  toString(): string {
    return this.message;
  }
}

/** Thrown when a console call meets Ctrl-C or Ctrl-Break. */
export class BreakRequest extends Error {}

/** Thrown when the INT 24h handler answers Abort. */
export class AbortRequest extends BreakRequest {}

/** An error that is to reach the caller as it is, without INT 24h being asked, or asked again. */
export class FinalError extends DosError {}

/** Returns what an action returns, or undefined if DOS refuses it. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof DosError) return undefined;
    throw error;
  }
}
