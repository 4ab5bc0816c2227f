/** FCB calls that work on names: open, close, create, search, delete, rename and parse. AL is 0, or FFh on failure. */
import type { ServiceTable } from '../../bios/services.js';
import { assign, byte, dword, struct, text } from '../../bios/struct.js';
import { packTime } from '../calendar.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { FileAttribute } from '../files/directory.js';
import type { DiskFile } from '../files/disk-file.js';
import { EXTENDED_MARK, EXTENSION_SIZE, Fcb, parseIntoFcb } from '../files/fcb.js';
import { existing } from '../files/file-system.js';
import { applyPattern, padName, unpadName } from '../files/names.js';
import type { Location } from '../files/paths.js';
import { findFirst, locateAll, type Match, SEARCH_OVER, shortTest } from '../files/search.js';

export const DEFAULT_RECORD_SIZE = 128;

/** What a search leaves in the DTA: a drive number, then a directory entry. */
class FoundEntry extends struct({
  drive: byte(0),
  name: text(1, 11),
  attributes: byte(12),
  time: dword(23),
  size: dword(29),
}) {}

export function fcbOf({ memory, regs }: Dos): Fcb {
  return Fcb.at(memory, regs.dsDx);
}

function locateFcb(dos: Dos, fcb: Fcb, wildcards = false, name = unpadName(fcb.name)): Location {
  dos.chargeForPath();
  if (/[\\/]|^\.*$/.test(name)) throw new DosError(Errno.FileNotFound);
  return dos.locate(`${dos.paths.volume(fcb.drive).letter}:${name}`, { wildcards });
}

/** The random record and the current record are the program's to set. */
function openFcb(dos: Dos, open: (location: Location, fcb: Fcb) => DiskFile): void {
  const fcb = fcbOf(dos);
  const location = locateFcb(dos, fcb);
  const file = location.device ? undefined : open(location, fcb);
  const time = packTime(file?.shared.modified ?? dos.calendar.now);
  assign(fcb, {
    drive: location.directory.volume.index + 1,
    block: 0,
    recordSize: DEFAULT_RECORD_SIZE,
    size: file?.size ?? 0,
    date: time >>> 16,
    time,
    ticket: file ? dos.fcbFiles.keep(file) : 0,
  });
  dos.regs.al = 0;
}

function report(dos: Dos, fcb: Fcb, match: Match | undefined): void {
  const { memory, dta } = dos;
  const drive = dos.paths.volume(fcb.drive).index + 1;
  fcb.searchPosition = match?.next ?? SEARCH_OVER;
  if (match === undefined) throw new DosError(Errno.NoMoreFiles);
  const at = dta + (fcb.isExtended ? EXTENSION_SIZE : 0);
  if (fcb.isExtended) memory.writeBytes(dta, [EXTENDED_MARK, 0, 0, 0, 0, 0, fcb.attributes]);
  memory.fill(at, 33, 0);
  const { attributes, size } = match;
  assign(new FoundEntry(memory, at), {
    drive,
    name: padName(match.short),
    attributes,
    time: packTime(match.modified),
    size,
  });
  dos.regs.al = 0;
}

function forEachMatch(dos: Dos, action: (location: Location, fcb: Fcb) => void, skipped = 0): void {
  const fcb = fcbOf(dos);
  const matches = locateAll(locateFcb(dos, fcb, true), fcb.attributes).filter(
    ({ facts }) => !((facts?.attributes ?? 0) & skipped),
  );
  if (matches.length === 0) throw new DosError(Errno.FileNotFound);
  for (const match of matches) action(match, fcb);
  dos.regs.al = 0;
}

export const fcbNameServices: ServiceTable<Dos> = {
  0x0f: (dos) => openFcb(dos, (location) => dos.fcbFiles.openAt(location)),
  0x10: function close(dos): void {
    const fcb = fcbOf(dos);
    if (!dos.paths.deviceNamed(unpadName(fcb.name))) dos.fcbFiles.get(fcb.ticket);
    dos.fcbFiles.close(fcb.ticket);
    dos.regs.al = 0;
  },
  0x11: function beginSearch(dos): void {
    const fcb = fcbOf(dos);
    const location = locateFcb(dos, fcb, true);
    fcb.searchDirectory = dos.searched.issue(location.directory);
    report(dos, fcb, findFirst(location, fcb.attributes, dos.calendar.now));
  },
  0x12: function continueSearch(dos): void {
    const fcb = fcbOf(dos);
    const directory = dos.searched.redeem(fcb.searchDirectory);
    const test = shortTest(padName(dos.codepage.toUpper(unpadName(fcb.name))));
    report(dos, fcb, directory && dos.findNext(directory, test, fcb.attributes, fcb.searchPosition));
  },
  0x13: (dos) =>
    forEachMatch(dos, (location) => dos.files.remove(location), FileAttribute.ReadOnly | FileAttribute.Directory),
  0x16: (dos) => openFcb(dos, (location, fcb) => dos.files.create(location, fcb.attributes)),
  0x17: (dos) =>
    forEachMatch(dos, (location, fcb) => {
      const name = applyPattern(padName(unpadName(fcb.newName)), location.name);
      dos.files.rename(location, locateFcb(dos, fcb, false, name));
    }),
  0x23: function getSize(dos): void {
    const fcb = fcbOf(dos);
    fcb.recordSize ||= DEFAULT_RECORD_SIZE;
    fcb.random = Math.ceil(existing(locateFcb(dos, fcb)).facts.size / fcb.recordSize);
    dos.regs.al = 0;
  },
  0x29: function parseName({ regs, memory, codepage, paths }): void {
    const source = codepage.toUpper(memory.readTerminated(regs.dsSi, 256, 0x0d).split('\0')[0]);
    const { length, status } = parseIntoFcb(source, new Fcb(memory, regs.esDi), regs.al, paths);
    regs.si += length;
    regs.al = status;
  },
};
