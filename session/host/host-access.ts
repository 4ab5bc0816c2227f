import fs from 'node:fs';
import path from 'node:path';
import type { Release } from '../../dos/drives/drive.js';
import { attempt, DosError, Errno } from '../../dos/errors.js';
import { cacheFolder } from './cache-folder.js';
import { ClaimBoard, claimsFolder } from './claim-board.js';
import { HiddenFolders } from './hidden-folders.js';
import { tryHost } from './host-errors.js';
import type { HostFile } from './host-file.js';
import { HostNeighbours } from './neighbours.js';
import { foldCase } from './real-paths.js';

/** A name on a drive that has just been followed, and found to lie inside it. */
export interface Step {
  readonly drive: object;
  readonly path: string;
  readonly real: string;
  readonly stats: fs.Stats;
  /** Whether `stats` has yet to serve as a folder's revision, which it may do once. */
  isNew: boolean;
}

/** What all the host drives of one machine have in common. */
export class HostAccess {
  readonly hidden: HiddenFolders;
  readonly openFiles = new Set<HostFile>();
  /** Hears the real path of each file that is opened or made. */
  onOpen: ((real: string) => void) | undefined;
  private readonly board: ClaimBoard;
  /** By device, whether its inode numbers tell files apart. */
  private readonly numbersFiles = new Map<bigint, boolean>();
  private step: Step | undefined;
  private isExpiring = false;

  constructor(warn: (message: string) => void = () => {}) {
    this.board = new ClaimBoard(claimsFolder(), warn);
    this.hidden = new HiddenFolders([this.board.folder, cacheFolder() ?? []].flat());
  }

  /**
   * DOS follows a path a name at a time, so each step can start from the one before it and not from the host's root.
   * Only the very last step is kept, and only until anything else is done to a drive or the event loop turns.
   */
  lastStep(drive: object, drivePath: string): Step | undefined {
    return this.step?.drive === drive && this.step.path === drivePath ? this.step : undefined;
  }

  noteStep(step: Step): void {
    this.step = step;
    if (this.isExpiring) return;
    this.isExpiring = true;
    Promise.resolve().then(() => {
      this.isExpiring = false;
      this.forgetStep();
    });
  }

  forgetStep(): void {
    this.step = undefined;
  }

  /** Keeps the paths of open files true when a file or folder is renamed or, with no `to`, removed. */
  noteMoved(from: string, to: string | undefined): void {
    for (const file of this.openFiles) {
      if (file.real === from || file.real?.startsWith(from + path.sep))
        file.real = to && to + file.real.slice(from.length);
    }
  }

  /** Fails if another machine is about to give a file the same real path. */
  reserveName(real: string): Release {
    const release = attempt(() => new HostNeighbours(this.board, `name-${digest(foldCase(real))}`).lock(0, 1));
    if (release === undefined) throw new DosError(Errno.AccessDenied);
    return release;
  }

  neighboursOf(real: string, stats: fs.BigIntStats): HostNeighbours {
    const { dev, ino } = stats;
    if (!this.numbersFiles.has(dev)) {
      // Some network and FUSE file systems give everything one number.
      const folder = tryHost(() => fs.statSync(path.dirname(real), { bigint: true }));
      this.numbersFiles.set(dev, ino !== 0n && !(folder?.dev === dev && folder.ino === ino));
    }
    return new HostNeighbours(this.board, `${dev}-${this.numbersFiles.get(dev) ? ino : `p${digest(real)}`}`);
  }
}

/** 64-bit FNV-1a. */
function digest(text: string): bigint {
  return Buffer.from(text).reduce(
    (hash, byte) => BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n),
    0xcbf29ce484222325n,
  );
}
