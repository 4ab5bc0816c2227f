import { expect } from 'chai';
import { describeInBothEngines } from '../../support/engines.ts';
import {
  DIRECTORY,
  descriptor,
  faults,
  finishes,
  GDT,
  gate,
  PAGE_TABLE,
  poke,
  runProtected,
  SELECTORS,
  TSS,
  toUser,
  Vector,
} from '../../support/protected.ts';

const { DB, DF, GP, NM, NP, TS } = Vector;
const { SPARE, TASK, CODE16, CODE32, DATA16, DATA32 } = SELECTORS;
const [OTHER, OTHER_STACK, NESTED] = [0x2400, 0x5400, 0x4000];

/** SPARE is a task that starts at the label `task` with AX = 11, and the next selector a gate to it for any ring. */
function withTask({ bits = 32, access = bits === 32 ? 0x89 : 0x81, limit = 0x67, fields = {}, ...options } = {}) {
  const prepare = (machine, { task = 0 }) => {
    const start = [task, 2, 11, 0, 0, 0, OTHER_STACK, 0, 0, 0];
    const words = [...start, DATA16, CODE16, DATA16, DATA16];
    if (bits === 32) poke(machine, OTHER + 28, [DIRECTORY, ...start, DATA32, CODE32, DATA32, DATA32]);
    else machine.memory.set(new Uint8Array(Uint16Array.from(words).buffer), OTHER + 14);
    for (const [at, value] of Object.entries(fields)) poke(machine, OTHER + Number(at), [value]);
  };
  return { spare: [descriptor(OTHER, limit, access), gate(SPARE, 0, 0xe5)], prepare, ...options };
}

const busyBits = ({ read }) => [TASK, SPARE].map((selector) => (read(GDT + selector + 5, 1, 1)[0] >> 1) & 1);

describeInBothEngines('a task switch', (engine) => {
  it('by JMP saves one task, loads the other, and moves the busy bit', () => {
    const source = 'mov eax, 12345678h | jmp SPARE:0 | back: task: str bx | hlt';
    const result = runProtected(engine, source, withTask());
    expect(result).to.include({ eax: 11, esp: OTHER_STACK, bx: SPARE, eflags: 2 });
    expect(result.read(TSS + 32, 3)).to.deep.equal([result.labels.back, 2, 0x12345678]);
    expect(busyBits(result)).to.deep.equal([0, 1]);
  });

  it('by CALL nests the new task', () => {
    const result = runProtected(engine, 'call SPARE:0 | task: hlt', withTask());
    expect([result.flags & NESTED, ...result.read(OTHER, 1), ...busyBits(result)]).to.deep.equal([NESTED, TASK, 1, 1]);
  });

  for (const [cpu, bits] of [
    ['386', 32],
    ['386', 16],
    ['286', 16],
  ]) {
    it(`goes to a ${bits}-bit task on a ${cpu}, back by IRET, and resumes it at the next call`, () => {
      const source = `mov ax, 5 | call SPARE:0 | call SPARE:0 | int 80h
        bits ${bits} | task: mov [0A000h], ax | iret | inc ax | mov [0A002h], ax | iret`;
      const result = finishes(engine, source, withTask({ cpu, bits }));
      expect([result.ax, ...result.read(0xa000, 2, 2), ...busyBits(result)]).to.deep.equal([5, 11, 12, 1, 0]);
    });
  }

  it('through a task gate is open to a ring that may not name the task', () => {
    faults(engine, `${toUser()} here: call SPARE:0`, GP, SPARE, withTask());
    expect(runProtected(engine, `${toUser()} call SPARE+8:0 | task: hlt`, withTask())).to.include({
      eax: 11,
      cs: CODE32,
    });
  });

  it("for a fault pushes the error code on the new task's stack, and saves the faulting address", () => {
    const source = 'mov ax, 800h | here: mov es, ax | task: hlt';
    const { esp, frame, read, labels } = runProtected(
      engine,
      source,
      withTask({ gates: { [GP]: gate(SPARE, 0, 0x85) } }),
    );
    expect([esp, frame[0], ...read(TSS + 32, 1)]).to.deep.equal([OTHER_STACK - 4, 0x800, labels.here]);
  });

  it('rescues a double fault that a broken stack caused', () => {
    const source = 'mov ax, DATA16 | mov ss, ax | mov sp, 1 | push eax | task: hlt';
    const result = runProtected(engine, source, withTask({ gates: { [DF]: gate(SPARE, 0, 0x85) } }));
    expect(result).to.include({ eax: 11, esp: OTHER_STACK - 4 });
  });

  it('refuses a task that is busy, absent or too short', () => {
    faults(engine, 'here: call TASK:0', GP, TASK);
    faults(engine, 'here: jmp SPARE:0', NP, SPARE, withTask({ access: 0x09 }));
    faults(engine, 'here: jmp SPARE:0', TS, SPARE, withTask({ limit: 0x66 }));
  });

  it('refuses to return to a task that is not busy', () => {
    faults(engine, `mov word ptr [${TSS}], SPARE | push ${NESTED} | popfd | here: iretd`, TS, SPARE, withTask());
  });

  it('blames the new task for a bad selector of its own', () => {
    const result = faults(engine, 'jmp SPARE:0 | task: here: nop', TS, 0x800, withTask({ fields: { 84: 0x800 } }));
    expect(result.eax).to.equal(11);
  });

  it('sets TS, so that the next coprocessor instruction faults', () => {
    faults(engine, 'jmp SPARE:0 | task: here: fld1', NM, undefined, withTask({ fpu: '387' }));
    finishes(engine, 'jmp SPARE:0 | task: clts | fld1', withTask({ fpu: '387' }));
  });

  it('loads CR3', () => {
    const source = `mov dword ptr [0B000h], ${PAGE_TABLE | 7} | jmp SPARE:0 | task: mov ebx, cr3`;
    expect(finishes(engine, source, withTask({ paging: true, fields: { 28: 0xb000 } })).ebx).to.equal(0xb000);
  });

  it('can start a virtual-8086 task', () => {
    const fields = { 4: 0x7000, 8: DATA32, 36: 0x23002, 76: 0, 84: 0x1234 };
    expect(finishes(engine, 'jmp SPARE:0 | bits 16 | task: mov bx, ds', withTask({ fields })).bx).to.equal(0x1234);
  });

  it('traps before the first instruction of a task that has its T bit set', () => {
    const { machine } = faults(
      engine,
      'jmp SPARE:0 | task: here: nop',
      DB,
      undefined,
      withTask({ fields: { 100: 1 } }),
    );
    expect(machine.cpu.breakpoints.read(6) & 0xf00f).to.equal(0x8000);
  });
});
