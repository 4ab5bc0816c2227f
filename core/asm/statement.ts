/** Reading one line of assembly into its parts. */
import { Kind, Repeat } from '../cpu/instruction.js';
import { Reg, type Seg, Slot } from '../layout.js';
import { registerName, SIZE_NAMES } from './syntax.js';

export class AssemblyError extends Error {}

/** Gives the value of a number, a symbol or an expression. */
export type Evaluate = (text: string) => number;

export interface Argument {
  readonly kind: Kind;
  /** A register's number as it is encoded; the index register of an address; the segment of a far target. */
  readonly index: number;
  /** In bytes, or 0 if it was not given. */
  readonly size: number;
  readonly value: number;
  readonly base?: number;
  readonly scale?: number;
  /** Of an address with registers in it. */
  readonly addressSize?: number;
  readonly distance?: 'short' | 'near' | 'far';
}

export interface Statement {
  mnemonic: string;
  operands: Argument[];
  /** LOCK and REP bytes. */
  prefixes: number[];
  override?: Seg;
  wordSize?: number;
  addressSize?: number;
}

const PREFIX_BYTES: Readonly<Record<string, number>> = {
  ...{ lock: 0xf0, rep: Repeat.WhileEqual, repe: Repeat.WhileEqual, repz: Repeat.WhileEqual },
  ...{ repne: Repeat.WhileNotEqual, repnz: Repeat.WhileNotEqual },
};

const REGISTERS = new Map<string, Argument>(
  (
    [
      [Kind.Register, 1, 8],
      [Kind.Register, 2, 8],
      [Kind.Register, 4, 8],
      [Kind.Segment, 2, 6],
      [Kind.FpuRegister, 10, 8],
      [Kind.Control, 4, 8],
      [Kind.Debug, 4, 8],
      [Kind.Test, 4, 8],
    ] as const
  ).flatMap(([kind, size, count]) =>
    Array.from(
      { length: count },
      (_, index) => [registerName(kind, index, size), { kind, index, size, value: 0 }] as const,
    ),
  ),
);

export function findRegister(name: string): Argument | undefined {
  return REGISTERS.get(
    name
      .trim()
      .toUpperCase()
      .replace(/^ST(\d?)$/, (_, number) => `ST(${number || 0})`),
  );
}

function parseAddress(text: string, size: number, evaluate: Evaluate): Argument {
  const registers: (Argument & { scale?: number })[] = [];
  const rest = text
    .replace(/[[\]]/g, '+')
    .replace(/(?<=^|\+)\s*(\w+)\s*(?:\*\s*([1248])\s*)?(?=$|[+-])/g, (term, name, scale) => {
      const register = findRegister(name);
      if (register) registers.push({ ...register, scale: scale && Math.log2(scale) });
      return register ? '' : term;
    });
  const displacement = rest
    .replace(/\+[\s+]*(?=[+-]|$)/g, '')
    .replace(/^\s*\+/, '')
    .trim();
  const addressSize = registers[0]?.size;
  if (
    registers.length > 2 ||
    registers.some((register) => register.kind !== Kind.Register || register.size !== addressSize)
  )
    throw new AssemblyError('bad address');
  const isIndex = ({ index, scale }: (typeof registers)[0]): boolean =>
    scale !== undefined || (addressSize === 2 && registers.length === 2 && index >= Reg.SI);
  const [base, index = registers.find(isIndex)] = registers.filter((register) => !isIndex(register));
  if (registers.filter(isIndex).length > 1) throw new AssemblyError('bad address');
  const value = displacement === '' ? 0 : evaluate(displacement);
  return {
    kind: Kind.Memory,
    size,
    value,
    addressSize,
    base: base?.index ?? Slot.Zero,
    index: index?.index ?? Slot.Zero,
    scale: index?.scale ?? 0,
  };
}

function parseOperand(source: string, statement: Statement, evaluate: Evaluate): Argument {
  const [, word = '', pointer, body] =
    /^\s*(?:(byte|word|[dfq]word|tbyte|short|near|far|offset)\b\s*(ptr\b)?)?\s*(.*?)\s*$/is.exec(source) ?? [];
  const size = Number(Object.keys(SIZE_NAMES).find((key) => SIZE_NAMES[Number(key)] === word.toUpperCase()) ?? 0);
  const distance = (['short', 'near', 'far'] as const).find((name) => name === word.toLowerCase());
  const register = findRegister(body);
  if (register) return register;
  const [, segment, rest] = /^\[?\s*([c-gs]s)\s*:(.*)$/is.exec(body) ?? [];
  if (segment) statement.override = findRegister(segment)?.index;
  if (segment || body.includes('[') || (pointer && size > 0))
    return { ...parseAddress(rest ?? body, size, evaluate), distance };
  const [, selector, offset] = /^([^':]+):(.+)$/.exec(body) ?? [];
  if (selector) return { kind: Kind.FarTarget, index: evaluate(selector), value: evaluate(offset), size: 0 };
  return { kind: Kind.Immediate, index: 0, size, value: evaluate(body), distance };
}

/** Splits at commas that are not between quotes. */
export function splitList(text: string): string[] {
  return text.match(/(?:'[^']*'|"[^"]*"|[^,])+/g)?.map((item) => item.trim()) ?? [];
}

export function parseStatement(line: string, evaluate: Evaluate): Statement {
  const statement: Statement = { mnemonic: '', operands: [], prefixes: [] };
  let rest = line;
  while (statement.mnemonic === '' && rest.trim() !== '') {
    const [whole, name] = /^\s*(\w+):?/.exec(rest) ?? [];
    if (whole === undefined) throw new AssemblyError('an instruction is expected');
    const word = name.toLowerCase();
    rest = rest.slice(whole.length);
    if (Object.hasOwn(PREFIX_BYTES, word)) statement.prefixes.push(PREFIX_BYTES[word]);
    else if (/^[c-gs]s$/.test(word)) statement.override = findRegister(word)?.index;
    else if (/^[oa](16|32)$/.test(word))
      statement[word[0] === 'o' ? 'wordSize' : 'addressSize'] = Number(word.slice(1)) / 8;
    else statement.mnemonic = word;
  }
  statement.operands = splitList(rest.trim()).map((operand) => parseOperand(operand, statement, evaluate));
  return statement;
}
