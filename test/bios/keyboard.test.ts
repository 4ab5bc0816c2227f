import { expect } from 'chai';
import { startDos } from '../support/dos.ts';

const readKey = (dos, ah = 0) => dos.interrupt(0x16, { ah }).ax;

/** Sends scan codes from the keyboard, and waits for two ticks so that INT 9 can take them. */
function press(dos, ...codes: number[]) {
  dos.kernel.pc.keyboard.send(codes);
  dos.interrupt(0x15, { ah: 0x86, cx: 2 });
}

describe('the keyboard', () => {
  it('gives the scan code and character of each key', () => {
    const keys = {
      a: 0x1e61,
      A: 0x1e41,
      '{Ctrl+A}': 0x1e01,
      '{Alt+A}': 0x1e00,
      '{Enter}': 0x1c0d,
      '{F1}': 0x3b00,
      '{Shift+F1}': 0x5400,
      '{Shift+Tab}': 0x0f00,
      '{Ctrl+Left}': 0x7300,
      é: 0x0082,
    };
    const dos = startDos().type(Object.keys(keys).join(''));
    expect(Object.keys(keys).map(() => readKey(dos))).to.eql(Object.values(keys));
  });

  it('shows grey keys and F11 to function 10h, and hides them from function 0', () => {
    const dos = startDos().type('{Up}{F11}{PadEnter}'.repeat(2));
    expect([0x10, 0x10, 0x10, 0, 0].map((ah) => readKey(dos, ah))).to.eql([0x48e0, 0x8500, 0xe00d, 0x4800, 0x1c0d]);
  });

  it('lets 01h and 11h look without taking', () => {
    const dos = startDos();
    expect(dos.interrupt(0x16, { ah: 1 }).zero).to.equal(true);
    press(dos, 0x1e, 0x9e);
    for (const ah of [0x01, 0x11]) expect(dos.interrupt(0x16, { ah })).to.include({ zero: false, ax: 0x1e61 });
  });

  it('tracks shift and lock keys for 02h and 12h', () => {
    const dos = startDos();
    press(dos, 0x3a, 0xba, 0x2a, 0xe0, 0x1d);
    expect([readKey(dos, 2) & 0xff, readKey(dos, 0x12)]).to.eql([0x46, 0x0446]);
    press(dos, 0xaa, 0xe0, 0x9d, 0x1e, 0x9e);
    expect(readKey(dos)).to.equal(0x1e41);
  });

  it('sends each key once along one path: port 60h, IRQ 1, INT 9 and the buffer at 40:1Eh', () => {
    const dos = startDos();
    const interrupts = dos.spy(9);
    dos.type('q');
    expect([dos.int21({ ah: 8 }).al, dos.word(0x1e, 0x40), dos.word(0x1c, 0x40)]).to.eql([0x71, 0x1071, 0x20]);
    press(dos);
    expect([interrupts(), dos.run('in al,60h').al, dos.interrupt(0x16, { ah: 1 }).zero]).to.eql([2, 0x90, true]);
  });

  it('buffers nothing that a handler of INT 9 keeps to itself', () => {
    const dos = startDos();
    const code = dos.buffer(1);
    dos.hook(9, `push ax | in al,60h | mov cs:[${code}],al | mov al,20h | out 20h,al | pop ax | iret`);
    press(dos, 0x1e);
    expect([dos.byte(code), dos.interrupt(0x16, { ah: 1 }).zero]).to.eql([0x1e, true]);
  });

  it('lets INT 15h/4Fh change a scan code', () => {
    const dos = startDos();
    dos.hook(0x15, 'inc al | stc | retf 2');
    dos.kernel.pc.keyboard.send([0x1e]);
    expect(readKey(dos)).to.equal(0x1f73);
  });

  it('buffers 15 keys', () => {
    const dos = startDos();
    const stored = Array.from({ length: 16 }, (_, i) => dos.interrupt(0x16, { ah: 5, cx: 0x41 + i }).al);
    expect([stored.indexOf(1), readKey(dos)]).to.eql([15, 0x41]);
  });

  it('calls INT 1Bh for Ctrl-Break, and INT 5 for Print Screen', () => {
    const dos = startDos();
    const counts = [0x1b, 5].map((vector) => dos.spy(vector));
    press(dos, 0x1d, 0xe0, 0x46, 0xe0, 0xc6, 0x9d, 0xe0, 0x37, 0xe0, 0xb7);
    expect([...counts.map((count) => count()), dos.byte(0x71, 0x40)]).to.eql([1, 1, 0x80]);
  });
});
