/** INT 31h/02xxh and 09xxh: handlers, and the virtual interrupt flag. */
import { Flag } from '../../core/cpu/flags.js';
import { Reg } from '../../core/layout.js';
import { type Call, getOffset, type Service, type Services, setOffset } from './call.js';
import type { Pointer } from './descriptors.js';
import { Failure, Refusal } from './errors.js';
import { getHandler, setHandler } from './interrupts.js';
import { EXCEPTIONS, Stub } from './stubs.js';

function exceptionNumber({ regs }: Call): number {
  if (regs.bl >= EXCEPTIONS) throw new Refusal(Failure.BadValue);
  return regs.bl;
}

function takeHandler(call: Call): Pointer {
  if (!call.descriptors.isSegment(call.regs.cx)) throw new Refusal(Failure.BadSelector);
  return { selector: call.regs.cx | 3, offset: getOffset(call, Reg.DX) };
}

function giveHandler(call: Call, { selector, offset }: Pointer): void {
  call.regs.cx = selector;
  setOffset(call, Reg.DX, offset);
}

function getExceptionHandler(call: Call): void {
  const number = exceptionNumber(call);
  giveHandler(call, call.client.exceptions[number] ?? call.stubs.pointer(Stub.Exception + number));
}

function setExceptionHandler(call: Call): void {
  const number = exceptionNumber(call);
  call.client.exceptions[number] = call.stubs.unlessDefault(takeHandler(call), Stub.Exception + number);
}

/** AH stays, so that the same AX puts the flag back. */
function interruptFlag(value?: number): Service {
  return ({ cpu, regs }) => {
    regs.al = Number(cpu.flags.has(Flag.Interrupt));
    if (value !== undefined) cpu.loadFlags(Flag.Interrupt, value);
  };
}

export const vectorServices: Services = {
  0x0200: function getRealVector({ regs, bios }): void {
    regs.cxDx = bios.services.getVector(regs.bl);
  },
  0x0201: function setRealVector({ regs, bios: { services }, client: { earlierVectors } }): void {
    if (!earlierVectors.has(regs.bl)) earlierVectors.set(regs.bl, services.getVector(regs.bl));
    services.setVector(regs.bl, regs.cxDx);
  },
  0x0202: getExceptionHandler,
  0x0203: setExceptionHandler,
  0x0204: (call) => giveHandler(call, getHandler(call, call.regs.bl)),
  0x0205: (call) => setHandler(call, call.regs.bl, takeHandler(call)),
  // DPMI 1.0's differ only in the longer frame, which every handler gets.
  0x0210: getExceptionHandler,
  0x0212: setExceptionHandler,
  0x0900: interruptFlag(0),
  0x0901: interruptFlag(Flag.Interrupt),
  0x0902: interruptFlag(),
};
