import { expect } from 'chai';
import fc from 'fast-check';
import { DPMI } from '../../session/trace/dpmi-signatures.ts';
import { client, DONE, dpmi } from '../support/dpmi.ts';
import { fuzzing } from '../support/fuzz.ts';
import { contained, runToSomeEnd, word } from '../support/fuzzed-runs.ts';

const CALLS = 60;
const REGISTERS = ['ebx', 'ecx', 'edx', 'esi', 'edi'];
/** A guest that loops is stopped by the timeout, which a host that loops never sees. */
const OPTIONS = { timeout: 0.5 };

/** A number, a selector that a client is likely to have, a pointer, or what an earlier call left in a register. */
const value = fc.oneof(
  { weight: 3, arbitrary: fc.nat(3) },
  word,
  fc.constantFrom(0x1000, 0x5000, 0x400000, 0x20000000, 0x7ffff000, 0xfffff000, 0xffffffff),
  fc.integer({ min: 16, max: 28 }).map((index) => 8 * index + 7),
  fc.constantFrom('structure', 'harmless'),
  { weight: 2, arbitrary: fc.constantFrom(...REGISTERS, 'eax') },
);

/** Faults are passed over, so that the calls after a bad one are made too. */
function program(bits: number, calls) {
  const skip = `add ${bits === 32 ? 'dword ptr [esp+12]' : 'word ptr [esp+6]'},2 | retf*`;
  const lines = calls.map(([vector, ax, values]) => {
    const moves = REGISTERS.map((name, i) => `mov ${name},${values[i]}`);
    return [...moves, `mov ax,${ax}`, `int ${vector}`].join(' | ');
  });
  return client(
    `${[13, 14].map((vector) => dpmi.setException(vector, 'skip')).join(' | ')}
    mov ax,[realSegment] | mov [structure+2Ch],ax | mov word ptr [structure+2Ah],harmless
    ${lines.join('\n')} | ${DONE} | skip: ${skip} | harmless: retf`,
    bits,
  );
}

function fuzz(runs: number, vector, ax) {
  const call = fc.tuple(vector, ax, fc.array(value, { minLength: REGISTERS.length, maxLength: REGISTERS.length }));
  const machine = fc.constantFrom({}, {}, { cpu: 486, xms: 0 }, { extended: 256 });
  const arbitrary = fc.tuple(fc.constantFrom(16, 32), fc.array(call, { minLength: CALLS, maxLength: CALLS }), machine);
  return contained(runs, arbitrary, ([bits, calls, options], mount) =>
    runToSomeEnd(program(bits, calls), mount, { ...OPTIONS, ...options }),
  );
}

describe('fuzzing of the DPMI host', function () {
  this.timeout(this.timeout() * fuzzing(1).numRuns);
  const functions = Object.keys(DPMI).map(Number);

  it('with arbitrary calls of INT 31h meets no internal error', () => {
    expect(functions).to.have.length.above(50);
    return fuzz(12, fc.constant(0x31), fc.oneof({ weight: 20, arbitrary: fc.constantFrom(...functions) }, word));
  });

  it('with arbitrary calls for memory meets no internal error', () =>
    fuzz(8, fc.constant(0x31), fc.constantFrom(...functions.filter((ax) => ax >> 8 === 5), 0x800, 0x801)));

  it('with arbitrary calls that it translates meets no internal error', () => {
    const ax = fc.tuple(fc.integer({ min: 0x0b, max: 0x73 }), fc.nat(8)).map(([ah, al]) => (ah << 8) | al);
    return fuzz(8, fc.constantFrom(0x21, 0x21, 0x21, 0x10, 0x33), ax);
  });
});
