import { expect } from 'chai';
import { READY, SET_MODE, usingTerminals, WAIT_AND_EXIT } from './support.js';

/** Cell n holds character n in attribute n. */
const ALL_CELLS = `${SET_MODE} | xor di,di | xor ax,ax | fill: stosw | add ax,101h | jnc fill`;
const LAST_GLYPHS = '√ⁿ²■';
const CGA = [
  0x000000, 0x0000aa, 0x00aa00, 0x00aaaa, 0xaa0000, 0xaa00aa, 0xaa5500, 0xaaaaaa, 0x555555, 0x5555ff, 0x55ff55,
  0x55ffff, 0xff5555, 0xff55ff, 0xffff55, 0xffffff,
];
const nth = (pty, n) => pty.cell(Math.floor(n / 80), n % 80);

describe('the screen in a terminal', () => {
  const start = usingTerminals();

  it('shows every glyph, the true CGA colours and blinking, with no error from the terminal database', async () => {
    const pty = start(`${ALL_CELLS} | ${WAIT_AND_EXIT}`, [], { env: { TERM: 'screen-256color' } });
    await pty.until(LAST_GLYPHS);
    const glyphs = Array.from({ length: 254 }, (_, n) => nth(pty, n + 1).getChars() || ' ').join('');
    expect(glyphs.slice(0, 31)).to.equal('☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼');
    expect(glyphs.slice(175, 187)).to.equal('░▒▓│┤╡╢╖╕╣║╗');
    expect(new Set(glyphs).size).to.equal(254);
    expect(CGA.map((_, n) => nth(pty, 0x40 + n).getFgColor())).to.eql(CGA);
    expect(CGA.slice(0, 8).map((_, n) => nth(pty, 16 * n + 1).getBgColor())).to.eql(CGA.slice(0, 8));
    expect([0x71, 0x91].map((n) => Boolean(nth(pty, n).isBlink()))).to.eql([false, true]);
    expect(pty.raw).not.to.match(/error/i);
  });

  it('shows bright backgrounds once blinking is off', async () => {
    const pty = start(`${ALL_CELLS} | mov dx,3D8h | mov al,9 | out dx,al | ${WAIT_AND_EXIT}`);
    await pty.until(() => nth(pty, 0xe1).getBgColor() === CGA[14]);
    expect(nth(pty, 0xe1).isBlink()).to.equal(0);
  });

  for (const [TERM, brown, white] of [
    ['tmux-256color', 130, 231],
    ['linux', 3, 15],
  ]) {
    it(`falls back to the colours of TERM=${TERM}`, async () => {
      const pty = start(`${ALL_CELLS} | ${WAIT_AND_EXIT}`, [], { env: { TERM, COLORTERM: '' } });
      await pty.until(LAST_GLYPHS);
      expect([nth(pty, 0x46).getFgColor(), nth(pty, 0x4f).getFgColor()]).to.eql([brown, white]);
    });
  }

  it('shows the active page in 40 columns, with the cursor and its shape', async () => {
    const pty = start(`mov ax,1 | int 10h | mov ax,0B880h | mov es,ax | mov word [es:80],0758h | mov ax,0501h | int 10h
      mov ah,2 | mov bh,1 | mov dx,0305h | int 10h | mov ah,1 | mov cx,7 | int 10h | ${WAIT_AND_EXIT}`);
    await pty.until(() => pty.cell(1, 0).getChars() === 'X' && pty.raw.includes('\x1b[1 q'));
    expect([pty.buffer.cursorY, pty.buffer.cursorX]).to.eql([3, 5]);
  });

  it('shows 50 rows on a VGA, and underlining on an MDA', async () => {
    const vga = start(
      `${SET_MODE} | mov ax,1112h | mov bl,0 | int 10h | mov word [es:7840],0758h | ${WAIT_AND_EXIT}`,
      ['--video', 'vga'],
      { rows: 50 },
    );
    const mda = start(`mov ax,0B000h | mov es,ax | mov word [es:0],0158h | ${WAIT_AND_EXIT}`, ['--video', 'mda']);
    await Promise.all([vga.until('X'), mda.until('X')]);
    expect(vga.cell(49, 0).getChars()).to.equal('X');
    expect(mda.cell(0, 0).isUnderline()).not.to.equal(0);
  });

  it('sends only what changed', async () => {
    const pty = start(`${ALL_CELLS} | mov ah,0 | int 16h | mov word [es:2000],07F0h | ${WAIT_AND_EXIT}`);
    // A frame may come in several reads, and ends by showing the cursor.
    await pty.until(() => pty.text.includes(LAST_GLYPHS) && pty.raw.endsWith('\x1b[?25h'));
    pty.raw = '';
    pty.type(' ');
    await pty.until(() => pty.cell(12, 40).getChars() === '≡');
    expect(pty.raw.length).to.be.below(150);
  });

  it('follows the cursor in a terminal that is too small, and says so until it grows', async () => {
    const pty = start(`${SET_MODE} | mov ah,2 | mov bh,0 | mov dx,1846h | int 10h | ${READY} | ${WAIT_AND_EXIT}`);
    await pty.until('>');
    pty.resize(50, 10);
    await pty.until(() => pty.text.includes('too small: 50x10, needs 80x25') && pty.text.includes('>'));
    pty.resize(80, 25);
    await pty.until(() => pty.cell(24, 70).getChars() === '>');
    expect(pty.text).not.to.include('too small');
  });

  it('scrolls plain output, rings the bell, and passes on no escape sequence of the guest', async () => {
    const pty = start(`mov ah,9 | mov dx,text | int 21h | ret | text: db 82h,7,27,5Dh,30h,3Bh,78h,7,24h`);
    expect(await pty.exited).to.equal(0);
    expect(pty.raw).to.equal('é\x07]0;x\x07');
  });

  it('colours a stream by ANSI.SYS sequences', async () => {
    const pty = start(`mov ah,9 | mov dx,text | int 21h | ret | text: db 27,5Bh,33h,33h,6Dh,58h,24h`);
    await pty.exited;
    expect([pty.cell(0, 0).getChars(), pty.cell(0, 0).getFgColor()]).to.eql(['X', CGA[6]]);
  });
});
