import type { Pointer } from './descriptors.js';
import type { Range } from './pages.js';

export const LOCKED_STACK_SIZE = 0x4000;

/** The bits of INT 31h/0E00h. A client sets the first two. */
export const enum Coprocessor {
  Enabled = 1,
  Emulated = 2,
  Present = 4,
}

/** Conventional memory that a client has by selector. */
export interface DosBlock {
  readonly segment: number;
  /** How many descriptors it has. */
  readonly tiles: number;
}

/** A program that has entered protected mode, and all that the host keeps for it. */
export class Client {
  /** The handlers that it has set, by interrupt and by exception. */
  readonly interrupts: (Pointer | undefined)[] = [];
  readonly exceptions: (Pointer | undefined)[] = [];
  /** The real-mode vectors that it has changed, as they were before. */
  readonly earlierVectors = new Map<number, number>();
  /** The real-mode vectors that lead up to its handlers, as they were before. */
  readonly passedUp = new Map<number, number>();
  /** The selectors that it has been given for real-mode segments, and for PSPs. */
  readonly segments = new Map<number, number>();
  readonly psps = new Map<number, number>();
  /** By selector. */
  readonly dosBlocks = new Map<number, DosBlock>();
  /** The handles of the blocks that show physical memory, by the address that it was given. */
  readonly mappings = new Map<number, number>();
  /** The numbers of the debug registers that it has. */
  readonly watchpoints = new Set<number>();
  coprocessorBits: number = Coprocessor.Enabled;
  dta: Pointer = { selector: 0, offset: 0 };
  mouseHandler: Pointer = { selector: 0, offset: 0 };
  /** The real-mode address that leads to that. */
  mouseCallback: number | undefined;
  /** The segment that the PSP named before the host put a selector there. */
  environment = 0;

  /** The stack that handlers are called on. */
  lockedSelector = 0;
  isLockedStackInUse = false;
  /** Its stack when it last left protected mode. */
  lastStack: Pointer = { selector: 0, offset: 0 };

  constructor(
    /** 2 or 4: the size of its offsets, and of the words in its frames. */
    readonly wordSize: number,
    readonly psp: number,
    /** How far down the host's real-mode stack was in use when it began. */
    readonly firstRealSp: number,
    readonly lockedStack: Range,
    /** The real-mode vectors as it found them. */
    readonly firstVectors: readonly number[],
  ) {}

  /** A register's value as one of its offsets. */
  offset(value: number): number {
    return this.wordSize === 4 ? value >>> 0 : value & 0xffff;
  }

  /** The stack for a handler. One that is running already may have moved to a stack of its own, which is then kept to. */
  stackFor(current: Pointer): Pointer {
    return this.isLockedStackInUse ? current : { selector: this.lockedSelector, offset: LOCKED_STACK_SIZE };
  }
}
