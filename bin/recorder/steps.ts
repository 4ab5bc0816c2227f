/** From a person's actions to a scenario's steps: bursts of typing, with a wait for what called each forth. */

import type { ScriptStep } from '../../session/input/key-script.js';
import { formatKeyScript } from '../../session/input/notation.js';
import type { Screen } from '../../session/screen.js';
import type { Expectations, Step } from '../test-runner/format.js';
import type { Action } from './actions.js';
import { newText } from './landmarks.js';
import type { Entry } from './tape.js';

/** In host milliseconds: a person who stops for this long is reading, or deciding. */
const PAUSE = 600;
const MAX_TYPED = 100;

/** The character that an action types, if it is plain text. */
function textOf({ script = [] }: Action): string {
  const text = formatKeyScript(script.filter((step) => !('at' in step)));
  return text.length === 1 ? text : '';
}

/** A blank among times is a key of a game, and would be hard to see. */
function formatBurst(script: readonly ScriptStep[]): string {
  return formatKeyScript(script).replace(/(?<=(?<!\{)\{at:\d+\}) /g, '{Space}');
}

class StepWriter {
  readonly steps: Step[] = [];
  private burst: ScriptStep[] = [];
  /** The screen at the last action, and the text that ended with it. */
  private earlier: Screen | undefined;
  private typed = '';
  private hasWaited = false;

  /** What has come since the last action that is worth waiting for. Weak signs count only after a pause. */
  waitFor({ screen, pause }: Entry, isText = false): void {
    const landmark = newText(this.earlier, screen, this.typed);
    if (landmark === undefined || this.hasWaited) return;
    const hasPaused = pause >= PAUSE;
    const wordsNeeded =
      this.earlier === undefined ? 0 : this.typed ? (isText && !hasPaused ? 2 : 1) : hasPaused ? 0 : 1;
    if (landmark.newWords < wordsNeeded) return;
    this.add({ wait: landmark.text });
    this.hasWaited = true;
  }

  type(action: Action, script: readonly ScriptStep[]): void {
    const text = textOf(action);
    this.waitFor(action.entry, text !== '');
    if (formatKeyScript([...this.burst, ...script]).length > MAX_TYPED) this.endBurst();
    this.burst.push(...script);
    this.earlier = action.entry.screen;
    this.typed = text && this.typed + text;
    this.hasWaited = false;
  }

  add(step: Step): void {
    this.endBurst();
    this.steps.push(step);
  }

  endBurst(): void {
    if (this.burst.length > 0) this.steps.push({ type: formatBurst(this.burst) });
    this.burst = [];
  }
}

/** `expectationFor` gives what a snapshot's entry expects. */
export function stepsOf(
  actions: readonly Action[],
  isTimed: boolean,
  expectationFor: (entry: Entry) => Expectations,
): Step[] {
  const writer = new StepWriter();
  for (const action of actions) {
    const { entry, script } = action;
    if (script) writer.type(action, script);
    else {
      writer.waitFor(entry);
      if (isTimed) writer.add({ at: entry.at });
      writer.add({ expect: expectationFor(entry) });
    }
  }
  writer.endBurst();
  return writer.steps;
}
