/** The calls of INT 21h in protected mode that name memory blocks and processes. */

import { Reg, Seg } from '../../core/layout.js';
import { farPointer, linear, littleEndian } from '../../core/memory.js';
import { Errno } from '../errors.js';
import { PSP_SIZE, Psp, PspOffset } from '../kernel/psp.js';
import {
  type Call,
  getOffset,
  getPointer,
  preserving,
  reflect,
  type Service,
  type Services,
  setOffset,
} from './call.js';
import { advance, viewOf } from './client-memory.js';
import type { Pointer } from './descriptors.js';
import { allocateDosBlock, freeDosBlock, resizeDosBlock } from './dos-blocks.js';
import { DOS_VECTOR, TERMINATE } from './dos-vector.js';
import { Refusal } from './errors.js';
import { segmentOf } from './lifecycle.js';
import { BUFFER_SEGMENT } from './low-memory.js';
import type { Task } from './switcher.js';
import { at, choosing, TEXT, translate } from './translation.js';

/** Where EXEC's arguments go in the buffer, after the program's name. */
const enum ExecAt {
  Parameters = 0x400,
  Tail = 0x480,
  FirstFcb = 0x500,
  SecondFcb = 0x510,
}
const FCB_NAME_SIZE = 16;
/** INT 20h. */
const PSP_SIGNATURE = 0x20cd;
const MAX_TAIL = 0x7e;

/** Reports a refusal as DOS would. */
function asDosCall(service: (call: Call) => Task): Service {
  return function* (call): Task {
    try {
      yield* service(call);
      call.cpu.flags.carry = 0;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      call.regs.ax = error.code > 0xff ? Errno.InvalidBlock : error.code;
      call.cpu.flags.carry = 1;
    }
  };
}

function paragraphsWanted(call: Call): number {
  return Math.min(getOffset(call, Reg.BX), 0xffff);
}

/** Reflects a call with the segment of the PSP whose selector is in a register. */
function withPsp(register: 'bx' | 'dx'): Service {
  return function* (call): Task {
    const { regs, client } = call;
    const selector = regs[register];
    const segment = segmentOf(call, selector);
    if (segment === undefined) return;
    client.psps.set(segment, selector);
    regs[register] = segment;
    yield* reflect(call, DOS_VECTOR);
    regs[register] = selector;
  };
}

function* getPsp(call: Call): Task {
  const { client, descriptors, regs } = call;
  yield* reflect(call, DOS_VECTOR);
  const selector = client.psps.get(regs.bx) ?? descriptors.create(client, linear(regs.bx), PSP_SIZE - 1);
  client.psps.set(regs.bx, selector);
  setOffset(call, Reg.BX, selector);
}

/** 00h. As under Windows, a loader ends the process that it made with 55h, and goes on. */
function* endChild(call: Call): Task {
  const { cpu, kernel, client, realStubs } = call;
  if (kernel.state.psp === client.psp) return call.exit(0);
  const psp = Psp.at(cpu.memory, kernel.state.psp);
  // Windows's own kernel leaves a selector for the parent, and so others do.
  const parent = segmentOf(call, psp.parent);
  if (parent !== undefined && cpu.memory.read16(linear(parent)) === PSP_SIGNATURE) psp.parent = parent;
  cpu.memory.write32(psp.address + PspOffset.SavedVectors, realStubs.return);
  call.regs.ax = TERMINATE << 8;
  yield* preserving(call, reflect(call, DOS_VECTOR));
}

/** A 16-bit client's parameters are DOS's. A 32-bit one has no environment, and eight bytes for each pointer. */
function execParameters(call: Call): { environment: number; pointers: Pointer[] } {
  const isWide = call.client.wordSize === 4;
  const view = viewOf(call.clientMemory.read(getPointer(call, Seg.ES, Reg.BX), isWide ? 22 : 14));
  const pointers = [0, 1, 2].map((i) =>
    isWide
      ? { selector: view.getUint16(8 * i + 4, true), offset: view.getUint32(8 * i, true) }
      : { selector: view.getUint16(4 * i + 4, true), offset: view.getUint16(4 * i + 2, true) },
  );
  return { environment: isWide ? 0 : view.getUint16(0, true), pointers };
}

function* execute(call: Call): Task {
  const { cpu, regs, clientMemory, descriptors, kernel } = call;
  const { memory, state } = cpu;
  const { environment, pointers } = execParameters(call);
  const [tail, ...fcbs] = pointers.map((pointer) => (descriptors.isSegment(pointer.selector) ? pointer : undefined));
  const text = tail ? clientMemory.read(advance(tail, 1), Math.min(clientMemory.read(tail, 1)[0], MAX_TAIL)) : [];
  memory.writeBytes(linear(BUFFER_SEGMENT, ExecAt.Tail), [text.length, ...text, 0x0d]);
  for (const [i, place] of [ExecAt.FirstFcb, ExecAt.SecondFcb].entries()) {
    const fcb = fcbs[i];
    memory.writeBytes(
      linear(BUFFER_SEGMENT, place),
      fcb ? clientMemory.read(fcb, FCB_NAME_SIZE) : new Uint8Array(FCB_NAME_SIZE),
    );
  }
  const segment = segmentOf(call, environment) ?? segmentOf(call, Psp.at(memory, kernel.state.psp).environment) ?? 0;
  const farPointers = [ExecAt.Tail, ExecAt.FirstFcb, ExecAt.SecondFcb].flatMap((place) =>
    littleEndian(farPointer(BUFFER_SEGMENT, place), 4),
  );
  memory.writeBytes(linear(BUFFER_SEGMENT, ExecAt.Parameters), [...littleEndian(segment, 2), ...farPointers]);
  function* run(): Task<number[]> {
    regs.bx = ExecAt.Parameters;
    yield* translate(call, DOS_VECTOR, [at(Seg.DS, Reg.DX)(TEXT)]);
    return [state[Reg.AX], cpu.flags.carry];
  }
  [state[Reg.AX], cpu.flags.carry] = yield* preserving(call, run());
}

export const processCalls: Services = {
  0x00: endChild,
  0x26: withPsp('dx'),
  0x48: asDosCall(function* allocate(call): Task {
    setOffset(call, Reg.AX, (yield* allocateDosBlock(call, paragraphsWanted(call))).selector);
  }),
  0x49: asDosCall((call) => freeDosBlock(call, call.regs.es)),
  0x4a: asDosCall((call) => resizeDosBlock(call, call.regs.es, paragraphsWanted(call))),
  0x4b: choosing(DOS_VECTOR, 'al', { 0x00: execute }),
  [TERMINATE]: (call) => call.exit(call.regs.al),
  0x50: withPsp('bx'),
  0x51: getPsp,
  0x55: withPsp('dx'),
  0x62: getPsp,
};
