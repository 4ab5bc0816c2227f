/** Conventional memory by selector: INT 31h/01xxh, and INT 21h/48h to 4Ah in protected mode. */

import { Errno } from '../errors.js';
import { type Call, freeSelector, preserving, reflect, reload, type Services } from './call.js';
import type { DosBlock } from './client.js';
import { DESCRIPTOR_SIZE, Rights } from './descriptors.js';
import { DOS_VECTOR } from './dos-vector.js';
import { Failure, Refusal } from './errors.js';
import { segmentOf } from './lifecycle.js';
import type { Task } from './switcher.js';

const enum DosCall {
  Allocate = 0x48,
  Free = 0x49,
  Resize = 0x4a,
}
const TILE = 0x10000;

/** Returns AX. If DOS fails, so does this, with the size that there is room for in BX. */
function* askDos(call: Call, number: DosCall, segment: number, paragraphs: number): Task<number> {
  const { regs, cpu } = call;
  function* ask(): Task<number[]> {
    regs.ah = number;
    regs.bx = paragraphs;
    yield* reflect(call, DOS_VECTOR, [segment, segment, 0, 0]);
    return [cpu.flags.carry, regs.ax, regs.bx];
  }
  const [failed, ax, bx] = yield* preserving(call, ask());
  if (!failed) return ax;
  if (ax === Errno.NotEnoughMemory) regs.bx = bx;
  throw new Refusal(ax);
}

/** A 16-bit client has a descriptor for each 64 KB. */
function tilesFor({ client }: Call, paragraphs: number): number {
  return client.wordSize === 4 ? 1 : Math.max(1, Math.ceil((16 * paragraphs) / TILE));
}

function describe(call: Call, selector: number, segment: number, paragraphs: number): void {
  const tiles = tilesFor(call, paragraphs);
  for (let i = 0; i < tiles; i++) {
    const rest = Math.max(1, 16 * paragraphs - i * TILE);
    const tile = selector + i * DESCRIPTOR_SIZE;
    const descriptor = call.descriptors.at(tile);
    descriptor.base = 16 * segment + i * TILE;
    descriptor.limit = (i === 0 ? rest : Math.min(rest, TILE)) - 1;
    reload(call, tile);
  }
  call.client.dosBlocks.set(selector, { segment, tiles });
}

function freeTiles(call: Call, selector: number, from: number, to: number): void {
  for (let i = from; i < to; i++) freeSelector(call, selector + i * DESCRIPTOR_SIZE);
}

/** A client may also free or resize what it had before it entered protected mode, such as its environment. */
function blockAt(call: Call, selector: number): DosBlock {
  const segment = call.descriptors.ownerOf(selector) && segmentOf(call, selector);
  if (segment === undefined) throw new Refusal(Failure.BadSelector);
  return call.client.dosBlocks.get(selector) ?? { segment, tiles: 0 };
}

export function* allocateDosBlock(call: Call, paragraphs: number): Task<{ segment: number; selector: number }> {
  const segment = yield* askDos(call, DosCall.Allocate, 0, paragraphs);
  try {
    const selector = call.descriptors.allocate(call.client, tilesFor(call, paragraphs), Rights.Data);
    describe(call, selector, segment, paragraphs);
    return { segment, selector };
  } catch (error) {
    yield* askDos(call, DosCall.Free, segment, 0);
    throw error;
  }
}

export function* freeDosBlock(call: Call, selector: number): Task {
  const { segment, tiles } = blockAt(call, selector | 3);
  yield* askDos(call, DosCall.Free, segment, 0);
  freeTiles(call, selector | 3, 0, Math.max(1, tiles));
}

export function* resizeDosBlock(call: Call, given: number, paragraphs: number): Task {
  const { descriptors, client } = call;
  const selector = given | 3;
  const { segment, tiles } = blockAt(call, selector);
  const more = tiles === 0 ? 0 : tilesFor(call, paragraphs) - tiles;
  const next = selector + tiles * DESCRIPTOR_SIZE;
  if (more > 0 && !descriptors.areFree(next, more)) throw new Refusal(Failure.NoDescriptor);
  yield* askDos(call, DosCall.Resize, segment, paragraphs);
  if (tiles === 0) return;
  if (more > 0) descriptors.claim(client, next, more);
  freeTiles(call, selector, tiles + more, tiles);
  describe(call, selector, segment, paragraphs);
}

export const dosBlockServices: Services = {
  0x0100: function* allocate(call): Task {
    const { segment, selector } = yield* allocateDosBlock(call, call.regs.bx);
    call.regs.load({ ax: segment, dx: selector });
  },
  0x0101: (call) => freeDosBlock(call, call.regs.dx),
  0x0102: (call) => resizeDosBlock(call, call.regs.dx, call.regs.bx),
};
