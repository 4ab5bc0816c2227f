/** The drives of a machine, and the ways from a host folder to a place on one of them. */
import { SYSTEM_DRIVE } from '../dos/boot.js';
import type { Dos } from '../dos/dos.js';
import type { Drive } from '../dos/drives/drive.js';
import { attempt } from '../dos/errors.js';
import type { Directory } from '../dos/files/directory.js';
import { driveIndex, Volume } from '../dos/files/volume.js';
import { toBytes } from '../dos/text.js';
import { UsageError } from './failures.js';
import { HostAccess } from './host/host-access.js';
import { HostDrive, inspectHostPath } from './host/host-drive.js';

export const DRIVE_C = 2;
/** A folder that lies deeper than this gets a drive of its own, so that DOS can hold its path. */
const MAX_FOLDER_LENGTH = 60;

/** Undefined for a drive in memory. */
export function hostDriveOf(volume: Volume | undefined): HostDrive | undefined {
  return volume?.drive instanceof HostDrive ? volume.drive : undefined;
}

/** What a machine's host drives share, if it has any. */
export function hostAccessOf({ paths }: Dos): HostAccess | undefined {
  return paths.volumes.map(hostDriveOf).find(Boolean)?.access;
}

/** It goes to the host's stderr, whatever the guest has done with its own. */
export function warn({ output, host, codepage }: Dos, message: string): void {
  output.write(host.stderr, toBytes(codepage.encode(`dosrun: ${message.replace(/\p{Cc}/gu, '?')}\r\n`)));
}

export class Drives {
  constructor(private readonly dos: Dos) {}

  mount(index: number, source: string | Drive, readOnly: boolean): Volume {
    const { paths, codepage } = this.dos;
    const drive = typeof source === 'string' ? this.openFolder(source) : source;
    const volume = paths.mount(new Volume(index, drive, readOnly, codepage));
    volume.nicknames = paths.volumes[DRIVE_C]?.nicknames;
    return volume;
  }

  /** The DOS directory for a real host folder: on a drive that has it, the current one first, or else on a new drive. */
  reach(folder: string): Directory {
    const { paths } = this.dos;
    const covering: Volume[] = [];
    for (const volume of [paths.volume(), ...paths.volumes]) {
      const inside = hostDriveOf(volume)?.pathOf(folder);
      if (volume === undefined || inside === undefined) continue;
      const directory = attempt(() => volume.directoryAt(inside));
      if (directory && directory.dosPath.length <= MAX_FOLDER_LENGTH) return directory;
      covering.push(volume);
    }
    let index = DRIVE_C;
    while (paths.volumes[index]) index++;
    if (index > driveIndex(SYSTEM_DRIVE)) throw new UsageError(`no drive letter is left for ${folder}`);
    return this.mount(index, folder, covering.length > 0 && covering.every(({ readOnly }) => readOnly)).root;
  }

  private openFolder(folder: string): HostDrive {
    const found = inspectHostPath(folder);
    if (!found?.isDirectory)
      throw new UsageError(`cannot mount ${folder}: ${found ? 'it is not a folder' : 'there is no such folder'}`);
    return new HostDrive(found.real, hostAccessOf(this.dos) ?? new HostAccess((message) => warn(this.dos, message)));
  }
}
