/** INT 21h/5Dh to 5Fh: what DOS and SHARE offer to file servers and resident programs. There is no redirector. */
import type { ServiceTable } from '../../bios/services.js';
import { assign, byte, dword, struct, text, word } from '../../bios/struct.js';
import { linear } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { DosError, Errno } from '../errors.js';
import { FileAttribute } from '../files/directory.js';
import { DiskFile } from '../files/disk-file.js';
import { NO_FILE } from '../files/file-table.js';
import { applyPattern, padName } from '../files/names.js';
import type { Location } from '../files/paths.js';
import { locateAll } from '../files/search.js';
import { DOS_SEGMENT, SWAPPABLE_SIZE, Table, tablePointer } from '../layout.js';
import { removeAll } from './fcb-names.js';
import { commitFile } from './handle-io.js';
import { locateAt, locateNameAt, SHORT } from './named-files.js';
import { byAl, isDos4 } from './subfunctions.js';

const DELETE = 0x41;
const RENAME = 0x56;
const PATTERN = { ...SHORT, wildcards: true };
const SWAP_ALWAYS = 0x8000;
const NAME_LENGTH = 15;

/** The parameter list of 5Dh. */
class Parameters extends struct({
  ax: word(0),
  bx: word(2),
  cx: word(4),
  dx: word(6),
  si: word(8),
  di: word(10),
  ds: word(12),
  es: word(14),
  process: word(20),
}) {}

class SwappableList extends struct({ count: word(0), area: dword(2), size: word(6) }) {}

class MachineName extends struct({ name: text(0, NAME_LENGTH, ' '), number: byte(16), isSet: byte(17) }) {}

function parametersOf({ memory, regs }: Dos): Parameters {
  return new Parameters(memory, regs.dsDx);
}

function machineNameOf({ memory }: Dos): MachineName {
  return new MachineName(memory, linear(DOS_SEGMENT, Table.MachineName));
}

function renameAll(dos: Dos, matches: readonly Location[]): void {
  const { directory, name } = locateNameAt(dos, dos.regs.esDi, PATTERN);
  if (matches.length === 0) throw new DosError(Errno.FileNotFound);
  for (const match of matches)
    dos.files.rename(match, dos.locate(directory.dosPathOf(applyPattern(padName(name), match.name))));
}

/** 5D00h makes the call that the list describes. Delete and rename then take wildcards, and attributes in CL. */
function callIndirectly(dos: Dos): void {
  const { regs, services } = dos;
  const { ax, bx, cx, dx, si, di, ds, es } = parametersOf(dos);
  regs.load({ ax, bx, cx, dx, si, di, ds, es });
  if (regs.ah !== DELETE && regs.ah !== RENAME) {
    services.jump(services.defaultVectors[0x21]);
    return;
  }
  const matches = locateAll(locateNameAt(dos, regs.dsDx, PATTERN), regs.cl);
  if (regs.ah === RENAME) renameAll(dos, matches);
  else removeAll(dos, matches, (regs.cl & FileAttribute.ReadOnly) !== 0);
}

export const networkServices: ServiceTable<Dos> = {
  0x5d: byAl({
    0x00: callIndirectly,
    0x01: function commitAll(dos): void {
      dos.chargeForPath();
      for (let number = 0; number < NO_FILE; number++) commitFile(dos.fileTable.at(number));
    },
    0x02: function closeByName(dos): void {
      const { ds, dx } = parametersOf(dos);
      const { entry } = locateAt(dos, linear(ds, dx));
      dos.fileTable.discardAll((file) => file instanceof DiskFile && file.entry === entry);
    },
    0x04: function closeByProcess(dos): void {
      const { process } = parametersOf(dos);
      dos.fileTable.discardAll((file, owner) => file instanceof DiskFile && owner === process);
    },
    0x06: ({ regs }) => regs.load({ ds: DOS_SEGMENT, si: Table.Swappable, cx: SWAPPABLE_SIZE, dx: SWAPPABLE_SIZE }),
    0x0a: function setExtendedError(dos): void {
      const { ax, bx, cx } = parametersOf(dos);
      assign(dos.state, { error: ax, errorAction: bx, errorClass: bx >> 8, errorLocus: cx >> 8 });
    },
    0x0b: function listSwappableAreas(dos): void {
      if (!isDos4(dos)) throw new DosError(Errno.InvalidFunction);
      const list = new SwappableList(dos.memory, linear(DOS_SEGMENT, Table.SwappableList));
      assign(list, { count: 1, area: tablePointer(Table.Swappable), size: SWAP_ALWAYS | SWAPPABLE_SIZE });
      dos.regs.load({ ds: DOS_SEGMENT, si: Table.SwappableList });
    },
  }),
  0x5e: byAl({
    0x00: function getMachineName(dos): void {
      const { name, number, isSet } = machineNameOf(dos);
      dos.memory.writeText(dos.regs.dsDx, `${isSet ? name : ' '.repeat(NAME_LENGTH)}\0`);
      dos.regs.cx = (isSet << 8) | number;
    },
    0x01: function setMachineName(dos): void {
      const name = dos.memory.readTerminated(dos.regs.dsDx, NAME_LENGTH);
      assign(machineNameOf(dos), { name, number: dos.regs.cl, isSet: 1 });
    },
  }),
  0x5f: function redirect(): void {
    throw new DosError(Errno.InvalidFunction);
  },
};
