import { expect } from 'chai';
import { QuickLoop, Translator, Workshop } from '../../../core/jit/index.ts';
import { Machine } from '../../../core/machine.ts';
import { assemble } from '../../support/asm.ts';
import { IMPATIENT, loadReal, machineFor, runFor, runReal, runToHalt, STOP } from '../../support/engines.ts';

const PLENTY = 2 ** 30;

function translating(options = { eager: true }) {
  const machine = new Machine({ extended: 0 });
  machine.interpreter.innerLoop = new QuickLoop(new Workshop(machine, {}), IMPATIENT);
  return { machine, translator: new Translator(machine.interpreter.innerLoop, options) };
}

/** Runs `body` for each ECX from `rounds` down to 1. */
function loop(body, rounds, { routines = '', eager = true } = {}) {
  const { machine, translator } = translating({ eager });
  loadReal(machine, `mov ecx, ${rounds} | again: ${body} | dec ecx | jnz again | ${STOP} | ${routines}`);
  runToHalt(machine, PLENTY);
  return { ...machine.getRegisters(), regions: translator.regionCount };
}

describe('the translator', () => {
  const ROUNDS = 10_000;
  const sumOf = (term) => Array.from({ length: ROUNDS }, (_, i) => term(i + 1)).reduce((a, b) => a + b) % 2 ** 32;

  it('leaves a short loop to the interpreter, and translates a long one once', () => {
    expect(loop('inc ebx', 100, { eager: false })).to.include({ ebx: 100, regions: 0 });
    expect(loop('inc ebx', 2_000_000, { eager: false })).to.include({ ebx: 2_000_000, regions: 1 });
  });

  it('is not disturbed by a variable between two instructions', () => {
    const body = 'inc dword ptr [count] | jmp over | count: dd 0 | over: mov ebx, [count]';
    expect(loop(body, ROUNDS)).to.include({ ebx: ROUNDS, regions: 1 });
  });

  it('is not disturbed by a store that leaves code as it was', () => {
    expect(loop('mov byte ptr [same], 90h | same: nop', ROUNDS).regions).to.equal(1);
  });

  it('follows an operand that changes every round, without translating again and again', () => {
    const { ebx, regions } = loop('mov [patch+3], ecx | patch: add ebx, 12345678h', ROUNDS);
    expect(ebx).to.equal(sumOf((n) => n));
    expect(regions).to.be.within(1, 5);
  });

  it('follows an opcode that changes every round, without translating again and again', () => {
    // Bit 3 turns INC into DEC.
    const { ebx, regions } = loop('xor byte ptr [patch+1], 8 | patch: inc eax | sub ebx, eax', ROUNDS);
    expect(ebx).to.equal(ROUNDS / 2);
    expect(regions).to.be.within(1, 5);
  });

  it('follows an opcode that is changed and changed back, without translating again and again', () => {
    // muLISP turns a NOP into a RET for a moment.
    const body = 'mov byte ptr [patch], 0C3h | call routine | mov byte ptr [patch], 90h | call routine';
    const routines = 'routine: inc ebx | patch: nop | inc esi | ret';
    for (const eager of [true, false]) {
      const { ebx, esi, regions } = loop(body, 1_000_000, { routines, eager });
      expect([ebx, esi]).to.eql([2_000_000, 1_000_000]);
      expect(regions).to.be.within(1, 5);
    }
  });

  it('sees one change to a routine that has long been translated', () => {
    const body = 'call routine | cmp ecx, 1000 | jnz same | mov byte ptr [routine+3], 3 | same:';
    const { ebx, regions } = loop(body, ROUNDS, { routines: 'routine: add ebx, 1 | ret' });
    expect(ebx).to.equal(sumOf((n) => (n < 1000 ? 3 : 1)));
    expect(regions).to.be.above(0);
  });

  for (const [title, store] of Object.entries({
    MOV: 'mov word ptr [patch], 4343h',
    PUSH: 'mov sp, patch+2 | push 4343h',
    'REP STOS': 'mov di, patch | mov al, 43h | mov cx, 2 | rep stosb',
    'REP MOVS': 'mov word ptr [800h], 4343h | mov si, 800h | mov di, patch | mov cx, 2 | rep movsb',
    'another segment': 'mov ax, 10h | mov es, ax | mov word ptr es:[patch-100h], 4343h',
  })) {
    it(`sees the next instructions changed through ${title}`, () => {
      const { machine } = translating();
      expect(runReal(machine, `${store} | patch: nop | nop`).bx).to.equal(2);
    });
  }

  it('runs what the host loads over old code, and reuses a translation when an overlay comes back', () => {
    const { machine, translator } = translating();
    const run = (number) => {
      machine.cpu.memory.writeBytes(0x2000, Buffer.alloc(256, assemble(`mov bx, ${number} | ${STOP}`)));
      machine.setRegisters({ cs: 0, ip: 0x2000 });
      // Several times, as a place that has been translated before has to prove itself for longer.
      for (let i = 0; i < 8; i++) {
        machine.setRegisters({ ip: 0x2000 });
        runToHalt(machine);
      }
      return machine.getRegisters().bx;
    };
    expect([1, 2].map(run)).to.deep.equal([1, 2]);
    const regions = translator.regionCount;
    expect([1, 2, 1, 2].map(run)).to.deep.equal([1, 2, 1, 2]);
    expect([regions, translator.regionCount]).to.deep.equal([2, 2]);
  });

  it('lets an 8086 run the last bytes below video memory', () => {
    const machine = machineFor('translator', { cpu: '8086' });
    machine.memory.set(assemble('inc bx | inc bx | hlt'), 0x9fffd);
    machine.setRegisters({ cs: 0x9ff0, ip: 0xfd });
    runToHalt(machine);
    expect(machine.getRegisters().bx).to.equal(2);
  });

  it('gives control back from an endless loop when the clocks are spent', () => {
    const { machine, translator } = translating();
    loadReal(machine, 'again: jmp again');
    expect(runFor(machine, 100_000)).to.be.within(100_000, 100_020);
    expect(translator.regionCount).to.equal(1);
  });
});
