import { expect } from 'chai';
import { board } from '../../support/board.ts';

const SECOND = 1_000_000;
const [RATE, CONTROL, EVENTS] = [0x0a, 0x0b, 0x0c];
/** Century, year, month, day, weekday, hours, minutes and seconds. */
const CALENDAR = [0x32, 9, 8, 7, 6, 4, 2, 0];

function chip() {
  const devices = board();
  const get = (register) => devices.out(0x70, register) ?? devices.read(0x71);
  const set = (...pairs) => {
    for (const [register, value] of pairs) devices.pc.ports.write(0x70, register | (value << 8), 2);
  };
  return { ...devices, get, set };
}

describe('the CMOS clock', () => {
  it('shows the date and time in BCD, or in binary when told to', () => {
    const { get, set, pass } = chip();
    pass(754 * SECOND);
    expect(CALENDAR.map(get)).to.deep.equal([0x19, 0x91, 0x06, 0x11, 3, 0x09, 0x12, 0x34]);
    set([CONTROL, 0x06]);
    expect(CALENDAR.map(get)).to.deep.equal([19, 91, 6, 11, 3, 9, 12, 34]);
  });

  it('can be set through a day that does not exist, and runs on into the next century', () => {
    const { get, set, pass } = chip();
    set([7, 0x31], [8, 0x12], [9, 0x99], [4, 0x23], [2, 0x59], [0, 0x59]);
    pass(SECOND);
    expect(CALENDAR.map(get)).to.deep.equal([0x20, 0, 1, 1, 7, 0, 0, 0]);
  });

  it('does not go back to an earlier setting when one part is set later', () => {
    const { get, set, pass } = chip();
    set([2, 0x10]);
    pass(600 * SECOND);
    set([4, 0x15]);
    expect([4, 2].map(get)).to.deep.equal([0x15, 0x20]);
  });

  it('warns of an update just before each second', () => {
    const { get, pass } = chip();
    expect([SECOND / 2, SECOND / 2 - 100, 200].map((time) => pass(time) ?? get(RATE))).to.deep.equal([
      0x26, 0xa6, 0x26,
    ]);
  });

  it('keeps its RAM, ignores the NMI bit of the index, and always has a good battery', () => {
    const { get, set } = chip();
    set([0xc0, 0x5a], [0x0d, 0]);
    expect([0x40, 0x0d].map(get)).to.deep.equal([0x5a, 0x80]);
  });

  it('interrupts 1024 times a second, but only if each is acknowledged', () => {
    const { get, set, pass, raised } = chip();
    const count = (acknowledge) => {
      let total = 0;
      for (let time = 0; time < SECOND; time += 250) {
        pass(250);
        if (!raised(8)) continue;
        total++;
        if (acknowledge) expect(get(EVENTS) & 0xc0).to.equal(0xc0);
      }
      return total;
    };
    set([CONTROL, 0x42]);
    expect([count(true), count(false)]).to.deep.equal([1024, 1]);
  });

  it('interrupts at the alarm time, parts of which may be left open', () => {
    const { get, set, pass, raised } = chip();
    set([1, 0x03], [3, 0xff], [5, 0x09], [CONTROL, 0x22]);
    expect([1, 2, 3].map(() => pass(SECOND + 10) ?? raised(8))).to.deep.equal([false, false, true]);
    expect([get(EVENTS) & 0xa0, get(EVENTS)]).to.deep.equal([0xa0, 0]);
  });
});
