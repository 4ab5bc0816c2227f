import { expect } from 'chai';
import { describeInBothEngines } from '../../support/engines.ts';
import { literal, runWithFpu } from '../../support/x87.ts';

const [INVALID, DENORMAL, ZERO_DIVIDE, OVERFLOW, UNDERFLOW, INEXACT] = [1, 2, 4, 8, 16, 32];
const [STACK_FAULT, SUMMARY, C1] = [0x40, 0x80, 0x200];
const REPORTED = 0xff | C1;
const [ONE, INDEFINITE] = ['3fff8000000000000000', 'ffffc000000000000000'];
const unmask = (bits) => `mov word ptr [800h], ${0x37f & ~bits} | fldcw [800h]`;
const top = ({ status }) => (status >> 11) & 7;
/** 2 to the power 16000, and its reciprocal. */
const data = `huge: ${literal('7e7f8000000000000000')} | tiny: ${literal('017f8000000000000000')} | denormal: dd 1`;

describeInBothEngines('coprocessor exceptions', (engine) => {
  const run = (source, fpu = '387') => runWithFpu(engine, fpu, source, { data });

  describe('from the stack', () => {
    it('give the indefinite value and set C1 on a ninth push', () => {
      const result = run('times 9 fld1');
      expect([result.status & REPORTED, top(result), result.st(0)]).to.deep.equal([
        INVALID | STACK_FAULT | C1,
        7,
        INDEFINITE,
      ]);
    });

    it('give the indefinite value and clear C1 for an empty operand', () => {
      for (const insn of ['fadd st, st(3)', 'fld st(3)', 'fxch st(3)', 'fprem', 'fpatan']) {
        const { status, st } = run(`fld1 | ${insn}`);
        expect([status & REPORTED, st(0)], insn).to.deep.equal([INVALID | STACK_FAULT, INDEFINITE]);
      }
    });

    it("store each format's indefinite from an empty stack", () => {
      const { words } = run('fistp word ptr [900h] | fstp dword ptr [902h] | fbstp [906h]');
      expect(words(0x900, 8)).to.deep.equal([0x8000, 0, 0xffc0, 0, 0, 0, 0xc000, 0xffff]);
    });

    it('make a comparison unordered, and FXAM knows an empty register', () => {
      expect(run('fld1 | fcom st(1)').status & 0x4541).to.equal(0x4541);
      expect(run('fxam').status & 0x4541).to.equal(0x4100);
    });

    it('change nothing when unmasked', () => {
      const result = run(`${unmask(INVALID)} | times 9 fld1`);
      expect([result.status & REPORTED, top(result), result.st(0)]).to.deep.equal([
        INVALID | STACK_FAULT | SUMMARY | C1,
        0,
        ONE,
      ]);
    });
  });

  describe('that are unmasked', () => {
    it('keep the operands of a division by zero, an invalid operation or a denormal one', () => {
      for (const [bit, source, st0] of [
        [ZERO_DIVIDE, 'fldz | fld1 | fdivrp', ONE],
        [INVALID, 'fld1 | fld1 | fchs | fsqrt', 'bfff8000000000000000'],
        [DENORMAL, 'fld1 | fld1 | fadd dword ptr [denormal]', ONE],
      ]) {
        const result = run(`${unmask(bit)} | ${source}`);
        expect([result.status & 0xff, top(result), result.st(0)], source).to.deep.equal([bit | SUMMARY, 6, st0]);
      }
    });

    it('wrap the exponent by 24576 on overflow and underflow', () => {
      const power = (exponent) => `${(0x3fff + exponent).toString(16).padStart(4, '0')}8000000000000000`;
      for (const [bit, name, exponent] of [
        [OVERFLOW, 'huge', 32000 - 24576],
        [UNDERFLOW, 'tiny', 24576 - 32000],
      ]) {
        const { status, st } = run(`${unmask(bit)} | fld tbyte ptr [${name}] | fmul st, st`);
        expect([status & 0xff, st(0)]).to.deep.equal([bit | SUMMARY, power(exponent)]);
      }
    });

    it('store and pop nothing when a value does not fit memory', () => {
      for (const [bit, name, insn] of [
        [OVERFLOW, 'huge', 'fstp'],
        [UNDERFLOW, 'tiny', 'fstp'],
        [INVALID, 'huge', 'fistp'],
      ]) {
        const result = run(
          `${unmask(bit)} | mov byte ptr [900h], 7 | fld tbyte ptr [${name}] | ${insn} dword ptr [900h]`,
        );
        expect([result.status & 0xff, top(result), ...result.words(0x900, 2)]).to.deep.equal([bit | SUMMARY, 7, 7, 0]);
      }
    });

    it('still deliver an inexact result', () => {
      const { status, words } = run(`${unmask(INEXACT)} | fldpi | fistp word ptr [900h]`);
      expect([status & 0xff, ...words(0x900, 1)]).to.deep.equal([INEXACT | SUMMARY, 3]);
    });
  });

  describe('are delivered', () => {
    const DIVIDE = 'fld1 | fldz | fdivp';

    it('by NMI from an 8087, once its interrupts are enabled', () => {
      expect(run(`${unmask(ZERO_DIVIDE)} | ${DIVIDE} | fwait`, '8087').vector).to.equal(2);
      const { vector, from, labels } = run(
        `${unmask(ZERO_DIVIDE)} | fndisi | ${DIVIDE} | fwait | fneni | here: nop`,
        '8087',
      );
      expect([vector, from]).to.deep.equal([2, labels.here]);
    });

    it('as fault 16 at the next waiting instruction, where no board takes them', () => {
      for (const insn of ['fwait', 'fld1']) {
        const { vector, from, labels } = run(`${unmask(ZERO_DIVIDE)} | ${DIVIDE} | fnstsw ax | here: ${insn}`);
        expect([vector, from]).to.deep.equal([16, labels.here]);
      }
    });

    it('when FLDCW unmasks an old one, but not after FCLEX', () => {
      expect(run(`${DIVIDE} | ${unmask(ZERO_DIVIDE)} | fwait`).vector).to.equal(16);
      expect(run(`${unmask(ZERO_DIVIDE)} | ${DIVIDE} | fnclex | fwait`)).not.to.have.property('vector');
    });
  });

  it('include fault 7: for an escape with EM or TS, and for WAIT only with both MP and TS', () => {
    const faulting = (fpu, insn) =>
      [2, 4, 6, 8, 10, 12, 14].filter((bits) => run(`mov ax, ${bits} | lmsw ax | ${insn} | hlt`, fpu).vector === 7);
    for (const fpu of ['287', 'none']) {
      expect(faulting(fpu, 'fld1')).to.deep.equal([4, 6, 8, 10, 12, 14]);
      expect(faulting(fpu, 'fwait')).to.deep.equal([10, 14]);
    }
  });
});
