import { expect } from 'chai';
import { describeInBothEngines, machineFor, runReal } from '../../support/engines.ts';
import { faults, finishes, PAGE_TABLE, poke, toUser, Vector } from '../../support/protected.ts';

const [AC, ID] = [0x40000, 0x200000];
const [WP, AM] = [0x10000, 0x40000];
const setCr0 = (bits) => `mov eax, cr0 | or eax, ${bits} | mov cr0, eax`;
const INSTRUCTIONS = ['bswap eax', 'lock xadd [800h], ax', 'lock cmpxchg [800h], cl', 'invd', 'wbinvd', 'invlpg [bx]'];

describeInBothEngines('the 486', (engine) => {
  const run = (cpu, source) => runReal(machineFor(engine, { cpu, extended: 64 }), source);
  const on486 = { cpu: '486' };

  it('has instructions that a 386 lacks, unless no processor is named', () => {
    const vectors = (cpu) => INSTRUCTIONS.map((source) => run(cpu, source).vector);
    expect(vectors('386')).to.deep.equal(INSTRUCTIONS.map(() => Vector.UD));
    for (const cpu of ['486', undefined]) expect(vectors(cpu)).to.deep.equal(INSTRUCTIONS.map(() => undefined));
  });

  it('is told from a 386 by the AC flag, and has no CPUID', () => {
    const source = `o32 push ${AC | ID} | popfd | push 0 | popf | pushfd | pop ebx`;
    expect(['486', '386', undefined].map((cpu) => run(cpu, source).ebx)).to.deep.equal([AC | 2, 2, 2]);
    expect(run('486', 'db 0Fh, 0A2h').vector).to.equal(Vector.UD);
  });

  it('clears AC for a real-mode handler', () => {
    expect(run('486', `o32 push ${AC} | popfd | int 40h | int64: pushfd | pop ebx`).ebx).to.equal(2);
  });

  it('stores the sum of XADD where its source register pointed before', () => {
    const source = 'mov bx, 800h | mov word ptr [bx], 5 | xadd [bx], bx | mov ax, [800h]';
    expect(run('486', source)).to.include({ ax: 0x805, bx: 5 });
  });

  it("keeps CR0's new bits, which a 386 drops, and refuses NW without CD", () => {
    const source = 'mov eax, 60050020h | mov cr0, eax | mov ebx, cr0';
    expect(['486', '386', undefined].map((cpu) => run(cpu, source).ebx)).to.deep.equal([0x60050030, 0, 0]);
    expect(run('486', 'mov eax, 20000000h | mov cr0, eax').vector).to.equal(Vector.GP);
  });

  it('keeps the cache and the TLB to ring 0', () => {
    for (const source of ['invd', 'wbinvd', 'invlpg [eax]'])
      faults(engine, `${toUser()} | here: ${source}`, Vector.GP, 0, on486);
  });

  it("forgets a page's mapping with INVLPG", () => {
    const source = `mov dword ptr [0B000h], 7 | mov ebx, [0A000h]
      mov dword ptr [${PAGE_TABLE + 4 * 0xa}], 0B007h | invlpg [0A000h] | mov ebx, [0A000h]`;
    expect(finishes(engine, source, { ...on486, paging: true }).ebx).to.equal(7);
  });

  it('holds ring 0 to read-only pages once WP is set', () => {
    const options = { ...on486, paging: true, prepare: (machine) => poke(machine, PAGE_TABLE + 4 * 0xa, [0xa005]) };
    const source = `mov [0A000h], eax | ${setCr0(WP)} | mov eax, [0A000h] | here: mov [0A000h], eax`;
    faults(engine, source, Vector.PF, 3, options);
  });

  it('checks alignment only in ring 3, with both AM and AC set', () => {
    const access = 'mov [0A001h], al | mov ax, [0A002h] | here: mov eax, [0A002h]';
    const setAc = `push ${AC} | popfd`;
    faults(engine, `${setCr0(AM)} | ${toUser()} | ${setAc} | ${access}`, Vector.AC, 0, on486);
    finishes(engine, `${setCr0(AM)} | ${setAc} | ${access}`, on486);
    finishes(engine, `${setCr0(AM)} | ${toUser()} | ${access}`, on486);
    finishes(engine, `${toUser()} | ${setAc} | ${access}`, on486);
  });

  it('takes fewer clocks than a 386', () => {
    const clocks = (cpu) => run(cpu, 'times 10 add ax, bx').clocks - run(cpu, '').clocks;
    expect(['386', '486'].map(clocks)).to.deep.equal([20, 10]);
  });
});
