export const enum Vector {
  Divide = 0,
  Debug = 1,
  Nmi = 2,
  Breakpoint = 3,
  Overflow = 4,
  Bound = 5,
  InvalidOpcode = 6,
  NoCoprocessor = 7,
  DoubleFault = 8,
  InvalidTss = 10,
  NotPresent = 11,
  Stack = 12,
  Protection = 13,
  Page = 14,
  Coprocessor = 16,
  Alignment = 17,
}

export const NO_ERROR_CODE = -1;

/**
 * Thrown to abandon an instruction. The interpreter puts EIP and ESP back; an instruction changes anything else only
 * after its last chance to fault. It is no Error, because a stack trace would cost far more than the fault.
 */
export class Fault {
  constructor(
    readonly vector: Vector,
    readonly errorCode: number = NO_ERROR_CODE,
  ) {}
}

export const DIVIDE_ERROR = new Fault(Vector.Divide);
export const INVALID_OPCODE = new Fault(Vector.InvalidOpcode);
export const GENERAL_PROTECTION = new Fault(Vector.Protection, 0);

/** A fault whose error code names a selector. */
export function selectorFault(vector: Vector, selector: number): Fault {
  return new Fault(vector, selector & 0xfffc);
}

/** What is kept of an invalid opcode, so that it can be named afterwards. */
export interface InvalidOpcode {
  readonly codeSize: number;
  readonly bytes: readonly number[];
}
