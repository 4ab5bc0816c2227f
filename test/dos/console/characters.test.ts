import { expect } from 'chai';
import { startDos, words } from '../../support/dos.ts';
import { contents, create, must, read, write } from '../../support/dos-calls.ts';

function reading(text: string) {
  const dos = startDos({ files: { IN: Buffer.from(text, 'latin1') } });
  must(dos, { ah: 0x46, bx: must(dos, { ax: 0x3d00, dx: 'IN' }).ax, cx: 0 });
  return dos;
}

function readLine(dos, template = '') {
  const { dx } = dos.int21({ ah: 0x0a, dx: [12, template.length, ...Buffer.from(`${template}\r`.padEnd(12))] });
  return dos.text(dx + 2, dos.byte(dx + 1));
}

describe('a file as standard input', () => {
  it('gives its bytes unchanged to 01h, 06h, 07h and 08h', () => {
    const dos = reading('a\r\n\n\x13\x10\n');
    const keys = [1, 8, 6, 7, 8, 1, 8].map((ah) => dos.int21({ ah, dl: 0xff }).al);
    expect(String.fromCharCode(...keys)).to.equal('a\r\n\n\x13\x10\n');
  });

  it('has lines that end at CR, and an LF in them is not kept', () => {
    const dos = reading('one\r\ntw\no\r\n');
    expect([readLine(dos), readLine(dos)]).to.eql(['one', 'two']);
  });

  it('has lines that end at LF if it has no CR', () => {
    const dos = reading('one\n\ntwo\n');
    expect([readLine(dos), readLine(dos), readLine(dos)]).to.eql(['one', '', 'two']);
  });

  it('can hold template keys', () => expect(readLine(reading('x\0=\r'), 'abc')).to.equal('xbc'));

  it('breaks 0Bh with a Ctrl-C', () => {
    const dos = reading('\x03');
    dos.hook(0x23, 'inc si | iret');
    expect(dos.int21({ ah: 0x0b })).to.include({ si: 1, al: 0 });
  });
});

describe('the template of 0Ah', () => {
  for (const [keys, line] of [
    ['{F1}{Right}x{F3}', 'abxdef'],
    ['{F2}d', 'abc'],
    ['{F2}a{F2}z', ''],
    ['{F4}c{Del}{F3}', 'def'],
    ['{F1}{Ins}xy{F3}', 'axybcdef'],
    ['{Ins}x{Ins}y{F3}', 'xybcdef'],
    ['xyz{Left}{Backspace}{F3}', 'xbcdef'],
    ['{Ins}xy{Backspace}{F3}', 'xabcdef'],
    ['xy{Esc}{F3}', 'abcdef'],
    ['xyz{F5}q{F3}', 'qyz'],
    ['{F6}{F7}{Ctrl+F}{Up}', '\x1a\0'],
    ['{Ins}1234567{F3}', '1234567abcd'],
  ]) {
    it(`turns "abcdef" into ${JSON.stringify(line)} with ${keys}`, () => {
      expect(readLine(startDos().type(`${keys}{Enter}`), 'abcdef')).to.equal(line);
    });
  }

  it('is the last line in a cooked read of the console', () => {
    const dos = startDos().type('abc{Enter}{F4}b{F3}{Enter}');
    expect([read(dos, 0), read(dos, 0)]).to.eql(['abc\r\n', 'bc\r\n']);
  });
});

describe('tabs', () => {
  it('are expanded on the way to a file by 02h and 09h, but not by 06h or 40h', () => {
    const dos = startDos();
    must(dos, { ah: 0x46, bx: create(dos, 'OUT'), cx: 1 });
    dos.int21({ ah: 9, dx: 'long\rabc\b\t|$' });
    dos.int21({ ah: 2, dl: 9 });
    dos.int21({ ah: 6, dl: 9 });
    write(dos, 1, '\t');
    expect(contents(dos, 'OUT')).to.equal('long\rabc\b      |       \t\t');
  });

  it("go by DOS's count of the column, not by the cursor", () => {
    const dos = startDos({ terminal: true });
    dos.interrupt(0x10, { ah: 2, dx: 3 });
    write(dos, 1, '\tx');
    expect(dos.screen.text()).to.equal(`${' '.repeat(11)}x`);
  });
});

describe('flow keys', () => {
  it('hold output from Ctrl-S to the next key, which is lost', () => {
    const dos = startDos({ terminal: true }).type('xy');
    dos.interrupt(0x16, { ah: 5, cx: 0x1f13 });
    dos.int21({ ah: 2, dl: 0x41 });
    expect(dos.int21({ ah: 8 }).al).to.equal(0x79);
  });

  it('copy the console to the printer between one Ctrl-P and the next', () => {
    const dos = startDos({ terminal: true }).type('a{Ctrl+P}b{Ctrl+P}c');
    const printed = dos.spy(0x17);
    for (let i = 0; i < 3; i++) dos.int21({ ah: 1 });
    write(dos, 1, 'd');
    expect([dos.stdout, printed()]).to.eql(['abcd', 1]);
  });

  it('are not looked for in a scan code', () => {
    const dos = startDos().type('{Alt+Q}');
    expect([0, 1].map(() => dos.int21({ ah: 8 }).al)).to.eql([0, 0x10]);
  });
});

describe('INT 28h', () => {
  it('is called when 0Bh or 06h finds no key', () => {
    const dos = startDos();
    const calls = dos.spy(0x28);
    for (const ah of [0x0b, 6]) dos.int21({ ah, dl: 0xff });
    expect(calls()).to.equal(2);
  });

  it('is called after each 64 characters of 02h, and by 05h', () => {
    const dos = startDos();
    const calls = dos.spy(0x28);
    dos.run('again: mov ah,2 | int 21h | loop again | mov ah,5 | int 21h', { cx: 130, dl: 0x78 });
    expect(calls()).to.equal(3);
  });

  it('is not called while 3Fh waits', () => {
    const dos = startDos().type('{sleep:200}{Enter}');
    const calls = dos.spy(0x28);
    expect([read(dos, 0), calls()]).to.eql(['\r\n', 0]);
  });
});

describe('the ports', () => {
  /** Keeps the last AX and DX that it is called with, and answers with a status. */
  const watch = (dos, vector: number, status: number) => {
    const at = dos.buffer(4);
    dos.hook(vector, `mov cs:[${at}],ax | mov cs:[${at + 2}],dx | mov ax,${status} | iret`);
    return () => [dos.word(at), dos.word(at + 2)];
  };

  it('print through INT 17h, as Print Screen does', () => {
    const dos = startDos();
    const last = watch(dos, 0x17, 0x9000);
    write(dos, must(dos, { ax: 0x3d01, dx: 'LPT2' }).ax, 'ab');
    expect(last()).to.eql([0x62, 1]);
    dos.interrupt(0x05);
    expect(last()).to.eql([0x0a, 0]);
  });

  it('fail when the printer times out', () => {
    const dos = startDos();
    watch(dos, 0x17, 0x0100);
    expect(dos.int21({ ah: 0x40, bx: 4, cx: 1, dx: 'a' }).carry).to.equal(true);
  });

  it('send and receive through INT 14h', () => {
    const dos = startDos();
    const last = watch(dos, 0x14, 0x7a);
    dos.int21({ ah: 4, dl: 0x61 });
    expect([last(), dos.int21({ ah: 3 }).al]).to.eql([[0x161, 0], 0x7a]);
  });
});

describe("ANSI.SYS's description of the screen", () => {
  const block = (...values: number[]) => words(0, 14, ...values, ...Array(7 - values.length).fill(0));
  const values = (dos, at) => [4, 6, 8, 10, 12, 14, 16].map((offset) => dos.word(at + offset));
  const get = (dos) => values(dos, must(dos, { ax: 0x440c, bx: 2, cx: 0x037f, dx: block() }).dx);

  it('comes through 440Ch and INT 2Fh/1A01h', () => {
    const dos = startDos();
    const { dx, carry } = dos.interrupt(0x2f, { ax: 0x1a01, cl: 0x7f, dx: block(), carry: true });
    const expected = [0, 1, 16, 0xffff, 0xffff, 80, 25];
    expect([get(dos), values(dos, dx), carry]).to.eql([expected, expected, false]);
  });

  it('sets columns, rows and bright backgrounds', () => {
    const dos = startDos({ video: 'vga' });
    const wanted = [1, 1, 16, 0xffff, 0xffff, 40, 50];
    must(dos, { ax: 0x440c, bx: 2, cx: 0x035f, dx: block(...wanted) });
    expect([get(dos), dos.screen.rows]).to.eql([wanted, 50]);
  });

  it('refuses a mode that there is not', () => {
    const dos = startDos();
    expect(dos.int21({ ax: 0x440c, bx: 2, cx: 0x035f, dx: block(0, 1, 16, 0, 0, 80, 30) }).error).to.equal(1);
  });
});
