/** Folders and files of the host. */
import fs from 'node:fs';
import path from 'node:path';
import { fromLocal, toLocal } from '../../dos/calendar.js';
import type { Drive, DriveFile, EntryInfo, Revision } from '../../dos/drives/drive.js';
import { attempt, DosError, Errno } from '../../dos/errors.js';
import { DosrunError, describeHostError } from '../failures.js';

const HOST_ERRORS: Readonly<Record<string, Errno>> = {
  ENOENT: Errno.FileNotFound,
  ENOTDIR: Errno.PathNotFound,
  ENAMETOOLONG: Errno.PathNotFound,
  EMFILE: Errno.TooManyOpenFiles,
  ENFILE: Errno.TooManyOpenFiles,
  EXDEV: Errno.NotSameDevice,
  EROFS: Errno.WriteProtected,
  EIO: Errno.GeneralFailure,
  ENOSPC: Errno.DiskFull,
  EDQUOT: Errno.DiskFull,
  EFBIG: Errno.DiskFull,
};

/** Some file systems keep times no finer than this, in milliseconds. */
const TIME_GRAIN = 2000;
const WRITE_BITS = 0o222;
const OWNER_WRITE = 0o200;
const { O_RDONLY, O_RDWR, O_CREAT, O_EXCL, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = fs.constants;

/** Turns a host failure into the DOS error that is most like it. */
function onHost<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (typeof code !== 'string') throw error;
    throw new DosError(HOST_ERRORS[code] ?? Errno.AccessDenied);
  }
}

function describe(stats: fs.Stats): EntryInfo {
  const isDirectory = stats.isDirectory();
  return {
    isDirectory,
    size: isDirectory ? 0 : stats.size,
    modified: toLocal(stats.mtimeMs),
    readOnly: !isDirectory && (stats.mode & WRITE_BITS) === 0,
  };
}

/** What is at a host path, with links followed. */
export function inspectHostPath(hostPath: string): { real: string; isDirectory: boolean; isFile: boolean } | undefined {
  return attempt(() =>
    onHost(() => {
      const stats = fs.statSync(hostPath, { throwIfNoEntry: false });
      return (
        stats && { real: fs.realpathSync.native(hostPath), isDirectory: stats.isDirectory(), isFile: stats.isFile() }
      );
    }),
  );
}

/** Opens a file that the user has named for output, such as the printer's. */
export function openHostOutput(hostPath: string): { write(data: Uint8Array | string): void; close(): void } {
  const guarded = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw new DosrunError(`cannot write ${hostPath}: ${describeHostError(error)}`);
    }
  };
  const descriptor = guarded(() => fs.openSync(hostPath, 'w'));
  return {
    write: (data) => guarded(() => fs.writeFileSync(descriptor, data)),
    close: () => guarded(() => fs.closeSync(descriptor)),
  };
}

class HostFile implements DriveFile {
  readonly identity: string;

  constructor(private readonly descriptor: number) {
    const stats = fs.fstatSync(descriptor, { bigint: true });
    this.identity = `${stats.dev}:${stats.ino}`;
    if (!stats.isFile()) {
      this.close();
      throw new DosError(Errno.AccessDenied);
    }
  }

  info(): EntryInfo {
    return onHost(() => describe(fs.fstatSync(this.descriptor)));
  }

  read(into: Uint8Array, position: number): number {
    return onHost(() => fs.readSync(this.descriptor, into, 0, into.length, position));
  }

  write(bytes: Uint8Array, position: number): number {
    try {
      return onHost(() => fs.writeSync(this.descriptor, bytes, 0, bytes.length, position));
    } catch (error) {
      if (error instanceof DosError && error.code === Errno.DiskFull) return 0;
      throw error;
    }
  }

  resize(size: number): void {
    onHost(() => fs.ftruncateSync(this.descriptor, size));
  }

  setTime(time: number): void {
    onHost(() => fs.futimesSync(this.descriptor, new Date(), fromLocal(time)));
  }

  close(): void {
    onHost(() => fs.closeSync(this.descriptor));
  }
}

/**
 * A host folder. Every path is resolved anew and must lead to a plain file or folder inside it, so links that lead
 * out, dangling links, FIFOs and devices are invisible, and cannot be written through or replaced.
 */
export class HostDrive implements Drive {
  readonly keepsTime = true;
  private readonly prefix: string;

  /** `root` must be a real path, with no link in it. */
  constructor(readonly root: string) {
    this.prefix = root.endsWith(path.sep) ? root : root + path.sep;
  }

  /** The drive's path for a real host path, if that lies inside. */
  pathOf(real: string): string | undefined {
    if (real === this.root) return '';
    return real.startsWith(this.prefix) ? real.slice(this.prefix.length).replaceAll(path.sep, '/') : undefined;
  }

  list(directory: string): string[] {
    return onHost(() => fs.readdirSync(this.resolve(directory)));
  }

  revision(directory: string): Revision {
    const { ino, mtimeMs, ctimeMs } = onHost(() => fs.statSync(this.prefix + directory));
    return {
      stamp: `${ino}:${mtimeMs}:${ctimeMs}`,
      recent: Date.now() - ctimeMs < (ctimeMs % 1000 === 0 ? TIME_GRAIN : 20),
    };
  }

  stat(file: string): EntryInfo | undefined {
    return attempt(() =>
      onHost(() => {
        const stats = fs.statSync(this.prefix + file, { throwIfNoEntry: false });
        if (stats === undefined || !(stats.isFile() || stats.isDirectory())) return undefined;
        this.resolve(file);
        return describe(stats);
      }),
    );
  }

  open(file: string, writable: boolean): DriveFile {
    const flags = (writable ? O_RDWR : O_RDONLY) | O_NOFOLLOW | O_NONBLOCK;
    return onHost(() => new HostFile(fs.openSync(this.resolve(file), flags)));
  }

  create(file: string): DriveFile {
    return onHost(() => new HostFile(fs.openSync(this.resolveVacant(file), O_RDWR | O_CREAT | O_EXCL)));
  }

  makeDirectory(directory: string): void {
    onHost(() => fs.mkdirSync(this.resolveVacant(directory)));
  }

  remove(file: string): void {
    onHost(() => {
      const target = this.resolveParent(file);
      if (fs.lstatSync(target).isDirectory()) fs.rmdirSync(target);
      else fs.unlinkSync(target);
    });
  }

  rename(from: string, to: string): void {
    onHost(() => fs.renameSync(this.resolveParent(from), this.resolveVacant(to)));
  }

  setReadOnly(file: string, readOnly: boolean): void {
    onHost(() => {
      const real = this.resolve(file);
      const { mode } = fs.statSync(real);
      fs.chmodSync(real, readOnly ? mode & ~WRITE_BITS : mode | OWNER_WRITE);
    });
  }

  setTime(file: string, time: number): void {
    onHost(() => fs.utimesSync(this.resolve(file), new Date(), fromLocal(time)));
  }

  private resolve(file: string): string {
    const real = fs.realpathSync.native(this.prefix + file);
    if (this.pathOf(real) === undefined) throw new DosError(Errno.AccessDenied);
    return real;
  }

  /** Follows links in all but the last name. */
  private resolveParent(file: string): string {
    const cut = file.lastIndexOf('/') + 1;
    const name = file.slice(cut);
    if (name === '' || name === '.' || name === '..') throw new DosError(Errno.AccessDenied);
    return path.join(this.resolve(file.slice(0, cut)), name);
  }

  private resolveVacant(file: string): string {
    const target = this.resolveParent(file);
    if (fs.lstatSync(target, { throwIfNoEntry: false })) throw new DosError(Errno.AccessDenied);
    return target;
  }
}
