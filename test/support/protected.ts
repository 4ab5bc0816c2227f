import { expect } from 'chai';
import { assemble } from './asm.ts';
import { machineFor, runToHalt, STOP, STOPS, stopNumber } from './engines.ts';

export const [GDT, IDT, TSS, LDT, DIRECTORY, PAGE_TABLE] = [0x1000, 0x1800, 0x2000, 0x2800, 0x3000, 0x4000];
/** Every segment has base 0, so offsets are linear addresses. */
export const ORIGIN = 0x8000;
export const SELECTORS = {
  CODE16: 0x08,
  DATA16: 0x10,
  CODE32: 0x18,
  DATA32: 0x20,
  USERCODE: 0x2b,
  USERDATA: 0x33,
  TASK: 0x38,
  SPARE: 0x40,
};

/** The two doublewords of a segment or task descriptor. `flags` has G and D in its low nibble. */
export function descriptor(base, limit, access, flags = 0) {
  return [
    (base << 16) | (limit & 0xffff),
    (base & 0xff000000) | (flags << 20) | (limit & 0xf0000) | (access << 8) | ((base >> 16) & 0xff),
  ];
}

export function gate(selector, offset, access, parameters = 0) {
  return [(selector << 16) | (offset & 0xffff), (offset & 0xffff0000) | (access << 8) | parameters];
}

export function poke(machine, address, dwords) {
  for (const [i, value] of dwords.entries()) machine.cpu.memory.write32(address + 4 * i, value);
}

/**
 * Loads code that enters protected mode and then runs `source`, with tables for it: a flat GDT, a task with a ring 0
 * stack at 7000h, and the first 4 MB mapped onto themselves. Returns the labels.
 */
export function loadProtected(machine, source, { bits = 32, paging = false } = {}) {
  const is386 = machine.cpu.model.name !== '286';
  const names = new RegExp(`\\b(${Object.keys(SELECTORS).join('|')})\\b`, 'g');
  const code = assemble(
    `lgdt [gdtr] | lidt [idtr]
    ${paging ? `mov eax, ${DIRECTORY} | mov cr3, eax | mov eax, 80000001h | mov cr0, eax` : 'mov ax, 1 | lmsw ax'}
    jmp CODE${bits}:entered
    gdtr: dw 7FFh | dd ${GDT} | idtr: dw 7FFh | dd ${IDT}
    entered: bits ${bits}
    mov ax, DATA${bits} | mov ds, ax | mov es, ax | mov ss, ax | mov sp, 6000h | mov ax, TASK | ltr ax
    ${source}`.replace(names, (name) => SELECTORS[name]),
    ORIGIN,
  );
  const small = [0x9b, 0x93].map((access) => descriptor(0, 0xffff, access));
  const flat = [0x9b, 0x93, 0xfb, 0xf3].map((access) =>
    is386 ? descriptor(0, 0xfffff, access, 0xc) : descriptor(0, 0xffff, access),
  );
  poke(machine, GDT + 8, [...small, ...flat, descriptor(TSS, 0x87, is386 ? 0x89 : 0x81)].flat());
  poke(machine, TSS, is386 ? [0, 0x7000, SELECTORS.DATA32] : [0x7000 << 16, SELECTORS.DATA16]);
  poke(machine, TSS + 100, [0x68 << 16]);
  poke(machine, DIRECTORY, [PAGE_TABLE | 7]);
  poke(
    machine,
    PAGE_TABLE,
    Array.from({ length: 1024 }, (_, page) => (page << 12) | 7),
  );
  machine.cpu.memory.writeBytes(ORIGIN, code);
  machine.setRegisters({ cs: 0, ip: ORIGIN });
  return code.labels;
}

export const Vector = {
  DB: 1,
  UD: 6,
  NM: 7,
  DF: 8,
  TS: 10,
  NP: 11,
  SS: 12,
  GP: 13,
  PF: 14,
  MF: 16,
  AC: 17,
  DONE: 0x80,
};
const WITH_ERROR_CODE = [Vector.DF, Vector.TS, Vector.NP, Vector.SS, Vector.GP, Vector.PF, Vector.AC];
const HANDLERS = 0x7800;
export const USER_STACK = 0x5800;

/** Code that goes on in ring 3. There `int 80h` ends a run, as HLT is privileged. */
export function toUser(flags = 2, bits = 32) {
  return `mov ax, USERDATA | mov ds, ax | mov es, ax
    push USERDATA | push ${USER_STACK} | push ${flags} | push USERCODE | push user | ${bits === 32 ? 'iretd' : 'iret'} | user:`;
}

/**
 * Runs `source` in protected mode until it halts. A label `intN` is the handler of interrupt N; any other interrupt
 * halts, and the result then has its `vector`, `errorCode` and the `frame` above that. `spare` is the descriptors from
 * SPARE on and `gates` replaces IDT entries; both may be functions of the labels. `prepare` may change anything.
 */
export function runProtected(engine, source, { cpu = '386', fpu, paging, spare = [], gates = {}, prepare } = {}) {
  const size = cpu === '286' ? 2 : 4;
  const machine = machineFor(engine, { cpu, fpu, extended: 128 });
  const { memory } = machine.cpu;
  memory.writeBytes(HANDLERS, STOPS);
  const labels = loadProtected(machine, `${source} | int 80h | ${STOP}`, { bits: 8 * size, paging });
  const given = (option) => (typeof option === 'function' ? option(labels) : option);
  const ownGates = given(gates);
  for (let vector = 0; vector < 256; vector++) {
    const access = (size === 4 ? 0x8e : 0x86) | (vector === Vector.DONE ? 0x60 : 0);
    const handler = labels[`int${vector}`] ?? HANDLERS + 2 * vector;
    poke(machine, IDT + 8 * vector, ownGates[vector] ?? gate(SELECTORS[`CODE${8 * size}`], handler, access));
  }
  poke(machine, GDT + SELECTORS.SPARE, given(spare).flat());
  prepare?.(machine, labels);
  runToHalt(machine);

  const registers = machine.getRegisters();
  const read = (address, count, width = size) =>
    Array.from({ length: count }, (_, i) => memory[`read${8 * width}`](address + width * i));
  const vector = stopNumber(registers.ip - HANDLERS);
  const frame = read(registers.sp, 12);
  const errorCode = WITH_ERROR_CODE.includes(vector) ? frame.shift() : undefined;
  return { ...registers, vector, errorCode, frame, labels, machine, read };
}

/** Runs code that has to reach its end with no fault. */
export function finishes(engine, source, options) {
  const result = runProtected(engine, source, options);
  expect(result.vector, `the interrupt from ${result.frame[0].toString(16)}`).to.equal(Vector.DONE);
  return result;
}

/** Runs code that has to fault at the label `here`. */
export function faults(engine, source, vector, errorCode, options) {
  const result = runProtected(engine, source, options);
  const actual = { vector: result.vector, errorCode: result.errorCode, at: result.frame[0] };
  expect(actual, source).to.deep.equal({ vector, errorCode, at: result.labels.here });
  return result;
}
