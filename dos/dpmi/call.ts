/** What the host's services are given, and the small steps that they share. */

import type { Bios } from '../../bios/bios.js';
import type { Cpu } from '../../core/cpu/cpu.js';
import { Flag } from '../../core/cpu/flags.js';
import type { Registers } from '../../core/cpu/registers.js';
import { DATA_SEGMENTS } from '../../core/cpu/segments.js';
import { type Reg, Seg } from '../../core/layout.js';
import type { Blocks } from './blocks.js';
import type { Callbacks } from './callbacks.js';
import type { Client } from './client.js';
import type { ClientMemory } from './client-memory.js';
import { currentPlace, dataSelectors, GENERAL_REGISTERS, loadData, loadDataSelectors, loadPlace } from './context.js';
import { type Descriptors, type Pointer, Rights } from './descriptors.js';
import type { Dpmi, Kernel } from './entry.js';
import { STACK_SEGMENT } from './low-memory.js';
import type { Pages } from './pages.js';
import type { Stubs } from './stubs.js';
import type { RealResult, Switcher, Task } from './switcher.js';

export interface Call {
  readonly bios: Bios;
  readonly cpu: Cpu;
  readonly regs: Registers;
  readonly kernel: Kernel;
  readonly dpmi: Dpmi;
  readonly stubs: Stubs;
  readonly callbacks: Callbacks;
  /** Real-mode far pointers. */
  readonly realStubs: { readonly return: number; readonly rawSwitch: number; readonly saveState: number };
  readonly pages: Pages;
  readonly blocks: Blocks<Client>;
  readonly descriptors: Descriptors<Client>;
  readonly clientMemory: ClientMemory;
  readonly switcher: Switcher;
  readonly client: Client;
  /** Leaves protected mode for good, and ends the current process. */
  exit(code: number): void;
}

// biome-ignore lint/suspicious/noConfusingVoidType: most services are plain functions that return nothing
export type Service = (call: Call) => Task | void;
export type Services = Readonly<Record<number, Service | undefined>>;

type Word = 'bx' | 'cx' | 'dx' | 'si' | 'di';

/** Two registers as one unsigned number. */
export function getPair({ regs }: Call, high: Word, low: Word): number {
  return regs[high] * 0x10000 + regs[low];
}

export function setPair({ regs }: Call, high: Word, low: Word, value: number): void {
  regs[high] = value >>> 16;
  regs[low] = value;
}

/** A register, at the size of the client's offsets. */
export function getOffset({ cpu, client }: Call, reg: Reg): number {
  return client.offset(cpu.state[reg]);
}

export function setOffset({ cpu, client }: Call, reg: Reg, value: number): void {
  cpu.setRegister(reg, client.wordSize, value);
}

export function getPointer(call: Call, seg: Seg, reg: Reg): Pointer {
  return { selector: call.cpu.selector(seg), offset: getOffset(call, reg) };
}

export function setPointer(call: Call, seg: Seg, reg: Reg, { selector, offset }: Pointer): void {
  loadData(call.cpu, seg, selector);
  setOffset(call, reg, offset);
}

/** Makes the segment registers show what has been done to a descriptor. */
export function reload({ cpu }: Call, selector: number): void {
  const holds = (seg: Seg): boolean => (cpu.selector(seg) ^ selector) >> 2 === 0;
  if (DATA_SEGMENTS.some(holds)) loadDataSelectors(cpu, dataSelectors(cpu));
  if (holds(Seg.CS) || holds(Seg.SS)) loadPlace(cpu, currentPlace(cpu));
}

/** The same each time, since a client may not free it. */
export function selectorForSegment({ client, descriptors }: Call, segment: number): number {
  const selector = client.segments.get(segment) ?? descriptors.create(client, segment << 4, 0xffff, Rights.Data);
  client.segments.set(segment, selector);
  return selector;
}

export function freeSelector(call: Call, selector: number): void {
  const owner = call.descriptors.ownerOf(selector);
  for (const known of owner ? [owner.segments, owner.psps] : [])
    for (const [segment, each] of known) if ((each ^ selector) >> 2 === 0) known.delete(segment);
  owner?.dosBlocks.delete(selector | 3);
  call.descriptors.free(selector);
  reload(call, selector);
}

/** Issues an interrupt in real mode. The general registers and the arithmetic flags go there and come back. */
export function* reflect(
  { bios, cpu, client, switcher }: Call,
  vector: number,
  segments?: readonly number[],
): Task<RealResult> {
  const result = yield* switcher.callReal({
    target: client.passedUp.get(vector) ?? bios.services.getVector(vector),
    asInterrupt: true,
    flags: cpu.flags.value,
    segments: segments ?? [STACK_SEGMENT, STACK_SEGMENT, 0, 0],
  });
  cpu.flags.assign(Flag.Arithmetic, result.flags);
  return result;
}

/** Runs a task, and then puts back the general registers and the arithmetic flags. */
export function* preserving<Result>({ cpu }: Call, task: Task<Result>): Task<Result> {
  const registers = cpu.state.slice(0, GENERAL_REGISTERS);
  const flags = cpu.flags.value;
  const result = yield* task;
  cpu.state.set(registers);
  cpu.flags.assign(Flag.Arithmetic, flags);
  return result;
}
