import type { Codepage } from '../codepage.js';
import type { Drive } from '../drives/drive.js';
import { DosError, Errno } from '../errors.js';
import { Directory } from './directory.js';
import type { Nicknames } from './nicknames.js';

/** The size that every drive claims. Each figure, and the bytes in a cluster, fits a signed 16-bit number. */
export const DISK = { bytesPerSector: 512, sectorsPerCluster: 32, clusters: 0x7fff, freeClusters: 0x7000 } as const;
export const FREE_BYTES = DISK.bytesPerSector * DISK.sectorsPerCluster * DISK.freeClusters;
const FIRST_SERIAL_NUMBER = 0x19910600;

/** A drive under its letter. */
export class Volume {
  readonly root = new Directory(this);
  nicknames: Nicknames | undefined;
  /** In 11 characters. Like the serial number, it lasts as long as the machine. */
  label: { name: string; modified: number } | undefined;
  serialNumber: number;

  /** `index` is 0 for A:. */
  constructor(
    readonly index: number,
    public drive: Drive,
    readonly readOnly: boolean,
    readonly codepage: Codepage,
  ) {
    this.serialNumber = FIRST_SERIAL_NUMBER + index;
  }

  get letter(): string {
    return driveLetter(this.index);
  }

  requireWritable(): void {
    if (this.readOnly) throw new DosError(Errno.WriteProtected);
  }

  /** The directory at one of the drive's own paths. */
  directoryAt(path: string): Directory | undefined {
    if (path === '') return this.root;
    const cut = path.lastIndexOf('/');
    return this.directoryAt(path.slice(0, Math.max(cut, 0)))?.findCurrent(path.slice(cut + 1))?.directory;
  }
}

export function driveIndex(letter: string): number {
  return (letter.charCodeAt(0) & ~0x20) - 0x41;
}

export function driveLetter(index: number): string {
  return String.fromCharCode(0x41 + index);
}
