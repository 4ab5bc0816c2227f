/** What --convert does to a machine's drives. */
import { SYSTEM_DRIVE } from '../dos/boot.js';
import type { Dos } from '../dos/dos.js';
import { ConvertingDrive } from '../dos/drives/converting-drive.js';
import { matchesLong } from '../dos/files/names.js';
import { hostDriveOf, warn } from './drives.js';
import { openCodepage } from './host/codepages.js';

/** A pattern is for a file's name, in any letter case. One with a slash in it is for the end of the file's path. */
export function matchesAny(patterns: readonly string[], path: string): boolean {
  const names = path.toUpperCase().split('/');
  return patterns.some((pattern) => {
    const parts = pattern.trim().toUpperCase().split(/[\\/]/);
    const wanted = parts.filter((part) => !['', '.', '**'].includes(part)).reverse();
    return wanted.every((part, i) => i < names.length && matchesLong(part, names[names.length - 1 - i]));
  });
}

/** Call once every drive is mounted, and before any file is open. */
export function convertDrives(dos: Dos, patterns: readonly string[]): void {
  // A code page of its own, so that a file is written in the one that it was read in, whatever CHCP does.
  const codepage = openCodepage(dos.codepage.number);
  for (const volume of dos.paths.volumes) {
    if (volume === undefined || volume.letter === SYSTEM_DRIVE) continue;
    const root = hostDriveOf(volume)?.root.replaceAll('\\', '/') ?? '';
    volume.drive = new ConvertingDrive(volume.drive, {
      matches: (path) => matchesAny(patterns, `${root}/${path}`),
      codepage,
      warn: (message) => warn(dos, message),
    });
  }
}
