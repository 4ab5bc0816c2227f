import fs from 'node:fs';
import path from 'node:path';
import { tryHost } from './host-errors.js';
import { foldCase, realPath } from './real-paths.js';

/** As many as Linux follows. */
const MAX_LINKS = 40;

/** Host folders that no guest may see or change, wherever its drives lie. They need not exist yet. */
export class HiddenFolders {
  /** These hold real paths, with their case folded. */
  private readonly folders: string[] = [];
  /** Every folder and link that the host passes on its way to one of them. */
  private readonly waypoints = new Set<string>();
  private linksLeft = MAX_LINKS;

  constructor(folders: readonly string[]) {
    for (const folder of folders) this.folders.push(foldCase(this.follow(path.resolve(folder))));
  }

  /** Whether a real path is one of the folders, or lies in one. */
  covers(real: string): boolean {
    const folded = foldCase(real);
    return this.folders.some((folder) => folded.startsWith(folder) && (folded[folder.length] ?? path.sep) === path.sep);
  }

  /** Whether making, moving or removing a name could put something else in a folder's place. */
  dependsOn(real: string): boolean {
    return this.waypoints.has(foldCase(real)) || this.covers(real);
  }

  /** The names in a real folder that are not hidden. */
  filter(real: string, names: string[]): string[] {
    return this.waypoints.has(foldCase(real)) ? names.filter((name) => !this.covers(path.join(real, name))) : names;
  }

  /** The real path that a path leads to, or will lead to once it has been made. */
  private follow(hostPath: string): string {
    const isPlain = tryHost(() => fs.existsSync(hostPath) && realPath(hostPath)) === hostPath;
    let real = path.parse(hostPath).root;
    this.waypoints.add(foldCase(real));
    for (const name of hostPath.slice(real.length).split(path.sep)) {
      real = path.join(real, name);
      this.waypoints.add(foldCase(real));
      if (!isPlain) real = this.followLast(real);
    }
    return real;
  }

  private followLast(hostPath: string): string {
    const stats = tryHost(() => fs.lstatSync(hostPath, { throwIfNoEntry: false }));
    const target =
      stats?.isSymbolicLink() && this.linksLeft-- > 0 ? tryHost(() => fs.readlinkSync(hostPath)) : undefined;
    if (target !== undefined)
      return this.follow(path.isAbsolute(target) ? target : path.dirname(hostPath) + path.sep + target);
    // Windows has short names of its own, which a variable may hold.
    const real = stats && hostPath.includes('~') ? (tryHost(() => realPath(hostPath)) ?? hostPath) : hostPath;
    this.waypoints.add(foldCase(real));
    return real;
  }
}
