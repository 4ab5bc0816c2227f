/** How a client's interrupt handlers are called, from either mode. */
import { Code } from '../../bios/rom.js';
import { Flag } from '../../core/cpu/flags.js';
import { Reg } from '../../core/layout.js';
import { linear } from '../../core/memory.js';
import { DosVector } from '../vectors.js';
import { type Call, selectorForSegment } from './call.js';
import type { Client } from './client.js';
import { currentPlace, GENERAL_REGISTERS, loadPlace, loadStack, type Place } from './context.js';
import type { Pointer } from './descriptors.js';
import { Stub } from './stubs.js';
import { pushReturn, type Task } from './switcher.js';

const TIMER_TICK = 0x1c;
/** The real-mode software interrupts that go to a client's handler. */
const PASSED_UP: readonly number[] = [TIMER_TICK, DosVector.CtrlC, DosVector.CriticalError];
/** Interrupts below this mask others, even when they come from an INT instruction. */
const FIRST_UNMASKED = 8;
/** Under INT 24h's return address are the registers of the call that failed, and its own return address. */
const CRITICAL_FRAME = { at: 6, words: 12 };

export function getHandler({ client, stubs }: Call, vector: number): Pointer {
  return client.interrupts[vector] ?? stubs.pointer(Stub.Interrupt + vector);
}

export function setHandler(call: Call, vector: number, pointer: Pointer): void {
  const { client, stubs, callbacks, bios } = call;
  client.interrupts[vector] = stubs.unlessDefault(pointer, Stub.Interrupt + vector);
  if (!PASSED_UP.includes(vector) || client.passedUp.has(vector) || !client.interrupts[vector]) return;
  client.passedUp.set(vector, bios.services.getVector(vector));
  bios.services.setVector(
    vector,
    callbacks.addOwn(client, Code.iret, () => passUp(call, client, vector)),
  );
}

function* passUp(call: Call, client: Client, vector: number): Task {
  const { cpu, regs, switcher, bios } = call;
  const handler = client.interrupts[vector];
  if (handler === undefined) {
    bios.services.jump(client.passedUp.get(vector) ?? 0);
    return;
  }
  const frame = linear(regs.ss, regs.sp) + CRITICAL_FRAME.at;
  function* visit(): Task<Int32Array> {
    if (vector === DosVector.CriticalError) {
      for (let i = CRITICAL_FRAME.words - 1; i >= 0; i--) cpu.push(2, cpu.memory.read16(frame + 2 * i));
      regs.bp = selectorForSegment(call, regs.bp);
    }
    yield* switcher.callHandler(handler as Pointer);
    return cpu.state.slice(0, GENERAL_REGISTERS);
  }
  const registers = yield* switcher.fromReal(client, visit());
  if (vector === DosVector.CriticalError) regs.al = registers[Reg.AX];
}

/** On the client's stack, as the processor would. */
export function enterInterrupt({ cpu, client }: Call, vector: number, handler: Pointer): void {
  const { code, flags } = currentPlace(cpu);
  const masked = Flag.Trap | Flag.Resume | (vector < FIRST_UNMASKED ? Flag.Interrupt : 0);
  pushReturn(cpu, client.wordSize, code, flags);
  loadPlace(cpu, { code: handler, stack: currentPlace(cpu).stack, flags: flags & ~masked });
}

/** On the locked stack, with the way back under the handler's frame. */
export function enterHardwareInterrupt({ cpu, client, stubs }: Call, handler: Pointer): void {
  const { code, stack, flags } = currentPlace(cpu);
  const masked = flags & ~(Flag.Interrupt | Flag.Trap | Flag.Resume);
  if (client.isLockedStackInUse) pushReturn(cpu, client.wordSize, code, flags);
  else {
    loadStack(cpu, client.stackFor(stack));
    pushReturn(cpu, 4, stack);
    pushReturn(cpu, 4, code, flags);
    pushReturn(cpu, client.wordSize, stubs.pointer(Stub.OuterInterruptReturn), masked);
  }
  loadPlace(cpu, { code: handler, stack: currentPlace(cpu).stack, flags: masked });
  client.isLockedStackInUse = true;
}

export function popPointer({ cpu }: Call, size: number): Pointer {
  const offset = cpu.pop(size) >>> 0;
  return { selector: cpu.pop(size) & 0xffff, offset };
}

export function leaveHardwareInterrupt(call: Call): Place {
  const code = popPointer(call, 4);
  const flags = call.cpu.pop(4);
  call.client.isLockedStackInUse = false;
  return { code, flags, stack: popPointer(call, 4) };
}

/** Does an IRET or, if not `popsFlags`, a RETF. */
export function returnToCaller(call: Call, popsFlags: boolean): void {
  const { cpu, client } = call;
  const code = popPointer(call, client.wordSize);
  const flags = popsFlags ? cpu.pop(client.wordSize) : cpu.flags.value;
  loadPlace(cpu, { code, flags, stack: currentPlace(cpu).stack });
}
