import { expect } from 'chai';
import { ENGINES, loadReal, machineFor, runFor } from '../../support/engines.ts';

/** The registers and clocks at the end of each slice, which have to be the same in every engine. */
function expectAgreement(source, slice, options = {}) {
  const [reference, ...others] = ENGINES.map((engine) => {
    const machine = machineFor(engine, { extended: 0, ...options });
    loadReal(machine, source);
    const history = [];
    while (!machine.cpu.halted) history.push({ clocks: runFor(machine, slice), ...machine.getRegisters() });
    return history;
  });
  for (const history of others) expect(history).to.eql(reference);
  return reference.at(-1);
}

describe('translated comparisons of long strings', () => {
  const SEGMENTS = 'mov ax,2000h | mov ds,ax | mov ax,3000h | mov es,ax';

  for (const [instruction, size] of [
    ['repe cmpsb', 1],
    ['repe cmpsw', 2],
    ['repne scasb', 1],
  ]) {
    it(`stop ${instruction} at the right place, whatever its alignment and wherever a slice ends`, () => {
      for (let at = 40; at < 50; at++) {
        const source = `${SEGMENTS} | mov byte ptr es:[${at}],80h | mov al,80h | xor si,si | xor di,di | mov cx,99 | ${instruction}`;
        const rounds = Math.floor(at / size) + 1;
        expect(expectAgreement(source, 20 + 7 * at)).to.include({ cx: 99 - rounds, di: size * rounds });
      }
    });

    it(`let ${instruction} wrap round its segment and run out of count`, () => {
      const source = `${SEGMENTS} | mov al,1 | mov si,0FFD0h | mov di,0FFE4h | mov cx,70 | ${instruction}`;
      expect(expectAgreement(source, 500)).to.include({ cx: 0, di: 70 * size - 0x1c });
    });
  }
});

describe('a short translated comparison that faults', () => {
  it('does not run the instructions before it again', () => {
    const source = 'mov si,0FFFFh | mov cx,2 | inc word ptr [800h] | inc bx | repe cmpsw | int13: mov dx,[800h]';
    expect(expectAgreement(source, 1000)).to.include({ bx: 1, dx: 1 });
  });
});

describe('translated sums', () => {
  for (const [where, count] of [
    ['written into a small region', 10],
    ['called from a large one', 100],
  ]) {
    it(`give the same results when ${where}`, () => {
      const source = `fninit | fld1 | mov cx,9 | again: ${'fadd st0,st0 | fdiv qword ptr [four] | fld1 | faddp st1,st0 | '.repeat(count / 5)}
        dec cx | jnz again | fistp word ptr [four] | mov bx,[four] | fnstsw ax | hlt | four: dw 0,0,0,4010h`;
      expect(expectAgreement(source, 1000, { fpu: '387' }).bx).to.equal(2);
    });
  }
});
