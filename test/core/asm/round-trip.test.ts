import { expect } from 'chai';
import { Assembler } from '../../../core/asm/assembler.ts';
import { Kind } from '../../../core/cpu/instruction.ts';
import { Slot } from '../../../core/layout.ts';
import { fuzzing } from '../../support/fuzz.ts';
import { allForms, listed, OFFSET, vectorInstructions } from '../../support/instructions.ts';
import { checkAll, describeWithVectors, sampled } from '../../support/shared.ts';

const assembler = new Assembler();

function reassemble({ text, cpu, codeSize }) {
  return listed(
    assembler.assemble(text, OFFSET, codeSize, (digits) => Number.parseInt(digits.replace(/\s/g, ''), 16)),
    cpu,
    codeSize,
  );
}

/** What an instruction does, taken from the decoder and not from the text, which might leave something out. */
function meaning({ instruction: { opcode, a, b, c, locked, repeat }, bytes }) {
  const operands = [a, b, c].map(({ kind, size, index, base, shift, value, mask, segment }) => {
    if (kind === Kind.Memory)
      return [size, segment, base, index, index === Slot.Zero ? 0 : shift, value & mask, mask].join();
    if (kind === Kind.Relative) return (OFFSET + bytes.length + value) & mask;
    if (kind === Kind.Immediate) return value;
    return kind === Kind.None ? '' : [kind, size, index, shift, kind === Kind.FarTarget ? value : 0].join();
  });
  return [opcode.mnemonic, locked, repeat, ...operands].join(' ');
}

function roundTrip(original) {
  const copy = reassemble(original);
  const [before, after] = [original, copy].map(({ text }) => text.replaceAll('ST(0)', 'ST'));
  return [
    after !== before && `comes back as ${copy.name}`,
    meaning(copy) !== meaning(original) && `means ${meaning(copy)}, not ${meaning(original)}`,
  ].filter(Boolean);
}

describeWithVectors('the instructions of the hardware vectors', () => {
  for (const [name, cpu] of [
    ['8086', '8086'],
    ['80286', '286'],
  ]) {
    it(`of the ${name} keep their text and meaning when disassembled and reassembled`, () => {
      const { count, failures } = checkAll(vectorInstructions(name, cpu, sampled(80)), roundTrip);
      expect(failures).to.deep.equal([]);
      expect(count).to.be.above(1200);
    });
  }
});

describe('the forms of the 486', () => {
  for (const codeSize of [2, 4]) {
    it(`keep their text and meaning when disassembled and reassembled as ${8 * codeSize}-bit code`, () => {
      const { count, failures } = checkAll(allForms(codeSize, fuzzing(1).seed), roundTrip);
      expect(failures).to.deep.equal([]);
      expect(count).to.be.above(5000);
    });
  }
});
