import { expect } from 'chai';
import { Machine } from '../../../core/machine.ts';
import { TranslatedStepper } from '../../support/engines.ts';
import { runX87 } from '../../support/x87.ts';

const [NEAREST, DOWN, UP] = [0x037f, 0x077f, 0x0b7f];
const [INEXACT, ROUNDED_UP] = [0x0020, 0x0200];
const ONE = '3fff8000000000000000';
/** 2 ** -100, and the numbers on either side of it. */
const [UNDER, TINY, OVER] = ['3f9affffffffffffffff', '3f9b8000000000000000', '3f9b8000000000000001'];

describe("the coprocessor's functions", () => {
  const machine = new Machine({ fpu: '387' });
  const stepper = new TranslatedStepper(machine);

  /** The same in the executors and in translated code. */
  function calculate(code, test) {
    const [result, translated] = [undefined, stepper.step].map((step) =>
      runX87(machine, { bytes: [0xd9, code], ...test }, step),
    );
    expect(translated).to.eql(result);
    return { stack: result.stack, bits: result.status & (INEXACT | ROUNDED_UP) };
  }

  for (const [name, code, operands, down, up] of [
    ['sine', 0xfe, { st0: TINY }, [UNDER], [TINY]],
    ['cosine', 0xff, { st0: TINY }, ['3ffeffffffffffffffff'], [ONE]],
    ['tangent', 0xf2, { st0: TINY }, [ONE, TINY], [ONE, OVER]],
    ['arctangent', 0xf3, { st0: ONE, st1: TINY }, [UNDER], [TINY]],
  ]) {
    it(`round the ${name} of a tiny number to the side that it lies on`, () => {
      expect(calculate(code, { ...operands, control: DOWN })).to.eql({ stack: down, bits: INEXACT });
      expect(calculate(code, { ...operands, control: UP })).to.eql({ stack: up, bits: INEXACT | ROUNDED_UP });
    });
  }

  it('give the logarithm of a power of two exactly', () => {
    expect(calculate(0xf1, { st0: TINY, st1: ONE })).to.eql({ stack: ['c005c800000000000000'], bits: 0 });
  });

  it('give the root of the largest square exactly, and round the root of the largest significand down', () => {
    const root = (st0) => calculate(0xfa, { st0, control: NEAREST });
    expect(root('403efffffffe00000001')).to.eql({ stack: ['401effffffff00000000'], bits: 0 });
    expect(root('4000ffffffffffffffff')).to.eql({ stack: ['3fffffffffffffffffff'], bits: INEXACT });
  });

  it("reduce the 64-bit pi by the 387's own, which has 66 bits", () => {
    expect(calculate(0xfe, { st0: '4000c90fdaa22168c235' }).stack).to.eql(['bfbf8000000000000000']);
  });
});
