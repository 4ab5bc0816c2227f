import { Flag } from '../cpu/flags.js';
import { type Instruction, Kind, type Operand } from '../cpu/instruction.js';
import type { Operation } from '../cpu/operations.js';

/** One instruction of a region. */
export interface Step {
  readonly offset: number;
  readonly insn: Instruction;
  /** A bit for each byte that is read when it runs: the program keeps changing it, or it may have been relocated. */
  loose: number;
  /** Whether guesses about its accesses have proved wrong; see locator.ts. */
  readonly isCareful: boolean;
  /** Whether it is left to the interpreter. */
  isInterpreted: boolean;
  /** Whether control can arrive other than from the instruction before. */
  isEntry: boolean;
  /** The arithmetic flags that something may look at before they are next written. */
  liveFlags: number;
}

/** After a port has been used there is a checkpoint, as after a jump. */
const NEVER_FALL_THROUGH = new Set<Operation>([
  'in',
  'out',
  'jmp',
  'call',
  'ret',
  'jmpFar',
  'callFar',
  'retf',
  'int',
  'int1',
  'int3',
  'iret',
  'service',
  'invalid',
]);

/** With only registers for operands, these cannot leave translated code, and write all the flags that they may. */
const SELF_CONTAINED = new Set<Operation>([
  ...([
    'add',
    'or',
    'adc',
    'sbb',
    'and',
    'sub',
    'xor',
    'cmp',
    'test',
    'inc',
    'dec',
    'neg',
    'not',
    'cbw',
    'cwd',
  ] as const),
  ...(['mul', 'imul', 'imulTruncated', 'rol', 'ror', 'rcl', 'rcr', 'shl', 'shr', 'sar', 'setcc'] as const),
  ...(['mov', 'movzx', 'movsx', 'movFromSegment', 'xchg', 'lea', 'nop', 'clc', 'stc', 'cmc', 'cld', 'std'] as const),
]);

const PATCHABLE = /^(mov(zx|sx)?|add|adc|sub|sbb|cmp|and|or|xor|test|inc|dec|push|lea|imulTruncated)$/;

/** Whether its code is the same whatever its immediate or displacement, which can then be read when it runs. */
export function isPatchable({ opcode }: Instruction): boolean {
  return PATCHABLE.test(opcode.operation);
}

export function isLoose({ loose }: Step, { valueAt, valueSize }: Operand): boolean {
  return valueSize > 0 && (loose & (1 << valueAt)) !== 0;
}

export function endOf({ offset, insn }: Step): number {
  return offset + insn.length;
}

export function fallsThrough({ opcode }: Instruction): boolean {
  return !NEVER_FALL_THROUGH.has(opcode.operation);
}

/** Where a relative jump or call goes. */
export function targetOf(step: Step): number | undefined {
  const { a } = step.insn;
  return a.kind === Kind.Relative && !step.isInterpreted ? (endOf(step) + a.value) & a.mask : undefined;
}

function liveBefore({ insn, isInterpreted, liveFlags }: Step): number {
  const { a, b, opcode } = insn;
  const usesMemory = opcode.operation !== 'lea' && (a.kind === Kind.Memory || b.kind === Kind.Memory);
  // A shift may be by nothing, and then writes no flag.
  const isUnsureShift =
    /^(r[oc]|s[ha])[lr]$/.test(opcode.operation) && (b.kind !== Kind.Immediate || b.value === 0 || b.value > 31);
  if (isInterpreted || usesMemory || isUnsureShift || !SELF_CONTAINED.has(opcode.operation)) return Flag.Arithmetic;
  return (liveFlags & ~(opcode.traits.writes ?? 0)) | (opcode.traits.reads ?? 0);
}

/**
 * Finds the flags that nothing can see. An interrupt may come after any jump, and a fault at any memory access, and
 * both save all the flags, so only a straight run of work on registers has any to drop.
 */
export function markLiveFlags(steps: readonly Step[]): void {
  for (let i = steps.length - 1; i >= 0; i--) {
    const next = steps[i + 1];
    steps[i].liveFlags =
      fallsThrough(steps[i].insn) && next?.offset === endOf(steps[i]) ? liveBefore(next) : Flag.Arithmetic;
  }
}
