import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { startDos, words } from '../../support/dos.ts';
import { exe, execCall, must, statusOf } from '../../support/dos-calls.ts';

const NOTE = 0x4f0;
const noting = (register) => `push 0 | pop ds | mov [${NOTE}],${register}`;

describe('a process', () => {
  it('that frees its block and stays resident owns it again', () => {
    const source = `${noting('cs')} | mov ah,49h | int 21h | mov dx,20h | mov ax,3100h | int 21h`;
    const dos = startDos({ files: { 'P.COM': assemble(source) } });
    statusOf(dos, 'P.COM');
    const segment = dos.word(NOTE, 0);
    expect([dos.word(1, segment - 1), dos.word(3, segment - 1)]).to.eql([segment, 0x20]);
  });

  it('goes on when INT 20h ends a PSP of its making, as in DEBUG', () => {
    const dos = startDos();
    const copy = must(dos, { ah: 0x48, bx: 0x20 }).ax;
    dos.int21({ ah: 0x26, dx: copy });
    dos.write(0x0a, words(dos.resident('mov si,7 | retf'), dos.segment), copy);
    expect(dos.callFar(copy, 0)).to.include({ si: 7, exited: false });
    expect([dos.int21({ ah: 0x51 }).bx, dos.word(1, copy - 1)]).to.eql([dos.segment, dos.segment]);
  });

  it('is loaded high if its header asks for no memory at most, whatever the least', () => {
    const dos = startDos({ files: { 'P.EXE': exe('ret', { min: 4, max: 0 }) } });
    const call = execCall(dos, 'P.EXE', { al: 1 });
    must(dos, call);
    expect(dos.word(call.bx + 20)).to.be.above(0x9f00);
  });

  it('is told of a trashed arena when it resizes what is no block', () => {
    const dos = startDos();
    expect([0x4a, 0x49].map((ah) => dos.int21({ ah, bx: 1, es: dos.segment + 5 }).error)).to.eql([7, 9]);
  });
});

describe('the A20 gate', () => {
  const xms = (ah) => `mov ah,${ah} | call dword ptr cs:[80h]`;
  const PREPARE = 'mov ax,4310h | int 2Fh | mov [80h],bx | mov [82h],es';
  const USE = `${PREPARE} | ${xms(5)} | ${xms(6)} | mov ah,30h | int 21h | ${xms(5)} | ${xms(6)} | ${xms(7)}`;

  it('stays open for a process that has asked XMS for it and then called DOS, until that ends', () => {
    const dos = startDos({ files: { 'P.COM': assemble(`${USE} | mov ah,4Ch | int 21h`) } });
    expect([statusOf(dos, 'P.COM'), dos.memory.a20]).to.eql([1, false]);
  });

  it('is closed again for its child', () => {
    const dos = startDos({ files: { 'P.COM': assemble(`${PREPARE} | ${xms(7)} | mov ah,4Ch | int 21h`) } });
    expect([dos.run(USE).ax, statusOf(dos, 'P.COM')]).to.eql([1, 0]);
  });
});
