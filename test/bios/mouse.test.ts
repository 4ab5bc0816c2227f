import { expect } from 'chai';
import { startDos, words } from '../support/dos.ts';

function start(mode?: number) {
  const dos = startDos({ video: 'vga' });
  if (mode) dos.interrupt(0x10, { ax: mode });
  const mouse = (ax, inputs = {}) => dos.interrupt(0x33, { ax, ...inputs });
  const point = (row, column, buttons = 0, pixel = {}) => {
    dos.kernel.bios.mouse.report({ row, column, buttons, ...pixel });
    dos.interrupt(0x15, { ah: 0x86, cx: 2 });
  };
  return { dos, mouse, point, reset: mouse(0) };
}

describe('the mouse driver', () => {
  it('is installed, with two buttons and the pointer in the middle', () => {
    const { mouse, reset } = start();
    expect(reset).to.include({ ax: 0xffff, bx: 2 });
    expect(mouse(3)).to.include({ bx: 0, cx: 320, dx: 96 });
  });

  it('reports the buttons, and the position in eighths of a cell', () => {
    const { mouse, point } = start();
    point(5, 10, 2);
    expect(mouse(3)).to.include({ bx: 2, cx: 80, dx: 40 });
  });

  it('counts presses and releases since it was last asked, and says where they were', () => {
    const { mouse, point } = start();
    for (const column of [1, 2, 3, 4]) point(0, column, column % 2);
    expect(mouse(5)).to.include({ ax: 0, bx: 2, cx: 24 });
    expect(mouse(6)).to.include({ bx: 2, cx: 32 });
    expect(mouse(5).bx).to.equal(0);
  });

  it('keeps the pointer within its ranges', () => {
    const { mouse, point } = start();
    mouse(7, { cx: 80, dx: 160 });
    mouse(8, { cx: 16, dx: 32 });
    point(0, 79);
    expect(mouse(3)).to.include({ cx: 160, dx: 16 });
  });

  it('counts motion from where the program put the pointer', () => {
    const { mouse, point } = start();
    mouse(4, { cx: 16, dx: 0 });
    point(1, 1);
    expect(mouse(0x0b)).to.include({ cx: 0xfff8, dx: 16 });
    expect(mouse(0x0b)).to.include({ cx: 0, dx: 0 });
  });

  it("calls a handler for the events in its mask, and keeps the interrupted program's registers", () => {
    const { dos, mouse, point } = start();
    const log = dos.buffer(8);
    const stores = ['ax', 'bx', 'cx', 'dx'].map((name, i) => `add cs:[${log + 2 * i}],${name}`).join(' | ');
    mouse(0x0c, { cx: 0x02, dx: dos.resident(`${stores} | xor bp,bp | retf`) });
    point(9, 9);
    dos.kernel.bios.mouse.report({ row: 2, column: 3, buttons: 1 });
    expect(dos.run(`idle: cmp word ptr [${log}],0 | je idle`, { bp: 7, cx: 9 })).to.include({ bp: 7, cx: 9 });
    expect(dos.bytes(log, 8)).to.eql(words(0x02, 1, 24, 16));
  });

  it('swaps handlers', () => {
    const { mouse } = start();
    mouse(0x0c, { cx: 1, es: 0x1234, dx: 0x5678 });
    expect(mouse(0x14)).to.include({ cx: 1, es: 0x1234, dx: 0x5678 });
  });

  it('restores a saved state after a reset', () => {
    const { dos, mouse } = start();
    const dx = dos.buffer(mouse(0x15).bx);
    mouse(4, { cx: 8, dx: 16 });
    for (const ax of [0x16, 0, 0x17]) mouse(ax, { dx });
    expect(mouse(3)).to.include({ cx: 8, dx: 16 });
  });

  it('restores a state from a copy of its buffer', () => {
    const { dos, mouse } = start();
    const [first, copy] = [dos.buffer(16), dos.buffer(16)];
    mouse(4, { cx: 8, dx: 16 });
    mouse(0x16, { dx: first });
    dos.run(`mov si,${first} | mov di,${copy} | mov cx,16 | rep movsb`);
    for (const ax of [0, 0x16]) mouse(ax, { dx: first });
    mouse(0x17, { dx: copy });
    expect(mouse(3)).to.include({ cx: 8, dx: 16 });
  });

  it('has every function of version 6.26', () => {
    const { dos, mouse } = start();
    const dx = dos.buffer(64);
    for (const ax of [...Array(0x27).keys(), 0x4d, 0x6d].filter((number) => number !== 0x11)) {
      dos.kernel.services.unimplemented = false;
      mouse(ax, { dx, cx: 0, bx: 0 });
      expect(dos.kernel.services.unimplemented, ax.toString(16)).to.equal(false);
    }
    const { es, di } = mouse(0x6d);
    expect(dos.text(di, 2, es)).to.equal('\x06\x26');
  });

  it('tells the kind of cursor and the rate', () => {
    const { dos, mouse } = start();
    mouse(0x0a, { bx: 1 });
    mouse(0x1c, { bx: 3 });
    expect(mouse(0x25, { bx: 5, cx: 5, dx: 5 })).to.include({ ax: 0x1300, bx: 0, cx: 0, dx: 0 });
    dos.interrupt(0x10, { ax: 0x12 });
    expect(mouse(0x25).ax).to.equal(0x2300);
  });

  it('counts mickeys at the ratio that is set', () => {
    const { mouse, point } = start();
    mouse(4, { cx: 0, dx: 0 });
    mouse(0x0f, { cx: 24, dx: 4 });
    point(1, 1);
    expect(mouse(0x0b)).to.include({ cx: 24, dx: 4 });
  });

  it('is deaf while it is disabled', () => {
    const { mouse, point } = start();
    expect(mouse(0x1f).ax).to.equal(0x1f);
    point(1, 1, 1);
    expect([mouse(0x26).bx, mouse(3).bx]).to.eql([1, 0]);
    mouse(0x20);
    point(1, 1, 1);
    expect([mouse(0x26).bx, mouse(3).bx]).to.eql([0, 1]);
  });

  it('calls an alternate handler in place of the usual one while its keys are down', () => {
    const { dos, mouse, point } = start();
    const log = dos.buffer(4);
    const [usual, withAlt] = [0, 2].map((at) => dos.resident(`add cs:[${log + at}],ax | retf`));
    mouse(0x0c, { cx: 0x06, dx: usual });
    expect(mouse(0x18, { cx: 0x82, dx: withAlt }).ax).to.equal(0x18);
    dos.kernel.bios.data.keyFlags = 0x08;
    point(0, 0, 1);
    point(0, 0, 0);
    expect(dos.bytes(log, 4)).to.eql(words(0x04, 0x82));
    expect(mouse(0x19, { cx: 0x80 })).to.include({ cx: 0x82, dx: withAlt });
    expect(mouse(0x19, { cx: 0x20 }).cx).to.equal(0);
  });

  it('takes three alternate handlers, each for some key', () => {
    const { mouse } = start();
    const answers = [0x02, 0x22, 0x42, 0x82, 0x62, 0x24].map((cx) => mouse(0x18, { cx }).ax);
    expect(answers).to.eql([0xffff, 0x18, 0x18, 0x18, 0xffff, 0x18]);
  });
});

describe('the mouse in a graphics mode', () => {
  for (const [mode, height, x] of [
    [0x04, 200, 202],
    [0x06, 200, 101],
    [0x10, 350, 101],
    [0x12, 480, 101],
    [0x13, 200, 202],
  ]) {
    it(`counts in the pixels of mode ${mode.toString(16)}h, on a screen 640 wide`, () => {
      const { mouse, point } = start(mode);
      expect(mouse(3)).to.include({ cx: 320, dx: height / 2 });
      expect(mouse(0x26)).to.include({ cx: 639, dx: height - 1 });
      point(0, 0, 0, { x: 101, y: 77 });
      expect(mouse(3)).to.include({ cx: x, dx: 77 });
    });
  }

  it('goes to the middle of a cell, and over the whole of a mode that was set after the reset', () => {
    const { dos, mouse, point } = start();
    dos.interrupt(0x10, { ax: 0x12 });
    point(29, 2);
    expect(mouse(3)).to.include({ cx: 20, dx: 472 });
  });

  it('spreads the range of a game that draws its own pointer over the screen', () => {
    const { mouse, point } = start(0x13);
    mouse(7, { cx: 0, dx: 2559 });
    point(0, 0, 0, { x: 240, y: 9 });
    expect(mouse(3)).to.include({ cx: 1920, dx: 9 });
  });

  it("shows the program's pointer, except where it is excluded, and leaves video RAM alone", () => {
    const { dos, mouse } = start(0x13);
    const pixelAt = (x, y) => dos.kernel.bios.display.frame().picture().pixels[320 * y + x];
    const dx = dos.resident(`dw ${Array(16).fill(0xffff)} | dw 0, 4000h, ${Array(14).fill(0)}`);
    mouse(9, { bx: 1, cx: 1, dx });
    expect(pixelAt(160, 100)).to.equal(0);
    mouse(1);
    expect([pixelAt(160, 100), pixelAt(161, 100)]).to.eql([15, 0]);
    expect(dos.text(320 * 100 + 160, 1, 0xa000)).to.equal('\0');
    mouse(0x10, { cx: 300, dx: 90, si: 340, di: 110 });
    expect(pixelAt(160, 100)).to.equal(0);
    mouse(1);
    expect(pixelAt(160, 100)).to.equal(15);
  });

  it('stands for a light pen while both buttons are down, unless that is turned off', () => {
    const { dos, mouse, point } = start(0x04);
    point(0, 0, 3, { x: 100, y: 50 });
    expect(dos.kernel.bios.mouse.lightPen).to.include({ row: 6, column: 12, x: 100, y: 50 });
    mouse(0x0e);
    expect(dos.kernel.bios.mouse.lightPen).to.equal(undefined);
  });
});
