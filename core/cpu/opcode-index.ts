import { FPU_ROWS } from './fpu-opcodes.js';
import { Generation } from './models.js';
import { INTEGER_ROWS } from './opcodes.js';
import { type Operation, TRAITS, type Traits } from './operations.js';

export interface Timing {
  readonly first: number;
  readonly second: number;
  readonly perBit: number;
}

/** A row of the opcode table, parsed. */
export class Opcode {
  /** The opcode byte, plus TWO_BYTE after 0Fh. */
  readonly code: number;
  /** How many consecutive opcodes the row covers. */
  readonly span: number = 1;
  /** The bits of the ModRM byte that belong to the opcode, and their value. */
  readonly modrmMask: number = 0;
  readonly modrmValue: number = 0;
  readonly hasModrm: boolean;
  readonly memoryOnly: boolean;
  readonly isAlias: boolean;
  readonly isString: boolean;
  readonly operands: readonly string[];
  readonly traits: Traits;
  /** By column of the table, each parsed when it is first needed. */
  private readonly timings: (Timing | string)[];

  constructor(
    encoding: string,
    readonly operation: Operation,
    operands: string,
    clocks: string,
    readonly mnemonic: string = TRAITS[operation].mnemonic ?? operation,
  ) {
    const [, , second, reg, plus] = /^(?:0F )?(\w+)(?: (\w+))?(?:\/(\d))?(?:\+(\w))?/.exec(encoding) ?? [];
    this.code = codeOf(encoding);
    if (second !== undefined) {
      this.modrmMask = plus ? 0xf8 : 0xff;
      this.modrmValue = Number.parseInt(second, 16);
    } else if (reg !== undefined) {
      this.modrmMask = 0x38;
      this.modrmValue = Number(reg) << 3;
    } else this.span = spanOf(encoding);
    this.operands = operands === '' ? [] : operands.split(',');
    this.hasModrm = this.modrmMask !== 0 || /[EMR][a-z]/.test(operands);
    this.memoryOnly = operands.includes('M');
    this.isAlias = encoding.endsWith('*');
    this.isString = /[XY][bv]/.test(operands);
    this.traits = TRAITS[operation];
    this.timings = clocks.split(' ');
  }

  /** Whether the model in a column of the table has the instruction. */
  isOn(column: number): boolean {
    const listed = column === Generation.I486 ? this.timings.at(-1) : this.timings[column];
    return (listed ?? '-') !== '-';
  }

  timing(column: number): Timing | undefined {
    const timing = this.timings[column];
    if (timing === undefined && column === Generation.I486) return halved(this.timing(Generation.I386));
    if (typeof timing !== 'string') return timing;
    if (timing === '-') return undefined;
    this.timings[column] = parseTiming(timing);
    return this.timing(column);
  }

  matches(modrm: number): boolean {
    return (modrm & this.modrmMask) === this.modrmValue && !(this.memoryOnly && modrm >= 0xc0);
  }
}

export const TWO_BYTE = 0x100;

function codeOf(encoding: string): number {
  return encoding.startsWith('0F ') ? TWO_BYTE + Number.parseInt(encoding.slice(3), 16) : Number.parseInt(encoding, 16);
}

function spanOf(encoding: string): number {
  if (encoding.includes('+c')) return 16;
  return encoding[encoding.startsWith('0F ') ? 5 : 2] === '+' ? 8 : 1;
}

function parseTiming(text: string): Timing {
  const after = (mark: string): number => Number.parseInt(text.slice(text.indexOf(mark) + 1), 10);
  return { first: Number.parseInt(text, 10), second: after('/'), perBit: text.includes('+') ? after('+') : 0 };
}

function halved(timing: Timing | undefined): Timing | undefined {
  return timing && { ...timing, first: Math.ceil(timing.first / 2), second: Math.ceil(timing.second / 2) };
}

export const INVALID = new Opcode('0', 'invalid', '', '2 2 2 2', '(bad)');
/** A coprocessor instruction that no coprocessor is there to recognise. The processor still decodes its address. */
export const IGNORED_ESCAPE = new Opcode('D8*', 'esc', 'En', '2/8 6/6 9/14 9/14');

type Source = Readonly<ConstructorParameters<typeof Opcode>>;

/** The integer rows by their first hex digit. */
const BY_DIGIT: Record<string, Source[]> = {};

for (const row of INTEGER_ROWS) {
  const digit = row[0][0];
  if (digit in BY_DIGIT) BY_DIGIT[digit].push(row);
  else BY_DIGIT[digit] = [row];
}

export function isEscape(code: number): boolean {
  return (code & ~7) === 0xd8;
}

/** The rows that may apply to an opcode, in the table's order. Parsing them all at once would slow every start. */
export function parseOpcodes(code: number): Opcode[] {
  const sources = isEscape(code)
    ? FPU_ROWS.map(([encoding, mnemonic, operands, clocks]): Source => [encoding, 'esc', operands, clocks, mnemonic])
    : BY_DIGIT[code >= TWO_BYTE ? 0 : '0123456789ABCDEF'[code >> 4]];
  const covers = (source: Source): boolean => {
    const distance = code - codeOf(source[0]);
    return distance >= 0 && distance < spanOf(source[0]);
  };
  return sources.filter(covers).map((source) => new Opcode(...source));
}

export function allOpcodes(): Opcode[] {
  const codes = Array.from({ length: 2 * TWO_BYTE }, (_, code) => code);
  return codes.flatMap((code) => parseOpcodes(code).filter((opcode) => opcode.code === code));
}
