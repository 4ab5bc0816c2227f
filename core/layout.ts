/**
 * The map of a machine's one WebAssembly.Memory. The interpreter and translated code work on the same bytes, so
 * nothing is copied when control passes between them.
 */

/** Byte offsets. The watch map, one byte for each byte of RAM, follows RAM. */
export const enum Area {
  /** The processor's, and from 400h the coprocessor's; see fpu/layout.ts. */
  State = 0,
  /** Where each placed region lies; see jit/sites.ts. */
  Placements = 0x10000,
  /** The quick loop's tables of shapes: a root for each mode, and the rest. See jit/quick/shapes.ts. */
  Roots = 0x20000,
  Shapes = 0xa0000,
  /** One word for each 4 KB page of the linear address space. */
  Tlb = 0x20a0000,
  /** See jit/flat-tlb.ts. */
  FlatTlb = 0x24a0000,
  /** The interpreter's notes for the translator: where instructions have run, and where jumps have gone. */
  Executed = 0x25a0000,
  Sites = 0x26a0000,
  /** A VGA's planes and latches; see devices/video/planes.ts. */
  Video = 0x28a0000,
  Ram = 0x28f0000,
}

/** Indexes of 32-bit words in the processor's state. The general registers are words 0 to 7. */
export const enum Slot {
  /** Always zero: the base or index of an address that has none. */
  Zero = 8,
  Eip,
  /** The three words that hold the arithmetic flags; see cpu/flags.ts. */
  Carry,
  Result,
  Aux,
  /** The rest of EFLAGS. */
  Control,
  /** Clocks left before the devices need attention. */
  Budget,
  /** The INTR pin. */
  InterruptLine,
  Cpl,
  Cr0,
  /** The linear address from which accesses take the slow path: the end of RAM, or 1 MB while A20 is closed. */
  LinearEnd,
  /** Reads through a real-mode segment below this selector take the slow path, where polling is noticed. */
  PolledBelow,
  GdtBase,
  GdtLimit,
  IdtBase,
  IdtLimit,
  /** What translated code assumes about the processor; see jit/mode.ts. */
  Mode,
  /** The second operand of a sum whose Aux has been put off; see jit/flag-writer.ts. */
  Addend,
  /** How many more jumps the quick loop may take before it shows the translator where it is. */
  UntilSample,
  /** The physical address of the quick loop's instruction, and what that is above its offset. */
  Address,
  Bias,
  /** The addresses for which a device answers, while `Memory.window` is set. */
  WindowStart,
  WindowSize,

  // Each of these begins eight words, indexed by Seg.
  Selector = 32,
  Base = 40,
  Limit = 48,
  Attributes = 56,
  /** The first offset that the limit alone keeps off the fast path. */
  LimitEnd = 64,
  /** Offsets from `Start` up to these need no check of limit, rights, wrap or the end of RAM. */
  ReadEnd = 72,
  WriteEnd = 80,
  /** Zero, unless the segment expands down. */
  Start = 88,
  Count = 96,
}

export const enum Reg {
  AX,
  CX,
  DX,
  BX,
  SP,
  BP,
  SI,
  DI,
}

export const enum Seg {
  ES,
  CS,
  SS,
  DS,
  FS,
  GS,
  Ldt,
  Task,
}

export const MEGABYTE = 0x100000;
export const MAX_INT32 = 0x7fffffff;
