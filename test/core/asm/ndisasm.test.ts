import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { Kind } from '../../../core/cpu/instruction.ts';
import { fuzzing } from '../../support/fuzz.ts';
import { allForms, vectorInstructions } from '../../support/instructions.ts';
import { isInstalled } from '../../support/recorders.ts';
import { checkAll, describeUnless, describeWithVectors, sampled } from '../../support/shared.ts';

/** Each instruction is padded with NOPs, so that ndisasm finds the next whatever it makes of this one. */
const SLOT = 24;
const PREFIXES = /^((lock|rep|repe|repne|bnd|xacquire|xrelease|[c-gs]s:?|[oa]16|[oa]32) )*/;
const CONDITIONS = { c: 'b', nc: 'ae', na: 'be', nl: 'ge', ng: 'le' };

/** In one spelling: NASM has other names for some conditions, and shows the operand size by other suffixes. */
function mnemonic(text) {
  const [word] = text
    .toLowerCase()
    .replace(PREFIXES, '')
    .replace(/^xchg (e?ax),\1$/, 'nop')
    .split(' ');
  return word
    .replace(/(?<=^j|^set).+/, (condition) => CONDITIONS[condition] ?? condition)
    .replace(/^(retf?|iret|(?:push|pop)[af])n?[wd]$/, '$1');
}

function compare(instructions, codeSize) {
  const input = Buffer.alloc(SLOT * instructions.length, 0x90);
  for (const [i, { bytes }] of instructions.entries()) input.set(bytes, SLOT * i);
  const output = execFileSync('ndisasm', ['-b', `${8 * codeSize}`, '-'], {
    input,
    maxBuffer: 2 ** 30,
    encoding: 'latin1',
  });
  const theirs = new Map();
  for (const [, at, start, text, rest = ''] of output.matchAll(/^(\w{8}) +(\w+) +(.*)(?:\n +-(\w+))?/gm))
    theirs.set(Number.parseInt(at, 16) / SLOT, { length: (start + rest).length / 2, text });
  return checkAll(
    instructions.map((instruction, i) => ({ ...instruction, other: theirs.get(i) })),
    ({ bytes, text, other }) =>
      other?.length === bytes.length && mnemonic(other.text) === mnemonic(text)
        ? []
        : [`ndisasm has ${other?.text} in ${other?.length} bytes`],
  );
}

/** Leaves out what ndisasm does not take for an instruction of its own, although the processor does. */
function isComparable({ instruction: { opcode, modrm, a, b } }) {
  const { operation } = opcode;
  const hasStrayBits = operation === 'setcc' ? modrm & 0x38 : operation.endsWith('System') && modrm < 0xc0;
  const isTestRegister = a.kind === Kind.Test || b.kind === Kind.Test;
  const extendsNothing = /^mov[sz]x$/.test(operation) && a.size === b.size;
  const swapsWord = operation === 'bswap' && a.size === 2;
  return !(
    opcode.isAlias ||
    swapsWord ||
    /^(wait|setmo)$/.test(operation) ||
    hasStrayBits ||
    isTestRegister ||
    extendsNothing
  );
}

const isMissing = !isInstalled('ndisasm', '-v') && !process.env.DOSRUN_REQUIRE_SHARED;

describeUnless(isMissing && 'ndisasm is not installed', 'lengths and mnemonics agree with ndisasm', () => {
  for (const codeSize of [2, 4]) {
    it(`for the forms of the 486 in ${8 * codeSize}-bit code`, () => {
      const { count, failures } = compare([...allForms(codeSize, fuzzing(1).seed)].filter(isComparable), codeSize);
      expect(failures).to.deep.equal([]);
      expect(count).to.be.above(5000);
    });
  }

  describeWithVectors('for the hardware vectors', () => {
    for (const [name, cpu] of [
      ['8086', '8086'],
      ['80286', '286'],
    ]) {
      it(`of the ${name}`, () => {
        const { count, failures } = compare([...vectorInstructions(name, cpu, sampled(80))].filter(isComparable), 2);
        expect(failures).to.deep.equal([]);
        expect(count).to.be.above(1200);
      });
    }
  });
});
