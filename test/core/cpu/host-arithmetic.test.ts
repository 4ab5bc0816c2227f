import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { describeInBothEngines, machineFor, runToHalt, STOP } from '../../support/engines.ts';
import { fuzzing, randomSource } from '../../support/fuzz.ts';
import { gate, IDT, loadProtected, poke, SELECTORS } from '../../support/protected.ts';
import { describeWithRecorder, record } from '../../support/recorders.ts';
import { checkAll } from '../../support/shared.ts';

const [CF, PF, AF, ZF, SF, OF] = [0x01, 0x04, 0x10, 0x40, 0x80, 0x800];
const ALL = CF | PF | AF | ZF | SF | OF;
/** Doublewords of the recorder's `struct state`. */
const [EAX, ECX, FLAGS, FAULTED, MEMORY, SIZE] = [4, 5, 8, 9, 10, 18];
const REGISTERS = ['eax', 'ecx', 'edx', 'ebx'];
const EDGES = [0, 1, 2, 0x7f, 0x80, 0xff, 0x7fff, 0x8000, 0xffff, 0x10000, 0x7fffffff, 0x80000000, -2, -1];
const CASES_PER_FORM = 40;
const [CODE, DATA] = [0x10000, 0xa000];
const BOTH = ['eax', 'dword ptr [edi]'];
const WITH_SOURCES = [...BOTH.flatMap((a) => [`${a}, ebx`, `${a}, -3`, `${a}, 89ABCDEFh`]), 'eax, [edi]', 'eax, eax'];

/** `defined` is the flags that the manual defines, or gives them for a case's input. */
function forms(mnemonics, operands, defined, adjust) {
  return mnemonics.split(' ').flatMap((op) => operands.map((rest) => ({ name: `${op} ${rest}`, defined, adjust })));
}

function shifts(mnemonics, operands, undefinedFlags) {
  return ['cl', 1, 7, 31, 32, 33].flatMap((count) =>
    forms(
      mnemonics,
      operands.map((a) => `${a}, ${count}`),
      (input) => {
        const bits = (count === 'cl' ? input[ECX] : count) & 31;
        return bits === 0 ? ALL : ALL & ~undefinedFlags & ~(bits > 1 ? OF : 0);
      },
    ),
  );
}

const withinMemory = (input) => input.fill((input[ECX] << 24) >> 24, ECX, ECX + 1);
const withBitSet = (input, random) => input.fill(input[ECX] | (1 << random(32)), ECX, ECX + 1);

const GROUPS = {
  'addition and subtraction': [
    ...forms('add adc sub sbb cmp', WITH_SOURCES, ALL),
    ...forms('inc dec neg not', ['dword ptr [edi]'], ALL),
    ...forms('neg not', ['eax'], ALL),
    // The short forms of INC and DEC are prefixes on the host.
    ...forms('db', ['0FFh, 0C0h', '0FFh, 0C8h'], ALL),
  ],
  logic: forms('and or xor test', WITH_SOURCES, ALL & ~AF),
  multiplication: [
    ...forms('mul imul', ['ebx', 'dword ptr [edi]'], CF | OF),
    ...forms('imul', ['eax, ebx', 'ax, bx', 'eax, [edi]', 'eax, ebx, -7', 'eax, [edi], 12345678h'], CF | OF),
  ],
  division: [
    ...forms('div idiv', ['ebx', 'dword ptr [edi]', 'bx', 'bl'], 0),
    ...forms('cdq', ['| idiv ebx', '| idiv dword ptr [edi]'], 0),
  ],
  'shifts and rotations': [
    ...shifts('shl shr sar', BOTH, AF),
    ...shifts('rol ror rcl rcr', BOTH, 0),
    ...shifts('shld shrd', ['eax, ebx', '[edi], ebx'], AF),
  ],
  'bit tests and scans': [
    ...forms('bt bts btr btc', ['eax, ecx', 'ax, cx', 'eax, 37', 'dword ptr [edi], 37', 'word ptr [edi], 19'], CF),
    ...forms('bt bts btr btc', ['[edi], ecx', '[edi], cx'], CF, withinMemory),
    ...forms('bsf bsr', ['eax, ecx'], ZF, withBitSet),
    ...forms('bsf bsr', ['ax, bx | mov ax, 0', 'eax, [edi] | mov eax, 0'], ZF),
  ],
  "the 486's additions": [
    ...forms('xadd cmpxchg', ['ecx, ebx', 'eax, ebx', 'ebx, eax', 'ebx, ebx', 'cx, bx', 'bh, al', 'ah, cl'], ALL),
    ...forms('xadd cmpxchg', ['[edi], ebx', '[edi], eax', '[edi], cx', '[edi], dh'], ALL),
    ...forms('lock', ['xadd [edi], ebx', 'cmpxchg [edi], ebx'], ALL),
    ...forms(
      'mov',
      ['eax, [edi] | cmpxchg [edi], ebx', 'ax, cx | cmpxchg cx, bx', 'al, [edi] | cmpxchg [edi], bh'],
      ALL,
    ),
    ...forms('bswap', ['eax', 'ebx'], ALL),
  ],
  'extensions and conditions': [
    ...forms('movzx movsx', ['eax, bl', 'eax, bh', 'eax, bx', 'ax, bl', 'eax, word ptr [edi]'], ALL),
    ...forms('cwde cdq', [''], ALL),
    ...'o no b ae z nz be a s ns pe po l ge le g'
      .split(' ')
      .flatMap((cc) => [...forms(`set${cc}`, ['ah'], ALL), ...forms('cmp', [`eax, ebx | set${cc} dl`], ALL)]),
  ],
};

function inputsFor(form, random, count) {
  const code = assemble(`bits 32 | ${form.name} | ret`);
  const any = () => (random(0x10000) << 16) | random(0x10000);
  const value = () => [() => EDGES[random(EDGES.length)], () => any() >> random(32), any][random(3)]();
  return Array.from({ length: count }, () => {
    const input = Uint32Array.from({ length: SIZE }, value);
    new Uint8Array(input.buffer).fill(0, 0, 16).set(code);
    input.set([(any() & ALL) | 2, 0], FLAGS);
    form.adjust?.(input, random);
    return { ...form, input };
  });
}

function recordCases() {
  const { seed, numRuns } = fuzzing(CASES_PER_FORM);
  const random = randomSource(seed);
  const cases = Object.entries(GROUPS).flatMap(([group, list]) =>
    list.flatMap((form) => inputsFor({ ...form, group }, random, numRuns)),
  );
  const output = record('record-integer', [], Buffer.concat(cases.map(({ input }) => Buffer.from(input.buffer))));
  const words = new Uint32Array(Uint8Array.from(output).buffer);
  return cases.map((test, i) => ({ ...test, output: words.subarray(SIZE * i, SIZE * (i + 1)) }));
}

/** Loads each form, and returns a function that lists how a case differs from the host. */
function checker(engine, list) {
  const machine = machineFor(engine, { cpu: '486', extended: 0 });
  const { handler } = loadProtected(machine, `hlt | handler: ${STOP}`);
  poke(machine, IDT, gate(SELECTORS.CODE32, handler, 0x8e));
  runToHalt(machine);
  const places = new Map(list.map(({ name }, i) => [name, CODE + 0x400 * i]));
  for (const [name, at] of places) machine.memory.set(assemble(`bits 32 | ${name} | ${STOP}`), at);
  return ({ name, defined, input, output }) => {
    poke(machine, DATA, input.subarray(MEMORY));
    const registers = Object.fromEntries(REGISTERS.map((register, i) => [register, input[EAX + i]]));
    machine.setRegisters({ ...registers, eflags: input[FLAGS], edi: DATA + 16, esp: 0x6000, eip: places.get(name) });
    runToHalt(machine);
    const after = machine.getRegisters();
    const faulted = after.eip === handler + 1;
    if (faulted || output[FAULTED]) return faulted === Boolean(output[FAULTED]) ? [] : [`fault: ${faulted}`];
    const mask = typeof defined === 'number' ? defined : defined(input);
    const memory = Array.from({ length: SIZE - MEMORY }, (_, i) => machine.cpu.memory.read32(DATA + 4 * i));
    const actual = [...REGISTERS.map((register) => after[register]), after.eflags & mask, ...memory].join();
    const expected = [...output.subarray(EAX, FLAGS), output[FLAGS] & mask, ...output.subarray(MEMORY)].join();
    return actual === expected ? [] : [`${input.subarray(EAX)} gives ${actual}, not ${expected}`];
  };
}

describeWithRecorder('the 32-bit instructions', () => {
  let cases = [];
  before(() => {
    cases = recordCases();
  });

  describeInBothEngines('beside the host processor', (engine) => {
    for (const [title, list] of Object.entries(GROUPS)) {
      it(`give the same registers, memory and defined flags for ${title}`, () => {
        const own = cases.filter(({ group }) => group === title);
        const { count, failures } = checkAll(own, checker(engine, list));
        expect(failures).to.deep.equal([]);
        expect(count).to.be.at.least(CASES_PER_FORM * list.length);
      });
    }
  });
});
