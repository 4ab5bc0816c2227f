import { expect } from 'chai';
import { assemble } from '../../support/asm.ts';
import { startDos } from '../../support/dos.ts';
import { must, statusOf, write } from '../../support/dos-calls.ts';

describe('the system calls', () => {
  it('answer an unknown function with AL=0, and go on', () => {
    expect(startDos().int21({ ax: 0xee55, bx: 7 })).to.include({ ax: 0xee00, bx: 7, carry: false, exited: false });
  });

  it('report version 5.0, or the one that was asked for', () => {
    expect([{}, { dosVersion: '3.30' }].map((options) => startDos(options).int21({ ah: 0x30 }).ax)).to.eql([5, 0x1e03]);
  });

  it('tell and set the date, with its weekday, and refuse a day that there is not', () => {
    const dos = startDos();
    expect(dos.int21({ ah: 0x2a })).to.include({ cx: 1991, dh: 6, dl: 11, al: 2 });
    expect([2000, 2001].map((cx) => dos.int21({ ah: 0x2b, cx, dh: 2, dl: 29 }).al)).to.eql([0, 0xff]);
    expect(dos.int21({ ah: 0x2a })).to.include({ cx: 2000, dh: 2, dl: 29 });
  });

  it('tell and set the time', () => {
    const dos = startDos();
    expect([23, 24].map((ch) => dos.int21({ ah: 0x2d, ch, cl: 58, dh: 7 }).al)).to.eql([0, 0xff]);
    expect(dos.int21({ ah: 0x2c })).to.include({ ch: 23, cl: 58, dh: 7 });
  });

  it('set and get vectors in the real table', () => {
    const dos = startDos();
    dos.int21({ ax: 0x2561, ds: 0x1234, dx: 0x5678 });
    expect(dos.dword(4 * 0x61, 0)).to.equal(0x12345678);
    expect(dos.int21({ ax: 0x3561 })).to.include({ es: 0x1234, bx: 0x5678 });
  });

  it('remember the verify flag and the switch character', () => {
    const dos = startDos();
    expect(dos.int21({ ax: 0x3700 }).dl).to.equal(0x2f);
    dos.int21({ ax: 0x2e01 });
    dos.int21({ ax: 0x3701, dl: 0x2d });
    expect([dos.int21({ ah: 0x54 }).al, dos.int21({ ax: 0x3700 }).dl]).to.eql([1, 0x2d]);
  });

  it('raise the InDOS flag while a call waits', () => {
    const dos = startDos().type('{sleep:200}k');
    const { es, bx } = dos.int21({ ah: 0x34 });
    const seen = dos.buffer(1);
    dos.hook(0x1c, `push ax | mov al,es:[${bx}] | mov cs:[${seen}],al | pop ax | iret`);
    dos.int21({ ah: 8, es });
    expect([dos.byte(seen), dos.byte(bx, es)]).to.eql([1, 0]);
  });

  it('keep the current PSP in the swappable area', () => {
    const dos = startDos();
    const { ds, si } = must(dos, { ax: 0x5d06 });
    expect(dos.word(si + 0x10, ds)).to.equal(dos.segment);
  });

  it('say through INT 2Fh that SHARE and ANSI.SYS are there, and PRINT is not', () => {
    const dos = startDos();
    expect([0x1000, 0x1a00, 0x0100].map((ax) => dos.interrupt(0x2f, { ax }).al)).to.eql([0xff, 0xff, 0]);
  });
});

describe('a critical error', () => {
  it('goes to INT 24h, which may retry and then fail the call', () => {
    const dos = startDos();
    const calls = dos.buffer(1);
    dos.hook(0x24, `mov al,cs:[${calls}] | add al,al | inc al | inc byte ptr cs:[${calls}] | iret`);
    expect([dos.int21({ ah: 0x3c, dx: 'Z:\\NEW' }).error, dos.byte(calls), dos.int21({ ah: 0x59 }).ax]).to.eql([
      5, 2, 83,
    ]);
  });

  it('ends the program if INT 24h says to abort', () => {
    const dos = startDos({
      files: { 'P.COM': assemble('mov ah,39h | mov dx,name | int 21h | ret | name: db "Z:A",0') },
    });
    dos.hook(0x24, 'mov al,2 | iret');
    expect(statusOf(dos, 'P.COM') >> 8).to.equal(2);
  });
});

describe('countries and code pages', () => {
  const formats = (dos) => dos.text(must(dos, { ax: 0x3800, dx: dos.buffer(34) }).dx, 14);

  it("begin with the USA's formats, and can be changed", () => {
    const dos = startDos();
    expect(formats(dos)).to.equal('\0\0$\0\0\0\0,\0.\0-\0:');
    must(dos, { ah: 0x38, al: 49, dx: 0xffff });
    expect(formats(dos)).to.equal('\x01\0DM\0\0\0.\0,\0.\0:');
    expect(dos.int21({ ah: 0x38, al: 200, dx: 0xffff }).error).to.equal(2);
  });

  it('offer a routine that makes capitals', () => {
    const dos = startDos();
    const { dx } = must(dos, { ax: 0x3800, dx: dos.buffer(34) });
    expect(dos.callFar(dos.word(dx + 20), dos.word(dx + 18), { al: 0x81 }).al).to.equal(0x9a);
  });

  for (const [codepage, small, capital] of [
    [437, '\x84', '\x8e'],
    [850, '\xa0', '\xb5'],
    [852, '\x88', '\x9d'],
    [866, '\xef', '\x9f'],
  ]) {
    it(`make capitals by code page ${codepage}`, () => {
      const dos = startDos({ codepage });
      expect(dos.string(must(dos, { ax: 0x6522, dx: `a${small}1` }).dx)).to.equal(`A${capital}1`);
      const { di } = must(dos, { ax: 0x6501, bx: 0xffff, dx: 0xffff, cx: 41, di: dos.buffer(41) });
      expect(dos.word(di + 5)).to.equal(codepage);
    });
  }

  it('sort accented letters with their plain capitals', () => {
    const dos = startDos();
    const { di } = must(dos, { ax: 0x6506, bx: 0xffff, dx: 0xffff, cx: 5, di: dos.buffer(5) });
    const weight = (byte) => dos.byte(dos.word(di + 1) + 2 + byte, dos.word(di + 3));
    expect([0x45, 0x65, 0x82].map(weight)).to.eql([0x45, 0x45, 0x45]);
  });

  it('switch with 6602h, and the screen follows', () => {
    const dos = startDos({ terminal: true });
    must(dos, { ax: 0x6602, bx: 866 });
    write(dos, 1, '\x9f');
    expect(must(dos, { ax: 0x6601 })).to.include({ bx: 866, dx: 437 });
    expect([dos.screen.text(), dos.int21({ ax: 0x6602, bx: 1 }).error]).to.eql(['Я', 2]);
  });
});
