import { Flag } from './flags.js';

/** What all encodings of an operation share. */
export interface Traits {
  /** The assembler's name for it, where that is not the operation's own. */
  readonly mnemonic?: string;
  /** Its name with a 32-bit operand size, where that differs. */
  readonly mnemonic32?: string;
  /** The arithmetic flags that it reads, and those that it may write. */
  readonly reads?: number;
  readonly writes?: number;
  /** It reads its first operand and writes it back, so LOCK applies and a memory operand crosses the bus twice. */
  readonly updates?: boolean;
  /** Words that it moves besides its operands, on the stack for example. Each is slower on an 8-bit bus. */
  readonly words?: number;
}

const ALL = Flag.Arithmetic;
const CF = Flag.Carry;
const ZF = Flag.Zero;

const PLAIN: Traits = {};
const COMPARE: Traits = { writes: ALL };
const COMBINE: Traits = { writes: ALL, updates: true };
const WITH_CARRY: Traits = { ...COMBINE, reads: CF };
const COUNT: Traits = { writes: ALL & ~CF, updates: true };
const ROTATE: Traits = { writes: CF | Flag.Overflow, updates: true };
const CHANGE_BIT: Traits = { writes: CF, updates: true };
const DECIMAL: Traits = { reads: CF | Flag.Adjust, writes: ALL };
const ANSWERS: Traits = { writes: ZF };
const INTERRUPT: Traits = { reads: ALL, words: 5 };

const OPERATIONS = {
  // V8 builds a large table far sooner if it has no prototype, which counts at every start.
  __proto__: null,
  add: COMBINE,
  or: COMBINE,
  adc: WITH_CARRY,
  sbb: WITH_CARRY,
  and: COMBINE,
  sub: COMBINE,
  xor: COMBINE,
  cmp: COMPARE,
  test: COMPARE,
  inc: COUNT,
  dec: COUNT,
  neg: COMBINE,
  xadd: COMBINE,
  cmpxchg: COMBINE,
  not: { updates: true },
  mul: COMPARE,
  imul: COMPARE,
  imulTruncated: { ...COMPARE, mnemonic: 'imul' },
  div: PLAIN,
  idiv: PLAIN,
  cbw: { mnemonic32: 'cwde' },
  cwd: { mnemonic32: 'cdq' },

  daa: DECIMAL,
  das: DECIMAL,
  aaa: DECIMAL,
  aas: DECIMAL,
  aam: COMPARE,
  aad: COMPARE,
  salc: { reads: CF },

  rol: ROTATE,
  ror: ROTATE,
  rcl: { ...ROTATE, reads: CF },
  rcr: { ...ROTATE, reads: CF },
  shl: COMBINE,
  shr: COMBINE,
  sar: COMBINE,
  setmo: COMBINE,
  shld: COMBINE,
  shrd: COMBINE,

  bt: { writes: CF },
  bts: CHANGE_BIT,
  btr: CHANGE_BIT,
  btc: CHANGE_BIT,
  bsf: ANSWERS,
  bsr: ANSWERS,
  setcc: { mnemonic: 'set', reads: ALL },

  mov: PLAIN,
  movzx: PLAIN,
  movsx: PLAIN,
  movToSegment: { mnemonic: 'mov' },
  movFromSegment: { mnemonic: 'mov' },
  xchg: { updates: true },
  bswap: PLAIN,
  lea: PLAIN,
  les: PLAIN,
  lds: PLAIN,
  lss: PLAIN,
  lfs: PLAIN,
  lgs: PLAIN,
  xlatb: PLAIN,
  nop: PLAIN,

  push: { words: 1 },
  pop: { words: 1 },
  pushSegment: { mnemonic: 'push', words: 1 },
  popSegment: { mnemonic: 'pop', words: 1 },
  pusha: { mnemonic32: 'pushad' },
  popa: { mnemonic32: 'popad' },
  enter: PLAIN,
  leave: PLAIN,

  pushf: { mnemonic32: 'pushfd', reads: ALL, words: 1 },
  popf: { mnemonic32: 'popfd', writes: ALL, words: 1 },
  lahf: { reads: ALL & ~Flag.Overflow },
  sahf: { writes: ALL & ~Flag.Overflow },
  clc: { writes: CF },
  stc: { writes: CF },
  cmc: { reads: CF, writes: CF },
  cld: PLAIN,
  std: PLAIN,
  cli: PLAIN,
  sti: PLAIN,

  movs: PLAIN,
  cmps: COMPARE,
  stos: PLAIN,
  lods: PLAIN,
  scas: COMPARE,
  ins: PLAIN,
  outs: PLAIN,
  in: PLAIN,
  out: PLAIN,

  jcc: { mnemonic: 'j', reads: ALL },
  jcxz: PLAIN,
  loop: PLAIN,
  loope: { reads: ZF },
  loopne: { reads: ZF },
  jmp: PLAIN,
  call: { words: 1 },
  ret: { words: 1 },
  jmpFar: { mnemonic: 'jmp' },
  callFar: { mnemonic: 'call', words: 2 },
  retf: { words: 2 },
  int: INTERRUPT,
  int1: INTERRUPT,
  int3: INTERRUPT,
  into: { reads: ALL },
  iret: { mnemonic32: 'iretd', writes: ALL, words: 3 },
  bound: PLAIN,

  hlt: PLAIN,
  wait: PLAIN,
  clts: PLAIN,
  invd: PLAIN,
  wbinvd: PLAIN,
  invlpg: PLAIN,
  sgdt: PLAIN,
  sidt: PLAIN,
  lgdt: PLAIN,
  lidt: PLAIN,
  smsw: PLAIN,
  lmsw: PLAIN,
  sldt: PLAIN,
  str: PLAIN,
  lldt: PLAIN,
  ltr: PLAIN,
  verr: ANSWERS,
  verw: ANSWERS,
  lar: ANSWERS,
  lsl: ANSWERS,
  arpl: ANSWERS,
  movToSystem: { mnemonic: 'mov' },
  movFromSystem: { mnemonic: 'mov' },

  /** Any coprocessor instruction: its row in fpu-opcodes.ts says which. */
  esc: PLAIN,
  /** Enters a BIOS or DOS service written in TypeScript. It is invalid except where one has been installed. */
  service: { reads: ALL, writes: ALL },
  invalid: PLAIN,
} satisfies Record<string, Traits | null>;

export type Operation = Exclude<keyof typeof OPERATIONS, '__proto__'>;
export const TRAITS: Readonly<Record<Operation, Traits>> = OPERATIONS;
