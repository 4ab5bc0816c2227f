import { expect } from 'chai';
import { describeInBothEngines, machineFor, runReal } from '../../support/engines.ts';
import { descriptor, faults, finishes, GDT, LDT, poke, SELECTORS, toUser, Vector } from '../../support/protected.ts';

const { GP, NP, SS, UD } = Vector;
const { SPARE, DATA32, CODE32, TASK } = SELECTORS;
const ZERO_FLAG = 0x40;
const LOAD = 'mov ax, SPARE | mov es, ax';
const only = (...fields) => ({ spare: [descriptor(...fields)] });

describeInBothEngines('protected-mode segments', (engine) => {
  describe('limits', () => {
    const small = only(0xa000, 0xff, 0x93);

    for (const cpu of ['286', '386']) {
      it(`add the base and allow the last byte but not the next on a ${cpu}`, () => {
        const source = `${LOAD} | mov word ptr es:[0FEh], 1234h | here: mov word ptr es:[0FFh], 0`;
        expect(faults(engine, source, GP, 0, { ...small, cpu }).read(0xa0fe, 1, 2)).to.deep.equal([0x1234]);
      });
    }

    it('count in pages when the descriptor is granular', () => {
      faults(engine, `${LOAD} | mov eax, es:[1FFCh] | here: mov eax, es:[1FFDh]`, GP, 0, only(0, 1, 0x93, 8));
    });

    it('allow only offsets above the limit in an expand-down segment', () => {
      const down = only(0, 0xfff, 0x97);
      faults(engine, `${LOAD} | mov al, es:[1000h] | here: mov al, es:[0FFFh]`, GP, 0, down);
      faults(engine, `${LOAD} | mov al, es:[0FFFFh] | here: mov ax, es:[0FFFFh]`, GP, 0, down);
      finishes(engine, `${LOAD} | mov ax, es:[0FFFFh]`, only(0, 0xfff, 0x97, 4));
    });

    it('raise a stack fault for the stack segment', () => {
      faults(engine, 'mov ax, SPARE | mov ss, ax | here: mov eax, [esp+4]', SS, 0, only(0, 0x6003, 0x93, 4));
    });

    it('stop a jump past the end of the code at the jump', () => {
      const source = 'jmp SPARE:here | here: jmp near 9000h';
      faults(engine, source, GP, 0, only(0, 0x8fff, 0x9b, 4));
    });

    it('stop an instruction that runs over the end of the code', () => {
      const spare = ({ here }) => [descriptor(0, here + 3, 0x9b, 4)];
      faults(engine, 'jmp SPARE:start | start: nop | here: mov eax, 1', GP, 0, { spare });
    });

    it('wrap a base and offset round at 4 GB', () => {
      const source = `${LOAD} | mov dword ptr es:[1A000h], 77 | mov ebx, [0A000h]`;
      expect(finishes(engine, source, only(0xffff0000, 0xfffff, 0x93, 0xc)).ebx).to.equal(77);
    });

    it('leave the registers of a string instruction ready for the round that faulted', () => {
      const source = `${LOAD} | mov edi, 0F0h | mov ecx, 100 | here: rep stosd`;
      expect(faults(engine, source, GP, 0, small)).to.include({ edi: 0x100, ecx: 96 });
    });
  });

  describe('loading', () => {
    const CASES = [
      ['an absent segment', 'es', 0x13, NP],
      ['an absent stack', 'ss', 0x13, SS],
      ['a system descriptor', 'es', 0x82, GP],
      ['execute-only code', 'es', 0x99, GP],
      ['a read-only stack', 'ss', 0x91, GP],
      ['a stack of another level', 'ss', 0xf3, GP],
    ];
    for (const [title, register, access, vector] of CASES) {
      it(`refuses ${title}, and names the selector`, () => {
        const source = `mov ax, SPARE | here: mov ${register}, ax`;
        expect(faults(engine, source, vector, SPARE, only(0, 0xffff, access))[register]).to.equal(DATA32);
      });
    }

    it('refuses a selector beyond its table', () => {
      faults(engine, 'mov ax, 803h | here: mov es, ax', GP, 0x800);
      faults(engine, 'mov ax, 4 | here: mov es, ax', GP, 4);
    });

    it('takes a null selector for data, which faults when used, but not for the stack', () => {
      faults(engine, 'mov ax, 3 | mov es, ax | here: mov al, es:[0]', GP, 0);
      faults(engine, 'xor eax, eax | here: mov ss, ax', GP, 0);
    });

    it('needs both the current and the requested privilege', () => {
      faults(engine, `${toUser()} mov ax, DATA32 | here: mov es, ax`, GP, DATA32);
      faults(engine, 'mov ax, DATA32+3 | here: mov es, ax', GP, DATA32);
      finishes(engine, `${toUser()} ${LOAD} | mov al, es:[0]`, only(0, 0xffff, 0x9f));
    });

    it('leaves the register and the stack pointer alone when POP or LES faults', () => {
      const absent = only(0, 0, 0x13);
      expect(faults(engine, 'push SPARE | here: pop es', NP, SPARE, absent).esp).to.equal(0x6000 - 4 - 16);
      const source = 'mov ebx, 5 | here: les ebx, [far1] | far1: dd 9, SPARE';
      expect(faults(engine, source, NP, SPARE, absent).ebx).to.equal(5);
    });

    it('sets the accessed bit', () => {
      expect(finishes(engine, LOAD, only(0, 0, 0x92)).read(GDT + SPARE + 5, 1, 1)).to.deep.equal([0x93]);
    });

    it('keeps the descriptor that it read until the next load', () => {
      const source = `${LOAD} | mov byte ptr [${GDT + SPARE + 5}], 13h | mov al, es:[0] | here: mov es, [which] | which: dw SPARE`;
      faults(engine, source, NP, SPARE, only(0, 0, 0x93));
    });

    it('finds local selectors in the LDT', () => {
      const source = 'mov ax, SPARE | lldt ax | sldt bx | mov ax, 0Ch | mov es, ax | mov byte ptr es:[1], 7';
      const prepare = (machine) => poke(machine, LDT + 8, descriptor(0xa000, 1, 0x93));
      const { bx, read } = finishes(engine, source, { ...only(LDT, 15, 0x82), prepare });
      expect([bx, ...read(0xa001, 1, 1)]).to.deep.equal([SPARE, 7]);
    });

    it('refuses an LDT or a task of the wrong type, or a busy one', () => {
      faults(engine, 'mov ax, DATA32 | here: lldt ax', GP, DATA32);
      faults(engine, 'mov ax, TASK | here: ltr ax', GP, TASK);
    });
  });

  describe('rights', () => {
    it('forbid writing to read-only data, before any flag changes', () => {
      const source = `${LOAD} | mov al, es:[0] | stc | here: and byte ptr es:[0], 0`;
      expect(faults(engine, source, GP, 0, only(0, 0xffff, 0x91)).frame[2] & 1).to.equal(1);
    });

    it('forbid writing to code, and reading execute-only code', () => {
      faults(engine, 'mov al, cs:[0] | here: mov cs:[0], al', GP, 0);
      faults(engine, 'jmp SPARE:here | here: mov al, cs:[0]', GP, 0, only(0, 0xffff, 0x99, 4));
    });

    it('forbid a jump to data or to code of another level', () => {
      faults(engine, 'here: jmp DATA32:0', GP, DATA32);
      faults(engine, `${toUser()} here: jmp CODE32:0`, GP, CODE32);
    });

    it("run conforming code at the caller's level", () => {
      const source = `${toUser()} jmp SPARE:there | there: mov bx, cs`;
      expect(finishes(engine, source, only(0, 0xffff, 0x9f, 4)).bx).to.equal(SPARE | 3);
    });

    const PRIVILEGED = 'hlt,clts,lgdt [0],lidt [0],lldt ax,ltr ax,lmsw ax'.split(',');
    it('keep the system instructions to ring 0', () => {
      for (const insn of [...PRIVILEGED, 'mov eax, cr0', 'mov cr3, eax', 'mov dr7, eax', 'mov eax, tr6'])
        faults(engine, `${toUser(0x3002)} here: ${insn}`, GP, 0);
    });

    it('let any ring read the system registers', () => {
      const { bx, cx, read } = finishes(engine, `${toUser()} str bx | smsw cx | sgdt [0A002h]`);
      expect([bx, cx & 1, ...read(0xa002, 3, 2)]).to.deep.equal([TASK, 1, 0x7ff, GDT, 0]);
    });
  });

  describe('inspection', () => {
    const CASES = [
      ['lar ebx, eax', [0, 0, 0xf2, 0xc], true, 0xc0f200],
      ['lar ebx, eax', [0, 0, 0x92], false],
      ['lar ebx, eax', [0, 0, 0xee], false],
      ['lsl ebx, eax', [0, 2, 0xf2, 8], true, 0x2fff],
      ['lsl ebx, eax', [0, 0x67, 0xe9], true, 0x67],
      ['lsl ebx, eax', [0, 0, 0xec], false],
      ['verr ax', [0, 0, 0xfa], true],
      ['verr ax', [0, 0, 0xf8], false],
      ['verw ax', [0, 0, 0xf2], true],
      ['verw ax', [0, 0, 0xf0], false],
    ];
    for (const [insn, fields, accepts, ebx = 0] of CASES) {
      it(`by ${insn} in ring 3 ${accepts ? 'accepts' : 'refuses'} the access byte ${fields[2].toString(16)}h`, () => {
        const result = finishes(engine, `${toUser()} mov eax, SPARE | ${insn}`, only(...fields));
        expect([(result.frame[2] & ZERO_FLAG) !== 0, result.ebx]).to.deep.equal([accepts, ebx]);
      });
    }

    it('by ARPL raises a requested level and never lowers it', () => {
      const source = 'mov ax, 2 | mov bx, 9 | mov cx, 0Bh | arpl bx, ax | setz dl | arpl cx, ax | setz dh';
      expect(finishes(engine, source)).to.include({ bx: 0x0a, cx: 0x0b, dx: 1 });
    });

    it('is not to be had in real mode', () => {
      for (const insn of ['lar ax, bx', 'verr ax', 'arpl ax, bx', 'lldt ax', 'str ax'])
        expect(runReal(machineFor(engine, { extended: 0 }), insn).vector, insn).to.equal(UD);
    });
  });
});
