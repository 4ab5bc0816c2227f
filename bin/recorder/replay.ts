/** Tries a draft, to see whether it passes and takes the course that the person's run took. */
import path from 'node:path';
import { SECOND } from '../../core/clock.js';
import { DosrunError, TimeoutError } from '../../session/failures.js';
import type { Screen } from '../../session/screen.js';
import { Play } from '../test-runner/play.js';
import { Scenario } from '../test-runner/scenario.js';
import { readScenarios } from '../test-runner/scenario-file.js';
import { Stage } from '../test-runner/stage.js';
import { Store } from '../test-runner/store.js';
import type { Recording } from './draft.js';
import { CLOCK_FACE } from './keepsakes.js';

/** In host milliseconds. A key that came sooner than this after another did not wait for the screen. */
const TYPED_AHEAD = 100;
/** A script waits for a program longer than a person may, in guest milliseconds for each input. */
const SLOWEST_INPUT = 1000;

function looksAlike(a: Screen | undefined, b: Screen | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  if (a.graphics || b.graphics) return Buffer.compare(a.png(), b.png()) === 0;
  const [first, second] = [a, b].map((screen) => screen.text().replace(new RegExp(CLOCK_FACE, 'g'), ''));
  return first === second;
}

/** Waits alone may all be met in a game that went quite otherwise, so the last screens have to agree too. */
export async function takesSameCourse(
  file: string,
  text: string,
  { entries, beforeLastInput, end }: Recording,
): Promise<boolean> {
  const scenario = new Scenario(readScenarios(file, text)[0], { timeout: undefined });
  const play = new Play(scenario, new Stage(scenario), new Store(path.dirname(file), false));
  const { session } = play;
  const limit = 1000 * (end.at + SLOWEST_INPUT * entries.length) + 10 * SECOND;
  let replayed: Screen | undefined;
  session.history.isOn = true;
  session.typist.onInput = () => {
    replayed = session.screen;
  };
  session.afterTurn.add(() => {
    if (session.pc.clock.now() > limit) session.stop(new TimeoutError('the replay has lost its way'));
  });
  try {
    if ((await play.perform()).length > 0) return false;
  } catch (error) {
    if (error instanceof DosrunError) return false;
    throw error;
  } finally {
    await play.close();
  }
  const presses = entries.filter(
    ({ event }) => event && ('key' in event ? event.action !== 'up' : event.pointer.buttons),
  );
  const wasTypedAhead = (presses.at(-1)?.pause ?? 0) < TYPED_AHEAD;
  return (wasTypedAhead || looksAlike(replayed, beforeLastInput)) && looksAlike(session.screen, end.screen);
}
