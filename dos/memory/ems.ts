/** INT 67h: the functions of LIM EMS 4.0. Those meant for operating systems are refused, and there is no VCPI. */
import type { Bios } from '../../bios/bios.js';
import { ascii } from '../../bios/rom.js';
import type { Outcome, Routine, ServiceTable } from '../../bios/services.js';
import type { Registers } from '../../core/cpu/registers.js';
import { farToLinear, linear, littleEndian, type Memory } from '../../core/memory.js';
import { moveRegion } from './ems-move.js';
import {
  EmsError,
  EmsStatus,
  ExpandedMemory,
  FRAME_PAGES,
  FRAME_SEGMENT,
  MAX_HANDLES,
  NO_NAME,
  PAGE_SIZE,
} from './expanded-memory.js';

const PAGE_PARAGRAPHS = PAGE_SIZE / 16;

interface Call {
  readonly bios: Bios;
  readonly regs: Registers;
  readonly memory: Memory;
  readonly ems: ExpandedMemory;
}

function readWords(memory: Memory, address: number, count: number): number[] {
  return Array.from({ length: count }, (_, i) => memory.read16(address + 2 * i));
}

function writeWords(memory: Memory, address: number, words: readonly number[]): void {
  memory.writeBytes(
    address,
    words.flatMap((value) => littleEndian(value, 2)),
  );
}

function byAl(...subfunctions: ((call: Call) => void)[]): (call: Call) => void {
  return (call) => {
    if (call.regs.al >= subfunctions.length) throw new EmsError(EmsStatus.UnknownSubfunction);
    subfunctions[call.regs.al](call);
  };
}

function refuse(status: EmsStatus): () => never {
  return () => {
    throw new EmsError(status);
  };
}

function physicalPageAt(segment: number): number {
  const physical = (segment - FRAME_SEGMENT) / PAGE_PARAGRAPHS;
  if (!Number.isInteger(physical) || physical < 0 || physical >= FRAME_PAGES)
    throw new EmsError(EmsStatus.BadPhysicalPage);
  return physical;
}

function restoreMap({ ems }: Call, map: readonly number[]): void {
  for (const [physical, page] of map.entries()) ems.mapPage(page, physical);
}

function getMap({ regs, memory, ems }: Call): void {
  writeWords(memory, regs.esDi, ems.map);
}

function setMap(call: Call): void {
  restoreMap(call, readWords(call.memory, call.regs.dsSi, FRAME_PAGES));
}

/** Maps pairs of a logical page and a physical one, which AL says is a number or a segment. */
function mapList({ regs, memory, ems }: Call, address: number, count: number): void {
  const handle = ems.handle(regs.dx);
  if (regs.al > 1) throw new EmsError(EmsStatus.UnknownSubfunction);
  if (count > FRAME_PAGES) throw new EmsError(EmsStatus.BadPhysicalPage);
  for (let i = 0; i < count; i++) {
    const [logical, physical] = readWords(memory, address + 4 * i, 2);
    ems.mapLogical(handle, logical, regs.al === 1 ? physicalPageAt(physical) : physical);
  }
}

/** The lists of 55h and 56h are a count in a byte, and a far pointer. */
function mapCountedList(call: Call, at: number): void {
  const address = call.regs.dsSi + at;
  mapList(call, farToLinear(call.memory.read32(address + 1)), call.memory.read8(address));
}

function* mapAndCall(call: Call): Routine {
  const { regs, memory, bios } = call;
  const { ax, dx, ds, si } = regs;
  const { flags, leftFlags, ...results } = yield* bios.services.callFar(memory.read32(regs.dsSi), {});
  regs.load({ ax, dx, ds, si });
  report(call, () => mapCountedList(call, 9));
  regs.load({ ...results, ax: regs.ax });
}

function allocate({ regs, ems }: Call): void {
  regs.dx = ems.allocate(regs.bx);
}

function countPages({ regs, ems }: Call): void {
  regs.load({ bx: ems.free.length, dx: ems.total });
}

function handleNamed({ regs, memory, ems }: Call): number | undefined {
  const name = memory.readText(regs.dsSi, 8);
  return name === NO_NAME ? undefined : [...ems.handles].find(([, handle]) => handle.name === name)?.[0];
}

const emsServices: ServiceTable<Call> = {
  0x40: function getStatus(): void {},
  0x41: ({ regs }) => regs.load({ bx: FRAME_SEGMENT }),
  0x42: countPages,
  0x43: (call) => (call.regs.bx === 0 ? refuse(EmsStatus.ZeroPages)() : allocate(call)),
  0x44: ({ regs, ems }) => ems.mapLogical(ems.handle(regs.dx), regs.bx, regs.al),
  0x45: function release({ regs, ems }): void {
    const handle = ems.handle(regs.dx);
    if (handle.savedMap) throw new EmsError(EmsStatus.MapStillSaved);
    ems.resize(handle, 0);
    handle.name = NO_NAME;
    if (regs.dx !== 0) ems.handles.delete(regs.dx);
  },
  0x46: ({ regs }) => regs.load({ ax: 0x40 }),
  0x47: function saveMap({ regs, ems }): void {
    const handle = ems.handle(regs.dx);
    if (handle.savedMap) throw new EmsError(EmsStatus.MapAlreadySaved);
    handle.savedMap = [...ems.map];
  },
  0x48: function restoreSavedMap(call): void {
    const handle = call.ems.handle(call.regs.dx);
    restoreMap(call, handle.savedMap ?? refuse(EmsStatus.NoSavedMap)());
    handle.savedMap = undefined;
  },
  0x4b: ({ regs, ems }) => regs.load({ bx: ems.handles.size }),
  0x4c: ({ regs, ems }) => regs.load({ bx: ems.handle(regs.dx).pages.length }),
  0x4d: function listHandles({ regs, memory, ems }): void {
    writeWords(
      memory,
      regs.esDi,
      [...ems.handles].flatMap(([number, { pages }]) => [number, pages.length]),
    );
    regs.bx = ems.handles.size;
  },
  0x4e: byAl(
    getMap,
    setMap,
    function swapMap(call): void {
      const map = readWords(call.memory, call.regs.dsSi, FRAME_PAGES);
      getMap(call);
      restoreMap(call, map);
    },
    ({ regs }) => regs.load({ ax: 2 * FRAME_PAGES }),
  ),
  0x4f: byAl(
    function getPartialMap({ regs, memory, ems }): void {
      const count = memory.read16(regs.dsSi);
      if (count > FRAME_PAGES) throw new EmsError(EmsStatus.BadPhysicalPage);
      const parts = readWords(memory, regs.dsSi + 2, count).map(physicalPageAt);
      writeWords(memory, regs.esDi, [count, ...parts.flatMap((physical) => [physical, ems.map[physical]])]);
    },
    function setPartialMap({ regs, memory, ems }): void {
      const count = memory.read16(regs.dsSi);
      if (count > FRAME_PAGES) throw new EmsError(EmsStatus.CorruptMap);
      for (let i = 0; i < count; i++) {
        const [physical, page] = readWords(memory, regs.dsSi + 2 + 4 * i, 2);
        if (physical >= FRAME_PAGES) throw new EmsError(EmsStatus.CorruptMap);
        ems.mapPage(page, physical);
      }
    },
    ({ regs }) => regs.load({ ax: 2 + 4 * regs.bl }),
  ),
  0x50: (call) => mapList(call, call.regs.dsSi, call.regs.cx),
  0x51: function reallocate({ regs, ems }): void {
    const handle = ems.handle(regs.dx);
    const wanted = regs.bx;
    // A refusal leaves the present size in BX.
    regs.bx = handle.pages.length;
    ems.resize(handle, wanted);
    regs.bx = wanted;
  },
  // Every handle is volatile.
  0x52: byAl(
    ({ regs, ems }) => regs.load({ ax: ems.handle(regs.dx) && 0 }),
    function setAttribute({ regs, ems }): void {
      ems.handle(regs.dx);
      if (regs.bl > 0) throw new EmsError(regs.bl === 1 ? EmsStatus.Unsupported : EmsStatus.BadAttribute);
    },
    ({ regs }) => regs.load({ ax: 0 }),
  ),
  0x53: byAl(
    ({ regs, memory, ems }) => memory.writeText(regs.esDi, ems.handle(regs.dx).name),
    function setName(call): void {
      const { regs, memory, ems } = call;
      if ((handleNamed(call) ?? regs.dx) !== regs.dx) throw new EmsError(EmsStatus.BadName);
      ems.handle(regs.dx).name = memory.readText(regs.dsSi, 8);
    },
  ),
  0x54: byAl(
    function listNames({ regs, memory, ems }): void {
      memory.writeBytes(
        regs.esDi,
        [...ems.handles].flatMap(([number, { name }]) => [...littleEndian(number, 2), ...ascii(name)]),
      );
      regs.al = ems.handles.size;
    },
    function findName(call): void {
      if (call.memory.readText(call.regs.dsSi, 8) === NO_NAME) throw new EmsError(EmsStatus.BadName);
      call.regs.dx = handleNamed(call) ?? refuse(EmsStatus.NameNotFound)();
    },
    ({ regs }) => regs.load({ bx: MAX_HANDLES }),
  ),
  0x55: function mapAndJump(call): void {
    const { regs, memory } = call;
    const target = memory.read32(regs.dsSi);
    mapCountedList(call, 4);
    memory.write32(linear(regs.ss, regs.sp), target);
  },
  0x56: (call) => {
    if (call.regs.al === 2) return call.regs.load({ bx: 4 });
    mapCountedList(call, 4);
    return mapAndCall(call);
  },
  0x57: function move({ bios, regs, memory, ems }): void {
    if (regs.al > 1) throw new EmsError(EmsStatus.UnknownSubfunction);
    bios.cpu.charge(moveRegion(ems, memory, regs.dsSi, regs.al === 1) >> 2);
  },
  0x58: byAl(
    function listFrame({ regs, memory, ems }): void {
      writeWords(
        memory,
        regs.esDi,
        ems.map.flatMap((_, physical) => [FRAME_SEGMENT + physical * PAGE_PARAGRAPHS, physical]),
      );
      regs.cx = FRAME_PAGES;
    },
    ({ regs }) => regs.load({ cx: FRAME_PAGES }),
  ),
  0x59: byAl(
    ({ regs, memory }) => writeWords(memory, regs.esDi, [PAGE_PARAGRAPHS, 0, 2 * FRAME_PAGES, 0, 0]),
    countPages,
  ),
  0x5a: byAl(allocate, allocate),
  0x5b: refuse(EmsStatus.AccessDenied),
  0x5c: function prepareForRestart(): void {},
  0x5d: refuse(EmsStatus.AccessDenied),
};

/** Leaves the status in AH. */
function report({ regs }: Call, action: () => Outcome): Outcome {
  try {
    const outcome = action();
    regs.ah = 0;
    return outcome;
  } catch (error) {
    if (!(error instanceof EmsError)) throw error;
    regs.ah = error.status;
  }
}

/** `size` is in KB. */
export function emsService(bios: Bios, size: number): () => Outcome {
  const { regs, memory } = bios;
  const call = { bios, regs, memory, ems: new ExpandedMemory(memory, Math.floor((1024 * size) / PAGE_SIZE)) };
  return () => report(call, () => (emsServices[regs.ah] ?? refuse(EmsStatus.UnknownFunction))(call));
}
