/** INT 67h/57h: moving and exchanging regions of conventional and expanded memory. */
import { byte, struct, word } from '../../bios/struct.js';
import { MEGABYTE } from '../../core/layout.js';
import { linear, type Memory } from '../../core/memory.js';
import { EmsError, type EmsHandle, EmsStatus, type ExpandedMemory, PAGE_SIZE } from './expanded-memory.js';

class RegionFields extends struct({ isExpanded: byte(0), handle: word(1), offset: word(3), pageOrSegment: word(5) }) {}

/** In conventional memory if there is no handle. */
interface Region {
  readonly handle?: EmsHandle;
  readonly start: number;
}

function readRegion(
  ems: ExpandedMemory,
  { isExpanded, handle, offset, pageOrSegment }: RegionFields,
  length: number,
): Region {
  if (isExpanded > 1) throw new EmsError(EmsStatus.BadMemoryType);
  if (!isExpanded) {
    if (linear(pageOrSegment, offset) + length > MEGABYTE) throw new EmsError(EmsStatus.WrapsAround);
    return { start: linear(pageOrSegment, offset) };
  }
  const region = { handle: ems.handle(handle), start: pageOrSegment * PAGE_SIZE + offset };
  const { pages } = region.handle;
  if (offset >= PAGE_SIZE) throw new EmsError(EmsStatus.BadOffset);
  if (pageOrSegment >= pages.length) throw new EmsError(EmsStatus.BadLogicalPage);
  if (region.start + length > pages.length * PAGE_SIZE) throw new EmsError(EmsStatus.RegionTooLong);
  return region;
}

/** Returns the length moved. */
export function moveRegion(ems: ExpandedMemory, memory: Memory, request: number, exchanges: boolean): number {
  const length = memory.read32(request);
  if (length > MEGABYTE) throw new EmsError(EmsStatus.OverOneMegabyte);
  const [source, target] = [4, 11].map((at) => readRegion(ems, new RegionFields(memory, request + at), length));
  const overlaps = source.handle === target.handle && Math.abs(source.start - target.start) < length;
  if (overlaps && exchanges) throw new EmsError(EmsStatus.ExchangeOverlaps);

  function read({ handle, start }: Region): Uint8Array {
    if (handle === undefined) return memory.readBytes(start, length).slice();
    const data = new Uint8Array(length);
    ems.visit(handle, start, length, (bytes, at) => data.set(bytes, at));
    return data;
  }
  function write({ handle, start }: Region, data: Uint8Array): void {
    if (handle === undefined) memory.writeBytes(start, data);
    else ems.visit(handle, start, length, (bytes, at) => bytes.set(data.subarray(at, at + bytes.length)));
  }

  const data = read(source);
  if (exchanges) write(source, read(target));
  write(target, data);
  if (overlaps && source.handle) throw new EmsError(EmsStatus.MovedOverlapping);
  return length;
}
