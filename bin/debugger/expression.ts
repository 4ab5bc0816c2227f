import type { Address } from '../../core/asm/inspect.js';

/** The user has typed something that cannot be done. */
export class DebugError extends Error {}

/** A number, which may be an offset in a known segment. */
export interface Quantity {
  readonly value: number;
  readonly segment?: Address;
}

export interface Scope {
  readonly radix: number;
  /** A register or a symbol. */
  lookUp(name: string): Quantity | undefined;
  segmentOf(selector: number): Address;
  read(place: Quantity, size: number): number;
}

const TOKEN = /\s*('.'|[\w$@?]+|<<|>>|[<>=!]=|&&|\|\||\S)/gy;
const READS: Readonly<Record<string, number>> = { BY: 1, WO: 2, DW: 4 };

function divisor(value: number): number {
  if (value === 0) throw new DebugError('division by zero');
  return value;
}

/** C's operators, from the loosest to the tightest. */
const LEVELS: readonly Readonly<Record<string, (a: number, b: number) => number | boolean>>[] = [
  { '||': (a, b) => Boolean(a || b) },
  { '&&': (a, b) => Boolean(a && b) },
  { '|': (a, b) => a | b },
  { '^': (a, b) => a ^ b },
  { '&': (a, b) => a & b },
  { '==': (a, b) => (a | 0) === (b | 0), '!=': (a, b) => (a | 0) !== (b | 0) },
  { '<': (a, b) => a < b, '>': (a, b) => a > b, '<=': (a, b) => a <= b, '>=': (a, b) => a >= b },
  { '<<': (a, b) => a << b, '>>': (a, b) => a >>> b },
  { '+': (a, b) => a + b, '-': (a, b) => a - b },
  { '*': Math.imul, '/': (a, b) => Math.trunc(a / divisor(b)), '%': (a, b) => a % divisor(b) },
];
/** A segment's colon, and BY, WO and DW, take a whole sum. */
const SUM_LEVEL = LEVELS.length - 2;

/** In the radix, unless it begins with 0x or 0n (decimal), or ends in h. */
function parseNumber(token: string, radix: number): number | undefined {
  const [, prefix, digits, suffix] = /^(0[xn])?([0-9a-f]+)(h)?$/i.exec(token) ?? [];
  const base = prefix?.toLowerCase() === '0n' ? 10 : (prefix ?? suffix) ? 16 : radix;
  const isValid = digits !== undefined && [...digits].every((digit) => Number.parseInt(digit, 16) < base);
  return isValid && Number.parseInt(digits, base) <= 0xffffffff ? Number.parseInt(digits, base) : undefined;
}

class Parser {
  private readonly tokens: string[];

  constructor(
    text: string,
    private readonly scope: Scope,
  ) {
    this.tokens = Array.from(text.matchAll(TOKEN), ([, token]) => token);
  }

  parse(): Quantity {
    const result = this.binary(0);
    if (this.tokens.length > 0) throw new DebugError(`unexpected '${this.tokens[0]}'`);
    return result;
  }

  private binary(level: number): Quantity {
    if (level === LEVELS.length) return this.unary();
    let left = this.binary(level + 1);
    while (Object.hasOwn(LEVELS[level], this.tokens[0])) {
      const operate = LEVELS[level][this.tokens.shift() ?? ''];
      const right = this.binary(level + 1);
      left = {
        value: Number(operate(left.value, right.value)),
        segment: level === SUM_LEVEL ? (left.segment ?? right.segment) : undefined,
      };
    }
    if (level !== SUM_LEVEL || this.tokens[0] !== ':') return left;
    this.tokens.shift();
    return { value: this.binary(level).value, segment: left.segment ?? this.scope.segmentOf(left.value & 0xffff) };
  }

  private unary(): Quantity {
    const { scope } = this;
    const token = this.tokens.shift();
    if (token === undefined) throw new DebugError('a value is missing');
    if (token === '-') return { value: -this.unary().value };
    if (token === '+') return this.unary();
    if (token === '~') return { value: ~this.unary().value };
    if (token === '!') return { value: Number(this.unary().value === 0) };
    if (/^'.'$/.test(token)) return { value: token.charCodeAt(1) };
    if (Object.hasOwn(READS, token.toUpperCase()))
      return { value: scope.read(this.binary(SUM_LEVEL), READS[token.toUpperCase()]) };
    if (token === '(') {
      const inner = this.binary(0);
      if (this.tokens.shift() !== ')') throw new DebugError("a ')' is missing");
      return inner;
    }
    const known = scope.lookUp(token) ?? { value: parseNumber(token, scope.radix) ?? Number.NaN };
    if (Number.isNaN(known.value)) throw new DebugError(`unknown symbol '${token}'`);
    return known;
  }
}

export function evaluate(text: string, scope: Scope): Quantity {
  return new Parser(text, scope).parse();
}
