import { expect } from 'chai';
import { describeInBothEngines, machineFor, runReal } from '../../support/engines.ts';

/** The 486 has a file of its own. */
const CPU_NAMES = ['8088', '8086', '186', '286', '386'];

/** Each case is code, what to look at afterwards, and what that is on an 8088, 8086, 80186, 80286 and 80386. */
const outcome = ({ vector }) => vector ?? 'runs';
const bx = (result) => result.bx;
const blamed = ({ vector, from, labels }) =>
  vector === undefined ? 'runs' : `${vector} ${from === labels.here ? 'at' : 'after'}`;

const DIFFERENCES = {
  'what PUSH SP pushes': ['push sp | pop bx | sub bx, sp', bx, [0xfffe, 0xfffe, 0xfffe, 0, 0]],
  'whether a shift count is taken modulo 32': ['mov bx, 8 | mov cl, 33 | shl bx, cl', bx, [0, 0, 16, 16, 16]],
  'the top flag bits after clearing them': [
    'xor ax, ax | push ax | popf | pushf | pop bx',
    bx,
    [0xf002, 0xf002, 0xf002, 2, 2],
  ],
  'the top flag bits after setting them': [
    'mov ax, 0F000h | push ax | popf | pushf | pop bx',
    bx,
    [0xf002, 0xf002, 0xf002, 2, 0x7002],
  ],
  'the address that a divide error saves': ['here: div bl', blamed, ['0 after', '0 after', '0 after', '0 at', '0 at']],
  'whether IDIV can give the most negative quotient': [
    'mov ax, -128 | mov bl, 1 | idiv bl',
    outcome,
    [0, 0, 'runs', 'runs', 'runs'],
  ],
  'what an undefined opcode does': ['db 0FFh, 0F8h', outcome, ['runs', 'runs', 6, 6, 6]],
  'whether 60h is a jump or PUSHA': ['db 60h, 90h | mov bx, 1000h | sub bx, sp', bx, [0, 0, 16, 16, 16]],
  'whether 0Fh is POP CS or begins SMSW': [
    'push cs | here: db 0Fh, 01h, 0E0h',
    blamed,
    ['runs', 'runs', '6 at', 'runs', 'runs'],
  ],
  'whether there is an operand-size prefix': ['here: db 66h, 90h', blamed, ['runs', 'runs', '6 at', '6 at', 'runs']],
  'a word at the end of a segment': ['here: mov ax, [0FFFFh]', blamed, ['runs', 'runs', 'runs', '13 at', '13 at']],
  'a word at the end of the stack segment': ['mov bp, -1 | mov ax, [bp]', outcome, ['runs', 'runs', 'runs', 13, 12]],
  'an instruction of 12 bytes': ['times 11 db 2Eh | nop', outcome, ['runs', 'runs', 'runs', 13, 'runs']],
  'an instruction of 16 bytes': ['times 15 db 2Eh | nop', outcome, ['runs', 'runs', 'runs', 13, 13]],
  'whether addresses wrap at 1 MB': [
    'mov ax, -1 | mov es, ax | mov word ptr es:[810h], 7 | mov bx, [800h]',
    bx,
    [7, 7, 7, 0, 0],
  ],
  'whether a write five bytes ahead comes too late for the queue': [
    'mov di, patch | mov al, 90h | stosb | times 4 nop | patch: inc bx',
    bx,
    [0, 1, 1, 0, 0],
  ],
};

describeInBothEngines('the processor models', (engine) => {
  const run = (cpu, source) => runReal(machineFor(engine, { cpu, extended: 64 }), source);

  for (const [title, [source, look, expected]] of Object.entries(DIFFERENCES)) {
    it(`differ in ${title}`, () => {
      expect(CPU_NAMES.map((cpu) => look(run(cpu, source)))).to.deep.equal(expected);
    });
  }

  it('include an 8086 whose AAM 0 sets the flags of a zero result before it faults', () => {
    const source = 'mov al, 80h | or al, al | aam 0 | int0: pop bx | pop bx | pop bx | and bx, 0C4h';
    expect(run('8086', source).bx).to.equal(0x44);
  });

  it('include a 386 whose far jump in real mode keeps a 32-bit code segment', () => {
    const source = `lgdt [gdtr] | mov eax, 1 | mov cr0, eax | jmp 8:wide
      gdtr: dw 15 | dd gdt-8 | gdt: dd 0FFFFh, 00CF9A00h
      wide: bits 32 | dec eax | mov cr0, eax | mov ebx, 0FFFFh | jmp 0:real | real: inc ebx`;
    expect(run('386', source).ebx).to.equal(0x10000);
  });

  it('differ in where the second byte of a word at FFFFh goes', () => {
    const source = 'mov ax, 2000h | mov ds, ax | mov word ptr [0FFFFh], 0700h';
    const places = ({ machine: { memory } }) => [memory[0x20000], memory[0x30000]];
    expect(['8086', '186'].map((cpu) => places(run(cpu, source)))).to.deep.equal([
      [7, 0],
      [0, 7],
    ]);
  });

  it('differ in the unused byte of SGDT and the unused bits of SMSW', () => {
    const source = 'sgdt [800h] | mov bl, [805h] | smsw cx';
    expect(run('286', source)).to.include({ bx: 0xff, cx: 0xfff0 });
    expect(run('386', source)).to.include({ bx: 0, cx: 0 });
  });

  it("include a 386 that lacks the 486's AC flag and instructions", () => {
    expect(run('386', 'o32 push 240000h | popfd | pushfd | pop ebx').ebx).to.equal(2);
    for (const second of ['0A2h', '0C8h', '0B1h', '0C1h', '8'])
      expect(run('386', `db 0Fh, ${second}, 0C0h`).vector).to.equal(6);
  });

  it('include a 386 that takes LOCK only before an update of memory', () => {
    expect(
      ['lock inc word ptr [800h]', 'lock inc ax', 'lock mov [800h], ax'].map((source) => outcome(run('386', source))),
    ).to.deep.equal(['runs', 6, 6]);
  });

  it('build nested frames with ENTER from the 186 on, and LEAVE undoes them', () => {
    const source =
      'mov bp, 800h | mov word ptr [7FEh], 55 | enter 6, 2 | mov ax, [bp-2] | mov bx, [bp-4] | mov cx, sp | leave';
    for (const cpu of ['186', '286', '386'])
      expect(run(cpu, source), cpu).to.include({ ax: 55, bx: 0xffe, cx: 0xff4, bp: 0x800, sp: 0x1000 });
  });

  it('all move words with MOVSW, in either direction', () => {
    const source =
      'mov si, data+2 | mov di, 802h | mov cx, 2 | std | rep movsw | mov ax, [800h] | mov bx, [802h] | hlt | data: dw 1, 2';
    for (const cpu of CPU_NAMES) expect(run(cpu, source), cpu).to.include({ ax: 1, bx: 2, cx: 0, di: 0x7fe });
  });

  /** From the manuals' tables. The 8086 adds its address calculation, and the 8088 four clocks for each word moved. */
  const CLOCKS = {
    'add ax, bx': [3, 3, 3, 2, 2],
    'add [bx+si+2], ax': [35, 27, 10, 7, 7],
    'mov ax, es:[di]': [19, 15, 11, 5, 4],
    'push ax': [15, 11, 10, 3, 2],
    'jz next': [4, 4, 4, 3, 3],
    'jnz next': [16, 16, 13, 9, 9],
    'shl ax, cl': [48, 48, 15, 15, 3],
    'rep movsb': [179, 179, 88, 45, 45],
  };
  for (const [insn, expected] of Object.entries(CLOCKS)) {
    it(`take the manuals' clocks for ${insn}`, () => {
      const clocks = (cpu, source) => run(cpu, `mov cx, 10 | ${source} | next:`).clocks;
      expect(CPU_NAMES.map((cpu) => clocks(cpu, insn) - clocks(cpu, ''))).to.deep.equal(expected);
    });
  }
});
