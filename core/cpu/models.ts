export const CPU_NAMES = ['8088', '8086', '186', '286', '386', '486'] as const;
export type CpuName = (typeof CPU_NAMES)[number];

export const FPU_NAMES = ['none', '8087', '287', '387'] as const;
export type FpuName = (typeof FPU_NAMES)[number];

/** Also the column of the opcode table that holds a model's clocks. */
export const enum Generation {
  I8086,
  I186,
  I286,
  I386,
  I486,
}

/** How a processor differs from the others. Smaller differences are tests of `generation` where they apply. */
export interface Model {
  readonly name: CpuName;
  readonly generation: Generation;
  /** The generation whose instructions it runs. */
  readonly instructionSet: Generation;
  /** The address lines. */
  readonly addressMask: number;
  /** The FLAGS bits that always read as one. */
  readonly fixedFlags: number;
  /** The EFLAGS bits that POPF can change in real mode. */
  readonly realModeFlags: number;
  readonly shiftCountMask: number;
  /** Longer instructions fault. The 8086 has no limit; ours is a whole segment of prefixes. */
  readonly maxLength: number;
  /** How many bytes ahead a write comes too late to change the code. Zero where the queue is not emulated. */
  readonly prefetchBytes: number;
  /** Extra clocks for each word that crosses an 8-bit bus. */
  readonly wordPenalty: number;
  /** The speed that the repeatable clock assumes. */
  readonly megahertz: number;
  readonly fpu: FpuName;
}

const I8086: Model = {
  name: '8086',
  generation: Generation.I8086,
  instructionSet: Generation.I8086,
  addressMask: 0xfffff,
  fixedFlags: 0xf002,
  realModeFlags: 0x0fd5,
  shiftCountMask: 0xff,
  maxLength: 0x10000,
  prefetchBytes: 6,
  wordPenalty: 0,
  megahertz: 8,
  fpu: '8087',
};

const I286: Model = {
  ...I8086,
  name: '286',
  generation: Generation.I286,
  instructionSet: Generation.I286,
  addressMask: 0xffffff,
  fixedFlags: 0x0002,
  shiftCountMask: 0x1f,
  maxLength: 10,
  prefetchBytes: 0,
  megahertz: 12,
  fpu: '287',
};

const I386: Model = {
  ...I286,
  name: '386',
  generation: Generation.I386,
  instructionSet: Generation.I386,
  addressMask: -1,
  realModeFlags: 0x7fd5,
  maxLength: 15,
  megahertz: 20,
  fpu: '387',
};

/** The first 486DX, which has no CPUID. */
const I486: Model = {
  ...I386,
  name: '486',
  generation: Generation.I486,
  instructionSet: Generation.I486,
  realModeFlags: 0x47fd5,
  megahertz: 33,
};

/** Programs that ask find a 386. Those that use the 486's instructions without asking, as Crawl does, run too. */
const UNNAMED: Model = { ...I386, instructionSet: Generation.I486 };

export const MODELS: Readonly<Record<CpuName, Model>> = {
  '8088': { ...I8086, name: '8088', prefetchBytes: 4, wordPenalty: 4, megahertz: 4.77 },
  '8086': I8086,
  '186': { ...I8086, name: '186', generation: Generation.I186, instructionSet: Generation.I186, shiftCountMask: 0x1f },
  '286': I286,
  '386': I386,
  '486': I486,
};

export function modelOf(name: CpuName | undefined): Model {
  return name === undefined ? UNNAMED : MODELS[name];
}
