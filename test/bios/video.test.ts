import { expect } from 'chai';
import { latin1, startDos } from '../support/dos.ts';

function start(options = {}) {
  const dos = startDos(options);
  const video = (inputs) => dos.interrupt(0x10, inputs);
  const print = (text: string) => {
    for (const al of latin1(text)) video({ ah: 0x0e, al });
  };
  return { dos, video, print };
}

describe('INT 10h', () => {
  it('starts in 80-column colour text, as the data area says too', () => {
    const { dos, video } = start();
    expect(video({ ah: 0x0f })).to.include({ al: 3, ah: 80, bh: 0 });
    expect([dos.byte(0x49, 0x40), ...[0x4a, 0x4c, 0x63].map((at) => dos.word(at, 0x40))]).to.eql([
      3, 80, 0x1000, 0x3d4,
    ]);
  });

  it('sets and reports the position and shape of the cursor', () => {
    const { dos, video } = start();
    video({ ah: 2, dh: 3, dl: 40 });
    video({ ah: 1, cx: 0x2000 });
    expect(video({ ah: 3 })).to.include({ dh: 3, dl: 40, cx: 0x2000 });
    expect(dos.screen.cursor).to.eql({ row: 3, column: 40, visible: false });
  });

  it('writes repeated characters with or without an attribute, leaving the cursor', () => {
    const { dos, video } = start();
    video({ ax: 0x0941, bl: 0x1e, cx: 3 });
    video({ ax: 0x0a42, bl: 0x07, cx: 2 });
    expect([dos.screen.text(), video({ ah: 8 }).ax, video({ ah: 3 }).dx]).to.eql(['BBA', 0x1e42, 0]);
  });

  it('obeys CR, LF and backspace as a teletype, and draws nothing for BEL', () => {
    const { dos, print } = start();
    print('abc\b\x07X\nd\re');
    expect(dos.screen.text()).to.equal('abX\ne  d');
  });

  it('wraps at the last column, and scrolls at the last row', () => {
    const { dos, video, print } = start();
    video({ ah: 2, dh: 24, dl: 79 });
    print('ab');
    expect([dos.screen.cell(23, 79).char, dos.screen.cell(24, 0).char]).to.eql(['a', 'b']);
  });

  for (const [behaviour, ax, expected, blankRow] of [
    ['scrolls a window up', 0x0601, 'aec\ndhf\ng i', 2],
    ['scrolls a window down', 0x0701, 'a c\ndbf\ngei', 0],
    ['clears a window', 0x0600, 'a c\nd f\ng i', 1],
    ['clears a window that is scrolled by more than its height', 0x0709, 'a c\nd f\ng i', 1],
  ]) {
    it(behaviour, () => {
      const { dos, video, print } = start();
      print('abc\r\ndef\r\nghi');
      video({ ax, bh: 0x4f, cx: 0x0001, dx: 0x0201 });
      expect([dos.screen.text(), dos.screen.cell(blankRow, 1).attribute]).to.eql([expected, 0x4f]);
    });
  }

  it('writes strings with one attribute or many, moving the cursor on request', () => {
    const { dos, video } = start();
    video({ ax: 0x1301, bl: 0x02, cx: 2, dx: 0x0001, bp: 'ab' });
    video({ ax: 0x1302, cx: 2, dx: 0x0100, bp: 'c\x04d\x05' });
    expect([dos.text(2, 4, 0xb800), dos.text(160, 4, 0xb800), video({ ah: 3 }).dx]).to.eql([
      'a\x02b\x02',
      'c\x04d\x05',
      3,
    ]);
  });

  it('keeps text and a cursor for each page', () => {
    const { dos, video, print } = start();
    print('first');
    video({ ah: 2, bh: 2, dl: 1 });
    video({ ax: 0x0a21, bh: 2, cx: 1 });
    expect(dos.screen.text()).to.equal('first');
    video({ ax: 0x0502 });
    expect([dos.screen.text(), dos.screen.cursor.column, dos.text(0x2002, 1, 0xb800)]).to.eql([' !', 1, '!']);
  });

  it('has a 40-column mode', () => {
    const { dos, video, print } = start();
    video({ ax: 0x0001 });
    print('x'.repeat(41));
    expect([dos.screen.text(), video({ ah: 0x0f }).ax]).to.eql([`${'x'.repeat(40)}\nx`, 0x2801]);
  });

  it('clears the screen when a mode is set, unless bit 7 is', () => {
    const { dos, video, print } = start();
    print('kept');
    const after = (ax) => video({ ax }) && dos.screen.text();
    expect([after(0x83), after(0x03)]).to.eql(['kept', '']);
  });

  it('answers 12h and 1Ah only as a VGA', () => {
    const answers = (kind) => {
      const { video } = start({ video: kind });
      const { al, bl } = video({ ax: 0x1a00 });
      return [video({ ah: 0x12, bl: 0x10 }).bl, al, bl];
    };
    expect(['mda', 'cga', 'vga'].map(answers)).to.eql([
      [0x10, 0, 0],
      [0x10, 0, 0],
      [3, 0x1a, 8],
    ]);
  });

  it('stays in mode 7 on an MDA, with its screen at B000h', () => {
    const { dos, video, print } = start({ video: 'mda' });
    video({ ax: 0x0003 });
    print('m');
    expect([video({ ah: 0x0f }).al, dos.text(0, 1, 0xb000), dos.word(0x63, 0x40)]).to.eql([7, 'm', 0x3b4]);
  });

  for (const [rows, scanLines, font] of [
    [50, 2, 0x12],
    [43, 1, 0x12],
    [28, 2, 0x11],
  ]) {
    it(`gives a VGA ${rows} rows`, () => {
      const { dos, video, print } = start({ video: 'vga' });
      for (const inputs of [{ ah: 0x12, al: scanLines, bl: 0x30 }, { ax: 3 }, { ah: 0x11, al: font }]) video(inputs);
      print('\n'.repeat(60));
      expect([dos.screen.rows, dos.screen.cursor.row, video({ ax: 0x1130 }).dl]).to.eql([rows, rows - 1, rows - 1]);
    });
  }

  it('trades blinking for bright backgrounds on a VGA', () => {
    const { dos, video } = start({ video: 'vga' });
    video({ ax: 0x0941, bl: 0x97, cx: 1 });
    expect(dos.screen.cell(0, 0)).to.include({ blink: true, background: 1 });
    video({ ax: 0x1003 });
    expect(dos.screen.cell(0, 0)).to.include({ blink: false, background: 9 });
  });

  it("sets and reports a VGA's colours", () => {
    const { video } = start({ video: 'vga' });
    video({ ax: 0x1010, bx: 5, dh: 1, ch: 2, cl: 3 });
    video({ ax: 0x1000, bl: 1, bh: 5 });
    expect(video({ ax: 0x1015, bx: video({ ax: 0x1007, bl: 1 }).bh })).to.include({ dh: 1, ch: 2, cl: 3 });
  });
});

describe('a program that goes round INT 10h', () => {
  it('can write to B800h', () => {
    const dos = startDos();
    dos.run('stosw', { es: 0xb800, di: 162, ax: 0x2f41 });
    expect(dos.screen.cell(1, 1)).to.include({ char: 'A', attribute: 0x2f });
  });

  it('can set the cursor in the data area', () => {
    const { dos, print } = start();
    dos.run('mov [50h],ax', { ds: 0x40, ax: 0x0102 });
    print('x');
    expect(dos.screen.text()).to.equal('\n  x');
  });

  it('can set the cursor in the CRTC', () => {
    const dos = startDos();
    dos.run('mov ax,010Eh | out dx,ax | mov ax,450Fh | out dx,ax', { dx: 0x3d4 });
    expect(dos.screen.cursor).to.include({ row: 4, column: 5 });
  });
});
