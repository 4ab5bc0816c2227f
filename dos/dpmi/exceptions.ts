/** How a client's exception handlers are called, and what happens when it has none. */
import { hex } from '../../core/asm/syntax.js';
import { Fault, NO_ERROR_CODE, Vector } from '../../core/cpu/faults.js';
import { Flag } from '../../core/cpu/flags.js';
import type { Call } from './call.js';
import { LOCKED_STACK_SIZE } from './client.js';
import { advance, viewOf } from './client-memory.js';
import { currentPlace, dataSelectors, loadDataSelectors, loadPlace, type Place } from './context.js';
import type { Pointer } from './descriptors.js';
import { Stub } from './stubs.js';

export interface Exception {
  readonly vector: number;
  readonly errorCode: number;
  readonly place: Place;
}

/** A handler gets the frame of DPMI 0.9, in its own size of word, and above that the doublewords of DPMI 1.0's. */
const enum Frame {
  ReturnOffset,
  ReturnSelector,
  ErrorCode,
  Offset,
  Selector,
  Flags,
  Sp,
  Ss,
  DataSelectors,
  FaultAddress = 12,
  PageEntry,
  Length,
}
const EXTENDED_AT = 0x20;
const FRAME_SIZE = EXTENDED_AT + 4 * Frame.Length;

const NAMES: Readonly<Record<number, string>> = {
  [Vector.Divide]: 'division by zero or overflow',
  [Vector.Bound]: 'index out of bounds',
  [Vector.InvalidOpcode]: 'invalid opcode',
  [Vector.NoCoprocessor]: 'coprocessor not available',
  [Vector.InvalidTss]: 'invalid task state segment',
  [Vector.NotPresent]: 'segment not present',
  [Vector.Stack]: 'stack fault',
  [Vector.Protection]: 'general protection fault',
  [Vector.Page]: 'page fault',
  [Vector.Coprocessor]: 'coprocessor error',
  [Vector.Alignment]: 'misaligned access',
};

export function describeException({ cpu }: Call, { vector, errorCode }: Omit<Exception, 'place'>): string {
  const name = NAMES[vector] ?? `exception ${hex(vector, 2)}h`;
  if (vector === Vector.Page) return `${name} on address ${hex(cpu.mmu.paging.faultAddress >>> 0, 8)}`;
  return errorCode > 0 ? `${name} on selector ${hex(errorCode, 4)}` : name;
}

function frameFor({ cpu, client, stubs, pages }: Call, { vector, errorCode, place }: Exception): Uint8Array {
  const { code, stack, flags } = place;
  const isOuter = !client.isLockedStackInUse;
  const back = stubs.pointer(isOuter ? Stub.OuterExceptionReturn : Stub.ExceptionReturn);
  const extendedBack = stubs.pointer(isOuter ? Stub.OuterExtendedReturn : Stub.ExtendedReturn);
  const state = [
    errorCode === NO_ERROR_CODE ? 0 : errorCode,
    code.offset,
    code.selector,
    flags,
    stack.offset,
    stack.selector,
  ];
  const address = cpu.mmu.paging.faultAddress >>> 0;
  const bytes = new Uint8Array(FRAME_SIZE);
  const view = viewOf(bytes);
  const put = (at: number, size: number, words: readonly number[]): void => {
    for (const [i, word] of words.entries()) view[size === 4 ? 'setUint32' : 'setUint16'](at + i * size, word, true);
  };
  put(0, client.wordSize, [back.offset, back.selector, ...state]);
  put(EXTENDED_AT, client.wordSize, [extendedBack.offset, extendedBack.selector]);
  put(EXTENDED_AT + 4 * Frame.ErrorCode, 4, [...state, ...dataSelectors(cpu)]);
  if (vector === Vector.Page) put(EXTENDED_AT + 4 * Frame.FaultAddress, 4, [address, pages.entryOf(address)]);
  return bytes;
}

/** Throws a Fault if the handler cannot be entered. */
export function callExceptionHandler(call: Call, exception: Exception, handler: Pointer): void {
  const { cpu, client, clientMemory, descriptors } = call;
  const frame = frameFor(call, exception);
  const enter = ({ selector, offset }: Pointer): void => {
    const top = { selector, offset: descriptors.wrap(selector, offset - FRAME_SIZE) };
    clientMemory.write(top, frame);
    loadPlace(cpu, {
      code: handler,
      stack: top,
      flags: exception.place.flags & ~(Flag.Interrupt | Flag.Trap | Flag.Resume),
    });
  };
  const stack = client.stackFor(exception.place.stack);
  try {
    enter(stack);
  } catch (error) {
    // The last handler may have left by a jump, so that the locked stack only seems to be in use.
    if (!(error instanceof Fault) || stack.selector === client.lockedSelector) throw error;
    enter({ selector: client.lockedSelector, offset: LOCKED_STACK_SIZE / 2 });
  }
  client.isLockedStackInUse = true;
}

/** Reads a frame from its error code on, which lies so many bytes above the top of the stack. */
function readFrame(call: Call, at: number, size: number, end: Frame): (field: Frame) => number {
  const { selector, offset } = currentPlace(call.cpu).stack;
  const start = advance({ selector, offset: call.descriptors.wrap(selector, offset) }, at);
  const view = viewOf(call.clientMemory.read(start, size * (end - Frame.ErrorCode)));
  return (field) => view[size === 4 ? 'getUint32' : 'getUint16'](size * (field - Frame.ErrorCode), true);
}

function placeIn(frame: (field: Frame) => number): Place {
  return {
    code: { selector: frame(Frame.Selector) & 0xffff, offset: frame(Frame.Offset) },
    stack: { selector: frame(Frame.Ss) & 0xffff, offset: frame(Frame.Sp) },
    flags: frame(Frame.Flags),
  };
}

/** Once a handler has returned to a stub: where the client is to go on. */
export function leaveException(call: Call, stub: Stub): Place {
  const { cpu, client } = call;
  if (stub === Stub.OuterExceptionReturn || stub === Stub.OuterExtendedReturn) client.isLockedStackInUse = false;
  if (stub === Stub.ExceptionReturn || stub === Stub.OuterExceptionReturn)
    return placeIn(readFrame(call, 0, client.wordSize, Frame.DataSelectors));
  const frame = readFrame(call, 8 - 2 * client.wordSize, 4, Frame.FaultAddress);
  loadDataSelectors(
    cpu,
    [0, 1, 2, 3].map((i) => frame(Frame.DataSelectors + i) & 0xffff),
  );
  return placeIn(frame);
}

/** Once a handler has passed its exception on to the default one. */
export function takeBackException(call: Call, vector: number): Exception {
  const { cpu, client, stubs } = call;
  const returnOffset = client.offset(cpu.pop(client.wordSize));
  cpu.pop(client.wordSize);
  if (returnOffset === stubs.pointer(Stub.OuterExceptionReturn).offset) client.isLockedStackInUse = false;
  const frame = readFrame(call, 0, client.wordSize, Frame.DataSelectors);
  return { vector, errorCode: frame(Frame.ErrorCode), place: placeIn(frame) };
}
