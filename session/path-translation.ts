/** What --paths does: the host paths in a program's arguments become short DOS paths. */
import type { Dos } from '../dos/dos.js';
import { joinPath } from '../dos/drives/drive.js';
import { attempt } from '../dos/errors.js';
import type { Directory } from '../dos/files/directory.js';
import { hasWildcards } from '../dos/files/names.js';
import { Nicknames } from '../dos/files/nicknames.js';
import type { Paths } from '../dos/files/paths.js';
import { findAll } from '../dos/files/search.js';
import { type FoundPath, findPaths, type Kind, splitPath, type Tree } from './argument-paths.js';
import { Drives, hostDriveOf } from './drives.js';
import { inspectHostPath, listHostFolder } from './host/host-drive.js';
import { hostPaths } from './host/paths.js';
import { enterFirstDirectory } from './mounts.js';
import type { Settings } from './options.js';
import type { Task } from './task.js';

/** A name in a path that cutting to 8.3 would change. */
const LONG_NAME = /[^\\/.:]{9}|\.[^\\/.]{4}|[^\\/.]\.[^\\/]*\.|[ +,;=[\]]/;

const NULL_DEVICE = '/dev/null';

export const HOST_TREE: Tree = {
  kindOf: (path) => {
    const found = inspectHostPath(path);
    return found?.isDirectory ? 'folder' : found?.isFile ? 'file' : undefined;
  },
  namesIn: listHostFolder,
};

/** Lets a program open what a source file names in full, as Turbo C does for #include "string_utils.h". */
function shorten(paths: Paths, path: string): string {
  const whole = LONG_NAME.test(path) ? attempt(() => paths.locate(path, { long: true })) : undefined;
  return whole && !whole.device ? whole.directory.dosPathOf(whole.entry?.short ?? whole.name) : path;
}

class PathTranslation implements Tree {
  private readonly drives: Drives;
  private readonly nicknames: Nicknames;
  /** Relative paths start from the host's current folder, or from DOS's if that is in memory. */
  private readonly startsInMemory: boolean;

  /** With `isConfined`, nothing more of the host may be mounted. */
  constructor(
    private readonly dos: Dos,
    private readonly settings: Settings,
    private readonly isConfined = false,
  ) {
    this.drives = new Drives(dos);
    this.nicknames = new Nicknames(dos.codepage);
    this.startsInMemory = hostDriveOf(dos.paths.volume()) === undefined;
  }

  /** It changes short names, so it must come before anything else keeps one. */
  translate(texts: readonly string[]): string[] {
    const { paths } = this.dos;
    const found = texts.map((text) => findPaths(text, this));
    const all = found.flat();
    for (const { path } of all.filter(({ kind }) => kind === 'file')) {
      const [folder, name] = splitPath(path);
      this.nicknames.add(name, attempt(() => this.directoryOf(folder || '.')?.findCurrent(name))?.short);
    }
    for (const [, name] of all.filter(({ kind }) => kind === undefined).map(({ path }) => splitPath(path)))
      if (!this.isSpecial(name)) this.nicknames.add(name);
    for (const volume of paths.volumes) {
      if (volume === undefined) continue;
      volume.nicknames = this.nicknames;
      volume.root.clear();
    }
    enterFirstDirectory(this.dos, this.settings);
    paths.beforeCutting = (path) => shorten(paths, path);
    return texts.map((text, i) =>
      found[i].reduce((done, path) => {
        const shift = done.length - text.length;
        return done.slice(0, path.start + shift) + this.spell(path) + done.slice(path.end + shift);
      }, text),
    );
  }

  kindOf(path: string): Kind | undefined {
    if (!this.isInMemory(path)) return this.isConfined ? undefined : HOST_TREE.kindOf(path);
    const info = attempt(() => this.dos.paths.volume().drive.stat(this.drivePath(path)));
    return info && (info.isDirectory ? 'folder' : 'file');
  }

  namesIn(folder: string): readonly string[] {
    return this.isInMemory(folder)
      ? this.dos.paths.volume().drive.list(this.drivePath(folder))
      : listHostFolder(folder);
  }

  private isInMemory(path: string): boolean {
    return this.startsInMemory && !hostPaths.isAbsolute(path);
  }

  private get currentDirectory(): Directory {
    const { paths } = this.dos;
    return paths.walk(paths.parse('.'));
  }

  private drivePath(path: string): string {
    return hostPaths.posix.normalize(joinPath(this.currentDirectory.path, path)).replace(/^\.\/?$|\/$/, '');
  }

  private directoryOf(folder: string): Directory | undefined {
    if (this.isInMemory(folder)) return this.dos.paths.volume().directoryAt(this.drivePath(folder));
    const found = this.isConfined ? undefined : inspectHostPath(folder);
    return found && this.drives.reach(found.real);
  }

  /** A path that DOS would already follow to the same place is left as it was typed. */
  private spell({ path, kind }: FoundPath): string {
    if (path === NULL_DEVICE) return 'NUL';
    // The guest could not open a device or a FIFO, so its folder is not worth mounting.
    if (kind === undefined && !this.isInMemory(path) && inspectHostPath(path)) return path;
    const [folder, name] = kind === 'folder' ? [path, ''] : splitPath(path);
    const isDosName = folder === '' && kind === undefined && this.isInCurrentDirectory(name);
    const directory = isDosName ? this.currentDirectory : this.directoryOf(folder || '.');
    if (directory === undefined) return path;
    const short = kind === 'folder' ? '' : this.shortName(directory, name);
    // A link that leads off the drive is hidden there, so its target gets a drive of its own.
    const target = short === undefined ? inspectHostPath(path)?.real : undefined;
    if (target !== undefined && target !== path) return this.spell({ start: 0, end: 0, path: target, kind });
    const full = short === '' && !path.endsWith('/') ? directory.dosPath : directory.dosPathOf(short ?? name);
    const spelt = this.dos.codepage.decode(hostPaths.isAbsolute(path) ? full : this.relative(full));
    return spelt.toUpperCase() === path.toUpperCase() ? path : spelt;
  }

  /** DOS's current directory need not be the host's, and a name that only DOS knows is not a new host file. */
  private isInCurrentDirectory(name: string): boolean {
    const { paths, codepage } = this.dos;
    const pattern = codepage.encode(name.includes('.') ? name : `${name}.*`);
    return findAll(paths.locateIn(this.currentDirectory, pattern, true)).length > 0;
  }

  /** Undefined for a file that is there but cannot be seen. */
  private shortName(directory: Directory, name: string): string | undefined {
    const entry = attempt(() => directory.findCurrent(name));
    if (entry === undefined) return this.isSpecial(name) ? this.dos.codepage.encode(name) : this.nicknames.add(name);
    return entry.stat() && entry.short;
  }

  /** A pattern, or a device such as the NUL.DEF that LINK is given for no file. */
  private isSpecial(name: string): boolean {
    return hasWildcards(name) || this.dos.paths.deviceNamed(name) !== undefined;
  }

  private relative(dosPath: string): string {
    const current = this.currentDirectory;
    const prefix = current.dosPathOf('');
    if (dosPath === current.dosPath) return '.';
    return dosPath.startsWith(prefix) && dosPath !== prefix ? dosPath.slice(prefix.length) : dosPath;
  }
}

/** A line's words are taken as arguments. One in quotes loses them if it is a path, since a short one has no blanks. */
export function withDosPaths(dos: Dos, task: Task, settings: Settings): Task {
  const translation = new PathTranslation(dos, settings, task.isConfined);
  if (task.line === undefined) return { ...task, args: translation.translate(task.args ?? []) };
  const pieces = task.line.split(/([\s<>|]+)(?=(?:[^"]*"[^"]*")*[^"]*$)/);
  const words = pieces.map((piece) =>
    /^"[^"]+"$/.test(piece) && translation.kindOf(piece.slice(1, -1)) ? piece.slice(1, -1) : piece,
  );
  const translated = translation.translate(words);
  return { ...task, line: pieces.map((piece, i) => (translated[i] === words[i] ? piece : translated[i])).join('') };
}
