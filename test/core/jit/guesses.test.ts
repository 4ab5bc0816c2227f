import { expect } from 'chai';
import {
  countFetches,
  describeInBothEngines,
  loadReal,
  machineFor,
  regionsOf,
  runReal,
  runToHalt,
  STOP,
} from '../../support/engines.ts';
import {
  descriptor,
  faults,
  finishes,
  loadProtected,
  PAGE_TABLE,
  poke,
  toUser,
  Vector,
} from '../../support/protected.ts';

const FLUSH = 'mov eax, cr3 | mov cr3, eax';
const entryOf = (address) => PAGE_TABLE + 4 * (address >> 12);

/** Paging, with other entries for some pages. */
function mapped(entries, more = {}) {
  const prepare = (machine) => {
    for (const [address, entry] of entries) poke(machine, entryOf(address), [entry]);
  };
  return { paging: true, prepare, ...more };
}

/** Often enough for the pages to be in the TLB, and for the quick loop to take over. */
const repeated = (body, counter = 'ecx') => `mov ${counter}, 40 | again: ${body} | dec ${counter} | jnz again`;

describeInBothEngines('accesses near one register', (engine) => {
  const real = (source) => runReal(machineFor(engine, { extended: 0 }), source);

  it('wrap round a 16-bit segment one by one', () => {
    const body = 'mov word [bx-2], 1111h | mov word [bx], 2222h | mov si, [bx-2] | mov di, [bx]';
    const { si, di, machine } = real(`mov ax, 2000h | mov ds, ax | xor bx, bx | ${repeated(body, 'cx')}`);
    expect([si, di]).to.eql([0x1111, 0x2222]);
    const words = [0x1fffe, 0x20000, 0x2fffe, 0x30000].map((at) => machine.cpu.memory.read16(at));
    expect(words).to.eql([0, 0x2222, 0x1111, 0]);
  });

  for (const [change, moved] of Object.entries({
    'mov bx, 300h': 0x20302,
    'add bx, 10h': 0x20112,
    'inc bh': 0x20202,
    'xchg bx, si': 0x20302,
    'add ebx, 10010h': 0x20112,
    'mov ds, dx': 0x30102,
  })) {
    it(`follow the address through ${change}`, () => {
      const start = 'mov ax, 2000h | mov ds, ax | mov dx, 3000h | mov bx, 100h | mov si, 300h';
      const { machine } = real(repeated(`${start} | mov byte [bx], 1 | ${change} | mov byte [bx+2], 7`, 'cx'));
      expect([machine.memory[moved], machine.memory[0x20102]]).to.eql([7, 0]);
    });
  }

  it('change code when only the later of them lies in it', () => {
    const body =
      'mov bx, patch | mov byte [bx-3], 0 | mov byte [bx], 46h | jmp patch | db 0, 0, 0 | patch: nop | mov byte [bx], 90h';
    expect(real(repeated(body, 'cx')).si).to.equal(40);
  });

  it('go to their own frames when they lie in two pages', () => {
    const source = `mov esp, 20008h | ${repeated('push 1 | push 2 | push 3 | push 4 | pop eax | pop ebx | pop edx | pop esi')} | mov esp, 6000h`;
    const { eax, esi, read } = finishes(engine, source, mapped([[0x20000, 0xa007]]));
    expect([eax, esi, ...read(0xa000, 2), ...read(0x1fff8, 3)]).to.eql([4, 1, 2, 1, 4, 3, 0]);
  });

  it('fault at the one that is to blame, with the earlier ones done', () => {
    const source = `mov ebx, 1FF00h | ${repeated('add ebx, 8 | inc dword [ebx] | here: inc dword [ebx+8]')}`;
    const { ebx, read } = faults(engine, source, Vector.PF, 2, mapped([[0x20000, 0]]));
    expect([ebx, ...read(0x1fff8, 1)]).to.eql([0x1fff8, 2]);
  });
});

describeInBothEngines('a flat segment with paging', (engine) => {
  const FLAT = 'mov ax, SPARE | mov ds, ax | mov ss, ax | mov esp, 800h';
  const flat = (limit, entries = []) => mapped(entries, { spare: [descriptor(0x20000, limit, 0x93, 4)] });

  it('adds its base before the page is looked up', () => {
    const { read } = finishes(engine, `${FLAT} | ${repeated('inc dword [1010h]')}`, flat(0xffff, [[0x21000, 0xb007]]));
    expect([0xb010, 0x21010, 0x1010].map((at) => read(at, 1)[0] === 40)).to.eql([true, false, false]);
  });

  for (const [size, last] of Object.entries({ byte: 0x1020, word: 0x101f, dword: 0x101d })) {
    it(`ends at a limit in mid-page for a ${size}`, () => {
      const source = `${FLAT} | mov ebx, 1000h | ${repeated(`inc ebx | here: inc ${size} [ebx]`)}`;
      const { machine, ebx } = finishes(
        engine,
        `${source} | int13: mov ax, DATA32 | mov ss, ax | mov esp, 6000h`,
        flat(0x1020),
      );
      expect([ebx, machine.memory[0x21021]]).to.eql([last + 1, 0]);
    });
  }

  it('does not take a high offset for a low one', () => {
    const source = `mov ebx, 20000h | ${repeated('mov eax, [ebx]')} | add ebx, 10000000h | here: mov eax, [ebx]`;
    faults(engine, source, Vector.PF, 0, { paging: true });
  });

  it('marks a page dirty that has long been read', () => {
    const { read } = finishes(engine, `${repeated('mov eax, [20000h]')} | mov [20000h], eax`, { paging: true });
    expect(read(entryOf(0x20000), 1)).to.eql([0x20067]);
  });

  it('sees a page move once the TLB is flushed', () => {
    const body = `inc dword [20000h] | xor dword [${entryOf(0x20000)}], 1000h | ${FLUSH}`;
    const { read } = finishes(engine, repeated(body), mapped([[0x20000, 0xa007]]));
    expect([...read(0xa000, 1), ...read(0xb000, 1)]).to.eql([20, 20]);
  });

  it('keeps the user from a page that the supervisor has just used', () => {
    const source = `${repeated('inc dword [20000h]')} | ${toUser()} | here: inc dword [20000h]`;
    faults(engine, source, Vector.PF, 7, mapped([[0x20000, 0x20003]]));
  });

  it('sees a write to code in a page that held only data before', () => {
    const source = `${repeated('mov dword [20000h], 0C346h')} | mov ebx, 20000h | call ebx | mov byte [ebx], 47h | call ebx`;
    expect(finishes(engine, source, { paging: true })).to.include({ esi: 1, edi: 1 });
  });
});

describe('a guess that keeps being wrong', () => {
  const ROUNDS = 50_000;

  /** How many instructions the executors had to run, and how many regions were made. */
  function costOf(machine) {
    const counter = countFetches(machine);
    runToHalt(machine, 2 ** 30);
    return { ...counter, regions: regionsOf(machine) };
  }

  for (const [title, body] of Object.entries({
    'a stack frame in two pages': 'mov esp, 20004h | push eax | push eax | push eax',
    'a variable in a page of code': 'inc dword [count]',
  })) {
    it(`is given up for ${title}`, () => {
      const machine = machineFor('translator', { extended: 128 });
      loadProtected(machine, `mov ecx, ${ROUNDS} | again: ${body} | dec ecx | jnz again | ${STOP} | count: dd 0`, {
        paging: true,
      });
      const { fetches, regions } = costOf(machine);
      expect(fetches).to.be.below(ROUNDS);
      expect(regions).to.be.below(12);
    });
  }

  it('is given up for a stack frame that wraps', () => {
    const machine = machineFor('translator', { extended: 0 });
    const body = 'mov sp, 2 | push ax | push ax | push ax';
    loadReal(machine, `mov ax, 2000h | mov ss, ax | mov cx, ${ROUNDS} | again: ${body} | loop again`);
    expect(costOf(machine).fetches).to.be.below(ROUNDS);
  });
});
