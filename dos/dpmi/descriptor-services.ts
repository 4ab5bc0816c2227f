/** INT 31h/00xxh. */
import { Attribute, dplOf, LOCAL_SELECTOR } from '../../core/cpu/descriptors.js';
import { Generation } from '../../core/cpu/models.js';
import { Page } from '../../core/cpu/paging.js';
import { Reg, Seg } from '../../core/layout.js';
import {
  type Call,
  freeSelector,
  getPair,
  getPointer,
  reload,
  type Service,
  type Services,
  selectorForSegment,
  setPair,
} from './call.js';
import { DESCRIPTOR_SIZE, MAX_BYTE_LIMIT, Rights, type Segment } from './descriptors.js';
import { Failure, Refusal } from './errors.js';

const MUST_BE_CLEAR = 0x2000;
const MAX_BASE_286 = 0xffffff;

function defaultRights({ client }: Call): number {
  return Rights.Data | (client.wordSize === 4 ? Attribute.Big : 0);
}

/** A client may describe only code and data of its own ring. One that is not present may hold anything else it likes. */
function checkRights(attributes: number): number {
  const isPresent = (attributes & Attribute.Present) !== 0;
  if (dplOf(attributes) !== 3 || !(attributes & Attribute.Segment) || (isPresent && attributes & MUST_BE_CLEAR))
    throw new Refusal(Failure.BadValue);
  return attributes;
}

/** A service that changes the descriptor in BX. */
function changing(change: (segment: Segment, call: Call) => void): Service {
  return (call) => {
    change(call.descriptors.owned(call.regs.bx), call);
    reload(call, call.regs.bx);
  };
}

export const descriptorServices: Services = {
  0x0000: function allocateDescriptors(call): void {
    const { regs, descriptors, client } = call;
    if (regs.cx === 0) throw new Refusal(Failure.BadValue);
    regs.ax = descriptors.allocate(client, regs.cx, defaultRights(call));
  },
  0x0001: function freeDescriptor(call): void {
    const { regs, descriptors } = call;
    descriptors.owned(regs.bx);
    if ((regs.bx ^ regs.cs) >> 2 === 0 || (regs.bx ^ regs.ss) >> 2 === 0) throw new Refusal(Failure.BadSelector);
    freeSelector(call, regs.bx);
  },
  0x0002: function segmentToDescriptor(call): void {
    call.regs.ax = selectorForSegment(call, call.regs.bx);
  },
  0x0003: function getSelectorIncrement({ regs }): void {
    regs.ax = DESCRIPTOR_SIZE;
  },
  // These two lock and unlock a selector's memory, and are reserved.
  0x0004: () => {},
  0x0005: () => {},
  0x0006: function getBase(call): void {
    setPair(call, 'cx', 'dx', call.descriptors.visible(call.regs.bx).base);
  },
  0x0007: changing(function setBase(segment, { cpu, regs }): void {
    segment.base = cpu.isAtLeast(Generation.I386) ? regs.cxDx : regs.cxDx & MAX_BASE_286;
  }),
  0x0008: changing(function setLimit(segment, call): void {
    const limit = getPair(call, 'cx', 'dx');
    const isWholePages = limit <= MAX_BYTE_LIMIT || (limit & Page.OffsetMask) === Page.OffsetMask;
    if (!(call.cpu.isAtLeast(Generation.I386) ? isWholePages : limit <= 0xffff)) throw new Refusal(Failure.BadValue);
    segment.limit = limit;
  }),
  0x0009: changing(function setRights(segment, { regs, cpu }): void {
    segment.attributes = checkRights(cpu.isAtLeast(Generation.I386) ? regs.cx : regs.cl);
  }),
  0x000a: function createAlias({ regs, descriptors, client, cpu }): void {
    const original = descriptors.visible(regs.bx);
    const selector = descriptors.allocate(client, 1);
    const alias = descriptors.at(selector);
    cpu.memory.copy(alias.address, original.address, DESCRIPTOR_SIZE);
    if (alias.access & Attribute.Code) alias.access = Rights.Data;
    regs.ax = selector;
  },
  0x000b: function getDescriptor(call): void {
    const { address } = call.descriptors.visible(call.regs.bx);
    call.clientMemory.write(
      getPointer(call, Seg.ES, Reg.DI),
      call.cpu.memory.readBytes(address, DESCRIPTOR_SIZE).slice(),
    );
  },
  0x000c: changing(function setDescriptor(segment, call): void {
    const bytes = call.clientMemory.read(getPointer(call, Seg.ES, Reg.DI), DESCRIPTOR_SIZE);
    checkRights(bytes[5] | (bytes[6] << 8));
    call.cpu.memory.writeBytes(segment.address, bytes);
  }),
  0x000d: function allocateSpecificDescriptor(call): void {
    const { regs, descriptors, client } = call;
    if (!(regs.bx & LOCAL_SELECTOR)) throw new Refusal(Failure.BadSelector);
    descriptors.claim(client, regs.bx, 1, defaultRights(call));
  },
};
