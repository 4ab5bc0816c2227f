/** Calls that take a file's name. Those that the long-name interface shares take the rules for reading it. */
import type { ServiceTable } from '../../bios/services.js';
import { hex } from '../../core/asm/syntax.js';
import { packTime } from '../calendar.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { FileAttribute } from '../files/directory.js';
import { padName, unpadName } from '../files/names.js';
import { OpenMode } from '../files/open-file.js';
import { asPath, formatPath, isDirectory, type Location, type PathRules } from '../files/paths.js';

/** The action of 6Ch, and what it reports. */
const enum Action {
  Open = 0x01,
  Replace = 0x02,
  Create = 0x10,
}

const enum Taken {
  Opened = 1,
  Created = 2,
  Replaced = 3,
}

/** With the one above them, which is reserved. */
const ACCESS_BITS = 0x0f;
/** What 60h leaves in AX: the separator that it wrote, behind the colon of a device. */
const AFTER_FILE = 0x005c;
const AFTER_DEVICE = 0x3a2f;

export const SHORT: PathRules = { strict: true };

export function locateAt(dos: Dos, address: number, rules = SHORT): Location {
  return dos.locate(dos.pathAt(address), rules);
}

/** As `locateAt`, for the calls to which a name that cannot be one is a bad path. Long names keep their own error. */
export function locateNameAt(dos: Dos, address: number, rules = SHORT): Location {
  if (rules.long) return locateAt(dos, address, rules);
  return asPath(() => locateAt(dos, address, rules));
}

function checkMode(mode: number): number {
  const valid = (mode & ACCESS_BITS) <= OpenMode.ReadWrite && (mode & OpenMode.SharingMask) <= OpenMode.DenyNone;
  if (!valid) throw new DosError(Errno.InvalidAccess);
  return mode;
}

function create(dos: Dos, location: Location, mustBeNew = false): void {
  dos.regs.ax = dos.handles.open(() => dos.create(location, dos.regs.cl, OpenMode.ReadWrite, mustBeNew));
}

/** 5Ah. The name is added to the caller's path. */
function createTemporary(dos: Dos): void {
  if (dos.regs.cl & ~FileAttribute.Changeable) throw new DosError(Errno.AccessDenied);
  const path = dos.pathAt(dos.regs.dsDx);
  const directory = /^(.:)?$|[\\/]$/.test(path) ? path : `${path}\\`;
  for (let number = packTime(dos.calendar.now); ; number++) {
    const name = directory + hex(number, 8);
    const location = dos.locate(name);
    if (location.facts || !wasFirst(() => create(dos, location, true))) continue;
    dos.memory.writeText(dos.regs.dsDx, `${name}\0`);
    return;
  }
}

/** Whether a file could be made before another host process made it. */
function wasFirst(make: () => void): boolean {
  try {
    make();
    return true;
  } catch (error) {
    if (error instanceof DosError && error.code === Errno.FileExists) return false;
    throw error;
  }
}

export function openOrCreate(dos: Dos, rules?: PathRules): void {
  const { regs, handles } = dos;
  const { dl: action, cl: attributes } = regs;
  // Access 4 is reading that leaves the access date alone.
  const access = checkMode((regs.bl & OpenMode.AccessMask) === 4 ? regs.bl & ~OpenMode.AccessMask : regs.bl);
  const mode = access | (regs.bx & (OpenMode.NoCriticalErrors | OpenMode.AlwaysCommit));
  const ifThere = action & ~Action.Create;
  if (action === 0 || regs.dh > 1 || ifThere > Action.Replace) throw new DosError(Errno.InvalidFunction);
  function attemptAt(location: Location): void {
    const exists = Boolean(location.facts ?? location.device);
    if (!exists && !(action & Action.Create)) throw new DosError(Errno.FileNotFound);
    const opens = exists && ifThere === Action.Open;
    regs.ax = handles.open(() =>
      opens ? dos.open(location, mode) : dos.create(location, attributes, mode, ifThere !== Action.Replace),
    );
    regs.cx = opens ? Taken.Opened : exists && ifThere ? Taken.Replaced : Taken.Created;
  }
  const location = locateAt(dos, regs.dsSi, rules);
  if (ifThere !== Action.Open) attemptAt(location);
  else if (!wasFirst(() => attemptAt(location))) {
    location.directory.refresh(true);
    attemptAt(locateAt(dos, regs.dsSi, rules));
  }
}

export function accessAttributes(dos: Dos, sets: boolean, rules?: PathRules): void {
  const { regs } = dos;
  const location = locateNameAt(dos, regs.dsDx, rules);
  if (sets) dos.files.setAttributes(location, regs.cx);
  else if (location.facts) regs.ax = regs.cx = location.facts.attributes;
  else throw new DosError(Errno.FileNotFound);
}

export function rename(dos: Dos, rules?: PathRules): void {
  dos.files.rename(locateNameAt(dos, dos.regs.dsDx, rules), locateNameAt(dos, dos.regs.esDi, rules));
}

/** 60h. It looks at no drive. */
export function trueName(dos: Dos): void {
  const { regs, paths } = dos;
  const path = dos.pathAt(regs.dsSi);
  if (/^.:$/.test(path)) throw new DosError(Errno.FileNotFound);
  const { volume, names } = paths.parse(path, { wildcards: true });
  const isDevice = paths.deviceNamed(names.at(-1) ?? '') && /^(.:)?([\\/]dev[\\/])?[^\\/]*$/i.test(path);
  const ending = names.length > 0 && /[^\\/:][\\/]+$/.test(path) ? '\\' : '';
  const full = isDevice
    ? `${volume.letter}:/${names.at(-1)}`
    : formatPath({ volume, names: names.map((name) => unpadName(padName(name))) }) + ending;
  if (full.length > 127) throw new DosError(Errno.PathNotFound);
  dos.memory.writeText(regs.esDi, `${full}\0`);
  regs.ax = isDevice ? AFTER_DEVICE : AFTER_FILE;
}

export const namedFileServices: ServiceTable<Dos> = {
  0x3c: (dos) => create(dos, locateAt(dos, dos.regs.dsDx)),
  0x3d: function open(dos): void {
    const mode = checkMode(dos.regs.al);
    dos.regs.ax = dos.handles.open(() => dos.open(locateAt(dos, dos.regs.dsDx), mode));
  },
  0x41: function remove(dos): void {
    const location = locateNameAt(dos, dos.regs.dsDx);
    if (location.device) throw new DosError(Errno.AccessDenied);
    if (isDirectory(location.facts)) throw new DosError(Errno.FileNotFound);
    dos.files.remove(location);
  },
  0x43: function attributes(dos): void {
    if (dos.regs.al > 1) throw new DosError(Errno.InvalidFunction);
    accessAttributes(dos, dos.regs.al === 1);
  },
  0x56: (dos) => rename(dos),
  0x5a: createTemporary,
  0x5b: (dos) => create(dos, locateAt(dos, dos.regs.dsDx), true),
  0x60: trueName,
  0x6c: (dos) => openOrCreate(dos),
};
