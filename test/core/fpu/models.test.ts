import { expect } from 'chai';
import { describeInBothEngines } from '../../support/engines.ts';
import { literal, runWithFpu } from '../../support/x87.ts';

const MODELS = ['8087', '287', '387'];
const [C0, C2, C3] = [0x100, 0x400, 0x4000];
const CONDITIONS = C0 | C2 | C3;
const ONE = '3fff8000000000000000';
const INFINITY = 'fld1 | fldz | fdivp';

describeInBothEngines('the coprocessor models', (engine) => {
  const onEach = (source, look, options) => MODELS.map((fpu) => look(runWithFpu(engine, fpu, source, options)));

  it('leave memory alone when there is none, which is how programs find out', () => {
    const source = 'mov word ptr [800h], 5A5Ah | fnstsw [800h] | fwait | mov bx, [800h]';
    expect(runWithFpu(engine, 'none', source).bx).to.equal(0x5a5a);
    expect(onEach(source, ({ bx }) => bx)).to.deep.equal([0, 0, 0]);
  });

  it('start with all exceptions masked and an empty stack', () => {
    expect(onEach('', ({ control, tags }) => [control, tags])).to.deep.equal([
      [0x3ff, 0xffff],
      [0x37f, 0xffff],
      [0x37f, 0xffff],
    ]);
  });

  it('heed FENI and FDISI only on the 8087', () => {
    expect(onEach('fneni', ({ control }) => control & 0x80)).to.deep.equal([0, 0, 0]);
    expect(onEach('fneni | fndisi', ({ control }) => control & 0x80)).to.deep.equal([0x80, 0, 0]);
  });

  it('take the two infinities for one before the 387, unless told otherwise', () => {
    const compare = `${INFINITY} | fld st | fchs | fcompp`;
    const conditions = ({ status }) => status & CONDITIONS;
    expect(onEach(compare, conditions)).to.deep.equal([C3, C3, C0]);
    expect(onEach(`fldcw [affine] | ${compare}`, conditions, { data: 'affine: dw 137Fh' })).to.deep.equal([C0, C0, C0]);
  });

  it('find the sum of two projective infinities invalid', () => {
    expect(onEach(`${INFINITY} | fnclex | fadd st, st`, ({ status }) => status & 1)).to.deep.equal([1, 1, 0]);
  });

  it('have FSTSW AX from the 287 on', () => {
    expect(onEach('fld1 | fnstsw ax', ({ ax }) => ax)).to.deep.equal([0, 0x3800, 0x3800]);
  });

  it("have the 387's additions only there", () => {
    expect(onEach('fldz | fcos', ({ st }) => st(0) === ONE)).to.deep.equal([false, false, true]);
    expect(onEach('fld1 | fld1 | fucompp', ({ tags }) => tags === 0xffff)).to.deep.equal([false, false, true]);
  });

  it('tell a stack fault from another invalid operation only on the 387', () => {
    expect(onEach('fchs', ({ status }) => status & 0x41)).to.deep.equal([1, 1, 0x41]);
  });

  it('compute with an unnormal before the 387, which finds it invalid', () => {
    const data = `unnormal: ${literal('40004000000000000000')}`;
    expect(onEach('fld tbyte ptr [unnormal] | fld1 | faddp', ({ status }) => status & 1, { data })).to.deep.equal([
      0, 0, 1,
    ]);
  });

  it('move every 64-bit integer through FILD and FISTP unchanged, at any precision', () => {
    const values = [
      '7fffffffffffffff',
      '8000000000000000',
      '8000000000000001',
      '0020000000000001',
      'ffffffffffffffff',
      '0000000000000000',
    ];
    const source = `fldcw [single] | mov si, values | mov cx, ${values.length}
      again: fild qword ptr [si] | fistp qword ptr [si+100h] | add si, 8 | loop again`;
    const data = `single: dw 7Fh | values: ${values.map(literal).join(' | ')}`;
    onEach(
      source,
      ({ words, labels, status }) => {
        expect(words(labels.values + 0x100, 4 * values.length)).to.deep.equal(words(labels.values, 4 * values.length));
        expect(status & 0x3f).to.equal(0);
      },
      { data },
    );
  });

  it("take the timing tables' clocks", () => {
    const clocks = (source) => onEach(`fld1 | ${source}`, (result) => result.clocks);
    const without = clocks('');
    expect(clocks('fsqrt').map((total, i) => total - without[i])).to.deep.equal([183, 183, 125]);
  });
});
