import { PassThrough } from 'node:stream';
import { expect } from 'chai';
import { MemoryDrive, run } from '../../../index.ts';
import { assemble } from '../../support/asm.ts';
import { startDos } from '../../support/dos.ts';
import { contents, create, must, read, statusOf, write } from '../../support/dos-calls.ts';

describe('standard output', () => {
  const everyWay = (dos) => {
    write(dos, 1, 'a');
    dos.int21({ ah: 2, dl: 0x62 });
    dos.interrupt(0x29, { al: 0x63 });
    dos.int21({ ah: 6, dl: 0x64 });
    dos.interrupt(0x10, { ax: 0x0e65 });
    dos.int21({ ah: 9, dx: 'f$' });
    return dos.stdout;
  };

  for (const [place, terminal] of [
    ['a pipe', false],
    ['a terminal', true],
  ]) {
    it(`reaches ${place} once and in order, by handle, 02h, 06h, 09h, INT 29h and INT 10h`, () => {
      expect(everyWay(startDos({ terminal }))).to.equal('abcdef');
    });

    it(`reaches ${place} once when a program has hooked INT 10h and INT 29h`, () => {
      const dos = startDos({ terminal });
      for (const vector of [0x10, 0x29]) dos.spy(vector);
      expect(everyWay(dos)).to.equal('abcdef');
    });
  }

  it('is kept apart from standard error', () => {
    const dos = startDos();
    write(dos, 2, 'wrong');
    expect([dos.stdout, dos.stderr]).to.eql(['', 'wrong']);
  });

  it('has its tabs expanded on the screen, where BEL draws nothing', () => {
    const dos = startDos({ terminal: true });
    write(dos, 1, 'a\tb\x07c');
    expect(dos.screen.text()).to.equal('a       bc');
  });

  it('gives a pipe the exact bytes', () => {
    const dos = startDos();
    write(dos, 1, '\t\x1a\xff\0\r\n');
    expect(dos.stdout).to.equal('\t\x1a\xff\0\r\n');
  });
});

describe('Ctrl-Z', () => {
  it('ends a cooked write to the console, but not a raw one', () => {
    const dos = startDos({ terminal: true });
    expect(write(dos, 1, 'ab\x1acd')).to.equal(2);
    must(dos, { ax: 0x4401, bx: 1, dx: 0x20 });
    expect([write(dos, 1, '\x1aef'), dos.screen.text()]).to.eql([3, 'ab→ef']);
  });

  it('ends cooked reading from the console', () => {
    const dos = startDos().type('hi{Enter}{Ctrl+Z}{Enter}');
    expect([read(dos, 0, 3), read(dos, 0), read(dos, 0)]).to.eql(['hi\r', '\n', '']);
  });

  it('is an ordinary byte in the middle of a typed line', () => {
    expect(read(startDos().type('hi{Ctrl+Z}there{Enter}'), 0)).to.equal('hi\x1athere\r\n');
  });

  it('means nothing in a file or a pipe', () => {
    const dos = startDos({ stdin: 'a\x1ab' });
    write(dos, create(dos, 'A'), read(dos, 0));
    expect(contents(dos, 'A')).to.equal('a\x1ab');
  });
});

describe('standard input', () => {
  const poll = (dos) => dos.int21({ ah: 6, dl: 0xff });
  const readLine = (dos, size = 20) => {
    const { dx } = dos.int21({ ah: 0x0a, dx: [size, ...Buffer.alloc(size + 1)] });
    return dos.text(dx + 2, dos.byte(dx + 1) + 1);
  };

  it('turns only a lone LF in a pipe into CR, for the calls that read keys', () => {
    const dos = startDos({ stdin: 'a\r\nb\nc\rd' });
    const keys = [1, 7, 8, 6, 1, 7, 8, 8].map((ah) => dos.int21({ ah, dl: 0xff }).al);
    expect(String.fromCharCode(...keys)).to.equal('a\r\nb\rc\rd');
  });

  it('does not take "nothing yet" in a pipe for its end', async () => {
    const files = {
      'P.COM': assemble(
        'mov ah,9 | mov dx,text | int 21h | mov ah,3Fh | xor bx,bx | mov cx,9 | int 21h | mov ah,4Ch | int 21h | text: db "?$"',
      ),
    };
    const stdin = new PassThrough();
    const onStdout = () => setTimeout(() => stdin.end('late'), 20);
    const { exitCode } = await run('P.COM', { mounts: { C: new MemoryDrive(files) }, stdin, onStdout });
    expect(exitCode).to.equal(4);
  });

  it('reports through ZF in 06h, where the second half of an extended key counts as ready', () => {
    const dos = startDos();
    expect(poll(dos)).to.include({ zero: true, al: 0 });
    dos.interrupt(0x16, { ah: 5, cx: 0x3b00 });
    expect(poll(dos)).to.include({ zero: false, al: 0 });
    expect(dos.int21({ ah: 0x0b }).al).to.equal(0xff);
    expect(poll(dos)).to.include({ zero: false, al: 0x3b });
    expect(dos.int21({ ah: 0x0b }).al).to.equal(0);
  });

  it('is echoed by 01h, and not by 07h or 08h', () => {
    const dos = startDos({ terminal: true }).type('abc');
    for (const ah of [7, 1, 8]) dos.int21({ ah });
    expect(dos.stdout).to.equal('b');
  });

  it('loses what was typed ahead with 0Ch', () => {
    const dos = startDos().type('n');
    dos.interrupt(0x16, { ah: 5, cx: 0x1579 });
    expect(dos.int21({ ax: 0x0c08 }).al).to.equal(0x6e);
  });

  it('can be edited in 0Ah, and stops at the size of the buffer', () => {
    const dos = startDos({ terminal: true }).type('junk{Esc}acx{Backspace}{Left}bc{End}defg{Enter}');
    expect([readLine(dos, 6), dos.screen.text()]).to.eql(['abcde\r', 'junk\\\nabcde']);
  });

  it('gives 0Ah a line at a time from a pipe, the last needing no line end', () => {
    const dos = startDos({ stdin: 'one\r\n\ntwo' });
    expect([readLine(dos), readLine(dos), readLine(dos)]).to.eql(['one\r', '\r', 'two\r']);
  });

  it('calls INT 28h while it waits', () => {
    const dos = startDos().type('{sleep:200}k');
    const calls = dos.spy(0x28);
    dos.int21({ ah: 8 });
    expect(calls()).to.be.above(0);
  });
});

describe('Ctrl-C', () => {
  it('calls INT 23h during console input, which then starts again', () => {
    const dos = startDos().type('{Ctrl+C}x');
    dos.hook(0x23, 'inc si | iret');
    expect(dos.int21({ ah: 8 })).to.include({ al: 0x78, si: 1 });
  });

  it('calls INT 23h during console output', () => {
    const dos = startDos({ terminal: true });
    dos.hook(0x23, 'inc si | iret');
    dos.interrupt(0x16, { ah: 5, cx: 0x2e03 });
    expect([dos.int21({ ah: 9, dx: 'text$' }).si, dos.stdout]).to.eql([1, '^C\r\ntext']);
  });

  it('is an ordinary key to 07h', () => {
    expect(startDos().type('{Ctrl+C}').int21({ ah: 7 })).to.include({ al: 3, exited: false });
  });

  for (const key of ['{Ctrl+C}', '{Ctrl+Break}']) {
    it(`ends a program that has no handler, typed as ${key}`, () => {
      const dos = startDos({ files: { 'P.COM': assemble('mov ah,1 | int 21h | ret') } }).type(key);
      expect(statusOf(dos, 'P.COM') >> 8).to.equal(1);
    });
  }

  it('is noticed by file calls only when BREAK is on', () => {
    const dos = startDos();
    dos.hook(0x23, 'inc si | iret');
    dos.interrupt(0x16, { ah: 5, cx: 0x2e03 });
    const breaks = (dl) => dos.run('int 21h | mov ah,0Dh | int 21h', { ax: 0x3301, dl }).si;
    expect([breaks(0), breaks(1)]).to.eql([0, 1]);
  });
});
