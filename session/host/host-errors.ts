import { DosError, Errno } from '../../dos/errors.js';

const HOST_ERRORS: Readonly<Record<string, Errno>> = {
  ENOENT: Errno.FileNotFound,
  ENOTDIR: Errno.PathNotFound,
  ENAMETOOLONG: Errno.PathNotFound,
  EMFILE: Errno.TooManyOpenFiles,
  ENFILE: Errno.TooManyOpenFiles,
  EBUSY: Errno.SharingViolation,
  EXDEV: Errno.NotSameDevice,
  EROFS: Errno.WriteProtected,
  EIO: Errno.GeneralFailure,
  ENOSPC: Errno.DiskFull,
  EDQUOT: Errno.DiskFull,
  EFBIG: Errno.DiskFull,
};

/** Node's code for a failure of the host, such as ENOENT. Any other error is thrown on. */
export function codeOf(error: unknown): string {
  const { code } = error as NodeJS.ErrnoException;
  if (typeof code !== 'string') throw error;
  return code;
}

/** Turns a host failure into the DOS error that is most like it, or into the one that `special` gives for it. */
export function onHost<T>(action: () => T, special?: Readonly<Record<string, Errno>>): T {
  try {
    return action();
  } catch (error) {
    const code = codeOf(error);
    throw new DosError(special?.[code] ?? HOST_ERRORS[code] ?? Errno.AccessDenied);
  }
}

/** Returns what an action returns, or undefined if the host refuses it. */
export function tryHost<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    codeOf(error);
    return undefined;
  }
}
