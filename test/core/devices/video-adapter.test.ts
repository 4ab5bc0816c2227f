import { expect } from 'chai';
import { board } from '../../support/board.ts';
import { randomSource } from '../../support/fuzz.ts';

/** A CGA with the 6845 set for 80 by 25. */
function cga() {
  const devices = board();
  const set = (registers) => {
    for (const [index, value] of Object.entries(registers))
      devices.pc.ports.write(0x3d4, Number(index) | (value << 8), 2);
  };
  set({ 1: 80, 6: 25, 9: 7, 10: 6, 11: 7 });
  return { ...devices, set, frame: () => devices.pc.video.frame() };
}

/** The lengths of the runs of equal values, without the unfinished last. */
function runs(values) {
  return (values.join('').match(/(.)\1*/g) ?? []).slice(0, -1).map((run) => run.length);
}

describe('the CRT controller', () => {
  it('shows video RAM from its start address, wrapping at the end', () => {
    const { pc, set, frame } = cga();
    pc.memory.write16(0xbbffe, 0x0741);
    pc.memory.write16(0xb8000, 0x1f42);
    set({ 12: 0x1f, 13: 0xff });
    expect(frame()).to.include({ columns: 80, rows: 25 });
    expect([...frame().cells.subarray(0, 2)]).to.deep.equal([0x0741, 0x1f42]);
  });

  it('places the cursor from the start address, and reads its position back', () => {
    const { set, frame, read } = cga();
    set({ 12: 0x08, 14: 0x08, 15: 165 });
    expect(frame().cursor).to.deep.equal({ row: 2, column: 5, visible: true, shape: 'underline' });
    expect(read(0x3d5)).to.equal(165);
  });

  it('hides the cursor by its blink bits, below the character, or off the screen', () => {
    for (const registers of [{ 10: 0x26 }, { 10: 9 }, { 14: 0x08 }]) {
      const { set, frame } = cga();
      set(registers);
      expect(frame().cursor.visible).to.equal(false);
    }
  });

  it('keeps the screen to a sane size whatever is written', () => {
    const { set, frame } = cga();
    set({ 1: 255, 6: 0 });
    expect(frame()).to.include({ columns: 132, rows: 1 });
  });

  it('blinks or not by the mode port', () => {
    const { out, frame } = cga();
    expect([0x29, 0x09].map((mode) => out(0x3d8, mode) ?? frame().blink)).to.deep.equal([true, false]);
  });

  it('answers only at the ports of its own kind', () => {
    const probe = ({ out, read }, port) => out(port, 15) ?? out(port + 1, 0x5a) ?? read(port + 1);
    const answers = (video) => [0x3b4, 0x3d4].map((port) => probe(board({ video }), port));
    expect(['mda', 'cga'].map(answers)).to.deep.equal([
      [0x5a, 0xff],
      [0xff, 0x5a],
    ]);
  });
});

describe('the video status port', () => {
  for (const [video, port] of [
    ['cga', 0x3da],
    ['vga', 0x3da],
    ['mda', 0x3ba],
  ]) {
    it(`of the ${video} toggles both bits and holds each state for two reads, however the reads are spaced`, () => {
      for (const longest of [300, 5000, 40_000]) {
        const { read, pass } = board({ video });
        const random = randomSource(longest);
        const samples = Array.from({ length: 2000 }, () => pass(random(longest)) ?? read(port));
        for (const bit of [0, 3]) {
          const lengths = runs(samples.map((value) => (value >> bit) & 1));
          expect(lengths.length).to.be.above(20);
          expect(Math.min(...lengths), `bit ${bit}, up to ${longest} microseconds apart`).to.be.at.least(2);
        }
      }
    });
  }

  it('has 60 vertical retraces a second', () => {
    const { read, pass } = board();
    const samples = Array.from({ length: 10_000 }, () => pass(100) ?? read(0x3da) >> 3);
    expect(samples.join('').match(/1+/g)).to.have.length(60);
  });
});
