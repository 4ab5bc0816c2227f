/** INT 31h/05xxh to 08xxh. Nothing is ever swapped out, so locking and discarding have nothing to do. */
import { Generation } from '../../core/cpu/models.js';
import { Page } from '../../core/cpu/paging.js';
import { MEGABYTE, Reg, Seg } from '../../core/layout.js';
import { type Block, isCommitted, SPARSE } from './blocks.js';
import { type Call, getPair, getPointer, reload, type Service, type Services, setPair } from './call.js';
import type { Client } from './client.js';
import { viewOf } from './client-memory.js';
import { Failure, Refusal } from './errors.js';
import { Entry, type Range } from './pages.js';

/** A page's attributes, as 0506h and 0507h have them. */
const enum PageBits {
  Uncommitted = 0,
  Committed = 1,
  Mapped = 2,
  Unchanged = 3,
  Type = 7,
  Writable = 0x08,
  HasUsage = 0x10,
  /** Accessed and dirty, as in a page table. */
  Usage = 0x60,
}

const enum Option {
  Commit = 1,
  UpdateDescriptors = 2,
}
const UNKNOWN = 0xffffffff;

function register({ cpu }: Call, reg: Reg): number {
  return cpu.state[reg] >>> 0;
}

function writeInfo(call: Call, size: number, values: readonly number[], filler: number): void {
  const bytes = new Uint8Array(size).fill(filler);
  for (const [i, value] of values.entries()) viewOf(bytes).setUint32(4 * i, value, true);
  call.clientMemory.write(getPointer(call, Seg.ES, Reg.DI), bytes);
}

function bytesOf(blocks: readonly Range[]): number {
  return blocks.reduce((sum, { size }) => sum + size, 0);
}

/** Notes whether the client got the memory that it wanted, for a hint if it then gives up. Some only feel their way. */
function wanting(size: (call: Call) => number, service: Service): Service {
  return (call) => {
    const { dpmi } = call;
    const bytes = size(call);
    try {
      service(call);
      if (bytes >= dpmi.refused / 4) dpmi.refused = 0;
    } catch (error) {
      if (error instanceof Refusal && error.code === Failure.NoPhysicalMemory) dpmi.refused = bytes;
      throw error;
    }
  };
}

const bxCx = (call: Call): number => getPair(call, 'bx', 'cx');
const ecx = (call: Call): number => register(call, Reg.CX);

function giveBlock(call: Call, { address, handle }: Block<Client>): void {
  setPair(call, 'bx', 'cx', address);
  setPair(call, 'si', 'di', handle);
}

function giveLinearBlock({ cpu }: Call, { address, handle }: Block<Client>): void {
  cpu.state[Reg.BX] = address;
  cpu.state[Reg.SI] = handle;
}

function resizeLinearBlock(call: Call): void {
  const { blocks, descriptors, clientMemory, regs } = call;
  if (!call.cpu.isAtLeast(Generation.I386)) throw new Refusal(Failure.Unsupported);
  const block = blocks.get(register(call, Reg.SI));
  const count = regs.dx & Option.UpdateDescriptors ? regs.di : 0;
  const list = viewOf(clientMemory.read({ selector: regs.es, offset: register(call, Reg.BX) }, 2 * count));
  const resized = blocks.resize(block, register(call, Reg.CX), (regs.dx & Option.Commit) !== 0);
  const selectors = Array.from({ length: count }, (_, i) => list.getUint16(2 * i, true)).filter((each) =>
    descriptors.ownerOf(each),
  );
  for (const selector of selectors) {
    const segment = descriptors.at(selector);
    const distance = segment.base - block.address;
    if (distance >= 0 && distance < block.size) segment.base = resized.address + distance;
  }
  giveLinearBlock(call, resized);
  for (const selector of selectors) reload(call, selector);
}

/** ECX pages from offset EBX of the block whose handle is in ESI. */
function namedPages(call: Call): Range {
  const block = call.blocks.get(register(call, Reg.SI));
  const offset = register(call, Reg.BX) - (register(call, Reg.BX) % Page.Size);
  const size = Page.Size * register(call, Reg.CX);
  if (offset + size > block.size) throw new Refusal(Failure.BadAddress);
  return { address: block.address + offset, size };
}

function getPageAttributes(call: Call): void {
  const range = namedPages(call);
  const words = Uint16Array.from(call.blocks.pagesOf(range), (page) => {
    const entry = call.pages.entryOf(page);
    if (!(entry & Entry.Present)) return PageBits.Uncommitted;
    const type = isCommitted(entry) ? PageBits.Committed : PageBits.Mapped;
    return type | (entry & Entry.Writable ? PageBits.Writable : 0) | PageBits.HasUsage | (entry & PageBits.Usage);
  });
  call.clientMemory.write({ selector: call.regs.es, offset: register(call, Reg.DX) }, new Uint8Array(words.buffer));
}

function setPage({ blocks, pages }: Call, page: number, word: number): void {
  const entry = pages.entryOf(page);
  const type = word & PageBits.Type;
  const usage = word & PageBits.HasUsage ? word : entry & Entry.Present ? entry : PageBits.Usage;
  const bits = Entry.Present | Entry.User | (word & PageBits.Writable ? Entry.Writable : 0) | (usage & PageBits.Usage);
  if (type === PageBits.Uncommitted) blocks.decommit(page);
  else if (type === PageBits.Committed) blocks.commit(page, bits);
  else if (type !== PageBits.Unchanged) throw new Refusal(Failure.BadValue);
  else if (entry & Entry.Present) pages.setEntry(page, (entry & ~Entry.Ordinary) | bits);
  else throw new Refusal(Failure.WrongState);
}

/** If it fails, ECX is the number of pages that were set. */
function setPageAttributes(call: Call): void {
  const { cpu, blocks, clientMemory, regs } = call;
  const range = namedPages(call);
  const block = blocks.get(register(call, Reg.SI));
  const count = range.size / Page.Size;
  const words = viewOf(clientMemory.read({ selector: regs.es, offset: register(call, Reg.DX) }, 2 * count));
  cpu.state[Reg.CX] = 0;
  // DJGPP's start-up asks for this to catch null pointers, and does without. It is not worth paging every such program.
  const isNullGuard = !block.isLinear && range.address === block.address && count === 1;
  if (isNullGuard && (words.getUint16(0, true) & PageBits.Type) === PageBits.Uncommitted)
    throw new Refusal(Failure.Unsupported);
  for (const page of blocks.pagesOf(range)) {
    setPage(call, page, words.getUint16(2 * cpu.state[Reg.CX], true));
    cpu.state[Reg.CX]++;
  }
}

/** Shows the physical memory at EDX in a block. */
function mapPages(call: Call, end: number): void {
  const range = namedPages(call);
  const start = register(call, Reg.DX);
  if ((start | register(call, Reg.BX)) & Page.OffsetMask || start + range.size > end)
    throw new Refusal(Failure.BadAddress);
  showPhysical(call, range, start);
}

function showPhysical({ blocks }: Call, range: Range, start: number): void {
  for (const page of blocks.pagesOf(range))
    blocks.decommit(page, (start + page - range.address) | Entry.Ordinary | Entry.Mapped);
}

/** RAM is at its own address already. */
function mapPhysicalAddress(call: Call): void {
  const { blocks, client, cpu } = call;
  const [address, size] = [getPair(call, 'bx', 'cx'), getPair(call, 'si', 'di')];
  if (size === 0 || address + size > 2 ** 32) throw new Refusal(Failure.BadValue);
  if (address + size <= cpu.mmu.paging.end) return;
  const offset = address % Page.Size;
  const block = blocks.allocate(client, offset + size, { commits: false });
  try {
    showPhysical(call, block, address - offset);
  } catch (error) {
    blocks.free(block);
    throw error;
  }
  client.mappings.set(block.address + offset, block.handle);
  setPair(call, 'bx', 'cx', block.address + offset);
}

function unmapPhysicalAddress(call: Call): void {
  const { blocks, client, cpu } = call;
  const address = getPair(call, 'bx', 'cx');
  const handle = client.mappings.get(address);
  if (handle === undefined && address >= cpu.memory.size) throw new Refusal(Failure.BadAddress);
  client.mappings.delete(address);
  if (handle !== undefined) blocks.free(blocks.get(handle));
}

function nothing(): void {}

export const memoryServices: Services = {
  0x0500: function getFreeMemory(call): void {
    const { blocks, pages, cpu } = call;
    const { largest } = blocks;
    const [most, free, total] = [largest, pages.free, cpu.memory.size - MEGABYTE].map((bytes) =>
      Math.floor(bytes / Page.Size),
    );
    writeInfo(call, 0x30, [largest, most, most, total, free, free, total, free, UNKNOWN], 0xff);
  },
  0x0501: wanting(bxCx, function allocateBlock(call): void {
    giveBlock(call, call.blocks.allocate(call.client, getPair(call, 'bx', 'cx')));
  }),
  0x0502: function freeBlock(call): void {
    call.blocks.free(call.blocks.get(getPair(call, 'si', 'di')));
  },
  0x0503: wanting(bxCx, function resizeBlock(call): void {
    giveBlock(call, call.blocks.resize(call.blocks.get(getPair(call, 'si', 'di')), getPair(call, 'bx', 'cx')));
  }),
  0x0504: wanting(ecx, function allocateLinearBlock(call): void {
    if (!call.cpu.isAtLeast(Generation.I386)) throw new Refusal(Failure.Unsupported);
    const options = { address: register(call, Reg.BX), commits: (call.regs.dx & Option.Commit) !== 0, isLinear: true };
    giveLinearBlock(call, call.blocks.allocate(call.client, register(call, Reg.CX), options));
  }),
  0x0505: wanting(ecx, resizeLinearBlock),
  0x0506: getPageAttributes,
  0x0507: wanting((call) => Page.Size * ecx(call), setPageAttributes),
  0x0508: (call) => mapPages(call, 2 ** 32),
  0x0509: (call) => mapPages(call, MEGABYTE),
  0x050a: function getBlockSize(call): void {
    const { address, size } = call.blocks.get(getPair(call, 'si', 'di'));
    setPair(call, 'bx', 'cx', address);
    setPair(call, 'si', 'di', size);
  },
  0x050b: function getMemoryInformation(call): void {
    const { blocks, pages, client, cpu } = call;
    const { free } = pages;
    const used = cpu.memory.size - MEGABYTE - free;
    const own = bytesOf(blocks.all.filter(({ owner }) => owner === client));
    const highest = SPARSE.address + SPARSE.size - 1;
    writeInfo(
      call,
      0x80,
      [used, used, free, used, free, own, free, 0, own + free, highest, blocks.largest, Page.Size, Page.Size],
      0,
    );
  },
  0x0600: nothing,
  0x0601: nothing,
  0x0602: nothing,
  0x0603: nothing,
  0x0604: (call) => setPair(call, 'bx', 'cx', Page.Size),
  0x0702: nothing,
  0x0703: nothing,
  0x0800: mapPhysicalAddress,
  0x0801: unmapPhysicalAddress,
};
