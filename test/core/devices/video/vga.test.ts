import { expect } from 'chai';
import { startDos } from '../../../support/dos.ts';

const [SEQUENCER, GRAPHICS, CRTC] = [0x3c4, 0x3ce, 0x3d4];
const VIDEO = 0xa0000;

function vga(mode) {
  const dos = startDos({ video: 'vga' });
  dos.interrupt(0x10, { ax: mode });
  const { ports, memory } = dos.kernel.pc;
  const set = (port, registers) => {
    for (const [index, value] of Object.entries(registers)) ports.write(port, Number(index) | (value << 8), 2);
  };
  const attribute = (index, value) => {
    ports.read(0x3da);
    for (const byte of [index | 0x20, value]) ports.write(0x3c0, byte);
  };
  /** Gives each plane a byte, and leaves them in the latches. */
  const load = (at, bytes) => {
    for (const [plane, byte] of bytes.entries()) set(SEQUENCER, { 2: 1 << plane }) ?? memory.write8(VIDEO + at, byte);
    set(SEQUENCER, { 2: 15 });
    memory.read8(VIDEO + at);
  };
  const planes = (at) => [0, 1, 2, 3].map((plane) => set(GRAPHICS, { 4: plane, 5: 0 }) ?? memory.read8(VIDEO + at));
  const lit = () => {
    const { width, pixels } = dos.screen.image();
    return [...pixels.keys()].filter((i) => pixels[i] !== 0).map((i) => `${i % width},${Math.floor(i / width)}`);
  };
  return { dos, ports, memory, set, attribute, load, planes, lit };
}

describe("the VGA's planes", () => {
  const LATCHES = [0x0f, 0x33, 0x55, 0xf0];
  for (const [behaviour, registers, byte, expected] of [
    ['take a byte as it is', {}, 0xa1, [0xa1, 0xa1, 0xa1, 0xa1]],
    ['take it rotated', { 3: 3 }, 0x81, [0x30, 0x30, 0x30, 0x30]],
    ['take set/reset where it is enabled', { 0: 0b0110, 1: 0b0011 }, 0xa1, [0x00, 0xff, 0xa1, 0xa1]],
    ['keep the latches outside the bit mask', { 8: 0xf0 }, 0xa1, [0xaf, 0xa3, 0xa5, 0xa0]],
    ['AND with the latches', { 3: 0x08 }, 0x3c, [0x0c, 0x30, 0x14, 0x30]],
    ['OR with the latches', { 3: 0x10 }, 0x3c, [0x3f, 0x3f, 0x7d, 0xfc]],
    ['XOR with the latches', { 3: 0x18 }, 0x3c, [0x33, 0x0f, 0x69, 0xcc]],
    ['take the latches alone in write mode 1', { 5: 1, 3: 0x18, 8: 0x0f }, 0xa1, LATCHES],
    ['take a colour in write mode 2', { 5: 2, 3: 1, 8: 0x3c, 1: 15 }, 0xf9, [0x3f, 0x03, 0x41, 0xfc]],
    ['take the byte as a mask in write mode 3', { 5: 3, 0: 9, 3: 4, 8: 0x3c }, 0x0f, [0x3f, 0x03, 0x45, 0xf0]],
  ]) {
    it(behaviour, () => {
      const { memory, set, load, planes } = vga(0x12);
      load(0, LATCHES);
      set(GRAPHICS, registers);
      memory.write8(VIDEO + 1, byte);
      expect(planes(1)).to.eql(expected);
    });
  }

  it('are compared with a colour in read mode 1', () => {
    const { memory, set, load } = vga(0x12);
    load(0, LATCHES);
    const matches = (care) => set(GRAPHICS, { 5: 8, 2: 0b0101, 7: care }) ?? memory.read8(VIDEO);
    expect([15, 0b0101, 0].map(matches)).to.eql([0x04, 0x05, 0xff]);
  });

  it('leave the last byte of a word in the latches, so that MOVSW copies it twice', () => {
    const { dos, set, load, planes } = vga(0x12);
    for (let at = 0; at < 20; at++) load(at, [at, 1, 2, 3]);
    set(GRAPHICS, { 5: 1 });
    dos.run('mov cx,10 | rep movsw | xor si,si | mov cl,20 | rep movsb', { ds: 0xa000, es: 0xa000, di: 100 });
    expect([104, 105, 124, 125].map((at) => planes(at).join())).to.eql(['5,1,2,3', '5,1,2,3', '4,1,2,3', '5,1,2,3']);
  });

  it('are read and written by DOS, as BSAVE and BLOAD ask', () => {
    const { dos, set, load, planes } = vga(0x12);
    load(1, [1, 2, 3, 4]);
    set(GRAPHICS, { 4: 2 });
    const bx = dos.int21({ ah: 0x3c, dx: 'PLANE\0' }).ax;
    dos.int21({ ah: 0x40, bx, cx: 2, ds: 0xa000 });
    dos.int21({ ax: 0x4200, bx });
    set(SEQUENCER, { 2: 2 });
    dos.int21({ ah: 0x3f, bx, cx: 2, ds: 0xa000, dx: 80 });
    expect(planes(81)).to.eql([0, 3, 0, 0]);
  });

  it('keep what was written while they were chained', () => {
    const { memory, set, planes } = vga(0x13);
    memory.writeBytes(VIDEO + 8, [1, 2, 3, 4]);
    set(SEQUENCER, { 4: 6 });
    expect(planes(8)).to.eql([1, 2, 3, 4]);
    set(SEQUENCER, { 4: 14 });
    expect(memory.read32(VIDEO + 8)).to.equal(0x04030201);
  });
});

describe("the VGA's picture", () => {
  it('is 320 by 240 in mode X, once the timing registers are unprotected', () => {
    const { dos, set, load, lit } = vga(0x13);
    set(SEQUENCER, { 4: 6 });
    set(CRTC, { 1: 10, 20: 0, 23: 0xe3 });
    set(CRTC, { 17: 0x2c });
    set(CRTC, { 6: 0x0d, 7: 0x3e, 18: 0xdf });
    load(239 * 80 + 1, [0, 0, 1, 0]);
    expect([dos.screen.width, dos.screen.height, lit()]).to.eql([320, 240, ['6,239']]);
  });

  it('follows the start address, the offset and panning', () => {
    const { set, attribute, load, lit } = vga(0x0d);
    load(0x100 + 2 * 50 + 1, [0x08, 0, 0, 0]);
    set(CRTC, { 12: 1, 19: 25 });
    expect(lit()).to.eql(['12,2']);
    attribute(0x13, 3);
    expect(lit()).to.eql(['9,2']);
  });

  it('begins again below the split line, where it may be left unpanned', () => {
    const { set, attribute, memory, lit } = vga(0x13);
    memory.write8(VIDEO + 10, 1);
    set(CRTC, { 7: 0x0f, 9: 0x01, 12: 1, 24: 199 });
    attribute(0x13, 4);
    expect(lit()).to.eql(['8,100']);
    attribute(0x10, 0x61);
    expect(lit()).to.eql(['10,100']);
  });

  it('takes its colours from the DAC, through the mask', () => {
    const { dos, ports, memory } = vga(0x13);
    memory.write8(VIDEO, 0x85);
    ports.write(0x3c8, 0x85);
    for (const level of [63, 0x40 | 21, 0]) ports.write(0x3c9, level);
    ports.write(0x3c7, 0x85);
    expect([dos.screen.pixel(0, 0), ports.read(0x3c9), ports.read(0x3c9)]).to.eql([0xff5500, 63, 21]);
    ports.write(0x3c6, 0x0f);
    expect(dos.screen.pixel(0, 0)).to.equal(0xaa00aa);
  });

  it('lets a program that only waits to be in a retrace draw once in each', () => {
    const { dos } = vga(0x13);
    const { clock } = dos.kernel.pc;
    const draw = (bx) => {
      dos.run('a: in al,dx | test al,8 | jz a | mov cx,500 | work: loop work | dec bx | jnz a', { dx: 0x3da, bx });
      return clock.now();
    };
    const began = draw(2);
    expect(Math.round(6e6 / (draw(6) - began))).to.equal(70);
  });

  it('comes 70 times a second in mode 13h, and 60 in mode 12h', () => {
    const rate = (mode) => {
      const { dos } = vga(mode);
      const wait = (cx) => {
        dos.run('a: in al,dx | test al,8 | jnz a | b: in al,dx | test al,8 | jz b | loop a', { dx: 0x3da, cx });
        return dos.kernel.pc.clock.now();
      };
      const began = wait(2);
      return Math.round(5e6 / (wait(5) - began));
    };
    expect([0x13, 0x12].map(rate)).to.eql([70, 60]);
  });
});
