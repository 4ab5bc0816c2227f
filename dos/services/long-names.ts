/** INT 21h/71xxh: the long-file-name calls of Windows 95. */
import type { Outcome, ServiceTable } from '../../bios/services.js';
import { assign, dword, struct, text } from '../../bios/struct.js';
import type { Memory } from '../../core/memory.js';
import { packTime, unpackTime } from '../calendar.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { type Directory, type Entry, FileAttribute } from '../files/directory.js';
import { DiskFile } from '../files/disk-file.js';
import { existing } from '../files/file-system.js';
import { aliasOf, isShortName, padName } from '../files/names.js';
import { formatPath } from '../files/paths.js';
import { findFirst, locateAll, type Match, type NameTest, nameTest } from '../files/search.js';
import { locateDirectoryAt } from './directories.js';
import { accessAttributes, locateAt, openOrCreate, rename } from './named-files.js';

const LONG = { long: true };
const LONG_PATTERN = { long: true, wildcards: true };
const MAX_SEARCHES = 1024;
/** Milliseconds from 1601, where Windows counts from, to 1970. */
const WINDOWS_EPOCH = 11_644_473_600_000;
/** Case is kept, names are Unicode, and these calls exist. */
const VOLUME_FLAGS = 0x4006;
/** Where both structures below have their three times. */
const TIMES_AT = [4, 12, 20];

class FindData extends struct({
  attributes: dword(0),
  size: dword(0x20),
  long: text(0x2c, 260),
  short: text(0x130, 14),
}) {}

class HandleData extends struct({
  attributes: dword(0),
  volume: dword(0x1c),
  size: dword(0x24),
  links: dword(0x28),
  directory: dword(0x2c),
  slot: dword(0x30),
}) {}

interface Search {
  readonly directory: Directory;
  readonly test: NameTest;
  readonly allowed: number;
  readonly required: number;
  position: number;
}

function writeWindowsTime(memory: Memory, address: number, time: number): void {
  const ticks = BigInt(Math.floor(time) + WINDOWS_EPOCH) * 10_000n;
  memory.write32(address, Number(ticks & 0xffffffffn));
  memory.write32(address + 4, Number(ticks >> 32n));
}

function longPath(entry: Entry): string {
  const { parent } = entry;
  return parent.entry ? `${longPath(parent.entry)}\\${entry.long}` : parent.dosPathOf(entry.long);
}

/** Reports the first match, from `first` on, that has the required attributes. SI says which form times take. */
function report(dos: Dos, search: Search, first: Match | undefined, missing: Errno): void {
  const { regs, memory } = dos;
  const { directory, test, allowed, required } = search;
  let match = first;
  while (match && (match.attributes & required) !== required)
    match = dos.findNext(directory, test, allowed, match.next);
  if (match === undefined) throw new DosError(missing);
  search.position = match.next;
  const { attributes, size, long, short, modified } = match;
  memory.fill(regs.esDi, 0x2c, 0);
  assign(new FindData(memory, regs.esDi), { attributes, size, long, short: short === long ? '' : short });
  for (const at of TIMES_AT) {
    if (regs.si === 1) memory.write32(regs.esDi + at, packTime(modified));
    else writeWindowsTime(memory, regs.esDi + at, modified);
  }
  regs.cx = 0;
}

function searchServices(): ServiceTable<Dos> {
  const searches = new Map<number, Search>();
  let lastHandle = 0;
  function searchOf({ regs }: Dos): Search {
    const search = searches.get(regs.bx);
    if (search === undefined) throw new DosError(Errno.InvalidHandle);
    return search;
  }
  return {
    0x4e: function beginSearch(dos): void {
      const { regs } = dos;
      const location = locateAt(dos, regs.dsDx, LONG_PATTERN);
      const search = {
        directory: location.directory,
        test: nameTest(location),
        allowed: regs.cl,
        required: regs.ch,
        position: 0,
      };
      report(dos, search, findFirst(location, search.allowed, dos.calendar.now), Errno.FileNotFound);
      // Programs forget to close searches, so the oldest handle is reused.
      lastHandle = (lastHandle % MAX_SEARCHES) + 1;
      searches.set(lastHandle, search);
      regs.ax = lastHandle;
    },
    0x4f: function continueSearch(dos): void {
      const search = searchOf(dos);
      report(
        dos,
        search,
        dos.findNext(search.directory, search.test, search.allowed, search.position),
        Errno.NoMoreFiles,
      );
    },
    0xa1: function endSearch(dos): void {
      searchOf(dos);
      searches.delete(dos.regs.bx);
    },
  };
}

function remove(dos: Dos): void {
  const { regs } = dos;
  const location = locateAt(dos, regs.dsDx, regs.si === 1 ? LONG_PATTERN : LONG);
  const matches = regs.si === 1 ? locateAll(location, regs.cl & ~FileAttribute.Directory) : [location];
  if (matches.length === 0) throw new DosError(Errno.FileNotFound);
  for (const match of matches) dos.files.remove(match);
}

/** 7143h. BL is 0 or 1 for attributes, 2 for the size, and from 3 sets or gets a time. */
function attributesAndTimes(dos: Dos): void {
  const { regs } = dos;
  if (regs.bl > 8) throw new DosError(Errno.InvalidFunction);
  if (regs.bl < 2) {
    accessAttributes(dos, regs.bl === 1, LONG);
    return;
  }
  const { entry, facts } = existing(locateAt(dos, regs.dsDx, LONG));
  const { volume } = entry.parent;
  const time = packTime(facts.modified);
  if (regs.bl === 2) regs.load({ ax: facts.size, dx: facts.size >>> 16 });
  else if (regs.bl % 2 === 0) regs.load({ cx: time, di: time >>> 16, si: 0 });
  else if (regs.bl === 3) {
    volume.requireWritable();
    volume.drive.setTime(entry.path, unpackTime((regs.di << 16) | regs.cx));
  }
}

/** 7160h. CL asks for the path as given, with short names, or with long ones. */
function trueName(dos: Dos): void {
  const { regs, paths } = dos;
  const path = dos.pathAt(regs.dsSi);
  let full = formatPath(paths.parse(path, LONG_PATTERN));
  if (regs.cl !== 0) {
    const { entry, facts } = dos.locate(path, LONG);
    if (facts === undefined) throw new DosError(Errno.FileNotFound);
    if (entry) full = regs.cl === 1 ? entry.dosPath : longPath(entry);
  }
  dos.memory.writeText(regs.esDi, `${full.slice(0, 260)}\0`);
}

function describeHandle({ regs, handles, memory, searched }: Dos): void {
  const file = handles.get(regs.bx);
  if (!(file instanceof DiskFile)) throw new DosError(Errno.InvalidHandle);
  const { entry, size } = file;
  const attributes = entry.stat()?.attributes ?? FileAttribute.Archive;
  memory.fill(regs.dsDx, 0x34, 0);
  const identity = {
    volume: entry.parent.volume.serialNumber,
    directory: searched.issue(entry.parent),
    slot: entry.slot,
  };
  assign(new HandleData(memory, regs.dsDx), { attributes, size, links: 1, ...identity });
  for (const at of TIMES_AT) writeWindowsTime(memory, regs.dsDx + at, file.shared.modified);
}

function convertTime({ regs, memory }: Dos): void {
  if (regs.bl === 1) {
    writeWindowsTime(memory, regs.esDi, unpackTime((regs.dx << 16) | regs.cx) + 10 * regs.bh);
    return;
  }
  const ticks = (BigInt(memory.read32(regs.dsSi + 4)) << 32n) | BigInt(memory.read32(regs.dsSi));
  const time = Number(ticks / 10_000n) - WINDOWS_EPOCH;
  regs.load({ cx: packTime(time), dx: packTime(time) >>> 16 });
  regs.bh = (time % 2000) / 10;
}

export function longNameService(): (dos: Dos) => Outcome {
  const table: ServiceTable<Dos> = {
    ...searchServices(),
    0x0d: ({ files }) => files.sync(),
    0x39: (dos) => dos.files.makeDirectory(locateDirectoryAt(dos, LONG)),
    0x3a: (dos) => dos.files.removeDirectory(locateDirectoryAt(dos, LONG)),
    0x3b: (dos) => void dos.paths.changeDirectory(dos.pathAt(dos.regs.dsDx), LONG),
    0x41: remove,
    0x43: attributesAndTimes,
    0x47: function getDirectory({ regs, paths, memory }): void {
      const { letter, cwd } = paths.drive(regs.dl);
      const { entry } = paths.walk(paths.parse(`${letter}:`));
      const names = entry && cwd.length > 0 ? longPath(entry).split('\\').slice(1).slice(-cwd.length) : [];
      memory.writeText(regs.dsSi, `${names.join('\\').slice(0, 257)}\0`);
    },
    0x56: (dos) => rename(dos, LONG),
    0x60: trueName,
    0x6c: (dos) => openOrCreate(dos, LONG),
    0xa0: function describeVolume(dos): void {
      const { regs } = dos;
      dos.paths.parse(dos.pathAt(regs.dsDx), LONG);
      if (regs.cx >= 4) dos.memory.writeText(regs.esDi, 'FAT\0');
      regs.load({ ax: 0, bx: VOLUME_FLAGS, cx: 255, dx: 260 });
    },
    0xa6: describeHandle,
    0xa7: convertTime,
    0xa8: function makeShortName(dos): void {
      const name = dos.codepage.toUpper(dos.pathAt(dos.regs.dsSi));
      const short = isShortName(name) ? name : aliasOf(name, 1);
      dos.memory.writeText(dos.regs.esDi, dos.regs.dh === 0 ? padName(short) : `${short}\0`);
    },
  };
  return (dos) => {
    const { regs, cpu, services } = dos;
    const number = regs.al;
    if (table[number] === undefined) {
      regs.al = 0;
      cpu.flags.carry = 1;
    }
    return services.dispatch(table, number, dos);
  };
}
