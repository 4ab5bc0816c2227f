import { expect } from 'chai';
import { startDos, words } from '../support/dos.ts';

function start() {
  const dos = startDos();
  const mouse = (ax, inputs = {}) => dos.interrupt(0x33, { ax, ...inputs });
  const point = (row, column, buttons = 0) => {
    dos.kernel.bios.mouse.report({ row, column, buttons });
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
});
