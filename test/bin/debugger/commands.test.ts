import { expect } from 'chai';
import { at, converse, type Exchange, protectedProgram, realProgram } from './support.ts';

/** Counts to 3 in the word at 300h, by a call in a loop, and then adds up 1 a few million times, to exit with 40h. */
const BODY = `mov cx, 3
  again: call outer | loop again
  mov dx, 40h | xor bx, bx
  hot: add bl, 1 | loop hot | add bh, 1 | dec dx | jnz hot
  mov al, bh | jmp finish
  ${at(0x240)} | outer: push bp | mov bp, sp | call inner | pop bp | ret
  ${at(0x250)} | inner: inc word [300h] | ret
  ${at(0x300)} | dw 0, -2 | db "Text", 0`;

for (const [mode, program] of [
  ['real', realProgram(BODY)],
  ['protected', protectedProgram(BODY)],
] as const) {
  describe(`the debugger in ${mode} mode`, () => {
    const dialogue = (...exchanges: Exchange[]) =>
      converse({ 'a.com': program }, [['g 200', ['IP=0200']], ...exchanges]);

    it('stops at the entry point, and shows and sets registers and flags', () => {
      const { entry } = dialogue(
        ['r ax=1234; r ah 56; rbx ax+1; r f cy zr'],
        ['r', /AX=5634 {2}BX=5635.*\n.* ZR .* CY\n0200 B90300 +MOV CX,0003$/],
        ['r cx\n77', /^CX [\dA-F]{4}\n:77$/],
        ['? cx', '0077'],
        ['r esi 12345678; o3; r', ['ESI=12345678']],
        ['r zz', "Error: unknown register 'zz'"],
      );
      expect(entry).to.include('IP=0100');
    });

    it('dumps and enters memory in every type', () => {
      dialogue(
        ['d 300 l 8', `0300  ${'00 00 FE FF 54 65 78 74'.padEnd(47)}  ....Text`],
        ['dw 300 303', '0300  0000 FFFE'],
        ['d', /^0304 {2}6554 7478 /],
        [
          'di 302 l1; du 302 l1; da 304 l4; dd 300 l2',
          /^0302 +-2\n0302 +65534\n0304 {2}Text\n0300 {2}FFFE:0000 7478:6554$/,
        ],
        ['eb 400 1 "ab"; ea 403 "c"; ew 404 4565; ei 406 -1; eu 408 0n258; ed 40a 1234:5678'],
        ['db 400 l e', ['01 61 62 63 65 45 FF FF 02 01 78 56 34 12']],
        ['es 400 1.5; ds 400', '0400  00 00 C0 3F  1.500000E+0'],
        ['el 400 -2; dl 400', '0400  00 00 00 00 00 00 00 C0  -2E+0'],
        ['et 400 0.1; dt 400', '0400  CD CC CC CC CC CC CC CC FB 3F  +1.0E-1'],
        ['eb 300\n7\n', '0300  00. 7\n0301  00.'],
        ['? wo ds:300', '0007'],
      );
    });

    it('fills, moves, compares and searches memory, and reads and writes ports', () => {
      dialogue(
        ['f 400 l 5 1 2; m 400 404 402; d 400 l 7', ['01 02 01 02 01 02 01']],
        ['c 304 l 2 400', /^0304 {2}54 {2}01 .*0400\n0305 {2}65 {2}02 .*0401$/],
        ['s 400 406 2 1; s 300 l 10 "ex"', '0401\n0403\n0405\n0305'],
        ['o 21 bc; i 21', 'BC'],
        ['f 400 300 0', 'Error: bad range'],
      );
    });

    it('assembles, unassembles, and shows the coprocessor', () => {
      dialogue(
        ['a\nfld1\nmov zz,1\njmp 200\n', /^0200 fld1\n0202 mov zz,1\nError: .*\n0202 jmp 200\n0204$/],
        ['u 200 l 2', /^0200 D9E8 +FLD1\n0202 EBFC +JMP 0200$/],
        ['t; 7', ['(top 7)', 'ST(0)  3FFF 8000000000000000  +1.0E+0']],
        ['u 250 254', /^0250 FF060003 +INC WORD PTR \[0300\]\n0254 C3 +RET$/],
      );
    });

    it('traces into calls, steps over them, and shows the stack', () => {
      dialogue(
        ['t 2', /IP=0203.*IP=0240/s],
        ['t 3', /INC WORD PTR \[0300\] {2};DS:0300=0000$/],
        ['k', '0250\n0243\n0203'],
        ['g 206; t; p', /IP=0206.*IP=0203.*IP=0206/s],
        ['? wo 300', '0002'],
        ['p', ['IP=0208', 'CX=0000']],
      );
    });

    it('keeps breakpoints, with pass counts and commands', () => {
      dialogue(
        ['bp 250 2 "? wo 300; ? cx"; bp 206; bp 208; bd 1'],
        ['bl', '0 e 0250 (2 of 2 passes left) "? wo 300; ? cx"\n1 d 0206\n2 e 0208'],
        ['g', /^Breakpoint 0\n.*IP=0250.*\n0001\n0002$/s],
        ['be 1; bc 0; g', ['Breakpoint 1']],
        ['bd *; be 2; g', ['Breakpoint 2']],
        ['bc 0', 'Error: no such breakpoint'],
        ['bc *; bl'],
      );
    });

    it('watches values, and stops when one changes or comes true', () => {
      dialogue(
        ['w? cx+9,d; ww 300 l 1; tpw 300; wp? cx==1'],
        ['g', ['Tracepoint 2', 'IP=0254', '0) cx+9,d : 12']],
        ['y 1 2; w', '0) cx+9,d : 12\n1) cx==1 : 0000'],
        ['g', ['Watchpoint 1', 'CX=0001']],
        ['y *; tp? dx; g', ['Tracepoint 0', 'IP=020B']],
      );
    });

    it('runs patched code at full speed, and starts again with the file as it is', () => {
      const { status } = dialogue(
        ['s 200 l 40 80 c7 1', '0212'],
        ['e 214 2; g', 'Program terminated normally (128)'],
        ['t', 'Error: the program has ended; L starts it again'],
        ['l', ['IP=0100']],
        ['g', 'Program terminated normally (64)'],
        ['q'],
      );
      expect(status).to.equal(64);
    });
  });
}
