import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { Decoder } from '../../../core/cpu/decoder.ts';
import { Instruction, Kind } from '../../../core/cpu/instruction.ts';
import { MODELS } from '../../../core/cpu/models.ts';
import { setSegment } from '../../../core/cpu/segments.ts';
import { FpuAt } from '../../../core/fpu/layout.ts';
import { Seg, Slot } from '../../../core/layout.ts';
import { Machine } from '../../../core/machine.ts';
import { Seeds } from '../../../session/host/seeds.ts';
import { ROOT } from '../../support/command.ts';
import { attachEngine, ENGINES, memoryStore, regionsOf, runFor } from '../../support/engines.ts';
import { fuzzing, randomSource } from '../../support/fuzz.ts';
import { descriptor, GDT, gate, IDT, loadProtected, PAGE_TABLE, poke, SELECTORS } from '../../support/protected.ts';

const RUNS = 10;
const CODE = 0x9000;
const LEFT_OUT = /^(invalid|hlt|service|l[gi]dt|lmsw|movToSystem|ltr|lldt)$/;
/** These mostly leave the program, so they are kept rare. */
const WILD = /^(jmp|call|ret|int|iret|popf|pop[S]|movToSeg|l[defgs]s$)/;

/** Random instructions, whose relative jumps mostly land on others. Returns their bytes and offsets. */
function randomCode(random, cpu, codeSize) {
  const decoder = new Decoder(MODELS[cpu], MODELS[cpu].fpu);
  const bytes = [];
  const starts = [];
  const jumps = [];
  while (bytes.length < 160) {
    const prefixes = cpu === '386' ? [[0x66], [0x0f], [0x66, 0x0f], [0xf3], [0xf2]] : [[0xf3], [0xf2]];
    const candidate = [
      ...(prefixes[random(24)] ?? []),
      ...Array.from({ length: 15 }, () => (random(5) ? random(256) : 0)),
    ];
    const insn = decoder.decode(new Instruction(), (at) => candidate[at] ?? 0, codeSize);
    const { operation } = insn.opcode;
    if (LEFT_OUT.test(operation) || (WILD.test(operation) && insn.a.kind !== Kind.Relative && random(3))) continue;
    if (insn.a.kind === Kind.Relative) jumps.push([bytes.length, insn]);
    starts.push(CODE + bytes.length);
    bytes.push(...candidate.slice(0, insn.length));
  }
  for (const [at, { a, length }] of jumps) {
    const distance = starts[random(starts.length)] - (CODE + at + length);
    for (let i = 0; i < a.valueSize; i++) bytes[at + a.valueAt + i] = (distance >> (8 * i)) & 0xff;
  }
  return {
    bytes: [
      ...bytes,
      0xe9,
      ...[0, 8, 16, 24].slice(0, codeSize).map((shift) => ((-bytes.length - 1 - codeSize) >> shift) & 0xff),
    ],
    starts,
  };
}

/** Moves the data and stack pages about, and makes a few absent or read-only. */
function scatterPages(machine, random) {
  for (const page of [0, 5, 6, 10, 11, 12, 13, 14, 15, 16, 17]) {
    const rights = [0, 3, 5][random(16)] ?? 7;
    poke(machine, PAGE_TABLE + 4 * page, [((10 + random(22)) << 12) | (page === 5 ? 7 : rights)]);
  }
  machine.cpu.mmu.paging.flush();
}

/** Gives the data segments a lower bound that random offsets often pass. Memory holds selectors of both kinds. */
function expandDown(machine, random, bits) {
  const selector = SELECTORS[`DATA${bits}`];
  const [limit, attributes] = [random(0x5000), bits === 32 ? 0x4097 : 0x97];
  poke(machine, GDT + selector, descriptor(0, limit, attributes & 0xff, attributes >> 12));
  for (const seg of [Seg.ES, Seg.SS, Seg.DS])
    if (random(3)) setSegment(machine.cpu, seg, selector, 0, limit, attributes);
}

function prepare(machine, seed, { cpu, bits, paging, user, scattered, expandsDown }) {
  const random = randomSource(seed);
  const { bytes, starts } = randomCode(random, cpu, bits === 32 ? 4 : 2);
  const start = () => starts[random(starts.length)];
  const words = new Uint16Array(machine.memory.buffer, machine.memory.byteOffset, 0x10000);
  // Memory is full of places in the program and of selectors, so that returns and loads often succeed.
  const selector = () => (bits ? Object.values(SELECTORS)[random(6)] : 0);
  const kinds = [start, selector, () => random(0x10000), () => 0x4000];
  for (let i = 0; i < words.length; i++) words[i] = kinds[random(4)]();
  // A stray jump comes back through INT3, and does not run through a whole segment of zeros.
  machine.memory.fill(0xcc, words.byteLength);
  if (bits) {
    words.fill(0, 0x800, 0x2800);
    const toUser =
      'push USERDATA | push 6000h | push 3202h | push USERCODE | push done | mov ax, USERDATA | mov ds, ax | mov es, ax | iretd';
    loadProtected(machine, `${user ? toUser : ''} | done: int 80h`, { bits, paging });
    const code = user ? SELECTORS.USERCODE : SELECTORS[`CODE${bits}`];
    for (let vector = 0; vector < 256; vector++)
      poke(machine, IDT + 8 * vector, gate(code, start(), bits === 32 ? 0xef : 0xe7));
    while (machine.cpu.eip < CODE) machine.step();
    if (scattered) scatterPages(machine, random);
    if (expandsDown) expandDown(machine, random, bits);
  } else {
    for (let vector = 0; vector < 256; vector++) poke(machine, 4 * vector, [start()]);
    machine.setRegisters({ cs: 0, ip: CODE, ds: random(2) * 0x1000, es: random(2) * 0x1000, ss: 0x1000, sp: 0x8000 });
  }
  machine.memory.set(bytes, CODE);
  for (const name of ['ax', 'bx', 'cx', 'dx', 'bp', 'si', 'di'])
    machine.setRegisters({ [name]: [start(), random(40), random(0x10000)][random(3)] });
  machine.setRegisters({ flags: (machine.getRegisters().flags & 0x3000) | (random(0x1000) & ~0x100) });
  machine.cpu.pins.acknowledgeInterrupt = () => {
    machine.cpu.setInterruptLine(false);
    return 0x20;
  };
  return { random, start };
}

/** What the segment registers cache, as it is without the reference's journal. */
function segmentsOf({ memory, mmu, state }) {
  const { journal } = memory;
  const setJournal = (value) => {
    memory.journal = value;
    if (journal) mmu.refresh();
  };
  setJournal(undefined);
  const segments = state.slice(Slot.Selector).join();
  setJournal(journal);
  return segments;
}

/** With a store in `host`, it takes what earlier runs of the seed have left there, and adds to that. */
function history(engine, seed, mode, host = {}) {
  const machine = new Machine({ cpu: mode.cpu, fpu: MODELS[mode.cpu].fpu, extended: 64, ...mode.machine });
  machine.cpu.state[Slot.PolledBelow] = mode.polledBelow ?? 0;
  machine.cpu.mmu.refresh();
  const translator = attachEngine(machine, engine, host);
  translator?.enter(String(seed), 0);
  const { random, start } = prepare(machine, seed, mode);
  const states = [];
  for (let slice = 0; slice < 12; slice++) {
    const clocks = runFor(machine, 1 + random(1500));
    const { cells } = machine.fpu;
    const fpu = [
      ...cells.words.subarray(FpuAt.Registers >> 2, FpuAt.Operand >> 2),
      ...cells.words.subarray(FpuAt.Top >> 2),
    ].join();
    states.push({ clocks, ...machine.getRegisters(), fpu, segments: segmentsOf(machine.cpu) });
    if (random(3) === 0) machine.cpu.setInterruptLine(true);
    // Random code soon settles into a short loop.
    if (random(2) === 0) machine.setRegisters({ ip: start(), ...(!mode.bits && { cs: 0 }) });
  }
  translator?.save();
  machine.interpreter.innerLoop?.save();
  return { states, memory: Buffer.from(machine.memory), regions: regionsOf(machine) };
}

const MODES = {
  'an 8086': { cpu: '8086' },
  'a 286 in real mode': { cpu: '286' },
  'a 386 in real mode': { cpu: '386' },
  'a 286 in protected mode': { cpu: '286', bits: 16 },
  'a 386 in 32-bit protected mode': { cpu: '386', bits: 32 },
  'a 386 in ring 3 with paging': { cpu: '386', bits: 32, paging: true, user: true },
  'a 386 with scattered pages': { cpu: '386', bits: 32, paging: true, scattered: true },
  'a 386 in 16-bit code with scattered pages': { cpu: '386', bits: 16, paging: true, scattered: true },
  'a 286 with segments that expand down': { cpu: '286', bits: 16, expandsDown: true },
  'a 386 with paged segments that expand down': { cpu: '386', bits: 32, paging: true, expandsDown: true },
};

const SEEDED_MODES = {
  'real mode': {},
  '32-bit DPMI clients': { bits: 32, user: true },
  'paged DPMI clients': { bits: 32, user: true, paging: true },
};

function expectSame({ states, memory }, expected, title) {
  for (const [slice, state] of states.entries())
    expect(state, `${title}, slice ${slice}`).to.deep.equal(expected.states[slice]);
  expect(memory.equals(expected.memory), `memory under the ${title}`).to.equal(true);
}

const forEachSeed = (check) => fc.assert(fc.property(fc.noShrink(fc.noBias(fc.nat())), check), fuzzing(RUNS));

describe('random programs, which may modify themselves', () => {
  for (const [title, mode] of Object.entries(MODES)) {
    it(`go through the same states, clock for clock, in every engine and from a cache on ${title}`, () => {
      let regions = 0;
      forEachSeed((seed) => {
        const host = { store: memoryStore() };
        const [expected, ...others] = ENGINES.map((engine) =>
          history(engine, seed, mode, engine === 'mixture' ? host : {}),
        );
        for (const [i, other] of others.entries()) expectSame(other, expected, ENGINES[i + 1]);
        expectSame(history('mixture', seed, mode, host), expected, 'cache');
        regions += others[1].regions;
      });
      expect(regions).to.be.at.least(RUNS);
    });
  }

  for (const [title, rest] of Object.entries(SEEDED_MODES)) {
    it(`go through the same states in the quick loop that the build wrote for ${title}`, () => {
      const machine = { cpu: undefined, extended: undefined, sharedMemory: true };
      const mode = { cpu: '386', machine, polledBelow: 0x47, ...rest };
      const built = new Seeds(join(ROOT, 'dist', 'seeds'));
      let found = 0;
      const read = (name) => {
        // The last seed of a mode has the most.
        const parts = built.read(name.replace(/-0$/, '-1')) ?? built.read(name);
        if (parts && name.startsWith('seeded')) found++;
        return parts;
      };
      forEachSeed((seed) =>
        expectSame(history('interpreter', seed, mode, { seeds: { read } }), history('reference', seed, mode), 'seed'),
      );
      expect(found).to.be.at.least(RUNS);
    });
  }
});
