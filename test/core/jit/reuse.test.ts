import { expect } from 'chai';
import { Functions } from '../../../core/jit/functions.ts';
import { QuickLoop, Translator, Workshop } from '../../../core/jit/index.ts';
import { MAX_FUNCTIONS } from '../../../core/jit/sites.ts';
import { Machine } from '../../../core/machine.ts';
import { assemble } from '../../support/asm.ts';
import { attachEngine, countFetches, IMPATIENT, memoryStore, runToHalt, STOP } from '../../support/engines.ts';

/** Like an .EXE, it has its own segment in a far call and in an immediate. */
function program(segment, { rounds = 100, addend = 1 } = {}) {
  const source = `mov ecx, ${rounds} | xor bx, bx | again: mov ax, ${segment} | mov es, ax
    db 9Ah | dw routine, ${segment} | dec ecx | jnz again | ${STOP} | routine: add bx, ${addend} | retf`;
  return Buffer.concat([assemble(source, 0)], 256);
}

/** A machine that translates at once, or with `isEager` false, as it would for a user. */
function computer(store?: unknown, isEager = true) {
  const machine = new Machine({ extended: 0 });
  const loop = new QuickLoop(new Workshop(machine, { store }), IMPATIENT);
  const translator = isEager ? attachEngine(machine, 'translator', { store }) : new Translator(loop);
  machine.interpreter.innerLoop ??= loop;
  const counter = countFetches(machine);
  const run = (name, segment, options?: object) => {
    const [regions, fetches] = [translator.regionCount, counter.fetches];
    machine.cpu.memory.writeBytes(16 * segment, program(segment, options));
    translator.enter(name, 16 * segment);
    machine.setRegisters({ cs: segment, ip: 0, ss: 0xe000, sp: 0x100 });
    runToHalt(machine, 2 ** 30);
    const { bx, es } = machine.getRegisters();
    expect(es).to.equal(segment);
    return { bx, written: translator.regionCount - regions, isTranslated: counter.fetches - fetches < 10 };
  };
  return { run, translator };
}

describe('a translation', () => {
  it('is found again when its program is loaded at another segment, after other programs', () => {
    const { run } = computer();
    expect(run('tool', 0x1000)).to.eql({ bx: 100, written: 2, isTranslated: true });
    for (let addend = 2; addend < 22; addend++)
      expect(run(`other ${addend}`, 0x1000, { addend }).bx).to.equal(100 * addend);
    expect(run('tool', 0x2345)).to.eql({ bx: 100, written: 0, isTranslated: true });
  });

  it('is found by another machine through a store, but only where its bytes are', () => {
    const store = memoryStore();
    const first = computer(store);
    first.run('tool', 0x1000);
    first.translator.save();
    expect(computer(store).run('tool', 0x3000)).to.eql({ bx: 100, written: 0, isTranslated: true });
    expect(computer(store).run('tool', 0x3000, { addend: 2 })).to.include({ bx: 200 });
  });

  it('is made again if the store has lost its code', () => {
    const store = memoryStore();
    const first = computer(store);
    first.run('tool', 0x1000);
    first.translator.save();
    for (const name of store.files.keys()) if (name.startsWith('code-')) store.files.delete(name);
    expect(computer(store).run('tool', 0x1000)).to.include({ bx: 100, written: 2 });
  });

  it('is paid for by earlier runs, where no one run is long enough', () => {
    const store = memoryStore();
    const written = Array.from({ length: 220 }, () => {
      const { run, translator } = computer(store, false);
      const result = run('tool', 0x1000, { rounds: 60_000 });
      translator.save();
      return result.written;
    });
    // They have to have taken far longer than the translator does to warm up.
    expect(written.indexOf(1)).to.be.above(100);
    expect(written.filter(Boolean)).to.eql([1]);
  });

  it('outlasts those of programs that ran longer ago', () => {
    const { run } = computer();
    for (let i = 0; i < 220; i++) run(i % 100 === 1 ? 'tool' : `other ${i}`, 0x1000, { rounds: 3 });
    expect(['tool', 'other 0'].map((name) => run(name, 0x1000, { rounds: 3 }).written > 0)).to.eql([false, true]);
  });
});

describe('the table of functions', () => {
  it('drops the least used region when it is full, and no other', () => {
    const removed = [];
    const workshop = { table: { set() {} }, start: () => ({}) };
    const functions = new Functions(workshop, { removeRegion: (region) => removed.push(region) });
    const regions = Array.from({ length: MAX_FUNCTIONS + 1 }, () => ({ slot: -1, instructions: 1 }));
    for (const region of regions.slice(0, -1)) functions.add(region);
    functions.noteUse(regions[0]);
    functions.add(regions.at(-1));
    expect(removed).to.have.ordered.members([regions[1]]);
    expect([regions[0].slot, regions[1].slot, regions.at(-1).slot]).to.eql([0, -1, 1]);
  });
});
