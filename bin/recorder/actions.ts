/** From the entries of a tape to the steps of a key script. */
import type { PointerState } from '../../bios/mouse/mouse.js';
import type { Gesture, Place, ScriptStep } from '../../session/input/key-script.js';
import { KEY_CODES, type KeyEvent } from '../../session/input/keys.js';
import { stepOf } from '../../session/input/notation.js';
import { wordAt } from './landmarks.js';
import type { Entry } from './tape.js';

/** What clicks are aimed at, the more readable first. In both, each input waits for the program to ask for it. */
export const PLAIN_STYLES = ['words', 'cells'] as const;
export type Style = (typeof PLAIN_STYLES)[number] | 'timed';

/** One thing that a person did, with the entry at which it began. A snapshot has no script. */
export interface Action {
  readonly entry: Entry;
  readonly script?: readonly ScriptStep[];
}

const [LEFT, RIGHT] = [1, 2];
/** In guest milliseconds, from one press to the next. */
const DOUBLE_CLICK = 400;
const MODIFIER_CODES = ['Shift', 'RightShift', 'Ctrl', 'Alt'].map((name) => KEY_CODES[name]);

function placeOf({ row, column, x, y }: PointerState): Place {
  return x === undefined || y === undefined ? { row, column } : { x, y };
}

function isSameCell(a: PointerState, b: PointerState): boolean {
  return a.row === b.row && a.column === b.column;
}

/** Sums up presses, releases and movements as taps and gestures. */
class Summary {
  readonly actions: Action[] = [];
  private press: { entry: Entry; pointer: PointerState } | undefined;
  private lastClick: { action: Action; pointer: PointerState; places: readonly Place[] } | undefined;
  /** A modifier that is down, while nothing has been pressed with it. */
  private loneModifier: Entry | undefined;

  constructor(private readonly clicksOnWords: boolean) {}

  add(entry: Entry): void {
    const { event } = entry;
    if (event === undefined) this.actions.push({ entry });
    else if ('key' in event) this.addKey(entry, event);
    else this.addPointer(entry, event.pointer);
  }

  private addKey(entry: Entry, { key, action }: KeyEvent): void {
    const isModifier = MODIFIER_CODES.includes(key.code);
    const start = action === 'up' ? isModifier && this.loneModifier : (action === 'tap' || !isModifier) && entry;
    if (start) this.actions.push({ entry: start, script: [{ key }] });
    if (start || isModifier) this.loneModifier = action === 'down' && isModifier ? entry : undefined;
  }

  private addPointer(entry: Entry, pointer: PointerState): void {
    const { press } = this;
    if (pointer.buttons !== 0) this.press ??= { entry, pointer };
    if (pointer.buttons !== 0 || press === undefined) return;
    this.press = undefined;
    const { buttons } = press.pointer;
    const isClick = isSameCell(press.pointer, pointer);
    if (isClick && (buttons === LEFT || buttons === RIGHT)) this.addClick(press.entry, press.pointer);
    else {
      const ends = [press.pointer, pointer];
      const drag: Gesture = { gesture: 'drag', places: ends.map(placeOf) };
      const script = buttons === LEFT ? [drag] : ends.map((end) => stepOf({ pointer: end }));
      this.actions.push({ entry: press.entry, script });
    }
  }

  private addClick(entry: Entry, pointer: PointerState): void {
    const { actions, lastClick: last } = this;
    const isLeft = pointer.buttons === LEFT;
    const follows = last && last.action === actions.at(-1) && entry.at - last.action.entry.at < DOUBLE_CLICK;
    if (isLeft && follows && isSameCell(last.pointer, pointer)) {
      actions[actions.length - 1] = { ...last.action, script: [{ gesture: 'doubleclick', places: last.places }] };
      return;
    }
    const text = this.clicksOnWords ? wordAt(entry.screen, pointer.row, pointer.column) : undefined;
    const places = [text === undefined ? placeOf(pointer) : { text }];
    const action: Action = { entry, script: [{ gesture: isLeft ? 'click' : 'rightclick', places }] };
    actions.push(action);
    this.lastClick = isLeft ? { action, pointer, places } : undefined;
  }
}

export function actionsOf(entries: readonly Entry[], style: Style): Action[] {
  if (style === 'timed')
    return entries.map((entry) => ({ entry, script: entry.event && [{ at: entry.at }, stepOf(entry.event)] }));
  const summary = new Summary(style === 'words');
  for (const entry of entries) summary.add(entry);
  return summary.actions;
}
