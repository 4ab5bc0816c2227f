import { expect } from 'chai';
import { Clock } from '../../core/clock.ts';
import { Slot } from '../../core/layout.ts';
import { Machine } from '../../core/machine.ts';

const MEGAHERTZ = 25;

/** A clock on a made-up host. `until` spends slices, at some clocks a microsecond, until an alarm rings. */
function start(mode) {
  const { cpu } = new Machine({ extended: 0 });
  let time = 0;
  const clock = new Clock(cpu, { mode, megahertz: MEGAHERTZ, start: 0, hostNow: () => time });
  const alarm = clock.alarm(() => {});
  return function until(wait: number, speed: number) {
    const due = clock.now() + wait;
    let slices = 0;
    for (alarm.set(due); !clock.ringAlarms(); slices++) {
      clock.beginSlice();
      time += (cpu.state[Slot.Budget] + 10) / speed;
      cpu.state[Slot.Budget] = -10;
    }
    return { slices, late: clock.now() - due };
  };
}

describe('the clock', () => {
  it('reaches an alarm in few slices when the host is far faster than the model, and is not late', () => {
    const { slices, late } = start('host')(5000, 1000);
    expect(slices).to.be.below(40);
    expect(late).to.be.below(1);
  });

  it('is on time again for the next alarm after the host has slowed down', () => {
    const until = start('host');
    until(5000, 1000);
    until(1000, MEGAHERTZ);
    expect(until(1000, MEGAHERTZ).late).to.be.below(1);
  });

  it("deals a repeatable run the same slices whatever the host's speed", () => {
    expect(start('repeatable')(50_000, 1000)).to.eql(start('repeatable')(50_000, 1));
  });
});
