import { packTime } from '../calendar.js';
import { attempt, DosError, Errno } from '../errors.js';
import { type Entry, FileAttribute } from './directory.js';
import type { DiskFile } from './disk-file.js';
import type { Fcb } from './fcb.js';
import type { FileSystem } from './file-system.js';
import { OpenMode } from './open-file.js';
import type { Location } from './paths.js';
import { Tickets } from './tickets.js';

const MAX_OPEN = 32;

/** The FCB has no room for a second copy of the time. 0 is kept for a file that has not been written to. */
function digestOf(stamp: number): number {
  return 1 + (stamp % 0xfff1);
}

/**
 * The files behind FCBs. Programs drop FCBs without closing them, and go on using closed ones, so an FCB only names
 * its file, and this keeps the most recently opened ones open.
 */
export class FcbFiles {
  private readonly tickets = new Tickets<Entry>();
  private readonly open = new Map<number, DiskFile>();

  constructor(private readonly files: FileSystem) {}

  /** An FCB has no access mode: it may write if the file allows. */
  openAt(location: Location): DiskFile {
    const isReadOnly = (location.facts?.attributes ?? 0) & FileAttribute.ReadOnly;
    const writable = isReadOnly ? undefined : attempt(() => this.files.open(location, OpenMode.ReadWrite));
    return writable ?? this.files.open(location, OpenMode.Read);
  }

  /** Returns the ticket for the FCB to keep. */
  keep(file: DiskFile): number {
    const ticket = this.tickets.issue(file.entry);
    this.close(ticket);
    this.open.set(ticket, file);
    if (this.open.size > MAX_OPEN) this.close([...this.open.keys()][0]);
    return ticket;
  }

  get(ticket: number): DiskFile {
    const open = this.open.get(ticket);
    if (open) return open;
    const entry = this.tickets.redeem(ticket);
    if (entry === undefined) throw new DosError(Errno.InvalidHandle);
    const file = this.openAt({ directory: entry.parent, name: entry.short, long: false, entry, facts: entry.stat() });
    this.keep(file);
    return file;
  }

  /** Shows in an FCB that its file has been written to. */
  noteWrite(fcb: Fcb, file: DiskFile, now: number): void {
    fcb.size = fcb.reportedSize = file.size;
    fcb.stamp = packTime(now);
    fcb.stampDigest = digestOf(fcb.stamp);
  }

  /**
   * DOS takes the size and the time of a file that has been written to from its FCB, and programs of the days of DOS 1
   * cut the last record to its true length so. Only what the program has changed is taken here, so that one FCB does
   * not undo what another has written.
   */
  applyChanges(fcb: Fcb): void {
    if (fcb.stampDigest === 0) return;
    const file = this.get(fcb.ticket);
    if (fcb.size !== fcb.reportedSize) file.resize(fcb.size);
    if (digestOf(fcb.stamp) !== fcb.stampDigest) file.setPackedTime(fcb.stamp);
    fcb.reportedSize = fcb.size;
    fcb.stampDigest = 0;
  }

  close(ticket: number): void {
    const file = this.open.get(ticket);
    this.open.delete(ticket);
    file?.close();
  }

  closeAll(): void {
    for (const ticket of this.open.keys()) this.close(ticket);
  }
}
