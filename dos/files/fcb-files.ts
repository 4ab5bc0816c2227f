import { attempt, DosError, Errno } from '../errors.js';
import type { Entry } from './directory.js';
import type { DiskFile } from './disk-file.js';
import type { FileSystem } from './file-system.js';
import { OpenMode } from './open-file.js';
import type { Location } from './paths.js';
import { Tickets } from './tickets.js';

const MAX_OPEN = 32;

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
    return attempt(() => this.files.open(location, OpenMode.ReadWrite)) ?? this.files.open(location, OpenMode.Read);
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

  close(ticket: number): void {
    const file = this.open.get(ticket);
    this.open.delete(ticket);
    file?.close();
  }

  closeAll(): void {
    for (const ticket of this.open.keys()) this.close(ticket);
  }
}
