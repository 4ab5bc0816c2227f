import { operandSize } from '../cpu/decoder.js';
import { Kind } from '../cpu/instruction.js';
import { allOpcodes } from '../cpu/opcode-index.js';
import { littleEndian } from '../memory.js';
import { encode, type Form } from './encoding.js';
import {
  type Argument,
  AssemblyError,
  type Evaluate,
  findRegister,
  parseStatement,
  type Statement,
  splitList,
} from './statement.js';
import { mnemonicOf } from './syntax.js';

const CONDITION_SYNONYMS: Readonly<Record<string, string>> = {
  ...{ c: 'b', nae: 'b', nb: 'ae', nc: 'ae', e: 'z', ne: 'nz', na: 'be', nbe: 'a' },
  ...{ p: 'pe', np: 'po', nge: 'l', nl: 'ge', ng: 'le', nle: 'g' },
};
const SYNONYMS = new Map(
  Object.entries({ sal: 'shl', retn: 'ret', loopz: 'loope', loopnz: 'loopne', xlat: 'xlatb', fwait: 'wait' }),
);
const DATA_SIZES: Readonly<Record<string, number>> = { b: 1, w: 2, d: 4 };
const WAIT = 0x9b;

const register = (name: string): Argument => findRegister(name) as Argument;

/** The operands that may be left out, or given in the other order. */
function spellings({ mnemonic, operands }: Statement): Argument[][] {
  const [first, second] = operands;
  const others: Argument[][] = [];
  if (operands.length === 0 && /^aa[dm]$/.test(mnemonic))
    others.push([{ kind: Kind.Immediate, index: 0, size: 0, value: 10 }]);
  if (operands.length === 0 && mnemonic[0] === 'f') others.push([register('ST1')], [register('ST1'), register('ST')]);
  if (operands.length === 1 && first.kind === Kind.FpuRegister)
    others.push([register('ST'), first], [first, register('ST')]);
  if (operands.length === 2 && /^(xchg|test)$/.test(mnemonic)) others.push([second, first]);
  if (operands.length === 2 && mnemonic === 'imul') others.push([first, first, second]);
  return [operands, ...others];
}

/** Assembles single instructions, for the latest processor, by trying each row of the opcode table. */
export class Assembler {
  private readonly forms = new Map<string, Form[]>();

  constructor() {
    for (const opcode of allOpcodes().filter(({ isAlias, operation }) => !isAlias && operation !== 'service')) {
      const codes = Array.from({ length: opcode.span === 16 ? 16 : 1 }, (_, i) => opcode.code + i);
      for (const form of codes.flatMap((code) =>
        [2, 4].flatMap((wordSize) => [2, 4].map((addressSize) => ({ opcode, code, wordSize, addressSize }))),
      )) {
        const mnemonic = mnemonicOf(opcode, form.code, form.wordSize, form.addressSize);
        this.forms.set(mnemonic, [...(this.forms.get(mnemonic) ?? []), form]);
      }
    }
  }

  /** Returns the shortest encoding for a place at `offset`. Throws an AssemblyError if there is none. */
  assemble(line: string, offset: number, codeSize: number, evaluate: Evaluate): number[] {
    const [, letter, list] = /^\s*d([bwd])\s+(.*)$/is.exec(line) ?? [];
    if (letter) return assembleData(list, DATA_SIZES[letter.toLowerCase()], evaluate);
    const statement = parseStatement(line, evaluate);
    const { mnemonic } = statement;
    const name =
      SYNONYMS.get(mnemonic) ??
      mnemonic.replace(/(?<=^j|^set).+/, (condition) => CONDITION_SYNONYMS[condition] ?? condition);
    // FINIT is WAIT and FNINIT, and so on.
    const waits = !this.forms.has(name) && this.forms.has(`fn${name.slice(1)}`) && name[0] === 'f';
    const forms = this.forms.get(waits ? `fn${name.slice(1)}` : name);
    if (forms === undefined) throw new AssemblyError(`unknown instruction '${mnemonic}'`);
    for (const operands of spellings(statement)) {
      const bytes = shortest({ ...statement, operands }, forms, offset + Number(waits), codeSize);
      if (bytes) return waits ? [WAIT, ...bytes] : bytes;
    }
    throw new AssemblyError(`${mnemonic.toUpperCase()} does not take these operands, or cannot reach so far`);
  }
}

function assembleData(list: string, size: number, evaluate: Evaluate): number[] {
  return splitList(list).flatMap((item) =>
    /^('[^']*'|"[^"]*")$/.test(item)
      ? Array.from(item.slice(1, -1), (character) => character.charCodeAt(0) & 0xff)
      : littleEndian(evaluate(item), size),
  );
}

function shortest(
  statement: Statement,
  forms: readonly Form[],
  offset: number,
  codeSize: number,
): number[] | undefined {
  const memoryAt = statement.operands.findIndex(({ kind }) => kind === Kind.Memory);
  const memory: Argument | undefined = statement.operands[memoryAt];
  const addressSize = statement.addressSize ?? memory?.addressSize ?? (memory && codeSize);
  const isJump = (form: Form): boolean => form.opcode.operands[0]?.[0] === 'J';
  const candidates = forms
    .filter(
      (form) =>
        form.wordSize === (statement.wordSize ?? (isJump(form) ? codeSize : form.wordSize)) &&
        form.addressSize === (addressSize ?? form.addressSize),
    )
    .flatMap((form) => {
      const bytes = encode(statement, form, offset, codeSize);
      return bytes ? [{ form, bytes }] : [];
    });
  // A prefix that only makes the encoding shorter would also change what it does.
  const usual = candidates.filter(({ form }) => form.wordSize === codeSize);
  const chosen = (usual.length > 0 ? usual : candidates).sort((a, b) => a.bytes.length - b.bytes.length);
  const sizes = new Set(
    memory?.size === 0
      ? chosen.map(({ form }) => operandSize(form.opcode.operands[memoryAt][1], form.wordSize, true))
      : [],
  );
  if (sizes.size > 1) throw new AssemblyError('the size is unclear: add BYTE PTR, WORD PTR or the like');
  return chosen[0]?.bytes;
}
