/** Changes of mode. DOS and the BIOS run in true real mode, just as they do when there is no client. */

import type { Bios } from '../../bios/bios.js';
import { type Cpu, Cr0 } from '../../core/cpu/cpu.js';
import { Flag } from '../../core/cpu/flags.js';
import { Generation } from '../../core/cpu/models.js';
import { Reg, Seg, Slot } from '../../core/layout.js';
import { linear } from '../../core/memory.js';
import { type Client, Coprocessor } from './client.js';
import {
  currentPlace,
  dataSelectors,
  loadDataSelectors,
  loadPlace,
  loadRealPlace,
  loadStack,
  type Place,
  rememberRealMode,
} from './context.js';
import type { Pointer } from './descriptors.js';
import { Breakdown } from './errors.js';
import { STACK_SEGMENT, STACK_SIZE } from './low-memory.js';
import type { Pages } from './pages.js';
import type { Tables } from './tables.js';

/** What a task waits for: real-mode code to return with its stack at this linear address, or a handler to. */
export type Wait = number | typeof HANDLER;
export const HANDLER = 'handler';

/** A part of the host that runs guest code. Like a BIOS routine, it yields rather than nest the run loop. */
export type Task<Result = void> = Generator<Wait, Result, void>;

export interface RealCall {
  /** A far pointer. */
  readonly target: number;
  readonly asInterrupt: boolean;
  readonly flags: number;
  /** ES, DS, FS and GS. */
  readonly segments: readonly number[];
  /** The host's, unless it is given. */
  readonly stack?: Pointer;
  readonly parameters?: Uint8Array;
}

export type RealResult = Pick<RealCall, 'flags' | 'segments'>;

export interface SwitcherParts {
  readonly pages: Pages;
  /** Far pointers: to the real-mode stub that calls return to, and to the protected-mode one that handlers do. */
  readonly realReturn: number;
  readonly handlerReturn: Pointer;
}

const SWITCH_CLOCKS = 200;
/** What real-mode code may count on having, and what is left alone if it comes back up from a stack of its own. */
const REAL_STACK_ROOM = 0x200;
const REAL_STACK_KEPT = 0x100;

export function toPointer(far: number): Pointer {
  return { selector: far >>> 16, offset: far & 0xffff };
}

export function pushReturn(cpu: Cpu, size: number, { selector, offset }: Pointer, flags?: number): void {
  if (flags !== undefined) cpu.push(size, flags);
  cpu.push(size, selector);
  cpu.push(size, offset);
}

export class Switcher {
  /** Where the next call to real mode has its stack. */
  realSp = STACK_SIZE;
  private readonly cpu: Cpu;

  constructor(
    { cpu }: Pick<Bios, 'cpu'>,
    private readonly tables: Tables<Client>,
    private readonly parts: SwitcherParts,
    /** The client whose code ran last. */
    public client: Client,
  ) {
    this.cpu = cpu;
  }

  /** The segment registers have still to be loaded. */
  enterProtected(): void {
    const { cpu } = this;
    const { directory } = this.parts.pages;
    const kept = cpu.state[Slot.Cr0] & ~(Cr0.Paging | Cr0.EmulateCoprocessor);
    const emulation = this.client.coprocessorBits & Coprocessor.Emulated ? Cr0.EmulateCoprocessor : 0;
    cpu.charge(SWITCH_CLOCKS);
    cpu.mmu.setA20(true);
    this.tables.load();
    cpu.mmu.paging.directory = directory;
    cpu.state[Slot.Cpl] = 3;
    cpu.setCr0(kept | Cr0.Protected | emulation | (directory === 0 ? 0 : Cr0.Paging));
    cpu.mmu.paging.end = cpu.isAtLeast(Generation.I386) ? cpu.memory.size : Number.POSITIVE_INFINITY;
  }

  enterReal(place: Place, segments: readonly number[]): void {
    this.client.lastStack = currentPlace(this.cpu).stack;
    this.cpu.charge(SWITCH_CLOCKS);
    loadRealPlace(this.cpu, place, segments);
  }

  /** Keeps later calls clear of what real-mode code has on the host's stack. */
  noteRealStack(): void {
    const { cpu } = this;
    if (cpu.selector(Seg.SS) === STACK_SEGMENT) this.realSp = cpu.getRegister(Reg.SP, 2) & ~1;
  }

  /** The general registers go there and come back. All else is as it was afterwards. */
  *callReal({ target, asInterrupt, flags, segments, stack, parameters }: RealCall): Task<RealResult> {
    const { cpu, client } = this;
    const place = currentPlace(cpu);
    const selectors = dataSelectors(cpu);
    const { lastStack, isLockedStackInUse } = client;
    const { realSp } = this;
    const { selector, offset } = stack ?? { selector: STACK_SEGMENT, offset: realSp };
    const top = offset - (parameters?.length ?? 0);
    if (stack === undefined && top < REAL_STACK_ROOM)
      throw new Breakdown('calls between the modes are nested too deeply');
    if (stack === undefined) this.realSp = top - REAL_STACK_KEPT;
    const masked = Flag.Trap | (asInterrupt ? Flag.Interrupt : 0);
    this.enterReal({ code: toPointer(target), stack: { selector, offset: top }, flags: flags & ~masked }, segments);
    if (parameters) cpu.memory.writeBytes(linear(selector, top & 0xffff), parameters);
    pushReturn(cpu, 2, toPointer(this.parts.realReturn), asInterrupt ? flags & ~Flag.Trap : undefined);
    yield linear(selector, top & 0xffff);
    const result = { flags: cpu.flags.value, segments: dataSelectors(cpu) };
    this.realSp = realSp;
    this.client = Object.assign(client, { lastStack, isLockedStackInUse });
    this.enterProtected();
    loadDataSelectors(cpu, selectors);
    loadPlace(cpu, place);
    return result;
  }

  /**
   * Goes up from real mode for a task of a client's, which finds the general registers as they are, null data segments
   * and a stack. Then it comes down again to find everything as it was.
   */
  *fromReal<Result>(client: Client, task: Task<Result>): Task<Result> {
    const { cpu } = this;
    const restore = rememberRealMode(cpu);
    const interrupted = this.client;
    const { lastStack, isLockedStackInUse } = client;
    const { realSp } = this;
    this.client = client;
    this.noteRealStack();
    this.enterProtected();
    loadDataSelectors(cpu, [0, 0, 0, 0]);
    loadStack(cpu, client.stackFor(lastStack));
    client.isLockedStackInUse = true;
    const result = yield* task;
    this.realSp = realSp;
    Object.assign(client, { lastStack, isLockedStackInUse });
    this.client = interrupted;
    cpu.charge(SWITCH_CLOCKS);
    restore();
    return result;
  }

  /** Within `fromReal`: calls a handler that ends with IRET or, if not `asInterrupt`, with RETF. */
  *callHandler(handler: Pointer, asInterrupt = true): Task {
    const { cpu } = this;
    const flags = (cpu.flags.value & ~(Flag.Interrupt | Flag.Trap)) | Flag.Iopl;
    pushReturn(cpu, this.client.wordSize, this.parts.handlerReturn, asInterrupt ? flags : undefined);
    loadPlace(cpu, { code: handler, stack: currentPlace(cpu).stack, flags });
    yield HANDLER;
  }
}
