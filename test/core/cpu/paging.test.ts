import { expect } from 'chai';
import { describeInBothEngines } from '../../support/engines.ts';
import {
  DIRECTORY,
  faults,
  finishes,
  gate,
  PAGE_TABLE,
  poke,
  runProtected,
  SELECTORS,
  toUser,
  Vector,
} from '../../support/protected.ts';

const { DB, DF, GP, PF, UD } = Vector;
const [ACCESSED, DIRTY] = [0x20, 0x40];
const FLUSH = 'mov eax, cr3 | mov cr3, eax';
const entryOf = (address) => PAGE_TABLE + 4 * (address >> 12);

/** Gives the page at 20000h another entry. */
function mapped(entry, more) {
  const prepare = (machine) => {
    poke(machine, entryOf(0x20000), [entry]);
    more?.(machine);
  };
  return { paging: true, prepare };
}

const cr2 = ({ machine }) => machine.cpu.mmu.paging.faultAddress;

describeInBothEngines('paging', (engine) => {
  it('sends each part of an access to its own frame', () => {
    const { read } = finishes(engine, 'mov dword ptr [1FFFEh], 44332211h', mapped(0xa007));
    expect([...read(0x1fffe, 2, 2), ...read(0xa000, 1, 2)]).to.deep.equal([0x2211, 0, 0x4433]);
  });

  it('fetches code through an entry that has changed, until the TLB is flushed', () => {
    const fill = 'mov dword ptr [0A000h], 0C346h | mov dword ptr [0B000h], 0C347h | mov ebx, 20000h | mov eax, [ebx]';
    const source = `${fill} | mov dword ptr [${entryOf(0x20000)}], 0B027h | call ebx | mov edx, esi | ${FLUSH} | call ebx`;
    expect(finishes(engine, source, mapped(0xa007))).to.include({ edx: 1, esi: 1, edi: 1 });
  });

  it('reaches addresses above 2 GB', () => {
    const source = `mov dword ptr [${DIRECTORY + 0xffc}], ${PAGE_TABLE | 7} | mov byte ptr [0FFC0A000h], 9`;
    expect(finishes(engine, source, { paging: true }).read(0xa000, 1)).to.deep.equal([9]);
  });

  it('marks a page accessed when it is read, and dirty only when it is written', () => {
    const entry = `[${entryOf(0x20000)}]`;
    const source = `mov ebx, ${entry} | mov al, [20000h] | mov ecx, ${entry} | mov [20000h], al | mov edx, ${entry}`;
    const { ebx, ecx, edx, read } = finishes(engine, source, mapped(0xa007));
    expect([ebx, ecx, edx]).to.deep.equal([0xa007, 0xa007 | ACCESSED, 0xa007 | ACCESSED | DIRTY]);
    expect(read(DIRECTORY, 1)[0] & ACCESSED).to.equal(ACCESSED);
  });

  const FAULTS = [
    ['a read of an absent page', '', 'mov al, [20004h]', 0xa006, 0],
    ['a write to an absent page', '', 'mov [20004h], al', 0xa006, 2],
    ["a user's read of a supervisor page", toUser(), 'mov al, [20004h]', 0xa003, 5],
    ["a user's update of a read-only page", toUser(), 'inc byte ptr [20004h]', 0xa005, 7],
  ];
  for (const [title, start, insn, entry, errorCode] of FAULTS) {
    it(`gives error code ${errorCode} and the address in CR2 for ${title}, and marks nothing`, () => {
      const result = faults(engine, `${start} | here: ${insn}`, PF, errorCode, mapped(entry));
      expect([cr2(result), ...result.read(entryOf(0x20000), 1)]).to.deep.equal([0x20004, entry]);
    });
  }

  it('faults for an absent table', () => {
    expect(cr2(faults(engine, 'here: mov al, [400000h]', PF, 0, { paging: true }))).to.equal(0x400000);
  });

  it('takes the stricter of the rights in the directory and the table', () => {
    const readOnly = mapped(0xa007, (machine) => poke(machine, DIRECTORY, [PAGE_TABLE | 5]));
    faults(engine, `${toUser()} here: mov [20000h], al`, PF, 7, readOnly);
  });

  it('lets the supervisor write to a read-only page, which gives the user no right to', () => {
    const result = faults(
      engine,
      `mov byte ptr [20000h], 1 | ${toUser()} here: mov [20000h], al`,
      PF,
      7,
      mapped(0xa005),
    );
    expect(result.read(0xa000, 1)).to.deep.equal([1]);
  });

  it('writes nothing of an operand that runs into an absent page', () => {
    const result = faults(engine, 'here: mov dword ptr [1FFFEh], -1', PF, 2, mapped(0));
    expect([cr2(result), ...result.read(0x1fffe, 1, 2)]).to.deep.equal([0x20000, 0]);
  });

  it('faults at the start of an instruction that runs into an absent page', () => {
    const source = 'mov word ptr [1FFFEh], 0B890h | jmp near 1FFFEh';
    const result = runProtected(engine, source, mapped(0));
    expect([result.vector, result.frame[0], cr2(result)]).to.deep.equal([PF, 0x1ffff, 0x20000]);
  });

  it('sees a changed entry once CR3 is loaded', () => {
    const source = `mov byte ptr [0B000h], 2 | mov byte ptr [20000h], 1 | mov dword ptr [${entryOf(0x20000)}], 0B007h
      ${FLUSH} | mov bl, [20000h]`;
    expect(finishes(engine, source, mapped(0xa007)).bx).to.equal(2);
  });

  it('runs other code at the same address once the page has moved', () => {
    const source = `mov dword ptr [0A000h], 0C301B3h | mov dword ptr [0B000h], 0C302B7h | call 20000h
      mov dword ptr [${entryOf(0x20000)}], 0B007h | ${FLUSH} | call 20000h`;
    expect(finishes(engine, source, mapped(0xa007)).bx).to.equal(0x201);
  });

  it('sees code change through another mapping of its page', () => {
    const source = 'mov dword ptr [0A000h], 0C301B3h | call 20000h | mov byte ptr [0A001h], 5 | call 20000h';
    expect(finishes(engine, source, mapped(0xa007)).bx).to.equal(5);
  });

  const RESTARTS = {
    'rep stosd': ['mov edi, 1FFF0h | mov ecx, 8 | mov eax, 3', { edi: 0x20010, ecx: 0 }, 3],
    'adc dword ptr [20000h], 2': ['stc', {}, 3],
    'xchg eax, [20000h]': ['mov eax, 3', { eax: 0 }, 3],
    'pop dword ptr [20000h] | mov ebx, esp': ['push 3', { ebx: 0x6000 }, 3],
    'rcl dword ptr [20000h], 2': ['stc', {}, 2],
    movsd: ['mov dword ptr [0B000h], 3 | mov esi, 0B000h | mov edi, 20000h', { esi: 0xb004, edi: 0x20004 }, 3],
    'pushad | mov ebx, esp': [`${toUser()} mov esp, 21010h`, { ebx: 0x20ff0 }, 0],
    'enter 0, 2 | mov ebx, esp': [`${toUser()} mov esp, 21004h | mov ebp, 5000h`, { ebx: 0x20ff8, ebp: 0x21000 }, 0],
    'fistp dword ptr [20000h]': ['fld1', {}, 1],
  };
  for (const [insn, [start, registers, stored]] of Object.entries(RESTARTS)) {
    it(`restarts ${insn.split(' ')[0].toUpperCase()} once its page has been brought in`, () => {
      const source = `${start} | ${insn} | int 80h
        int14: mov dword ptr [${entryOf(0x20000)}], 0A007h | inc edx | add esp, 4 | iretd`;
      const result = finishes(engine, source, { ...mapped(0), fpu: '387' });
      expect(result).to.include({ ...registers, edx: 1 });
      expect(result.read(0xa000, 1)).to.deep.equal([stored]);
    });
  }

  it('makes a double fault of a page fault whose handler is absent', () => {
    const gates = { [PF]: gate(SELECTORS.CODE32, 0, 0x0e) };
    expect(runProtected(engine, 'mov al, [20000h]', { ...mapped(0), gates })).to.include({ vector: DF, errorCode: 0 });
  });

  it('ends when PG is cleared', () => {
    const source = 'mov byte ptr [20000h], 1 | mov eax, 1 | mov cr0, eax | mov byte ptr [20000h], 2';
    const { read } = finishes(engine, source, mapped(0xa007));
    expect([...read(0xa000, 1), ...read(0x20000, 1)]).to.deep.equal([1, 2]);
  });
});

describeInBothEngines('the control registers', (engine) => {
  it('hold what is written', () => {
    const source = `mov eax, 1234000h | mov cr2, eax | mov cr3, eax | mov eax, 0Bh | mov cr0, eax
      mov ebx, cr0 | mov ecx, cr2 | mov edx, cr3`;
    expect(finishes(engine, source)).to.include({ ebx: 0x0b, ecx: 0x1234000, edx: 0x1234000 });
  });

  it('allow no paging without protection, and do not include CR1 or CR4', () => {
    faults(engine, 'mov eax, 80000000h | here: mov cr0, eax', GP, 0);
    for (const name of ['cr1', 'cr4']) faults(engine, `here: mov eax, ${name}`, UD);
  });

  it('do not let LMSW clear PE', () => {
    for (const cpu of ['286', '386'])
      expect(finishes(engine, 'mov ax, 2 | lmsw ax | smsw bx', { cpu }).bx & 15).to.equal(3);
  });
});

describeInBothEngines('the debug registers', (engine) => {
  const watch = (address, field) => `mov eax, ${address} | mov dr1, eax | mov eax, ${(field << 20) | 8} | mov dr7, eax`;
  const reasons = ({ machine }) => machine.cpu.breakpoints.read(6) & 0xe00f;

  it('fault before an instruction', () => {
    const result = faults(engine, `${watch('here', 0)} | nop | here: inc ebx`, DB);
    expect([result.ebx, reasons(result)]).to.deep.equal([0, 2]);
  });

  it('let the instruction go ahead once when the handler sets RF', () => {
    const source = `${watch('here', 0)} | mov ecx, 3 | here: inc ebx | loop here | int 80h
      int1: inc edx | or dword ptr [esp+8], 10000h | iretd`;
    expect(finishes(engine, source)).to.include({ ebx: 3, edx: 3 });
  });

  it('trap after a write to any byte of their range, but not after a read or a write beside it', () => {
    const source = `${watch(0xa000, 0b1101)} | mov al, [0A000h] | mov [0A004h], al | mov byte ptr [0A003h], 7 | here:`;
    const result = faults(engine, source, DB);
    expect([reasons(result), ...result.read(0xa003, 1, 1)]).to.deep.equal([2, 7]);
  });

  it('trap after a read, by its linear address', () => {
    faults(
      engine,
      `${watch(0x20001, 0b0011)} | mov al, [0A001h] | mov ax, [20000h] | here:`,
      DB,
      undefined,
      mapped(0xa007),
    );
  });

  it('stop a REP after the round that hit', () => {
    const source = `${watch(0xa010, 0b0001)} | mov edi, 0A000h | mov ecx, 100 | here: rep stosb`;
    expect(faults(engine, source, DB).ecx).to.equal(100 - 17);
  });

  it('report a single step, and a touch of themselves while GD is set', () => {
    expect(reasons(faults(engine, 'push 100h | popfd | nop | here:', DB))).to.equal(0x4000);
    expect(reasons(faults(engine, 'mov eax, 2000h | mov dr7, eax | here: mov eax, dr0', DB))).to.equal(0x2000);
  });
});
