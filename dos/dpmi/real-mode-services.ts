/** INT 31h/03xxh: calls to real mode, callbacks from it, and the addresses of the raw switches. */
import type { Cpu } from '../../core/cpu/cpu.js';
import { Reg, Seg } from '../../core/layout.js';
import { farPointer, linear } from '../../core/memory.js';
import {
  type Call,
  freeSelector,
  getPointer,
  preserving,
  type Services,
  setOffset,
  setPair,
  setPointer,
} from './call.js';
import type { Client } from './client.js';
import { viewOf } from './client-memory.js';
import { currentPlace, dataSelectors, loadRealPlace, type Place } from './context.js';
import type { Pointer } from './descriptors.js';
import { Failure, Refusal } from './errors.js';
import { Stub } from './stubs.js';
import type { RealResult, Task } from './switcher.js';

/** The structure in which a client gives and gets real mode's registers. The general ones are as PUSHAD has them. */
const enum At {
  Eax = 0x1c,
  Flags = 0x20,
  Segments = 0x22,
  Ip = 0x2a,
  Sp = 0x2e,
  End = 0x32,
}
const REGISTERS = [Reg.AX, Reg.CX, Reg.DX, Reg.BX, Reg.BP, Reg.SI, Reg.DI];
/** In bytes: what the host's stack can spare. */
const MAX_PARAMETERS = 0x800;

class RealRegisters {
  private readonly view: DataView;

  constructor(readonly bytes: Uint8Array = new Uint8Array(At.End)) {
    this.view = viewOf(bytes);
  }

  get segments(): number[] {
    return [0, 2, 4, 6].map((at) => this.view.getUint16(At.Segments + at, true));
  }

  get place(): Place {
    return { code: this.pointerAt(At.Ip), stack: this.pointerAt(At.Sp), flags: this.view.getUint16(At.Flags, true) };
  }

  set place({ code, stack, flags }: Place) {
    this.view.setUint16(At.Flags, flags, true);
    this.view.setUint32(At.Ip, farPointer(code.selector, code.offset & 0xffff), true);
    this.view.setUint32(At.Sp, farPointer(stack.selector, stack.offset & 0xffff), true);
  }

  load({ state }: Cpu): void {
    for (const reg of REGISTERS) state[reg] = this.view.getInt32(At.Eax - 4 * reg, true);
  }

  store({ state }: Cpu, { flags, segments }: RealResult): void {
    for (const reg of REGISTERS) this.view.setInt32(At.Eax - 4 * reg, state[reg], true);
    for (const [i, segment] of segments.entries()) this.view.setUint16(At.Segments + 2 * i, segment, true);
    this.view.setUint16(At.Flags, flags, true);
  }

  private pointerAt(at: At): Pointer {
    return { selector: this.view.getUint16(at + 2, true), offset: this.view.getUint16(at, true) };
  }
}

/** CS:IP and SS:SP in the structure stay as they are. */
function* callReal(call: Call, asInterrupt: boolean, vector?: number): Task {
  const { cpu, regs, clientMemory, switcher, bios } = call;
  const pointer = getPointer(call, Seg.ES, Reg.DI);
  const registers = new RealRegisters(clientMemory.read(pointer, At.End));
  const { code, stack, flags } = registers.place;
  const hasStack = stack.selector !== 0 || stack.offset !== 0;
  if (2 * regs.cx > (hasStack ? stack.offset || 0x10000 : MAX_PARAMETERS)) throw new Refusal(Failure.BadValue);
  const parameters = clientMemory.read(
    { selector: regs.ss, offset: (cpu.state[Reg.SP] & cpu.stackMask) >>> 0 },
    2 * regs.cx,
  );
  const target = vector === undefined ? farPointer(code.selector, code.offset) : bios.services.getVector(vector);
  function* visit(): Task {
    const { segments } = registers;
    registers.load(cpu);
    const result = yield* switcher.callReal({
      target,
      asInterrupt,
      flags,
      segments,
      parameters,
      stack: hasStack ? stack : undefined,
    });
    registers.store(cpu, result);
  }
  yield* preserving(call, visit());
  clientMemory.write(pointer, registers.bytes.subarray(0, At.Ip));
}

interface Callback {
  readonly owner: Client;
  readonly handler: Pointer;
  readonly structure: Pointer;
  readonly stackSelector: number;
}

/** The handler finds its caller's stack at DS:SI and registers at ES:DI, and returns where real mode is to go on. */
function* runCallback(call: Call, { owner, handler, structure, stackSelector }: Callback): Task {
  const { cpu, switcher, clientMemory, descriptors } = call;
  const place = currentPlace(cpu);
  const before = new RealRegisters();
  before.store(cpu, { flags: place.flags, segments: dataSelectors(cpu) });
  before.place = { ...place, code: { ...place.code, offset: cpu.startEip } };
  function* visit(): Task<RealRegisters> {
    const stack = descriptors.at(stackSelector);
    const outerBase = stack.base;
    stack.base = linear(place.stack.selector);
    clientMemory.write(structure, before.bytes);
    setPointer(call, Seg.DS, Reg.SI, { selector: stackSelector, offset: place.stack.offset & 0xffff });
    setPointer(call, Seg.ES, Reg.DI, structure);
    yield* switcher.callHandler(handler);
    stack.base = outerBase;
    return new RealRegisters(clientMemory.read(getPointer(call, Seg.ES, Reg.DI), At.End));
  }
  const after = yield* switcher.fromReal(owner, visit());
  after.load(cpu);
  loadRealPlace(cpu, after.place, after.segments);
}

function giveAddresses(call: Call, real: number, stub: Stub): void {
  const { selector, offset } = call.stubs.pointer(stub);
  setPair(call, 'bx', 'cx', real);
  call.regs.si = selector;
  setOffset(call, Reg.DI, offset);
}

export const realModeServices: Services = {
  0x0300: (call) => callReal(call, true, call.regs.bl),
  0x0301: (call) => callReal(call, false),
  0x0302: (call) => callReal(call, true),
  0x0303: function allocateCallback(call): void {
    const { client: owner, descriptors, callbacks, regs } = call;
    const [handler, structure] = [getPointer(call, Seg.DS, Reg.SI), getPointer(call, Seg.ES, Reg.DI)];
    const selector = descriptors.create(owner, 0, 0xffff);
    const start = (): Task => runCallback(call, { owner, handler, structure, stackSelector: selector });
    try {
      regs.cxDx = callbacks.add({ owner, start, selector });
    } catch (error) {
      descriptors.free(selector);
      throw error;
    }
  },
  0x0304: function freeCallback(call): void {
    freeSelector(call, call.callbacks.free(call.regs.cxDx));
  },
  // The host keeps what it needs for each switch by itself, so there is no state for a client to save.
  0x0305: function getStateRoutines(call): void {
    giveAddresses(call, call.realStubs.saveState, Stub.SaveState);
    call.regs.ax = 0;
  },
  0x0306: (call) => giveAddresses(call, call.realStubs.rawSwitch, Stub.RawSwitch),
};
