import { expect } from 'chai';
import { ENGINES, loadReal, machineFor, runFor } from '../../support/engines.ts';

/** The registers and clocks at the end of each slice, which have to be the same in every engine. */
function expectAgreement(source, slice, options = {}, isA20Open = true) {
  const [reference, ...others] = ENGINES.map((engine) => {
    const machine = machineFor(engine, { extended: 0, ...options });
    machine.cpu.mmu.setA20(isA20Open);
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

describe('long copies and fills', () => {
  const PATTERN =
    'mov ax,200h | mov es,ax | xor di,di | fill: mov ax,di | imul ax,ax,7 | stosw | cmp di,4000h | jb fill';
  const SUM = 'cld | mov ax,200h | mov ds,ax | xor si,si | sum: lodsw | rol bx,1 | add bx,ax | cmp si,4000h | jb sum';

  // The second segment wraps round at 1 MB to the same memory.
  for (const [segment, origin] of [
    ['200h', '0'],
    ['0F900h', '9000h'],
  ]) {
    it(`go backwards through segment ${segment} as they do round by round`, () => {
      const sums = new Set();
      for (const instruction of ['movsb', 'movsw', 'stosw'])
        for (const from of ['1000h', '2FFFh', '3001h', '3100h', '3FF0h']) {
          const start = `mov ax,${segment} | mov ds,ax | mov es,ax | std | mov si,${origin}+${from} | mov di,${origin}+3000h`;
          const source = `${PATTERN} | ${start} | mov cx,700 | rep ${instruction} | ${SUM}`;
          const [bulk, rounds] = [source, source.replace(`rep ${instruction}`, `one: ${instruction} | loop one`)];
          const { bx } = expectAgreement(bulk, 100_000, {}, false);
          expect(bx, `${instruction} from ${from}`).to.equal(expectAgreement(rounds, 100_000, {}, false).bx);
          sums.add(bx);
        }
      expect(sums.size).to.be.above(9);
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
