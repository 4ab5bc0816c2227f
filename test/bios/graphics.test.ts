import { expect } from 'chai';
import { decodePng } from '../../session/host/png.ts';
import { latin1, startDos } from '../support/dos.ts';

function start(mode, options = {}) {
  const dos = startDos(options);
  const video = (inputs) => dos.interrupt(0x10, inputs);
  const print = (text, bl = 7) => {
    for (const al of latin1(text)) video({ ah: 0x0e, al, bl });
  };
  const plot = (cx, dx, al, bh = 0) => video({ ah: 0x0c, al, bh, cx, dx });
  video({ ax: mode });
  return { dos, video, print, plot };
}

/** The adapter, the mode, its size in pixels and rows, and the look of colour 1. */
const MODES = [
  ['cga', 0x04, 320, 200, 25, 0x55ffff],
  ['cga', 0x05, 320, 200, 25, 0x55ffff],
  ['cga', 0x06, 640, 200, 25, 0xffffff],
  ['vga', 0x04, 320, 200, 25, 0x55ffff],
  ['vga', 0x06, 640, 200, 25, 0xffffff],
  ['vga', 0x0d, 320, 200, 25, 0x0000aa],
  ['vga', 0x0e, 640, 200, 25, 0x0000aa],
  ['vga', 0x0f, 640, 350, 25, 0xaaaaaa],
  ['vga', 0x10, 640, 350, 25, 0x0000aa],
  ['vga', 0x11, 640, 480, 30, 0xffffff],
  ['vga', 0x12, 640, 480, 30, 0x0000aa],
  ['vga', 0x13, 320, 200, 25, 0x0000aa],
];

describe('INT 10h in graphics modes', () => {
  for (const [kind, mode, width, height, rows, colour] of MODES) {
    it(`draws pixels and text, reads them back and scrolls them in mode ${mode.toString(16)}h on the ${kind}`, () => {
      const { dos, video, print, plot } = start(mode, { video: kind });
      const [x, y] = [width - 2, height - 1];
      plot(x, y, 1);
      expect(dos.screen).to.include({ width, height, rows, columns: width / 8, graphics: true });
      expect([dos.screen.pixel(x, y), dos.screen.pixel(x + 1, y), dos.screen.pixel(x, y - 1)]).to.eql([colour, 0, 0]);
      expect([x, x + 1].map((cx) => video({ ah: 0x0d, cx, dx: y }).al)).to.eql([1, 0]);

      print('top\r\nCaf\x82');
      expect(dos.screen.text()).to.equal('top\nCafé');
      print('\n'.repeat(rows - 1));
      video({ ah: 2, dx: 3 });
      expect([dos.screen.text(), video({ ah: 8 }).al]).to.eql(['Café', 0x82]);
      expect([dos.screen.pixel(x, y - height / rows), dos.screen.pixel(x, y)]).to.eql([colour, 0]);
      video({ ax: 3 });
      expect([dos.screen.graphics, dos.screen.text()]).to.eql([false, '']);
    });
  }

  it('lays out the pixels of the CGA in two banks', () => {
    const { dos, plot } = start(4);
    plot(5, 3, 2);
    expect(dos.byte(0x2000 + 80 + 1, 0xb800)).to.equal(0x20);
  });

  it('takes bit 7 of a colour for exclusive or, unless there are 256', () => {
    const twice = (mode) => {
      const { video, plot } = start(mode);
      for (const colour of [0x83, 0x81]) plot(9, 9, colour);
      return video({ ah: 0x0d, cx: 9, dx: 9 }).al;
    };
    expect([4, 0x12, 0x13].map(twice)).to.eql([2, 2, 0x81]);
  });

  it('scrolls a window down, and fills with a colour', () => {
    const { dos, video, print } = start(0x10);
    print('abc\r\ndef');
    video({ ax: 0x0701, bh: 4, cx: 0x0001, dx: 0x0101 });
    expect([dos.screen.text(), dos.screen.pixel(8, 0), dos.screen.pixel(16, 0)]).to.eql(['a c\ndbf', 0xaa0000, 0]);
  });

  it('draws on a page that is not shown', () => {
    const { dos, video, plot } = start(0x0d);
    plot(1, 1, 14, 2);
    expect(dos.screen.pixel(1, 1)).to.equal(0);
    video({ ax: 0x0502 });
    expect(dos.screen.pixel(1, 1)).to.equal(0xffff55);
  });

  for (const video of ['cga', 'vga']) {
    it(`chooses the palette and background of mode 4 on the ${video}`, () => {
      const machine = start(4, { video });
      machine.dos.write(0, [0b00011011], 0xb800);
      const after = (bx) => machine.video({ ah: 0x0b, bx }) && [0, 1, 2, 3].map((x) => machine.dos.screen.pixel(x, 0));
      expect(after(0x0001)).to.eql([0x0000aa, 0x00aaaa, 0xaa00aa, 0xaaaaaa]);
      expect(after(0x0100)).to.eql([0x0000aa, 0x00aa00, 0xaa0000, 0xaa5500]);
      expect(after(0x0010)).to.eql([0, 0x55ff55, 0xff5555, 0xffff55]);
    });
  }

  it('gives mode 13h its 256 colours', () => {
    const { video } = start(0x13);
    const levels = (bx) => ['dh', 'ch', 'cl'].map((name) => video({ ax: 0x1015, bx })[name]).join();
    expect([6, 31, 32, 40, 44, 48, 55, 104, 247, 248].map(levels).join(' ')).to.equal(
      '42,21,0 63,63,63 0,0,63 63,0,0 63,63,0 0,63,0 0,16,63 0,0,28 11,12,16 0,0,0',
    );
  });

  it('draws with the fonts that INT 1Fh and 43h point at', () => {
    const cga = start(6);
    cga.dos.run('mov [7Ch],bx | mov [7Eh],es', { ds: 0, bx: [0x80, 0, 0, 0, 0, 0, 0, 1] });
    cga.print('\x80');
    expect([cga.dos.screen.pixel(0, 0), cga.dos.screen.pixel(7, 7), cga.dos.screen.text()]).to.eql([
      0xffffff,
      0xffffff,
      'Ç',
    ]);
    const vga = start(0x12);
    vga.video({ ax: 0x1123, bl: 0, dl: 60 });
    vga.print('\nsmall');
    expect([vga.dos.screen.rows, vga.dos.screen.text()]).to.eql([60, '\nsmall']);
  });

  it('saves and restores the whole state', () => {
    const { dos, video } = start(0x12);
    video({ ax: 0x1010, bx: 0, dh: 63 });
    const bx = dos.buffer(64 * video({ ax: 0x1c00, cx: 7 }).bx);
    video({ ax: 0x1c01, cx: 7, bx });
    video({ ax: 0x93 });
    video({ ax: 0x1c02, cx: 7, bx });
    expect([video({ ah: 0x0f }).al, dos.screen.width, dos.screen.pixel(639, 479)]).to.eql([0x12, 640, 0xff0000]);
  });
});

describe('the text in a picture', () => {
  it('is found where it lies on other things, until it is drawn away', () => {
    const { dos, video, plot } = start(0x12);
    for (let i = 0; i < 16; i++) plot(i >> 1, i, i);
    video({ ax: 0x0941, bl: 0x8f, cx: 1 });
    for (let x = 0; x < 8; x++) plot(x, 6, 2);
    expect(dos.screen.text()).to.equal('A');
    video({ ax: 0x0941, bl: 0x8f, cx: 1 });
    expect(dos.screen.text()).to.equal('');
  });

  it('is gone once the program has written over it', () => {
    const { dos, print } = start(0x13);
    print('gone');
    dos.run('rep stosb', { es: 0xa000, al: 5, cx: 8 * 320 });
    expect(dos.screen.text()).to.equal('');
  });
});

describe('the adapter when none is named', () => {
  it('is a CGA until a mode of the VGA is set, and a VGA from then on', () => {
    const { video } = start(4);
    expect(video({ ax: 0x1a00 }).al).to.equal(0);
    for (const ax of [0x13, 3]) video({ ax });
    expect(video({ ax: 0x1a00 })).to.include({ al: 0x1a, bl: 8 });
  });

  it('differs from a named CGA, which refuses the mode and remembers it', () => {
    const { dos, video } = start(0x13, { video: 'cga' });
    expect([video({ ah: 0x0f }).al, typeof dos.kernel.bios.display.refusedVgaAt]).to.eql([3, 'number']);
  });
});

describe('a VGA after a mode is set', () => {
  const registers = (dos, port, count) =>
    Array.from({ length: count }, (_, al) => dos.run('out dx,al | inc dx | in al,dx', { dx: port, al }).al)
      .map((value) => value.toString(16).padStart(2, '0'))
      .join('');

  for (const [mode, misc, sequencer, crtc, graphics] of [
    [0x03, 0x67, '0300030002', '5f4f50825581bf1f004f0d0e000000009c8e8f281f96b9a3ff', '0000000000100e00ff'],
    [0x07, 0x66, '0300030002', '5f4f50825581bf1f004f0d0e000000009c8e8f280f96b9a3ff', '0000000000100a00ff'],
    [0x0d, 0x63, '03090f0006', '2d2728902b80bf1f00c00000000000009c8e8f140096b9e3ff', '000000000000050fff'],
    [0x12, 0xe3, '03010f0006', '5f4f508254800b3e0040000000000000ea8cdf2800e704e3ff', '000000000000050fff'],
    [0x13, 0x63, '03010f000e', '5f4f50825480bf1f00410000000000009c8e8f284096b9a3ff', '000000000040050fff'],
  ]) {
    it(`has the registers of mode ${mode.toString(16)}h`, () => {
      const { dos } = start(mode, { video: 'vga' });
      expect(dos.run('in al,dx', { dx: 0x3cc }).al).to.equal(misc);
      expect([registers(dos, 0x3c4, 5), registers(dos, dos.word(0x63, 0x40), 25), registers(dos, 0x3ce, 9)]).to.eql([
        sequencer,
        crtc,
        graphics,
      ]);
    });
  }

  it('has the text of mode 7 at B000h', () => {
    const { dos, print } = start(7, { video: 'vga' });
    print('m');
    dos.run('stosw', { es: 0xb000, di: 2, ax: 0x0175 });
    expect([dos.screen.text(), dos.screen.cell(0, 1).underline, dos.byte(0, 0xb800)]).to.eql(['mu', true, 0xff]);
  });
});

describe('a picture', () => {
  it('is the same in its PNG, and has no pixel outside', () => {
    const { dos, plot } = start(0x13);
    plot(319, 199, 40);
    const { screen } = dos;
    plot(319, 199, 0);
    const { width, height, pixels } = decodePng(screen.png());
    expect([width, height, pixels.findIndex(Boolean), pixels.at(-1)]).to.eql([320, 200, 63999, 0xff0000]);
    for (const x of [320, -1, 0.5]) expect(() => screen.pixel(x, 0)).to.throw(RangeError, '320 by 200');
  });

  it("has the mouse's pointer over it while that shows, and video memory does not", () => {
    for (const [mode, x, width] of [
      [0x12, 98, 16],
      [0x13, 48, 16],
      [0x04, 49, 8],
    ]) {
      const { dos, video } = start(mode);
      const mouse = (inputs) => dos.interrupt(0x33, inputs);
      const lit = () => [
        ...dos.screen
          .image()
          .pixels.map((rgb, at) => rgb && at)
          .filter(Boolean),
      ];
      mouse({ ax: 0 });
      mouse({ ax: 9, bx: 2, cx: 1, dx: [...Array(32).fill(0xff), 0xff, 0xff, ...Array(30).fill(0)] });
      mouse({ ax: 4, cx: 100, dx: 51 });
      mouse({ ax: 1 });
      expect(lit()).to.eql(Array.from({ length: width }, (_, i) => 50 * dos.screen.width + x + i));
      expect(video({ ah: 0x0d, cx: x, dx: 50 }).al).to.equal(0);
      mouse({ ax: 2 });
      expect(lit()).to.eql([]);
    }
  });

  it("of the CGA's 160 by 100 mode is graphics", () => {
    const { dos } = start(3);
    for (const ax of [0x7f04, 0x6406, 0x7007, 0x0109]) dos.run('out dx,ax', { dx: 0x3d4, ax });
    dos.run('out dx,al', { dx: 0x3d8, al: 9 });
    dos.write(15998, [0xde, 0xc2], 0xb800);
    const { screen } = dos;
    expect([screen.graphics, screen.pixel(635, 198), screen.pixel(636, 199)]).to.eql([true, 0xff5555, 0x00aa00]);
  });
});
