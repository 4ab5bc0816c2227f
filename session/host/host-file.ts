import fs from 'node:fs';
import { fromLocal, toLocal } from '../../dos/calendar.js';
import type { DriveFile, EntryInfo, Neighbours } from '../../dos/drives/drive.js';
import { DosError, Errno } from '../../dos/errors.js';
import { Commits } from './commits.js';
import type { HostAccess } from './host-access.js';
import { codeOf, onHost } from './host-errors.js';

export const WRITE_BITS = 0o222;

export function describe(stats: fs.Stats): EntryInfo {
  const isDirectory = stats.isDirectory();
  return {
    isDirectory,
    size: isDirectory ? 0 : stats.size,
    modified: toLocal(stats.mtimeMs),
    readOnly: !isDirectory && (stats.mode & WRITE_BITS) === 0,
  };
}

/** An open file of the host. */
export class HostFile implements DriveFile {
  readonly identity: object;
  readonly neighbours: Neighbours;
  /** Its real path, until the guest removes it. */
  real: string | undefined;
  private readonly atOpening: fs.BigIntStats;
  private readonly commits: Commits;

  constructor(
    private readonly descriptor: number,
    real: string,
    private readonly access: HostAccess,
  ) {
    this.real = real;
    this.commits = new Commits(descriptor);
    try {
      this.atOpening = fs.fstatSync(descriptor, { bigint: true });
      if (!this.atOpening.isFile()) throw new DosError(Errno.AccessDenied);
      const twin = [...access.openFiles].find((other) => other.isSameAs(real, this.atOpening));
      this.identity = twin?.identity ?? this;
      this.neighbours = twin?.neighbours ?? access.neighboursOf(real, this.atOpening);
    } catch (error) {
      fs.closeSync(descriptor);
      throw error;
    }
    access.openFiles.add(this);
  }

  info(): EntryInfo {
    return onHost(() => describe(fs.fstatSync(this.descriptor)));
  }

  read(into: Uint8Array, position: number): number {
    return onHost(() => fs.readSync(this.descriptor, into, 0, into.length, position));
  }

  write(bytes: Uint8Array, position: number): number {
    this.commits.isDirty = true;
    try {
      return onHost(() => fs.writeSync(this.descriptor, bytes, 0, bytes.length, position));
    } catch (error) {
      if (error instanceof DosError && error.code === Errno.DiskFull) return 0;
      throw error;
    }
  }

  resize(size: number): void {
    this.commits.isDirty = true;
    onHost(() => fs.ftruncateSync(this.descriptor, size));
  }

  setTime(time: number): void {
    onHost(() => {
      try {
        fs.futimesSync(this.descriptor, new Date(), fromLocal(time));
      } catch (error) {
        // Windows refuses this on a handle that is only for reading.
        if (this.real === undefined || !['EPERM', 'EACCES', 'EBADF'].includes(codeOf(error))) throw error;
        if (fs.lstatSync(this.real, { bigint: true }).ino !== this.atOpening.ino) throw error;
        fs.utimesSync(this.real, new Date(), fromLocal(time));
      }
    });
  }

  commit(): void {
    onHost(() => this.commits.request());
  }

  close(): void {
    this.access.openFiles.delete(this);
    onHost(() => {
      try {
        this.commits.finish();
      } finally {
        fs.closeSync(this.descriptor);
      }
    });
  }

  /** Inode numbers are not unique everywhere, and two files that were taken for one would get each other's bytes. */
  private isSameAs(real: string, other: fs.BigIntStats): boolean {
    if (other.dev !== this.atOpening.dev || other.ino !== this.atOpening.ino) return false;
    const own = fs.fstatSync(this.descriptor, { bigint: true });
    if (real === this.real) return own.nlink === other.nlink;
    const looksAlike = (['size', 'mtimeNs', 'ctimeNs', 'nlink'] as const).every((field) => own[field] === other[field]);
    return looksAlike && (own.nlink > 1n || (this.real !== undefined && !fs.existsSync(this.real)));
  }
}
