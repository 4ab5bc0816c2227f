import { farToLinear } from '../../core/memory.js';
import { DosError, Errno } from '../errors.js';
import { HighTable, highPointer, type KernelState, LAST_DRIVE, type Lists } from '../layout.js';
import type { Directory } from './directory.js';
import { DIRECTORY_TEXT_SIZE, DriveFlag, DriveLetter, driveEntrySize } from './drive-letter.js';
import { driveIndex, driveLetter, type Volume } from './volume.js';

/** "A:\" and its zero. */
const ROOT_OF_A = 0x005c3a41;

/** The volumes that are mounted, and the letters that lead to them. Numbers are DOS's: 0 is the current drive, 1 is A:. */
export class DriveTable {
  /** By the letter that each was mounted under. */
  readonly volumes: (Volume | undefined)[] = [];
  private readonly entrySize: number;

  constructor(
    private readonly lists: Lists,
    private readonly state: KernelState,
    version: number,
  ) {
    this.entrySize = driveEntrySize(version);
    lists.directories = highPointer(HighTable.Directories);
    lists.lastDrive = LAST_DRIVE;
  }

  /** The letters that stand for something, joined ones included. */
  get letters(): DriveLetter[] {
    const all = Array.from({ length: Math.min(this.lists.lastDrive, LAST_DRIVE) }, (_, index) => this.entry(index));
    return all.filter(({ flags }) => flags & DriveFlag.InUse);
  }

  /** The drives that JOIN has made directories of. */
  get joined(): DriveLetter[] {
    return this.lists.joinedDrives === 0 ? [] : this.letters.filter(({ flags }) => flags & DriveFlag.Joined);
  }

  mount(volume: Volume): Volume {
    this.volumes[volume.index] = volume;
    this.release(volume.index);
    return volume;
  }

  pointerTo(index: number): number {
    return this.lists.directories + this.entrySize * index;
  }

  /** An entry, whether or not it is in use. */
  entry(index: number): DriveLetter {
    const entry = new DriveLetter(this.lists.memory, farToLinear(this.pointerTo(index)));
    entry.index = index;
    return entry;
  }

  findDrive(number: number): DriveLetter | undefined {
    const index = number === 0 ? this.state.drive : number - 1;
    if (!(index >= 0 && index < this.lists.lastDrive)) return undefined;
    const entry = this.entry(index);
    const isVisible = (entry.flags & (DriveFlag.InUse | DriveFlag.Joined)) === DriveFlag.InUse;
    return isVisible && this.volumeOf(entry) ? entry : undefined;
  }

  drive(number = 0): DriveLetter {
    const drive = this.findDrive(number);
    if (drive === undefined) throw new DosError(Errno.InvalidDrive);
    return drive;
  }

  /** The volume that a drive really lies on. */
  volume(number = 0): Volume {
    return this.volumeOf(this.drive(number)) as Volume;
  }

  /** SUBST. */
  substitute(index: number, { dosPath, volume }: Directory): void {
    if (dosPath.length >= DIRECTORY_TEXT_SIZE) throw new DosError(Errno.PathNotFound);
    this.entry(index).point(dosPath, volume.index, DriveFlag.InUse | DriveFlag.Substituted);
  }

  /** Gives a letter back to its own volume, if it has one. */
  release(index: number): void {
    this.entry(index).point(`${driveLetter(index)}:\\`, index, this.volumes[index] ? DriveFlag.InUse : 0);
  }

  /** As `release` for each, but quicker, since every boot does it: the rest of such an entry is zero. */
  nameUnusedLetters(): void {
    const { memory } = this.lists;
    const first = farToLinear(this.pointerTo(0));
    for (let index = 0; index < LAST_DRIVE; index++)
      if (this.volumes[index] === undefined) memory.write32(first + this.entrySize * index, ROOT_OF_A + index);
  }

  protected volumeOf({ memory, address }: DriveLetter): Volume | undefined {
    return this.volumes[driveIndex(memory.readText(address, 1))];
  }
}
