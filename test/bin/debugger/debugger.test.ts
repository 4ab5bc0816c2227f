import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { dosrun, folderWith } from '../../support/command.ts';
import { Pty } from '../../support/pty.ts';
import { EXIT, SAMPLES } from '../../support/samples.ts';
import { at, converse, protectedProgram } from './support.ts';

const HELLO = { 'a.com': SAMPLES['HELLO.COM'] };

describe('the debugger', () => {
  it('evaluates expressions, in any radix and format', () => {
    converse(HELLO, [
      ['? 10+2*3; ? (1<<4|1)%0n10; ? 1<2 && !0', '0016\n0007\n0001'],
      ["? -1,d; ? -1,u; ? ff,X; ? 8,o; ? 'A'+1,c; ? 12345678", '-1\n65535\nFF\n10\nB\n12345678'],
      ['ea 400 "a;b" 0; ? 400,s; ? by 400', '"a;b"\n0061'],
      ['n; n10; ? 10+0x10; n8; ? 7+1', '16\n26\n10'],
      ['* a comment; ? 1'],
      ['? 1/0; ? 1', 'Error: division by zero'],
      ['? (1', "Error: a ')' is missing"],
      ['? nothing', "Error: unknown symbol 'nothing'"],
      ['n 3', 'Error: the radix is 8, 10 or 16'],
      ['zap', "Error: unknown command 'zap'; H lists them"],
      ['h', ['BP [addr [passes]]']],
    ]);
  });

  it("breaks on an interrupt's function, passes over DOS, and shows the screen", () => {
    const { status } = converse(HELLO, [
      ['bi 21/4c; bi 21/9; bl', '0 e INT 21/4C\n1 e INT 21/09'],
      ['g', ['Breakpoint 1', 'IP=0105']],
      ['t', /^Hello\nAX=.*IP=0107/s],
      ['\\', 'Hello'],
      ['g', ['Breakpoint 0', 'AX=4C00']],
      ['l one two; da 81 l 8', /0081 {3}one two$/],
      ['g', ['Breakpoint 1']],
    ]);
    expect(status).to.equal(0);
  });

  it("traces into the program's own handler, but through a repeated instruction at once", () => {
    const source = `mov ax, 2560h | mov dx, 140h | int 21h | int 60h | mov cx, 9 | rep lodsb | int3 | ${EXIT} | ${at(0x140)} | iret`;
    converse({ 'a.com': assemble(source) }, [
      ['g 108; t', ['IP=0140']],
      ['t 3', /CX=0000.*\n.*IP=010F.*\n.*$/],
      ['l; bi 3; g', /Breakpoint 0\n.*\n.*IP=010F/],
    ]);
  });

  it('recalls earlier commands at a terminal', async () => {
    const pty = new Pty(['--debug', 'a.com'], { cwd: folderWith(HELLO) });
    const promptAfter = (text) => pty.until(() => new RegExp(`${text}.*\\n>\\s*$`, 's').test(pty.text));
    try {
      await promptAfter('IP=0100');
      pty.type('t\r');
      await promptAfter('IP=0102');
      pty.type('\x1b[A\r');
      await promptAfter('IP=0105');
      pty.type('q\r');
      expect(await pty.exited).to.equal(0);
    } finally {
      pty.close();
    }
  });

  it('does not change what a program finds in memory or on the timer', () => {
    const source =
      'mov cx, 3000 | next: add bl, [next] | add bl, [0FFF0h] | loop next | in al, 40h | add al, bl | mov bx, cs | add al, bl | mov ah, 4Ch | int 21h';
    const files = { 'a.com': assemble(source) };
    const { status } = dosrun(['--clock', '1991-06-11', 'a.com'], { cwd: folderWith(files) });
    converse(files, [['t 5; bp 103 0n1000; g; g; g; g', [`Program terminated normally (${status})`]]]);
  });

  it('leaves a crashed machine to be looked at, with what translated code has written', () => {
    const source = 'mov ecx, 3000000 | next: inc dword [200h] | dec ecx | jnz next | cli | hlt';
    const { status } = converse({ 'a.com': assemble(source) }, [
      ['g', ['A.COM: halted with interrupts off']],
      ['? dw 200,d', '3000000'],
    ]);
    expect(status).to.equal(125);
  });

  it('follows selectors and page tables in 32-bit code', () => {
    // The directory is at 80000h, and one table maps the first megabyte.
    const paging = `push 8000h | pop es | mov dword [es:0], 81003h | mov di, 1000h | mov eax, 3
      map: stosd | add eax, 1000h | cmp eax, 100000h | jb map | mov eax, 80000h | mov cr3, eax | mov eax, 80000000h`;
    const program = protectedProgram('mov eax, 12345678h | mov [300h], eax | jmp finish', 32, paging);
    converse(
      { 'a.com': program },
      [
        ['g 200', ['EIP=00000200', 'CS=0008', 'MOV EAX,12345678']],
        ['t; p', ['EAX=12345678', 'EIP=0000020A']],
        ['dw 18:300 l 2', /^0018:0+300 {2}5678 1234$/],
        ['d 28:0', 'Error: 0028 is not a valid selector'],
        ['d 10:200000', /^Error: the page at .* is not present$/],
        ['r ds 28', 'Error: the processor refuses that value'],
        ['a 20a\ninc eax\njmp 220\n', /\n0008:0+20B jmp 220\n/],
        ['bp 220; g', ['Breakpoint 0', 'EAX=12345679']],
      ],
      { segments: true },
    );
  });
});

describe("the debugger's symbols", () => {
  const LINK = ` Start  Stop   Length Name                   Class
 00000H 0001FH 00020H _TEXT                  CODE

 Origin   Group
 0002:0   DGROUP

  Address         Publics by Name

 0000:0000       _main
 0002:0002       COUNT
 0000:0010       HELPER
 0000:9876  Abs  __acrtused

  Address         Publics by Value

 0000:0000       _main
 0000:0010       HELPER
 0002:0002       COUNT

Program entry point at 0000:0000
`;
  const TLINK = `  Address         Publics by Value

 0000:0100 idle  START
 0000:0107       _done

Line numbers for a.obj(a.c) segment _TEXT

     1 0000:0100     2 0000:0107
`;

  it("come from LINK's map, counted from an .EXE's load segment", () => {
    const header = assemble(`db "MZ" | dw 68, 1, 0, 2, 20h, 20h, 0, 200h, 0, 0, 0, 1Ch, 0 | ${at(32)}`, 0);
    const image = assemble(`call 10h | ${EXIT} | ${at(0x10)} | nop | ret | ${at(0x22)} | dw 1234h`, 0);
    converse({ 'a.exe': Buffer.concat([header, image]), 'A.MAP': LINK.replaceAll('\n', '\r\n') }, [
      ['x', '0000  _main\n0010  HELPER\n0002  COUNT'],
      ['x? h*', '0010  HELPER'],
      ['u main l 1', /^_main:\n0000 E80D00 +CALL HELPER/],
      ['? wo count', '1234'],
      ['bp helper+1; g; k', /\n0011 HELPER\+1\n0000 _main$/],
    ]);
  });

  it("come from TLINK's map, counted from a .COM's PSP", () => {
    converse({ ...HELLO, 'a.map': TLINK }, [
      ['x', '0100  START\n0107  _done'],
      ['g done', ['IP=0107', '_done:']],
    ]);
  });

  it('are explained when there is no map', () => {
    converse(HELLO, [['x', ['.MAP file beside the program']]]);
  });
});
