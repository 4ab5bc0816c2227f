/** Drives, directories and searches. */
import type { ServiceTable } from '../../bios/services.js';
import { assign, byte, dword, struct, text } from '../../bios/struct.js';
import { farPointer, linear } from '../../core/memory.js';
import { packTime } from '../calendar.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { Bpb, driveParametersOf } from '../files/drive-parameters.js';
import { padName } from '../files/names.js';
import type { Location, PathRules } from '../files/paths.js';
import { findFirst, type Match, SEARCH_OVER, shortTest } from '../files/search.js';
import { DISK } from '../files/volume.js';
import { recordError } from '../kernel/critical-errors.js';
import { HIGH_SEGMENT } from '../layout.js';
import { locateNameAt, SHORT } from './named-files.js';

const PATTERN: PathRules = { ...SHORT, wildcards: true };

/** The DTA of a search. Its first 21 bytes are the whole state, since programs copy, interleave and abandon it. */
class FindData extends struct({
  drive: byte(0x00),
  pattern: text(0x01, 11),
  wanted: byte(0x0c),
  position: dword(0x0d),
  directory: dword(0x11),
  attributes: byte(0x15),
  time: dword(0x16),
  size: dword(0x1a),
  name: text(0x1e, 13),
}) {}

function report({ regs }: Dos, data: FindData, match: Match | undefined): void {
  data.position = match?.next ?? SEARCH_OVER;
  if (match === undefined) throw new DosError(Errno.NoMoreFiles);
  assign(data, { attributes: match.attributes, time: packTime(match.modified), size: match.size, name: match.short });
  regs.ax = 0;
}

function beginSearch(dos: Dos): void {
  const { regs } = dos;
  const location = locateNameAt(dos, regs.dsDx, PATTERN);
  const { directory, name } = location;
  const data = assign(new FindData(dos.memory, dos.dta), {
    drive: directory.volume.index + 1,
    pattern: padName(name),
    wanted: regs.cl,
    directory: dos.searched.issue(directory),
  });
  report(dos, data, findFirst(location, regs.cl, dos.calendar.now));
}

function continueSearch(dos: Dos): void {
  const data = new FindData(dos.memory, dos.dta);
  const directory = dos.searched.redeem(data.directory);
  report(dos, data, directory && dos.findNext(directory, shortTest(data.pattern), data.wanted, data.position));
}

export function locateDirectoryAt(dos: Dos, rules = SHORT): Location {
  return dos.paths.locateDirectory(dos.pathAt(dos.regs.dsDx), rules);
}

/** 1Bh and 1Ch. */
function getAllocation({ regs, paths, driveParameters }: Dos, drive: number): void {
  const media = driveParameters.mediaByteOf(paths.volume(drive).index);
  regs.load({ ds: HIGH_SEGMENT, bx: media, cx: DISK.bytesPerSector, dx: DISK.clusters });
  regs.al = DISK.sectorsPerCluster;
}

/** 1Fh and 32h. */
function getDriveParameters({ regs, paths }: Dos, drive: number): void {
  regs.load({ ds: HIGH_SEGMENT, bx: driveParametersOf(paths.volume(drive).index) });
  regs.al = 0;
}

export const directoryServices: ServiceTable<Dos> = {
  0x0d: ({ files }) => files.sync(),
  0x0e: function selectDrive({ regs, paths, state, lists }): void {
    if (paths.findDrive(regs.dl + 1)) state.drive = regs.dl;
    regs.al = lists.lastDrive;
  },
  0x19: function getDrive({ regs, state }): void {
    regs.al = state.drive;
  },
  0x1a: function setDta({ regs, state }): void {
    state.dta = farPointer(regs.ds, regs.dx);
  },
  0x1b: (dos) => getAllocation(dos, 0),
  0x1c: (dos) => getAllocation(dos, dos.regs.dl),
  0x1f: (dos) => getDriveParameters(dos, 0),
  0x2f: ({ regs, state }) => regs.load({ es: state.dta >>> 16, bx: state.dta }),
  0x32: (dos) => getDriveParameters(dos, dos.regs.dl),
  0x36: function getFreeSpace({ regs, paths, state }): void {
    if (paths.findDrive(regs.dl) === undefined) {
      recordError(state, Errno.InvalidDrive);
      regs.ax = 0xffff;
    } else regs.load({ ax: DISK.sectorsPerCluster, bx: DISK.freeClusters, cx: DISK.bytesPerSector, dx: DISK.clusters });
  },
  0x39: (dos) => dos.files.makeDirectory(locateDirectoryAt(dos)),
  0x3a: (dos) => dos.files.removeDirectory(locateDirectoryAt(dos)),
  0x3b: function changeDirectory(dos): void {
    dos.paths.changeDirectory(dos.pathAt(dos.regs.dsDx), SHORT);
    dos.regs.ax = 0;
  },
  0x47: function getDirectory({ regs, paths, memory }): void {
    memory.writeText(regs.dsSi, `${paths.drive(regs.dl).cwdPath.slice(3)}\0`);
    regs.ax = 0x0100;
  },
  0x4e: beginSearch,
  0x4f: continueSearch,
  0x53: ({ regs, memory, driveParameters }) =>
    driveParameters.derive(linear(regs.es, regs.bp), new Bpb(memory, regs.dsSi)),
};
