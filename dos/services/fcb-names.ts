/** FCB calls that work on names: open, close, create, search, delete, rename and parse. AL is 0, or FFh on failure. */
import type { ServiceTable } from '../../bios/services.js';
import { assign, byte, dword, struct, text } from '../../bios/struct.js';
import { packTime } from '../calendar.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { FileAttribute } from '../files/directory.js';
import { DiskFile } from '../files/disk-file.js';
import { EXTENDED_MARK, EXTENSION_SIZE, Fcb, parseIntoFcb } from '../files/fcb.js';
import { existing } from '../files/file-system.js';
import { applyPattern, matchesPadded, padName, unpadName } from '../files/names.js';
import type { OpenFile } from '../files/open-file.js';
import type { Location } from '../files/paths.js';
import { findFirst, locateAll, type Match, SEARCH_OVER, shortTest } from '../files/search.js';
import type { Volume } from '../files/volume.js';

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
  if (/[\\/:]|^\.*$/.test(name)) throw new DosError(Errno.FileNotFound);
  return dos.locate(`${dos.paths.drive(fcb.drive).letter}:${name}`, { wildcards });
}

/** A name with wildcards means the first that it matches. Only an extended FCB can name a hidden or system file. */
function findFile(dos: Dos, fcb: Fcb): Location {
  const location = locateFcb(dos, fcb, true);
  const found = location.device ? location : locateAll(location, fcb.attributes)[0];
  if (found === undefined) throw new DosError(Errno.FileNotFound);
  return found;
}

/** The random record and the current record are the program's to set. */
function openFcb(dos: Dos, locate: typeof findFile, open: (location: Location, fcb: Fcb) => OpenFile): void {
  const fcb = fcbOf(dos);
  const location = locate(dos, fcb);
  const opened = location.device ? undefined : open(location, fcb);
  const file = opened instanceof DiskFile ? opened : undefined;
  const size = file?.size ?? 0;
  assign(fcb, {
    drive: location.device ? fcb.drive : dos.paths.drive(fcb.drive).index + 1,
    block: 0,
    recordSize: DEFAULT_RECORD_SIZE,
    size,
    stamp: packTime(file?.facts.modified ?? dos.calendar.now),
    ticket: file ? dos.fcbFiles.keep(file) : 0,
    stampDigest: 0,
    reportedSize: size,
  });
  dos.regs.al = 0;
}

function report(dos: Dos, fcb: Fcb, match: Match | undefined): void {
  const { memory, dta } = dos;
  const drive = dos.paths.drive(fcb.drive).index + 1;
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

/** The volume whose label an FCB names. */
function labelledVolume(dos: Dos, fcb: Fcb): Volume | undefined {
  if (!(fcb.attributes & FileAttribute.Label)) return undefined;
  const volume = dos.paths.volume(fcb.drive);
  if (!volume.label || !matchesPadded(padName(dos.codepage.toUpper(unpadName(fcb.name))), volume.label.name))
    return undefined;
  volume.requireWritable();
  return volume;
}

function findMatches(dos: Dos, fcb: Fcb, attributes: number): Location[] {
  const location = locateFcb(dos, fcb, true);
  if (location.device) throw new DosError(Errno.AccessDenied);
  const matches = locateAll(location, attributes);
  if (matches.length === 0) throw new DosError(Errno.FileNotFound);
  return matches;
}

/** Deletes what can be deleted, and fails only if nothing could. */
export function removeAll({ files }: Dos, matches: readonly Location[], evenIfReadOnly: boolean): void {
  const failures = matches.flatMap((match) => {
    try {
      files.remove(match, evenIfReadOnly);
      return [];
    } catch (error) {
      if (error instanceof DosError) return [error];
      throw error;
    }
  });
  if (failures.length === matches.length) throw failures[0] ?? new DosError(Errno.FileNotFound);
}

function remove(dos: Dos): void {
  const fcb = fcbOf(dos);
  const volume = labelledVolume(dos, fcb);
  if (volume) volume.label = undefined;
  else removeAll(dos, findMatches(dos, fcb, fcb.attributes), (fcb.attributes & FileAttribute.ReadOnly) !== 0);
  dos.regs.al = 0;
}

function rename(dos: Dos): void {
  const fcb = fcbOf(dos);
  const pattern = padName(dos.codepage.toUpper(unpadName(fcb.newName)));
  const { label } = labelledVolume(dos, fcb) ?? {};
  if (label) label.name = padName(applyPattern(pattern, unpadName(label.name)));
  for (const match of label ? [] : findMatches(dos, fcb, fcb.attributes))
    dos.files.rename(match, locateFcb(dos, fcb, false, applyPattern(pattern, match.name)));
  dos.regs.al = 0;
}

export const fcbNameServices: ServiceTable<Dos> = {
  0x0f: (dos) => openFcb(dos, findFile, (location) => dos.fcbFiles.openAt(location)),
  // Programs close an FCB twice, or one that was never opened, and DOS lets that pass.
  0x10: function close(dos): void {
    const fcb = fcbOf(dos);
    if (fcb.ticket !== 0) dos.fcbFiles.applyChanges(fcb);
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
  0x13: remove,
  0x16: (dos) => openFcb(dos, locateFcb, (location, fcb) => dos.create(location, fcb.attributes)),
  0x17: rename,
  0x23: function getSize(dos): void {
    const fcb = fcbOf(dos);
    const { size } = existing(findFile(dos, fcb)).facts;
    const records = Math.ceil(size / (fcb.recordSize || DEFAULT_RECORD_SIZE));
    assign(fcb, { randomLow: records, randomHigh: records >>> 16 });
    if (records >>> 24) fcb.randomTop = records >>> 24;
    dos.regs.al = 0;
  },
  0x29: function parseName({ regs, memory, codepage, paths }): void {
    const source = codepage.toUpper(memory.readTerminated(regs.dsSi, 256, 0x0d).split('\0')[0]);
    const { length, status } = parseIntoFcb(source, new Fcb(memory, regs.esDi), regs.al, paths);
    regs.si += length;
    regs.al = status;
  },
};
