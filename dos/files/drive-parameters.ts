/** The geometry that drives claim, in the two forms in which DOS hands it out. */
import { assign, byte, dword, struct, word } from '../../bios/struct.js';
import { farToLinear, type Memory } from '../../core/memory.js';
import { END_OF_LIST, HighTable, hasShortTables, highPointer } from '../layout.js';
import { DISK } from './volume.js';

const BLOCK_SIZE = 0x21;
const FAT_SIZE_AT = 0x0f;
const DIRECTORY_ENTRY_SIZE = 32;
const UNKNOWN = 0xffff;

/** The BIOS parameter block. */
export class Bpb extends struct({
  sectorSize: word(0x00),
  sectorsPerCluster: byte(0x02),
  reservedSectors: word(0x03),
  fats: byte(0x05),
  rootEntries: word(0x06),
  sectors: word(0x08),
  media: byte(0x0a),
  fatSize: word(0x0b),
  sectorsPerTrack: word(0x0d),
  heads: word(0x0f),
  hiddenSectors: dword(0x11),
  /** Counts if `sectors` is 0. */
  manySectors: dword(0x15),
}) {}

type Geometry = Omit<Bpb, 'memory' | 'address'>;

const FAT_SIZE = Math.ceil((2 * (DISK.clusters + 2)) / DISK.bytesPerSector);
const ROOT_ENTRIES = 512;
const ROOT_SIZE = (ROOT_ENTRIES * DIRECTORY_ENTRY_SIZE) / DISK.bytesPerSector;

export const GEOMETRY: Geometry = {
  sectorSize: DISK.bytesPerSector,
  sectorsPerCluster: DISK.sectorsPerCluster,
  reservedSectors: 1,
  fats: 2,
  rootEntries: ROOT_ENTRIES,
  sectors: 0,
  media: 0xf8,
  fatSize: FAT_SIZE,
  sectorsPerTrack: 63,
  heads: 32,
  hiddenSectors: 63,
  manySectors: 1 + 2 * FAT_SIZE + ROOT_SIZE + DISK.clusters * DISK.sectorsPerCluster,
};

class BlockHead extends struct({
  drive: byte(0x00),
  unit: byte(0x01),
  sectorSize: word(0x02),
  lastSectorInCluster: byte(0x04),
  clusterShift: byte(0x05),
  reservedSectors: word(0x06),
  fats: byte(0x08),
  rootEntries: word(0x09),
  firstDataSector: word(0x0b),
  lastCluster: word(0x0d),
  fatSize: word(FAT_SIZE_AT),
}) {}

/** What follows the size of the FAT, which is a byte under DOS 3 and a word since. */
class BlockTail extends struct({
  rootSector: word(0x00),
  driver: dword(0x02),
  media: byte(0x06),
  next: dword(0x08),
  nextFree: word(0x0c),
  freeClusters: word(0x0e),
}) {}

export function driveParametersOf(index: number): number {
  return highPointer(HighTable.DriveParameters + BLOCK_SIZE * index);
}

/** Drive parameter blocks, by their far pointers. */
export class DriveParameters {
  private readonly tailAt: number;

  constructor(
    private readonly memory: Memory,
    version: number,
  ) {
    this.tailAt = FAT_SIZE_AT + (hasShortTables(version) ? 1 : 2);
  }

  mediaByteOf(index: number): number {
    const MEDIA_IN_TAIL = 6;
    return driveParametersOf(index) + this.tailAt + MEDIA_IN_TAIL;
  }

  /** Writes a chain of blocks for the drives with these indexes, and returns its head. */
  publish(indexes: readonly number[], driver: number): number {
    let next = END_OF_LIST;
    for (const index of indexes.toReversed()) {
      const address = farToLinear(driveParametersOf(index));
      this.derive(address, GEOMETRY);
      assign(new BlockHead(this.memory, address), { drive: index, unit: index });
      assign(new BlockTail(this.memory, address + this.tailAt), { driver, next, freeClusters: DISK.freeClusters });
      next = driveParametersOf(index);
    }
    return next;
  }

  /** INT 21h/53h: fills in what follows from a BPB, and leaves the rest. */
  derive(address: number, bpb: Geometry): void {
    const { sectorSize, sectorsPerCluster, reservedSectors, fats, rootEntries, fatSize, media } = bpb;
    const clusterShift = 31 - Math.clz32(sectorsPerCluster || 1);
    const rootSector = reservedSectors + fats * fatSize;
    const firstDataSector = rootSector + Math.ceil((rootEntries * DIRECTORY_ENTRY_SIZE) / sectorSize);
    assign(new BlockHead(this.memory, address), {
      sectorSize,
      lastSectorInCluster: sectorsPerCluster - 1,
      clusterShift,
      reservedSectors,
      fats,
      rootEntries,
      firstDataSector,
      lastCluster: (((bpb.sectors || bpb.manySectors) - firstDataSector) >>> clusterShift) + 1,
      fatSize,
    });
    assign(new BlockTail(this.memory, address + this.tailAt), {
      rootSector,
      media,
      nextFree: 0,
      freeClusters: UNKNOWN,
    });
  }
}
