/** Passing a client's pointers to real mode, through the host's buffer. */

import { DATA_SEGMENTS } from '../../core/cpu/segments.js';
import type { Reg, Seg } from '../../core/layout.js';
import { linear } from '../../core/memory.js';
import { type Call, getPointer, reflect, type Service, selectorForSegment, setPointer } from './call.js';
import type { Pointer } from './descriptors.js';
import { BUFFER_SEGMENT, BUFFER_SIZE, STACK_SEGMENT } from './low-memory.js';
import type { RealResult, Task } from './switcher.js';

/** A number of bytes; or text, up to a zero. */
export type Length = number | typeof TEXT | ((call: Call, pointer: Pointer) => number);
export const TEXT = 'text';

/** A pointer that a call takes, with how much is read through it and how much is written if the call succeeds. */
export interface Argument {
  readonly seg: Seg.DS | Seg.ES;
  readonly reg: Reg;
  readonly reads?: Length;
  readonly writes?: Length;
}

const MAX_TEXT = 0x400;
/** Where each argument goes. A single one may fill the buffer. */
const SECOND_AT = BUFFER_SIZE / 2;

function measure(call: Call, length: Length, pointer: Pointer): number {
  if (length === TEXT) return call.clientMemory.lengthOf(pointer, 0, MAX_TEXT);
  return Math.min(typeof length === 'number' ? length : length(call, pointer), BUFFER_SIZE);
}

/** Reflects an interrupt whose pointers lead to copies. They come back moved as far as real mode moved them. */
export function* translate(call: Call, vector: number, list: readonly Argument[], canFail = true): Task<RealResult> {
  const { cpu, clientMemory } = call;
  const { memory } = cpu;
  const copies = list.map(({ seg, reg, reads = 0, writes = 0 }, i) => {
    const pointer = getPointer(call, seg, reg);
    const address = linear(BUFFER_SEGMENT, i * SECOND_AT);
    const written = writes === TEXT ? 0 : measure(call, writes, pointer);
    // What real mode does not write stays as it was.
    memory.writeBytes(address, clientMemory.read(pointer, Math.max(written, measure(call, reads, pointer))));
    return { reg, pointer, address, written, isText: writes === TEXT, at: i * SECOND_AT, before: cpu.state[reg] };
  });
  for (const { reg, at } of copies) cpu.setRegister(reg, 2, at);
  const result = yield* reflect(call, vector, [BUFFER_SEGMENT, BUFFER_SEGMENT, 0, 0]);
  for (const { reg, at, before } of copies) cpu.state[reg] = before + cpu.getRegister(reg, 2) - at;
  if (canFail && cpu.flags.carry) return result;
  for (const { pointer, address, written, isText } of copies) {
    const length = isText ? memory.readTerminated(address, MAX_TEXT).length + 1 : written;
    clientMemory.write(pointer, memory.readBytes(address, length).slice());
  }
  return result;
}

/** Makes services for the calls of one interrupt that take pointers. */
export function translator(vector: number, canFail: boolean): (...list: Argument[]) => Service {
  return (...list) =>
    function* (call): Task {
      yield* translate(call, vector, list, canFail);
    };
}

/** A service for a call that returns a pointer into real mode's memory. One that fails leaves the segment alone. */
export function returning(vector: number, seg: Seg.DS | Seg.ES, reg: Reg): Service {
  return function* (call): Task {
    const { segments } = yield* reflect(call, vector);
    const segment = segments[DATA_SEGMENTS.indexOf(seg)];
    if (segment === STACK_SEGMENT) return;
    setPointer(call, seg, reg, { selector: selectorForSegment(call, segment), offset: call.cpu.getRegister(reg, 2) });
  };
}

/** A service that looks up another in a table. What is not there needs no translation. */
export function choosing(
  vector: number,
  key: 'ax' | 'ah' | 'al',
  table: Readonly<Record<number, Service | undefined>>,
): Service {
  return function* (call): Task {
    const service = table[call.regs[key]];
    const task = service ? service(call) : reflect(call, vector);
    if (task) yield* task;
  };
}

export function at(seg: Seg.DS | Seg.ES, reg: Reg): (reads?: Length, writes?: Length) => Argument {
  return (reads, writes) => ({ seg, reg, reads, writes });
}
