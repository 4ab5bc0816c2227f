/** Folders of the host. */
import fs from 'node:fs';
import path from 'node:path';
import { fromLocal } from '../../dos/calendar.js';
import type { Drive, DriveFile, EntryInfo, Revision } from '../../dos/drives/drive.js';
import { DosError, Errno } from '../../dos/errors.js';
import { DosrunError, describeHostError } from '../failures.js';
import { HostAccess } from './host-access.js';
import { onHost, tryHost } from './host-errors.js';
import { describe, HostFile, WRITE_BITS } from './host-file.js';
import { foldCase, realPath } from './real-paths.js';

/** Some file systems keep times no finer than this, in milliseconds. Others follow the kernel's tick. */
const COARSE_GRAIN = 2000;
const FINE_GRAIN = 20;
const OWNER_WRITE = 0o200;
const { O_RDONLY, O_RDWR, O_CREAT, O_EXCL, O_NOFOLLOW = 0, O_NONBLOCK = 0 } = fs.constants;
const IF_THERE = { throwIfNoEntry: false } as const;

/** What is at a host path, with links followed. */
export function inspectHostPath(hostPath: string): { real: string; isDirectory: boolean; isFile: boolean } | undefined {
  return tryHost(() => {
    const stats = fs.statSync(hostPath, IF_THERE);
    return stats && { real: realPath(hostPath), isDirectory: stats.isDirectory(), isFile: stats.isFile() };
  });
}

/** Empty for a folder that cannot be read. */
export function listHostFolder(hostPath: string): string[] {
  return tryHost(() => fs.readdirSync(hostPath)) ?? [];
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

/**
 * A host folder. Every path is followed anew and must lead to a plain file or folder inside it, so links that lead
 * out, dangling links, FIFOs, devices and dosrun's own folders are invisible, and cannot be written through or replaced.
 */
export class HostDrive implements Drive {
  readonly keepsTime = true;
  private readonly prefix: string;
  /** Which folder the root was when its path was last found to have no link in it. */
  private provenRoot: string | undefined;

  /** `root` must be a real path, with no link in it. A machine's drives have one `access`. */
  constructor(
    readonly root: string,
    readonly access = new HostAccess(),
  ) {
    this.prefix = root.endsWith(path.sep) ? root : root + path.sep;
  }

  /** The drive's path for a real host path, if that lies inside. */
  pathOf(real: string): string | undefined {
    if (real === this.root) return '';
    return real.startsWith(this.prefix) ? real.slice(this.prefix.length).replaceAll(path.sep, '/') : undefined;
  }

  list(directory: string): string[] {
    const { hidden } = this.access;
    if (hidden.covers(this.root)) return [];
    return onHost(() => {
      const real = this.access.lastStep(this, directory)?.real ?? this.resolve(directory);
      return hidden.filter(real, fs.readdirSync(real));
    });
  }

  revision(directory: string): Revision {
    const { ino, mtimeMs, ctimeMs } = onHost(() => this.inspectFolder(directory));
    const isFresh = Date.now() - ctimeMs < (ctimeMs % 1000 === 0 ? COARSE_GRAIN : FINE_GRAIN);
    // On FAT, and on some shares, Windows leaves a folder's times alone when its names change.
    return { stamp: `${ino}:${mtimeMs}:${ctimeMs}`, recent: isFresh || process.platform === 'win32' };
  }

  stat(file: string): EntryInfo | undefined {
    const cut = file.lastIndexOf('/');
    const folder = this.access.lastStep(this, file.slice(0, Math.max(cut, 0)))?.real;
    this.access.forgetStep();
    return tryHost(() => {
      let real = folder === undefined ? this.prefix + file : path.join(folder, file.slice(cut + 1));
      let stats = fs.lstatSync(real, IF_THERE);
      if (stats && (folder === undefined || stats.isSymbolicLink())) {
        real = realPath(real);
        stats = fs.statSync(real);
      }
      if (stats === undefined || !(stats.isFile() || stats.isDirectory()) || !this.admits(real)) return undefined;
      this.access.noteStep({ drive: this, path: file, real, stats, isNew: true });
      return describe(stats);
    });
  }

  open(file: string, writable: boolean): DriveFile {
    return onHost(() => {
      const real = this.access.lastStep(this, file)?.real ?? this.resolve(file);
      return this.openReal(real, (writable ? O_RDWR : O_RDONLY) | O_NOFOLLOW | O_NONBLOCK);
    });
  }

  create(file: string): DriveFile {
    return onHost(
      () => {
        const target = this.resolveParent(file);
        // What the guest cannot see is not a file that it could go on to open.
        if (fs.lstatSync(target, IF_THERE)) throw new DosError(this.stat(file) ? Errno.FileExists : Errno.AccessDenied);
        return this.openReal(target, O_RDWR | O_CREAT | O_EXCL);
      },
      { EEXIST: Errno.FileExists },
    );
  }

  makeDirectory(directory: string): void {
    onHost(() => fs.mkdirSync(this.resolveParent(directory)));
  }

  remove(file: string): void {
    onHost(() => {
      const target = this.resolveParent(file);
      if (this.inspectUnshared(target).isDirectory()) fs.rmdirSync(target);
      else fs.unlinkSync(target);
      this.access.noteMoved(target, undefined);
    });
  }

  rename(from: string, to: string): void {
    onHost(() => {
      const [source, target] = [this.resolveParent(from), this.resolveParent(to)];
      this.inspectUnshared(source);
      // The host's rename replaces what it finds, so no other machine may come between the look and the move.
      const release = this.access.reserveName(target);
      try {
        if (fs.lstatSync(target, IF_THERE) && !isRespelling(source, target)) throw new DosError(Errno.AccessDenied);
        fs.renameSync(source, target);
      } finally {
        release();
      }
      this.access.noteMoved(source, target);
    });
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

  private admits(real: string): boolean {
    return (real === this.root || real.startsWith(this.prefix)) && !this.access.hidden.covers(real);
  }

  /** Every path that DOS follows begins with the root's revision, which is where a trail of steps starts. */
  private inspectFolder(directory: string): fs.Stats {
    const step = directory === '' ? undefined : this.access.lastStep(this, directory);
    if (step?.isNew) {
      step.isNew = false;
      return step.stats;
    }
    this.access.forgetStep();
    const stats = fs.statSync(this.prefix + directory);
    if (directory !== '') return stats;
    const folder = `${stats.dev}:${stats.ino}:${stats.birthtimeMs}`;
    if (folder !== this.provenRoot && realPath(this.root) !== this.root) return stats;
    this.provenRoot = folder;
    this.access.noteStep({ drive: this, path: '', real: this.root, stats, isNew: false });
    return stats;
  }

  /** As under SHARE, a file that another machine has open in a sharing mode cannot be removed or renamed. */
  private inspectUnshared(real: string): fs.BigIntStats {
    const stats = fs.lstatSync(real, { bigint: true });
    if (stats.isFile() && this.access.neighboursOf(real, stats).arePresent) throw new DosError(Errno.SharingViolation);
    return stats;
  }

  private openReal(real: string, flags: number): HostFile {
    this.access.forgetStep();
    const file = new HostFile(fs.openSync(real, flags), real, this.access);
    this.access.onOpen?.(real);
    return file;
  }

  private resolve(file: string): string {
    this.access.forgetStep();
    const real = realPath(this.prefix + file);
    if (!this.admits(real)) throw new DosError(Errno.AccessDenied);
    return real;
  }

  /** For a name that is about to be made, moved or removed. Follows links in all but the last name. */
  private resolveParent(file: string): string {
    const cut = file.lastIndexOf('/') + 1;
    const name = file.slice(cut);
    if (name === '' || name === '.' || name === '..') throw new DosError(Errno.AccessDenied);
    const target = path.join(this.resolve(file.slice(0, cut)), name);
    if (this.access.hidden.dependsOn(target)) throw new DosError(Errno.AccessDenied);
    return target;
  }
}

/** Whether a name only seems to be taken, because the host ignores letter case and finds the source under it. */
function isRespelling(source: string, target: string): boolean {
  return (
    foldCase(source) === foldCase(target) &&
    path.dirname(source) === path.dirname(target) &&
    !fs.readdirSync(path.dirname(target)).includes(path.basename(target))
  );
}
