import { expect } from 'chai';
import { Mode } from '../../../core/jit/mode.ts';
import { MAX_TABLES } from '../../../core/jit/quick/shapes.ts';
import { countFetches, machineFor, memoryStore, runReal } from '../../support/engines.ts';
import { finishes } from '../../support/protected.ts';

const ROUNDS = 1000;

function loop(body, routines = '') {
  const machine = machineFor('interpreter', { extended: 0 });
  const counter = countFetches(machine);
  return {
    ...runReal(machine, `mov sp, 8000h | mov bp, ${ROUNDS} | again: ${body} | dec bp | jnz again | hlt | ${routines}`),
    ...counter,
  };
}

describe('the quick loop', () => {
  it('takes far calls, segment loads and interrupts', () => {
    const body = 'call far [target] | mov ax, 2000h | mov ds, ax | push cs | pop ds | int 60h';
    const { si, di, fetches } = loop(
      body,
      'target: dw routine-100h, 10h | routine: inc si | retf | int96: inc di | iret',
    );
    expect([si, di]).to.eql([ROUNDS, ROUNDS]);
    expect(fetches).to.be.below(200);
  });

  it('follows an immediate that changes every round, without decoding it again', () => {
    const { bx, fetches } = loop('mov [patch+2], bp | patch: add bx, 1234h');
    expect(bx).to.equal(((ROUNDS * (ROUNDS + 1)) / 2) & 0xffff);
    expect(fetches).to.be.below(200);
  });

  it('sees a change to an immediate that its code was written for', () => {
    const { sp, bx } = loop('mov bx, sp | call routine | xor byte [routine+1], 2', 'routine: ret 2');
    expect([sp, bx]).to.eql([0x8000 + ROUNDS, 0x8000 + ROUNDS]);
  });

  it('sees a change in the last byte of a long instruction', () => {
    const { ebx } = loop('xor byte [patch+8], 1 | patch: lea ebx, [ebx+esi+1000000h]');
    expect(ebx).to.equal(((ROUNDS / 2) * 0x1000000) % 2 ** 32);
  });

  it('keeps its code for a mode that has had to give up its table of shapes', () => {
    const machine = machineFor('interpreter', { extended: 0 });
    const source = `mov cx, ${ROUNDS} | xor bx, bx | again: add bx, 3 | loop again`;
    const { innerLoop } = machine.interpreter;
    runReal(machine, source);
    const variant = innerLoop.variantFor(0);
    const { loop } = variant;
    for (let other = 0; other < MAX_TABLES; other++) innerLoop.variantFor(Mode.Descriptors | other);
    expect(variant.hasTable).to.equal(false);
    const counter = countFetches(machine);
    expect(runReal(machine, source).bx).to.equal(3 * ROUNDS);
    expect([variant.loop, counter.fetches < 10]).to.eql([loop, true]);
  });

  it('puts up with what a seed lacks for longer than with a loop of its own, but not for ever', () => {
    const repeat = (body, rounds) => `mov cx, ${rounds} | again: ${body} | loop again`;
    const store = memoryStore();
    const teacher = machineFor('interpreter', { extended: 0 }, { store });
    runReal(teacher, repeat('add bx, 3 | inc si | dec di | neg dx | not bp', ROUNDS));
    teacher.interpreter.innerLoop.save();
    const [stored] = store.files.keys();
    const seeds = { read: (name) => (name.endsWith('-0') ? store.read(stored) : undefined) };
    const isRewritten = (host, rounds) => {
      const machine = machineFor('interpreter', { extended: 0 }, host);
      const variant = machine.interpreter.innerLoop.variantFor(0);
      const before = variant.loop;
      expect(runReal(machine, repeat('sub ax, 1', rounds)).ax).to.equal(0x10000 - rounds);
      return variant.loop !== before;
    };
    expect(isRewritten({ store }, 50)).to.equal(true);
    expect(isRewritten({ seeds }, 50)).to.equal(false);
    expect(isRewritten({ seeds }, ROUNDS)).to.equal(true);
  });

  it('takes 32-bit code with paging', () => {
    let counter = { fetches: Number.POSITIVE_INFINITY };
    const source = `mov ecx, ${ROUNDS} | again: push ecx | add [20000h+ecx*4], ecx | pop eax | add ebx, [20000h+eax*4] | loop again`;
    const prepare = (machine) => {
      counter = countFetches(machine);
    };
    expect(finishes('interpreter', source, { paging: true, prepare }).ebx).to.equal((ROUNDS * (ROUNDS + 1)) / 2);
    expect(counter.fetches).to.be.below(200);
  });
});
