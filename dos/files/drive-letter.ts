import { assign, dword, struct, text, word } from '../../bios/struct.js';
import { hasShortTables } from '../layout.js';
import { driveParametersOf } from './drive-parameters.js';
import { driveLetter } from './volume.js';

export const enum DriveFlag {
  Substituted = 0x1000,
  Joined = 0x2000,
  InUse = 0x4000,
}

/** With its zero. */
export const DIRECTORY_TEXT_SIZE = 67;
/** The length of "C:". */
const PLAIN_ROOT = 2;
const UNKNOWN_CLUSTERS = 0xffffffff;

export function driveEntrySize(version: number): number {
  return hasShortTables(version) ? 0x51 : 0x58;
}

/**
 * A letter's entry in the current directory structure. Its text is a real path, and the part of that before
 * `rootLength` is what the letter stands for. SUBST and JOIN do nothing but edit these entries.
 */
export class DriveLetter extends struct({
  padded: text(0, DIRECTORY_TEXT_SIZE),
  flags: word(0x43),
  parameters: dword(0x45),
  clusters: dword(0x49),
  rootLength: word(0x4f),
}) {
  /** 0 for A:. */
  index = 0;

  get letter(): string {
    return driveLetter(this.index);
  }

  get path(): string {
    return this.memory.readTerminated(this.address, DIRECTORY_TEXT_SIZE);
  }

  set path(path: string) {
    this.memory.writeText(this.address, `${path}\0`);
  }

  /** The real path of its root directory, with no backslash at the end. */
  get root(): string {
    return this.path.slice(0, Math.max(this.rootLength, PLAIN_ROOT));
  }

  /** The short names that lead from its root to the current directory. */
  get cwd(): string[] {
    return this.cwdPath.slice(3).split('\\').filter(Boolean);
  }

  get cwdPath(): string {
    return this.localPath(this.path);
  }

  /** What SUBST has made it stand for. */
  get substitution(): string | undefined {
    if (!(this.flags & DriveFlag.Substituted)) return undefined;
    return this.root.padEnd(PLAIN_ROOT + 1, '\\');
  }

  /** Spells a real path by way of this letter, if that leads there. */
  localPath(path: string): string {
    const { root } = this;
    return isWithin(path, root) ? `${this.letter}:\\${path.slice(root.length + 1)}` : path;
  }

  /** Makes it stand for a directory of the volume with that index. */
  point(path: string, volume: number, flags: number): void {
    const rootLength = path.replace(/\\$/, '').length;
    const parameters = driveParametersOf(volume);
    assign<DriveLetter>(this, { path, flags, parameters, rootLength, clusters: UNKNOWN_CLUSTERS });
  }
}

/** Whether a path is that of a directory, given with no backslash at its end, or lies below it. */
export function isWithin(path: string, directory: string): boolean {
  return `${path}\\`.startsWith(`${directory}\\`);
}
