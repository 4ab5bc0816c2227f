/**
 * INT 21h in protected mode, with selectors for segments and offsets of the client's size. The specification asks only
 * for 4Ch, but Windows does the rest, and clients such as HX's loader count on it.
 */

import { Reg, Seg } from '../../core/layout.js';
import { farPointer, linear } from '../../core/memory.js';
import { type Call, getOffset, getPointer, reflect, type Service, setOffset, setPointer } from './call.js';
import { advance } from './client-memory.js';
import type { Pointer } from './descriptors.js';
import { processCalls } from './dos-processes.js';
import { DOS_VECTOR } from './dos-vector.js';
import { getHandler, setHandler } from './interrupts.js';
import { BUFFER_SEGMENT, BUFFER_SIZE } from './low-memory.js';
import type { Task } from './switcher.js';
import { type Argument, at, choosing, returning, TEXT, translate, translator } from './translation.js';

const [dsDx, dsSi, esDi] = [at(Seg.DS, Reg.DX), at(Seg.DS, Reg.SI), at(Seg.ES, Reg.DI)];
/** For calls that report failure in the carry flag, and for the older ones. */
const passing = translator(DOS_VECTOR, true);
const passingAlways = translator(DOS_VECTOR, false);
const byAl = (table: Record<number, Service>): Service => choosing(DOS_VECTOR, 'al', table);

const enum Size {
  Country = 34,
  Fcb = 37,
  ExtendedFcb = 44,
  Found = 43,
  LongFound = 318,
  FileInformation = 52,
  FileTime = 8,
  SerialNumber = 25,
  ExtendedError = 22,
  Name = 128,
}
const DTA_AT = BUFFER_SIZE - 0x80;
const EXTENDED_FCB = 0xff;
const SET_COUNTRY = 0xffff;
const READ = 0x3f;

const firstByte = ({ clientMemory }: Call, pointer: Pointer): number => clientMemory.read(pointer, 1)[0];
const line = (call: Call, pointer: Pointer): number => firstByte(call, pointer) + 2;
const fcb = (call: Call, pointer: Pointer): number =>
  firstByte(call, pointer) === EXTENDED_FCB ? Size.ExtendedFcb : Size.Fcb;
const cx = ({ regs }: Call): number => regs.cx;

/** A name to parse has no one terminator, so this takes what there is of the segment. */
function parsed({ descriptors }: Call, { selector, offset }: Pointer): number {
  return Math.max(1, Math.min(Size.Name, descriptors.at(selector).limit - offset + 1));
}

const path = passing(dsDx(TEXT));
const twoPaths = passing(dsDx(TEXT), esDi(TEXT));
const readLine = passingAlways(dsDx(line, line));
const convertPath = passing(dsSi(TEXT), esDi(0, TEXT));
const getDirectory = passing(dsSi(0, TEXT));
const countryTable = passing(esDi(0, cx));

/** Reads or writes, a buffer at a time. */
function* transfer(call: Call): Task {
  const { cpu, regs, clientMemory } = call;
  const { memory, state } = cpu;
  const [ax, cxBefore, dx] = [regs.ax, state[Reg.CX], state[Reg.DX]];
  const reads = regs.ah === READ;
  const start = getPointer(call, Seg.DS, Reg.DX);
  const count = getOffset(call, Reg.CX);
  let done = 0;
  for (let isComplete = true; isComplete; ) {
    const size = Math.min(count - done, BUFFER_SIZE);
    const pointer = advance(start, done);
    // A client may ask for more than its segment holds, when it knows that the file is shorter.
    if (reads) clientMemory.checkWrite(pointer, Math.min(size, 1));
    else memory.writeBytes(linear(BUFFER_SEGMENT), clientMemory.read(pointer, size));
    regs.load({ ax, cx: size, dx: 0 });
    yield* reflect(call, DOS_VECTOR, [BUFFER_SEGMENT, BUFFER_SEGMENT, 0, 0]);
    [state[Reg.CX], state[Reg.DX]] = [cxBefore, dx];
    if (cpu.flags.carry) break;
    const moved = Math.min(regs.ax, size);
    regs.ax = ax;
    if (reads) clientMemory.write(pointer, memory.readBytes(linear(BUFFER_SEGMENT), moved).slice());
    done += moved;
    isComplete = moved === size && done < count;
  }
  setOffset(call, Reg.AX, cpu.flags.carry ? regs.ax : done);
}

/** A call that uses the DTA, of which DOS is shown a copy. */
function searching(size: number, ...list: Argument[]): Service {
  return function* (call): Task {
    const { cpu, client, clientMemory, kernel } = call;
    const address = linear(BUFFER_SEGMENT, DTA_AT);
    const { dta } = kernel.state;
    cpu.memory.writeBytes(address, clientMemory.read(client.dta, size));
    kernel.state.dta = farPointer(BUFFER_SEGMENT, DTA_AT);
    try {
      yield* translate(call, DOS_VECTOR, list, false);
    } finally {
      kernel.state.dta = dta;
    }
    clientMemory.write(client.dta, cpu.memory.readBytes(address, size).slice());
  };
}

function* getCountry(call: Call): Task {
  yield* translate(call, DOS_VECTOR, call.regs.dx === SET_COUNTRY ? [] : [dsDx(0, Size.Country)]);
}

const searchByFcb = searching(Size.Fcb + 3, dsDx(fcb, fcb));
const longNameCalls = byAl({
  ...Object.fromEntries([0x39, 0x3a, 0x3b, 0x41, 0x43].map((number) => [number, path])),
  0x47: getDirectory,
  0x4e: passing(dsDx(TEXT), esDi(0, Size.LongFound)),
  0x4f: passing(esDi(0, Size.LongFound)),
  0x56: twoPaths,
  0x60: convertPath,
  0x6c: passing(dsSi(TEXT)),
  0xa0: passing(dsDx(TEXT), esDi(0, cx)),
  0xa6: passing(dsDx(0, Size.FileInformation)),
  0xa7: (call) => (call.regs.bl === 0 ? passing(dsSi(Size.FileTime)) : passing(esDi(0, Size.FileTime)))(call),
  0xa8: (call) => passing(dsSi(TEXT), esDi(0, call.regs.dh === 0 ? 11 : TEXT))(call),
});

export const callDos = choosing(DOS_VECTOR, 'ah', {
  ...processCalls,
  ...Object.fromEntries([0x39, 0x3a, 0x3b, 0x3c, 0x3d, 0x41, 0x43, 0x5b].map((number) => [number, path])),
  ...Object.fromEntries([0x1b, 0x1c, 0x1f, 0x32].map((number) => [number, returning(DOS_VECTOR, Seg.DS, Reg.BX)])),
  0x09: passingAlways(dsDx(({ clientMemory }, pointer) => clientMemory.lengthOf(pointer, 0x24, BUFFER_SIZE))),
  0x0a: readLine,
  0x0c: byAl({ 0x0a: readLine }),
  0x11: searchByFcb,
  0x12: searchByFcb,
  0x13: passingAlways(dsDx(fcb)),
  0x1a: function setDta(call): void {
    call.client.dta = getPointer(call, Seg.DS, Reg.DX);
  },
  0x25: (call) => setHandler(call, call.regs.al, getPointer(call, Seg.DS, Reg.DX)),
  0x29: passingAlways(dsSi(parsed), esDi(0, 16)),
  0x2f: (call) => setPointer(call, Seg.ES, Reg.BX, call.client.dta),
  0x34: returning(DOS_VECTOR, Seg.ES, Reg.BX),
  0x35: (call) => setPointer(call, Seg.ES, Reg.BX, getHandler(call, call.regs.al)),
  0x38: getCountry,
  [READ]: transfer,
  0x40: transfer,
  0x44: byAl({
    0x02: passing(dsDx(0, cx)),
    0x03: passing(dsDx(cx)),
    0x04: passing(dsDx(0, cx)),
    0x05: passing(dsDx(cx)),
  }),
  0x47: getDirectory,
  0x4e: searching(Size.Found, dsDx(TEXT)),
  0x4f: searching(Size.Found),
  0x52: returning(DOS_VECTOR, Seg.ES, Reg.BX),
  0x56: twoPaths,
  0x5a: passing(dsDx(TEXT, TEXT)),
  0x5d: byAl({ 0x06: returning(DOS_VECTOR, Seg.DS, Reg.SI), 0x0a: passing(dsDx(Size.ExtendedError)) }),
  0x5e: byAl({ 0x00: passing(dsDx(0, TEXT)) }),
  0x60: convertPath,
  0x63: byAl({ 0x00: returning(DOS_VECTOR, Seg.DS, Reg.SI) }),
  0x65: byAl({
    ...Object.fromEntries([1, 2, 3, 4, 5, 6, 7].map((number) => [number, countryTable])),
    0x21: passing(dsDx(cx, cx)),
    0x22: passing(dsDx(TEXT, TEXT)),
  }),
  0x69: passing(dsDx(0, Size.SerialNumber)),
  0x6c: passing(dsSi(TEXT)),
  0x71: longNameCalls,
  0x73: byAl({ 0x02: countryTable, 0x03: passing(dsDx(TEXT), esDi(0, cx)) }),
});
