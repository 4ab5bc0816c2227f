import { expect } from 'chai';
import { FLASHES } from '../../support/flashes.ts';
import { expectPass, play } from './support.ts';

const steps = (program, ...list) => `program: ${program}\nsteps:\n${list.map((step) => `- ${step}\n`).join('')}`;
const passes = (...list) => expectPass(steps(...list), FLASHES);
const failure = async (...list) => (await play(steps(...list), FLASHES)).report;

describe("a scenario's wait", () => {
  it('sees text that came and went after a key', () => passes('flash', 'type: a', 'wait: Saved.'));

  it('sees it by a pattern, and from within a script', async () => {
    await passes('flash', 'type: a', "wait: {matches: '^Saved\\.$', row: 0}");
    await passes('flash', 'type: "a{wait:Saved.}a"', 'wait: Saved.');
  });

  it('sees text that was overwritten or scrolled away at once', async () => {
    await passes('blink', 'type: a', 'wait: Saved.');
    await passes('scroll', 'type: a', 'wait: Saved.');
  });

  it('forgets what came before the last key', async () => {
    expect(await failure('flash', 'type: ab', 'wait: Saved.')).to.include('"Saved." is not on the screen');
  });

  it('takes no text for an answer that was only left over from before the key', async () => {
    expect(await failure('flash', 'type: a', 'wait: Saved.', 'type: c', 'wait: Ready')).to.include('step 4');
  });

  it('needs a new appearance once another wait has come between', async () => {
    await passes('flash', 'type: a', 'wait: Saved.', 'wait: Saved.');
    expect(await failure('flash', 'type: a', 'wait: Saved.', 'wait: Ready', 'wait: Saved.')).to.include('step 4');
  });

  it('for text to go runs until it has', () =>
    passes(
      'slow',
      'type: a',
      'expect: {screen: Ready}',
      'type: a',
      'wait: Saved.',
      'wait: {lacks: Saved.}',
      'at: 0',
      'expect: {screen: Ready}',
    ));

  it('for text to go sees that it went and came back', () => passes('flash', 'type: a', 'wait: {lacks: Ready}'));

  it('for text to go is not met by the time before it came', async () => {
    expect(await failure('keys', 'type: z', 'wait: {lacks: z}')).to.include(
      'step 2, wait lacks "z"\nthe program is waiting for a key, and the screen should not contain "z"',
    );
  });

  for (const [right, wrong, complaint] of [
    ['contains: Hi, row: 1', 'contains: Hi, row: 0', 'the screen, in row 0, lacks "Hi"'],
    ['equals: i, rows: [1, 2], columns: [3, 9]', 'contains: Hi, columns: [3, 9]', 'in columns 3 to 9, lacks "Hi"'],
    ['contains: H, column: 2', 'lacks: H, column: 2', 'in column 2, should not contain "H"'],
    ['matches: ^Hi$, columns: [2, 79]', 'lacks: Hi, row: 25', 'the screen has no row 25'],
  ]) {
    it(`and an expectation pass on ${right}, and fail on ${wrong}`, async () => {
      await passes('paint', 'wait: Hi', `wait: {${right}}`, `expect: {screen: {${right}}}`);
      expect(await failure('paint', 'wait: Hi', `wait: {${wrong}}`)).to.include(complaint);
      expect(await failure('paint', `expect: {screen: {${wrong}}}`)).to.include(complaint);
    });
  }
});

describe("a scenario's at", () => {
  it('is not made late by a wait while a key is down', () =>
    passes('brief', 'type: "{at:1000}a"', 'wait: Saved.', 'at: 1020', 'expect: {screen: Saved.}'));

  it('lets the next expectation check that very moment', () =>
    passes(
      'flash',
      'type: "{at:1000}a"',
      'at: 1100',
      'expect: {screen: Saved.}',
      'at: 1500',
      'expect: {screen: Ready}',
    ));
});
