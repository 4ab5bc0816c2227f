export interface EntryInfo {
  readonly isDirectory: boolean;
  readonly size: number;
  /** In milliseconds, with no time zone. */
  readonly modified: number;
  readonly readOnly: boolean;
}

/** Bits for what an opening does with a file, or denies to others. */
export const enum Use {
  Reading = 1,
  Writing = 2,
}

/** Gives up an opening or a lock. */
export type Release = () => void;

/** The other machines that may be using a file. */
export interface Neighbours {
  /** Whether one of them has lately been seen to share the file or lock part of it. Cheap, but may lag. */
  readonly arePresent: boolean;
  /** A number that stays the same only while none of them can have changed the file. */
  readonly epoch: number;
  /** `denies` is undefined for compatibility mode. Fails if their sharing modes and this one do not agree. */
  open(uses: number, denies: number | undefined): Release;
  lock(start: number, length: number): Release;
  /** Fails if one of them has locked any of these bytes. */
  checkLocks(start: number, length: number): void;
}

export interface DriveFile {
  /** The same for every opening of one file. */
  readonly identity: unknown;
  /** Missing where no other machine can reach the file. */
  readonly neighbours?: Neighbours;
  info(): EntryInfo;
  /** These two return the number of bytes moved. A short write means that the drive is full. */
  read(into: Uint8Array, position: number): number;
  write(bytes: Uint8Array, position: number): number;
  resize(size: number): void;
  setTime(time: number): void;
  /** For a file that is kept whole in memory, hands what was written to the host. */
  store?(): void;
  /** Returns once what was written would outlast a power cut. */
  commit?(): void;
  close(): void;
}

/** Tells whether a directory's names may have changed. */
export interface Revision {
  readonly stamp: string;
  /** Whether it changed so lately that another change could leave the stamp the same. */
  readonly recent: boolean;
}

/**
 * Storage behind a drive letter. Paths are the storage's own names joined by '/', with '' for the root; short names
 * and letter case are dealt with above. Failures are DosErrors.
 */
export interface Drive {
  /** Whether it stamps changed files with the present time by itself. */
  readonly keepsTime: boolean;
  list(directory: string): string[];
  revision(directory: string): Revision;
  /** Undefined for what is not there, or is not for the guest to see. */
  stat(path: string): EntryInfo | undefined;
  open(path: string, writable: boolean): DriveFile;
  /** Makes an empty file where there is nothing. Of several who try at once, all but one get FileExists. */
  create(path: string): DriveFile;
  makeDirectory(path: string): void;
  /** Removes a file or an empty directory. */
  remove(path: string): void;
  /** Never replaces anything. */
  rename(from: string, to: string): void;
  setReadOnly(path: string, readOnly: boolean): void;
  setTime(path: string, time: number): void;
}

export function joinPath(directory: string, name: string): string {
  return directory === '' ? name : `${directory}/${name}`;
}

/** Reads a whole file. */
export function readAll(drive: Drive, path: string): Uint8Array {
  const file = drive.open(path, false);
  try {
    const bytes = new Uint8Array(file.info().size);
    return bytes.subarray(0, file.read(bytes, 0));
  } finally {
    file.close();
  }
}
