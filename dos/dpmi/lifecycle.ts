/** What is set up for a client when it enters protected mode, and what is undone when it ends. */
import type { Bios } from '../../bios/bios.js';
import { ROM_SEGMENT } from '../../bios/rom.js';
import { Attribute } from '../../core/cpu/descriptors.js';
import { Fault } from '../../core/cpu/faults.js';
import { Flag } from '../../core/cpu/flags.js';
import { setSegment } from '../../core/cpu/segments.js';
import { END_OF_INTERRUPT } from '../../core/devices/pic.js';
import { MEGABYTE, Seg } from '../../core/layout.js';
import { linear } from '../../core/memory.js';
import { Mcb } from '../kernel/arena.js';
import { PSP_SIZE, Psp, PspOffset } from '../kernel/psp.js';
import type { Call } from './call.js';
import { type Client, LOCKED_STACK_SIZE } from './client.js';
import { loadPlace, type Place } from './context.js';
import { Rights } from './descriptors.js';
import { clearWatchpoint } from './machine-services.js';
import { Stub } from './stubs.js';

/** The state in which a client begins. */
export interface Start {
  readonly place: Place;
  /** ES, DS, FS and GS. */
  readonly selectors: readonly number[];
}

const VECTORS = 256;
const IRQ_LINES = 8;

/** Makes its first descriptors. It has just made a far call to the host, in real mode. */
export function describeClient({ descriptors, regs, cpu, bios }: Call, client: Client): Start {
  const { memory, services } = bios;
  const data = Rights.Data | (client.wordSize === 4 ? Attribute.Big : 0);
  const whole = (segment: number, attributes: number): number =>
    descriptors.create(client, linear(segment), 0xffff, attributes);
  const code = whole(services.stackWord(2), Rights.Code);
  const ds = whole(regs.ds, data);
  const ss = regs.ss === regs.ds ? ds : whole(regs.ss, data);
  const es = descriptors.create(client, linear(client.psp), PSP_SIZE - 1);
  client.lockedSelector = descriptors.create(client, client.lockedStack.address, LOCKED_STACK_SIZE - 1, data);
  client.psps.set(client.psp, es);
  client.dta = { selector: es, offset: PspOffset.Tail };

  const psp = Psp.at(memory, client.psp);
  client.environment = psp.environment;
  if (client.environment !== 0) {
    const block = new Mcb(memory, linear(client.environment - 1));
    const size = block.isValid && block.size > 0 ? 16 * block.size : 0x8000;
    psp.environment = descriptors.create(client, linear(client.environment), size - 1);
  }
  const place = {
    code: { selector: code, offset: services.stackWord(0) },
    stack: { selector: ss, offset: (regs.sp + 4) & 0xffff },
    flags: cpu.flags.value & ~Flag.Carry,
  };
  return { place, selectors: [es, ds, 0, 0] };
}

/** The real-mode segment that a selector stands for, if there is one. */
export function segmentOf({ descriptors }: Call, selector: number): number | undefined {
  if (!descriptors.isSegment(selector)) return undefined;
  const { base } = descriptors.at(selector);
  return base < MEGABYTE && base % 16 === 0 ? base >> 4 : undefined;
}

function restoreEnvironment(call: Call, client: Client): void {
  const psp = Psp.at(call.cpu.memory, client.psp);
  if (client.environment !== 0 && psp.environment !== 0 && psp.environment !== client.environment)
    psp.environment = segmentOf(call, psp.environment) ?? client.environment;
}

/** A client that was cut short had no chance to put back its real-mode vectors. */
function restoreVectors({ bios: { services }, callbacks }: Call, client: Client, wasCutShort: boolean): void {
  for (let vector = 0; vector < VECTORS; vector++) {
    const earlier = client.earlierVectors.get(vector);
    if ((wasCutShort && earlier !== undefined) || callbacks.ownerOf(services.getVector(vector)) === client) {
      const usable = [earlier, client.passedUp.get(vector), client.firstVectors[vector]].find(
        (pointer) => pointer !== undefined && callbacks.ownerOf(pointer) !== client,
      );
      services.setVector(vector, usable ?? services.defaultVectors[vector]);
    }
  }
}

/** In real mode. Conventional memory and files are the process's, and DOS frees them. */
export function releaseClient(call: Call, client: Client, wasCutShort: boolean): void {
  const { blocks, callbacks, descriptors, pages, cpu } = call;
  restoreEnvironment(call, client);
  restoreVectors(call, client, wasCutShort);
  callbacks.freeAllOf(client);
  for (const block of blocks.all) if (block.owner === client) blocks.free(block);
  for (const index of client.watchpoints) clearWatchpoint(cpu, index);
  descriptors.freeAllOf(client);
  pages.release(client.lockedStack);
}

/** Puts the processor at the place of a crash, to be looked at. If it cannot be there, it is put at a stub. */
export function showPlace({ cpu, client, stubs }: Call, place: Place | undefined): boolean {
  const spare = { selector: client.lockedSelector, offset: LOCKED_STACK_SIZE };
  for (const each of place ? [place, { ...place, stack: spare }] : []) {
    try {
      loadPlace(cpu, each);
      return true;
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
    }
  }
  const { selector, offset } = stubs.pointer(Stub.HandlerReturn);
  setSegment(cpu, Seg.CS, selector, linear(ROM_SEGMENT), 0xffff, Rights.Code);
  cpu.jump(offset);
  return false;
}

/** A client that fails in a handler leaves its interrupt in service, which would block others for ever. */
export function endInterrupts({ pc }: Bios): void {
  for (const pic of [pc.slavePic, pc.pic])
    for (let line = 0; line < IRQ_LINES && pic.inService !== 0; line++) pic.write(0, END_OF_INTERRUPT);
}
