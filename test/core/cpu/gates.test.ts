import { expect } from 'chai';
import { describeInBothEngines } from '../../support/engines.ts';
import {
  descriptor,
  faults,
  finishes,
  gate,
  poke,
  runProtected,
  SELECTORS,
  TSS,
  toUser,
  USER_STACK,
  Vector,
} from '../../support/protected.ts';

const { DF, GP, NP, SS, TS, UD } = Vector;
const { SPARE, CODE16, CODE32, DATA32, USERCODE, USERDATA } = SELECTORS;
const [TRAP, INTERRUPT, IOPL, RESUME, VIRTUAL] = [0x100, 0x200, 0x3000, 0x10000, 0x20000];
const ABSENT = gate(CODE32, 0, 0x0e);
const inIdt = (vector) => 8 * vector + 2;

describeInBothEngines('call gates', (engine) => {
  const through = (access, parameters = 0, code = CODE32) => ({
    spare: ({ inner = 0 }) => [gate(code, inner, access, parameters)],
  });

  it('switch to the inner stack and copy the parameters', () => {
    const source = `${toUser()} push 11 | push 22 | call SPARE:0 | back: inner: hlt`;
    const { cs, ss, esp, frame, labels } = runProtected(engine, source, through(0xec, 2));
    expect([cs, ss, esp]).to.deep.equal([CODE32, DATA32, 0x7000 - 24]);
    expect(frame.slice(0, 6)).to.deep.equal([labels.back, USERCODE, 22, 11, USER_STACK - 8, USERDATA]);
  });

  for (const cpu of ['286', '386']) {
    it(`push words if they are of 16 bits, on a ${cpu}`, () => {
      const source = `${toUser(2, cpu === '286' ? 16 : 32)} mov ax, 11 | push ax | call SPARE:0 | back: inner: hlt`;
      const { sp, read, labels } = runProtected(engine, source, { ...through(0xe4, 1, CODE16), cpu });
      expect(read(sp, 5, 2)).to.deep.equal([labels.back, USERCODE, 11, USER_STACK - 2, USERDATA]);
    });
  }

  it('are left by RETF, which drops the parameters from both stacks and the segments of the inner ring', () => {
    const source = `${toUser()} push 1 | call SPARE:0 | mov ebx, esp | int 80h
      inner: mov ax, DATA32 | mov ds, ax | retf 4`;
    expect(finishes(engine, source, through(0xec, 1))).to.include({ ebx: USER_STACK, ds: 0, es: USERDATA });
  });

  it('keep the stack at the same level', () => {
    const { esp, frame, labels } = runProtected(engine, 'call SPARE:0 | back: inner: hlt', through(0x8c, 3));
    expect([esp, frame[0], frame[1]]).to.deep.equal([0x6000 - 8, labels.back, CODE32]);
  });

  it('refuse a caller of too little privilege, an absent gate, and a jump inwards', () => {
    faults(engine, `${toUser()} here: call SPARE:0`, GP, SPARE, through(0x8c));
    faults(engine, `${toUser()} here: call SPARE:0`, NP, SPARE, through(0x6c));
    faults(engine, `${toUser()} here: jmp SPARE:0`, GP, CODE32, through(0xec));
  });

  it('never lead outwards, and a return never leads inwards', () => {
    faults(engine, 'here: call SPARE:0', GP, USERCODE & ~3, through(0xec, 0, USERCODE));
    faults(engine, `${toUser()} push CODE32 | push 0 | here: retf`, GP, CODE32);
  });

  it('of 32 bits are unknown to the 286', () => {
    faults(engine, 'here: call SPARE:0', GP, SPARE, { ...through(0x8c, 0, CODE16), cpu: '286' });
  });

  it("fault on the caller's stack when the inner one is unusable or too small", () => {
    const stack = SPARE + 16;
    const withStack = (selector) => ({
      spare: [gate(SPARE + 8, 0, 0xec), descriptor(0, 0xffff, 0xbb, 4), descriptor(0, 0xffff, 0xb3, 4)],
      prepare: (machine) => poke(machine, TSS + 12, [8, selector]),
    });
    const source = `${toUser()} here: call SPARE:0`;
    faults(engine, source, TS, stack, withStack(stack));
    const { frame } = faults(engine, source, SS, stack, withStack(stack | 1));
    expect(frame.slice(3, 5)).to.deep.equal([USER_STACK, USERDATA]);
  });
});

describeInBothEngines('interrupts in protected mode', (engine) => {
  const handledBy = (access) => ({ gates: ({ handler }) => ({ 64: gate(CODE32, handler, access) }) });

  it('clear IF through an interrupt gate but not through a trap gate', () => {
    const source = 'sti | int 40h | handler: hlt';
    expect(runProtected(engine, source, handledBy(0x8e)).flags & INTERRUPT).to.equal(0);
    expect(runProtected(engine, source, handledBy(0x8f)).flags & INTERRUPT).to.equal(INTERRUPT);
  });

  it("from ring 3 save the user's stack, and IRET goes back to it", () => {
    const source = `${toUser(0x203)} int 40h | back: mov ebx, esp | mov cx, cs | int 80h
      handler: mov esi, esp | mov edi, 0A000h | mov ecx, 5 | rep movsd | iretd`;
    const { ebx, cx, read, labels } = finishes(engine, source, handledBy(0xee));
    expect(read(0xa000, 5)).to.deep.equal([labels.back, USERCODE, 0x203, USER_STACK, USERDATA]);
    expect([ebx, cx]).to.deep.equal([USER_STACK, USERCODE]);
  });

  it('name the IDT entry that is too privileged, absent, no gate or beyond the limit', () => {
    faults(engine, `${toUser()} here: int 40h`, GP, inIdt(64));
    faults(engine, 'here: int 40h', NP, inIdt(64), { gates: { 64: ABSENT } });
    faults(engine, 'here: int 40h', GP, inIdt(64), { gates: { 64: gate(CODE32, 0, 0x8c) } });
    faults(engine, 'lidt [small] | here: int 40h | small: dw 1FFh | dd 1800h', GP, inIdt(64));
  });

  it('from a device ignore the privilege of the gate, and mark a fault on the way as external', () => {
    const prepare = ({ cpu }) => {
      cpu.pins.acknowledgeInterrupt = () => 64;
      cpu.setInterruptLine(true);
    };
    const source = `${toUser(0x202)} here: jmp here`;
    faults(engine, source, 64, undefined, { prepare });
    faults(engine, source, NP, inIdt(64) | 1, { prepare, gates: { 64: ABSENT } });
  });

  it('restart an instruction whose handler has made the segment present', () => {
    const source = `mov ax, SPARE | mov es, ax | int 80h
      int11: pop ebx | or byte ptr [1005h+ebx], 80h | inc ecx | iretd`;
    const result = finishes(engine, source, { spare: [descriptor(0, 0, 0x13)] });
    expect(result).to.include({ es: SPARE, ecx: 1 });
  });

  it('set RF in the flags that a fault saves', () => {
    expect(faults(engine, 'here: db 0Fh, 0FFh', UD).frame[2] & RESUME).to.equal(RESUME);
  });

  it('make a double fault of two protection faults, but take a harmless fault and another in turn', () => {
    const source = 'mov ax, 800h | mov es, ax';
    expect(runProtected(engine, source, { gates: { [GP]: ABSENT } })).to.include({ vector: DF, errorCode: 0 });
    faults(engine, 'here: db 0Fh, 0FFh', NP, inIdt(UD) | 1, { gates: { [UD]: ABSENT } });
  });

  it('shut the processor down if the double fault fails too', () => {
    let shutdowns = 0;
    const prepare = ({ cpu }) => {
      cpu.pins.shutdown = () => {
        shutdowns++;
        cpu.halt();
      };
    };
    runProtected(engine, 'mov ax, 800h | mov es, ax', { gates: { [GP]: ABSENT, [DF]: ABSENT }, prepare });
    expect(shutdowns).to.equal(1);
  });
});

/** Denies every port but 8 and 9. */
const withIoMap = { prepare: (machine) => poke(machine, TSS + 0x68, [~0x300, ...Array(7).fill(-1)]) };

describeInBothEngines('I/O privilege', (engine) => {
  it('is needed for CLI and STI', () => {
    for (const insn of ['cli', 'sti']) faults(engine, `${toUser()} here: ${insn}`, GP, 0);
    expect(finishes(engine, `${toUser(IOPL)} sti`).frame[2] & INTERRUPT).to.equal(INTERRUPT);
  });

  it('is needed for POPF to change IF, and only ring 0 changes IOPL', () => {
    const after = (start) => finishes(engine, `${start} push 1200h | popfd`).frame[2] & (IOPL | INTERRUPT);
    expect([toUser(), toUser(IOPL), ''].map(after)).to.deep.equal([0, IOPL | INTERRUPT, 0x1200]);
  });

  it("is replaced by the task's map, which must allow every byte of an access", () => {
    finishes(engine, `${toUser()} in ax, 8 | out 9, al`, withIoMap);
    for (const insn of ['in al, 7', 'in ax, 9', 'out 8, eax', 'insb', 'outsb'])
      faults(engine, `${toUser()} here: ${insn}`, GP, 0, withIoMap);
  });

  it('is needed for ports beyond the map, and with it the map is not read', () => {
    faults(engine, `${toUser()} mov dx, 100h | here: in al, dx`, GP, 0);
    expect(finishes(engine, `${toUser(IOPL)} in al, 7`, withIoMap).ax & 0xff).to.equal(0xff);
  });

  it('has no map on a 286', () => {
    faults(engine, `${toUser(2, 16)} here: in al, 8`, GP, 0, { cpu: '286' });
  });
});

describeInBothEngines('virtual-8086 mode', (engine) => {
  const enter = (flags) => `push 4 | push 3 | push 0A00h | push 0B00h | push 500h | push 800h
    push ${VIRTUAL | flags} | push 0 | push virtual | iretd | bits 16 | virtual:`;

  it('forms addresses as real mode does, and an interrupt saves and clears its segments', () => {
    const result = finishes(engine, `${enter(IOPL)} mov ax, 0A10h | mov es, ax | mov byte ptr es:[2], 7`);
    expect(result.read(0xa102, 1, 1)).to.deep.equal([7]);
    expect(result.frame.slice(1, 9)).to.deep.equal([0, VIRTUAL | IOPL | 2, 0x800, 0x500, 0xa10, 0xa00, 3, 4]);
    expect(result).to.include({ ds: 0, es: 0, fs: 0, gs: 0, ss: DATA32, eflags: IOPL | 2 });
  });

  it('traps the instructions that touch IF unless IOPL is 3', () => {
    for (const insn of ['cli', 'sti', 'pushf', 'popf', 'int 80h', 'iret'])
      faults(engine, `${enter(0)} here: ${insn}`, GP, 0);
    finishes(engine, `${enter(IOPL)} cli | sti | pushf | popf | pushf | push cs | push next | iret | next:`);
  });

  it('lets INT3 through its gate whatever IOPL is', () => {
    const gates = ({ handler }) => ({ 3: gate(CODE32, handler, 0xee) });
    const { eip, labels } = runProtected(engine, `${enter(0)} int3 | handler: hlt`, { gates });
    expect(eip).to.equal(labels.handler + 1);
  });

  it('hides VM from PUSHFD, and cannot be left by POPFD', () => {
    const { ebx, frame } = finishes(engine, `${enter(IOPL)} pushfd | pop ebx | o32 push 0 | popfd`);
    expect([ebx & VIRTUAL, frame[2]]).to.deep.equal([0, VIRTUAL | IOPL | 2]);
  });

  it('always asks the I/O map', () => {
    faults(engine, `${enter(IOPL)} in al, 8 | here: in al, 7`, GP, 0, withIoMap);
  });

  it('has 64 KB segments, no privilege and no selectors', () => {
    faults(engine, `${enter(IOPL)} here: mov ax, [0FFFFh]`, GP, 0);
    faults(engine, `${enter(IOPL)} here: hlt`, GP, 0);
    faults(engine, `${enter(IOPL)} here: arpl ax, bx`, UD);
  });

  it('goes on after a monitor has skipped a trapped instruction', () => {
    const source = `${enter(0)} cli | mov bx, ds | int3
      bits 32 | int13: pop eax | inc dword ptr [esp] | iretd`;
    const gates = { 3: gate(CODE32, 0xa000, 0xee) };
    const prepare = (machine) => poke(machine, 0xa000, [0x80cd]);
    expect(finishes(engine, source, { gates, prepare }).bx).to.equal(0xa00);
  });

  it('can be single-stepped', () => {
    faults(engine, `${enter(TRAP)} nop | here: nop`, Vector.DB);
  });
});
