import { expect } from 'chai';
import { Economy } from '../../../core/jit/economy.ts';

const INSTRUCTIONS = 100;
/** In jumps: enough to be worth twice a window's price, but not for a sure bet or to earn an allowance. */
const WARM = 1_000_000;

function twoWindows() {
  const economy = new Economy();
  const [first, second] = [0, 1].map(() => ({ recent: 0, notes: { time: 0, translations: 0 } }));
  const run = (heat, jumps) => economy.noteInterpreted(heat, { earned: 0, spent: 0 }, jumps);
  return { economy, first, second, run, isDue: (heat) => economy.isWorthTranslating(heat, INSTRUCTIONS) };
}

describe('with no allowance to spend, a window', () => {
  it('is translated if it has had nearly all the time, and not if it has shared it', () => {
    const { first, second, run, isDue } = twoWindows();
    run(first, WARM);
    expect(isDue(first)).to.equal(true);
    run(second, WARM);
    expect([isDue(first), isDue(second)]).to.eql([false, false]);
  });

  it("is not translated merely for being the first to run after another's translation", () => {
    const { economy, first, second, run, isDue } = twoWindows();
    run(first, WARM);
    run(second, WARM);
    economy.noteTranslation(first, INSTRUCTIONS);
    run(second, 1000);
    expect(isDue(second)).to.equal(false);
    run(second, WARM);
    expect(isDue(second)).to.equal(true);
  });
});
