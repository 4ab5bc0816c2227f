/**
 * INT 2Fh/12xxh, by AL: the kernel's own subroutines, for APPEND, SHARE, NLSFUNC and programs that imitate them. Those
 * that work on disk buffers or on a call in progress are missing. Some take an argument that was pushed before the INT.
 */
import type { Routine, ServiceTable } from '../../bios/services.js';
import { Flag } from '../../core/cpu/flags.js';
import { packTime } from '../calendar.js';
import type { Dos } from '../dos.js';
import { Errno } from '../errors.js';
import { DeviceHeader } from '../files/device-chain.js';
import { driveIndex } from '../files/volume.js';
import { DOS_SEGMENT, Table, tablePointer } from '../layout.js';
import { toBytes } from '../text.js';
import { accessMessageTable } from './message-tables.js';

const ARGUMENT_AT = 6;
const MAX_STRING = 0xffff;
const SLASH = 0x2f;
const BACKSLASH = 0x5c;

function argumentOf({ services }: Dos): number {
  return services.stackWord(ARGUMENT_AT);
}

function stringAt({ memory, cpu }: Dos, address: number): string {
  const text = memory.readTerminated(address, MAX_STRING);
  cpu.charge(text.length);
  return text;
}

/** In capitals, with backslashes. */
function pathTextAt(dos: Dos, address: number): string {
  return dos.codepage.toUpper(stringAt(dos, address)).replaceAll('/', '\\');
}

/** Sets carry if there is no pointer. Returns whether there is one. */
function report({ regs, cpu }: Dos, pointer: number | undefined, segment: 'ds' | 'es'): boolean {
  cpu.flags.carry = Number(pointer === undefined);
  if (pointer !== undefined) regs.load({ [segment]: pointer >>> 16, [segment === 'ds' ? 'si' : 'di']: pointer });
  return pointer !== undefined;
}

/** Makes an INT 21h call that no hook hears of. */
function* callDos({ regs, cpu, services }: Dos, ax: number): Routine {
  const { flags, leftFlags: _, ...registers } = yield* services.callAsInterrupt(services.defaultVectors[0x21], { ax });
  regs.load(registers);
  cpu.flags.assign(Flag.Carry, flags);
}

export const internalServices: ServiceTable<Dos> = {
  0x02: function getVectorAddress(dos): void {
    dos.regs.load({ es: 0, bx: 4 * (argumentOf(dos) & 0xff) });
  },
  0x03: ({ regs }) => regs.load({ ds: DOS_SEGMENT }),
  0x04: function normaliseSeparator(dos): void {
    const character = argumentOf(dos) & 0xff;
    dos.regs.al = character === SLASH ? BACKSLASH : character;
    dos.cpu.flags.set(Flag.Zero, dos.regs.al === BACKSLASH);
  },
  0x05: function* writeCharacter(dos): Routine {
    const { services } = dos;
    yield* services.callAsInterrupt(services.defaultVectors[0x21], { ax: 0x0200, dx: argumentOf(dos) });
  },
  0x08: function dropReference({ regs, memory }): void {
    regs.ax = memory.read16(regs.esDi);
    memory.write16(regs.esDi, regs.ax - 1 || 0xffff);
  },
  0x0d: function getDateAndTime({ regs, calendar }): void {
    const now = packTime(calendar.now);
    regs.load({ ax: now >>> 16, dx: now });
  },
  0x11: function copyPath(dos): void {
    const { regs } = dos;
    const text = `${pathTextAt(dos, regs.dsSi)}\0`;
    dos.memory.writeText(regs.esDi, text);
    regs.load({ si: regs.si + text.length, di: regs.di + text.length });
  },
  0x12: (dos) => dos.regs.load({ cx: stringAt(dos, dos.regs.esDi).length + 1 }),
  0x13: function capitalise(dos): void {
    [dos.regs.al] = toBytes(dos.codepage.toUpper(String.fromCharCode(argumentOf(dos) & 0xff)));
  },
  0x14: function comparePointers({ regs, cpu }): void {
    cpu.flags.set(Flag.Zero, regs.ds === regs.es && regs.si === regs.di);
  },
  0x16: function getFileEntry(dos): void {
    report(dos, dos.fileTable.pointerTo(dos.regs.bx), 'es');
  },
  0x17: function getDriveEntry(dos): void {
    const index = argumentOf(dos) & 0xff;
    report(dos, index < dos.lists.lastDrive ? dos.paths.pointerTo(index) : undefined, 'ds');
  },
  0x19: function checkDrive(dos): void {
    const drive = dos.paths.findDrive(argumentOf(dos) & 0xff);
    dos.cpu.flags.carry = Number(drive === undefined);
    dos.regs.al = drive?.index ?? Errno.InvalidDrive;
  },
  0x1a: function takeDriveLetter({ regs, memory }): void {
    const text = memory.readTerminated(regs.dsSi, 2);
    regs.al = text[1] === ':' ? driveIndex(text) + 1 || 0xff : 0;
    if (text[1] === ':') regs.si += 2;
  },
  0x1b: function getFebruary({ regs }): void {
    regs.al = regs.cl % 4 === 0 ? 29 : 28;
  },
  0x1c: function sumBytes({ regs, memory, cpu }): void {
    cpu.charge(regs.cx);
    const sum = memory.readBytes(regs.dsSi, regs.cx).reduce((total, value) => total + value, regs.dx);
    regs.load({ dx: sum, si: regs.si + regs.cx, cx: 0 });
  },
  0x1e: function comparePaths(dos): void {
    dos.cpu.flags.set(Flag.Zero, pathTextAt(dos, dos.regs.dsSi) === pathTextAt(dos, dos.regs.esDi));
  },
  0x20: function getHandleEntry(dos): void {
    const { regs, psp } = dos;
    if (!report(dos, regs.bx < psp.handleCount ? psp.handleTable + regs.bx : undefined, 'es'))
      regs.al = Errno.InvalidHandle;
  },
  0x21: (dos) => callDos(dos, 0x6000),
  0x24: function delay(): void {},
  0x25: (dos) => dos.regs.load({ cx: stringAt(dos, dos.regs.dsSi).length + 1 }),
  0x26: (dos) => callDos(dos, 0x3d00 | dos.regs.cl),
  0x27: (dos) => callDos(dos, 0x3e00),
  0x28: (dos) => callDos(dos, 0x4200 | (dos.regs.bp & 0xff)),
  0x29: (dos) => callDos(dos, 0x3f00),
  0x2b: (dos) => callDos(dos, 0x4400 | (dos.regs.bp & 0xff)),
  0x2c: function getDeviceChain({ regs, memory }): void {
    const { next } = DeviceHeader.at(memory, tablePointer(Table.NulDevice));
    regs.load({ bx: next >>> 16, ax: next });
  },
  0x2d: ({ regs, state }) => regs.load({ ax: state.error }),
  0x2e: accessMessageTable,
  0x2f: function pretendVersion({ regs, psp, options }): void {
    psp.version = regs.dx || options.version;
  },
};
