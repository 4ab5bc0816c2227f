import { expect } from 'chai';
import { Assembler } from '../../../core/asm/assembler.ts';
import { AssemblyError } from '../../../core/asm/statement.ts';
import { listed, OFFSET } from '../../support/instructions.ts';

const assembler = new Assembler();
const hexOf = (line) => Buffer.from(assembler.assemble(line, OFFSET, 2, Number)).toString('hex');

describe('the assembler', () => {
  it('chooses the shortest encoding', () => {
    const lines = ['add ax, 1000', 'add bx, -1', 'inc cx', 'mov ax, [16]', 'mov al, [bp]', 'jmp 256', 'jmp 512'];
    expect(lines.map(hexOf)).to.deep.equal(['05e803', '83c3ff', '41', 'a11000', '8a4600', 'ebfe', 'e9fd00']);
  });

  it("takes MASM's other spellings", () => {
    const lines = ['sal ax, 1', 'jnae 256', 'finit', 'aam', 'fxch', 'imul ax, 3', 'mov ax, 2[si][bx]', 'db "a,b", 1'];
    expect(lines.map(hexOf)).to.deep.equal(['d1e0', '72fe', '9bdbe3', 'd40a', 'd9c9', '6bc003', '8b4002', '612c6201']);
  });

  const MISTAKES = {
    'frob ax': "unknown instruction 'frob'",
    'inc [bx]': 'the size is unclear',
    'mov al, 256': 'does not take these operands',
    'mov ax, bl': 'does not take these operands',
    'loop 4096': 'cannot reach so far',
    'mov ax, [ax]': 'bad address',
    'mov ax, [bx+bp]': 'bad address',
    'mov ax, [esp*2]': 'bad address',
    ', ax': 'an instruction is expected',
  };
  for (const [line, message] of Object.entries(MISTAKES)) {
    it(`says what is wrong with ${line}`, () => {
      expect(() => hexOf(line)).to.throw(AssemblyError, message);
    });
  }
});

describe('the disassembler', () => {
  it('reads the same bytes as the chosen model would', () => {
    expect(['8086', '286'].map((cpu) => listed([0x60, 0xfe], cpu).text)).to.deep.equal(['JO 0100', 'PUSHA']);
  });

  it('shows as data an invalid opcode, and the first byte of an instruction that is too long', () => {
    expect(listed([0x0f, 0xff]).text).to.equal('DB 0F,FF');
    expect(listed([...Array(6).fill(0x2e), 0x81, 0xac], '286').text).to.equal('DB 2E');
  });
});
