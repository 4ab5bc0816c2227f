import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { SMALL_FONTS } from '../../bios/video/fonts/small.ts';
import { TALL_FONTS } from '../../bios/video/fonts/tall.ts';
import { startDos } from '../support/dos.ts';

const FONTS = { ...SMALL_FONTS, ...TALL_FONTS };
const glyph = (height, code) => [...Buffer.from(FONTS[height].substr(code * height, height), 'latin1')];
const litPixels = (screen, column, width, height, colour = 0xaaaaaa) =>
  Array.from({ length: height }, (_, y) =>
    Array.from({ length: width }, (_, x) => Number(screen.pixel(column * width + x, y) === colour)).join(''),
  );

describe('the fonts', () => {
  it('are packed from their drawings', () => {
    expect(() => execFileSync(process.execPath, ['scripts/fonts.js', '--check'])).not.to.throw();
  });

  it('have a shape of its own for every character but the blanks, so that text can be read back', () => {
    for (const height of [8, 14, 16])
      expect(new Set(Array.from({ length: 256 }, (_, code) => glyph(height, code).join())).size).to.equal(254);
  });

  it('lie at F000:FA6E and where INT 1Fh and 43h point', () => {
    const dos = startDos();
    const behind = (vector, at) => dos.bytes(dos.word(4 * vector, 0) + at, 8, dos.word(4 * vector + 2, 0));
    expect([dos.bytes(0xfa6e + 8 * 65, 8, 0xf000), behind(0x43, 8 * 65), behind(0x1f, 16)]).to.eql(
      [65, 65, 130].map((code) => glyph(8, code)),
    );
  });

  it('are found by function 1130h, which tells the rows only on a VGA', () => {
    for (const [video, dl] of [
      ['vga', 24],
      [undefined, 0],
    ]) {
      const dos = startDos({ video });
      for (const [bh, height] of [
        [2, 14],
        [3, 8],
        [6, 16],
      ]) {
        const result = dos.interrupt(0x10, { ax: 0x1130, bh });
        expect([dos.bytes(result.bp + 65 * height, height, result.es), result.dl]).to.eql([glyph(height, 65), dl]);
      }
    }
  });
});

describe('the picture of a text mode', () => {
  for (const [video, width, height, dots, lines] of [
    ['cga', 640, 200, 8, 8],
    ['mda', 720, 350, 9, 14],
    ['vga', 720, 400, 9, 16],
  ]) {
    it(`is ${width} by ${height} on the ${video}, with lines that join`, () => {
      const dos = startDos({ video });
      for (const al of [0x41, 0xc4]) dos.interrupt(0x10, { ah: 0x0e, al });
      const { screen } = dos;
      expect(screen).to.include({ width, height, graphics: false });
      const drawn = glyph(lines, 0x41).map((bits) => bits.toString(2).padStart(8, '0').padEnd(dots, '0'));
      expect(litPixels(screen, 0, dots, lines)).to.eql(drawn);
      expect(litPixels(screen, 1, dots, lines)).to.include('1'.repeat(dots));
    });
  }

  it('has the glyphs that the BIOS was given, and an earlier screen keeps its own', () => {
    const dos = startDos({ video: 'vga' });
    dos.interrupt(0x10, { ax: 0x0e41 });
    const before = dos.screen;
    dos.interrupt(0x10, { ax: 0x1100, bx: 0x1000, cx: 1, dx: 0x41, bp: Array(16).fill(0x81) });
    expect(litPixels(dos.screen, 0, 9, 16)).to.eql(Array(16).fill('100000010'));
    expect(litPixels(before, 0, 9, 1)).to.eql(['000000000']);
  });

  it('has the glyphs that a program wrote to plane 2, and keeps its text meanwhile', () => {
    const dos = startDos({ video: 'vga' });
    const select = (mask, memory, misc) =>
      dos.run('mov dx,3C4h | out dx,ax | mov ax,bx | out dx,ax | mov dl,0CEh | mov ax,cx | out dx,ax', {
        ax: (mask << 8) | 2,
        bx: (memory << 8) | 4,
        cx: (misc << 8) | 6,
      });
    dos.interrupt(0x10, { ax: 0x0e41 });
    select(4, 7, 0x04);
    dos.run('mov dx,3CEh | mov ax,5 | out dx,ax | mov al,0F0h | rep stosb', { es: 0xa000, di: 32 * 0x41, cx: 16 });
    expect(dos.screen.text()).to.equal('A');
    select(3, 3, 0x0e);
    expect([dos.screen.text(), litPixels(dos.screen, 0, 9, 16)]).to.eql(['A', Array(16).fill('111100000')]);
  });

  it('has a second font for bright characters', () => {
    const dos = startDos({ video: 'vga' });
    dos.interrupt(0x10, { ax: 0x1100, bx: 0x1001, cx: 1, dx: 0x41, bp: Array(16).fill(0x18) });
    dos.interrupt(0x10, { ax: 0x1103, bl: 4 });
    dos.write(0, 'A\x07A\x0f', 0xb800);
    expect([litPixels(dos.screen, 0, 9, 1), litPixels(dos.screen, 1, 9, 1, 0xffffff)]).to.eql([
      ['000000000'],
      ['000110000'],
    ]);
  });
});
