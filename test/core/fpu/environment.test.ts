import { expect } from 'chai';
import { describeInBothEngines } from '../../support/engines.ts';
import { finishes, SELECTORS } from '../../support/protected.ts';
import { runWithFpu } from '../../support/x87.ts';

/** FLD DWORD PTR [SI] is D9 04. It loads a zero, so the top register's tag is 01. */
const [OPCODE, STATUS, TAGS] = [0x104, 0x3800, 0x7fff];
const REAL_LOAD = 'mov ax, 2345h | mov es, ax | mov si, 6 | here: fld dword ptr es:[si]';
const PROTECTED_LOAD = 'mov si, 0B000h | here: fld dword ptr [si]';

describeInBothEngines("the coprocessor's environment", (engine) => {
  it('has 20-bit addresses in real mode, where only the 8087 leaves out the prefixes', () => {
    for (const [fpu, prefixes] of [
      ['8087', 1],
      ['287', 0],
      ['387', 0],
    ]) {
      const { words, labels } = runWithFpu(engine, fpu, `${REAL_LOAD} | fnstenv [800h]`);
      expect(words(0x802, 7), fpu).to.deep.equal([STATUS, TAGS, labels.here + prefixes, OPCODE, 0x3456, 0x2000, 0]);
    }
  });

  it('has 32-bit fields in real mode after an operand-size prefix', () => {
    const { words, labels } = runWithFpu(engine, '387', `${REAL_LOAD} | o32 fnstenv [800h]`);
    const lowHalves = words(0x800, 14).filter((_, i) => i % 2 === 0);
    expect(lowHalves).to.deep.equal([0x37f, STATUS, TAGS, labels.here, OPCODE, 0x3456, 0x2000]);
  });

  it('has selectors and offsets in protected mode, in both sizes', () => {
    const source = `${PROTECTED_LOAD} | fnstenv [0A000h] | o16 fnstenv [0A100h]`;
    const { read, labels } = finishes(engine, source, { fpu: '387' });
    const { CODE32, DATA32 } = SELECTORS;
    expect([...read(0xa00c, 3), ...read(0xa018, 1, 2)]).to.deep.equal([
      labels.here,
      (OPCODE << 16) | CODE32,
      0xb000,
      DATA32,
    ]);
    expect(read(0xa100, 7, 2)).to.deep.equal([0x37f, STATUS, TAGS, labels.here, CODE32, 0xb000, DATA32]);
  });

  it('has selectors on a 287 only after FSETPM, which FNINIT does not undo', () => {
    const pointer = (start) =>
      finishes(engine, `${start} | ${PROTECTED_LOAD} | fnstenv [0A000h]`, { cpu: '286', fpu: '287' }).read(0xa00a, 2);
    expect(pointer('')).to.deep.equal([0xb000 + 16 * SELECTORS.DATA16, 0]);
    expect(pointer('fsetpm | fninit')).to.deep.equal([0xb000, SELECTORS.DATA16]);
  });

  it('tags valid, zero, special and empty registers', () => {
    const { tags } = runWithFpu(engine, '387', 'fld1 | fldz | fld1 | fdiv st, st(1) | fld1 | ffree st');
    expect(tags).to.equal(0b00_01_10_11_11111111);
  });

  it('is left with every exception masked by FSTENV, and FLDENV brings the masks back', () => {
    const source = 'fldcw [strict] | fnstenv [800h] | fnstcw [900h] | fldenv [800h]';
    const { control, words } = runWithFpu(engine, '387', source, { data: 'strict: dw 0F40h' });
    expect([...words(0x900, 1), control]).to.deep.equal([0xf7f, 0xf40]);
  });

  for (const [prefix, size] of [
    ['', 94],
    ['o32', 108],
  ]) {
    it(`goes with the registers into ${size} bytes by FSAVE, which resets, and comes back whole by FRSTOR`, () => {
      const start = `fldpi | fldl2t | fsqrt | ${REAL_LOAD}`;
      const cycle = `mov word ptr [${0x800 + size}], 77 | ${prefix} fnsave [800h] | fnstsw ax | times 8 fld1 | ${prefix} frstor [800h]`;
      const [direct, cycled] = [start, `${start} | ${cycle}`].map((source) => runWithFpu(engine, '387', source));
      expect(cycled.words(0xa00, 47)).to.deep.equal(direct.words(0xa00, 47));
      expect([cycled.ax, ...cycled.words(0x800 + size, 1)]).to.deep.equal([0, 77]);
      expect(cycled.words(0x800 + size - 60, 5), 'pi in ST(2)').to.deep.equal([0xc235, 0x2168, 0xdaa2, 0xc90f, 0x4000]);
    });
  }
});
