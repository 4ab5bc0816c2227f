import { expect } from 'chai';
import { board } from '../../support/board.ts';

/** Programs a counter. `tick` lets clocks of the timer pass, staying in the middle of one. */
function timer(control, ...divisor) {
  const devices = board();
  const tick = (count) => devices.pass(count / 1.193182);
  const port = 0x40 + (control >> 6);
  devices.out(0x43, control);
  devices.out(port, ...divisor);
  tick(0.5);
  const word = () => devices.read(port) | (devices.read(port) << 8);
  return { ...devices, tick, word };
}

describe('the interval timer', () => {
  it('takes a divisor of 0 for 65536', () => {
    const { tick, raised } = timer(0x36, 0, 0);
    for (let round = 0; round < 3; round++) {
      tick(65535);
      expect(raised(0)).to.equal(false);
      tick(1);
      expect(raised(0)).to.equal(true);
    }
  });

  it('counts down by one as a rate generator and by two for a square wave, and reloads', () => {
    const counts = (control) => {
      const { tick, word } = timer(control, 0xe8, 0x03);
      return [100, 1000].map((ticks) => tick(ticks) ?? word());
    };
    expect([counts(0x34), counts(0x36)]).to.deep.equal([
      [900, 900],
      [800, 800],
    ]);
  });

  it('interrupts once in mode 0, and counts on through zero', () => {
    const { tick, raised, word } = timer(0x30, 100, 0);
    tick(102);
    expect([raised(0), word()]).to.deep.equal([true, 0xfffe]);
    tick(200_000);
    expect(raised(0)).to.equal(false);
  });

  it('stops in mode 0 from a control word until a new count', () => {
    const { out, tick, raised } = timer(0x30, 100, 0);
    out(0x43, 0x30);
    tick(200);
    expect(raised(0)).to.equal(false);
    out(0x40, 10, 0);
    tick(11);
    expect(raised(0)).to.equal(true);
  });

  it('holds a latched count until it is read, whatever is latched meanwhile', () => {
    const { out, tick, word } = timer(0x34, 0, 0x10);
    for (let round = 0; round < 2; round++) {
      tick(0x100);
      out(0x43, 0);
    }
    expect([word(), word()]).to.deep.equal([0xf00, 0xe00]);
  });

  it('reads and writes one byte alone when told to', () => {
    for (const [control, expected] of [
      [0x14, 0x1f],
      [0x24, 0x1f],
    ]) {
      const { tick, read } = timer(control, 0x20);
      tick(1);
      expect(read(0x40, 2)).to.deep.equal([expected, expected]);
    }
  });

  it('reads back the status and then the count', () => {
    const { out, tick, read } = timer(0x34, 0, 0x10);
    tick(1);
    out(0x43, 0xc2);
    tick(50);
    expect(read(0x40, 3)).to.deep.equal([0xb4, 0xff, 0x0f]);
  });

  it('keeps the first status that was read back until it is read', () => {
    const { out, tick, read } = timer(0x30, 100, 0);
    out(0x43, 0xe2);
    tick(101);
    out(0x43, 0xe2);
    expect(read(0x40, 3)).to.deep.equal([0x30, 0xff, 0xff]);
  });
});

describe('port 61h', () => {
  it('gates counter 2, from the start, and shows its output', () => {
    const { out, read, tick, word } = timer(0xb0, 100, 0);
    const after = (gate, ticks) => {
      if (gate !== undefined) out(0x61, gate);
      tick(ticks);
      return [word(), read(0x61) & 0x21];
    };
    expect(after(undefined, 500)).to.deep.equal([100, 0]);
    expect(after(1, 30.5)).to.deep.equal([70, 0x01]);
    expect(after(0, 500)).to.deep.equal([70, 0]);
    expect(after(1, 70)).to.deep.equal([0, 0x21]);
  });

  it('keeps its low four bits, and toggles the refresh bit every 15 microseconds', () => {
    const { out, read, pass } = board();
    out(0x61, 0xfa);
    const samples = [1, 15, 15, 15].map((time) => pass(time) ?? read(0x61) & 0xdf);
    expect(samples).to.deep.equal([0x0a, 0x1a, 0x0a, 0x1a]);
  });
});
