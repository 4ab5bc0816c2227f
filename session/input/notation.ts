/** Writes steps in the notation of --keys, so that they are read back the same. */
import { PLAIN, SHIFTED } from '../../bios/keyboard/layout.js';
import { BUTTONS, type Place, type ScriptStep } from './key-script.js';
import { type InputEvent, KEY_CODES, type Key, MODIFIERS, Modifier } from './keys.js';

/** A shorter run of a named key is written out. */
const WORTH_A_COUNT = 3;

export function stepOf(event: InputEvent): ScriptStep {
  return 'key' in event && event.action === 'tap' ? { key: event.key } : { event };
}

/** The character that stands for a key outside braces, if one does. */
function textOf({ code, modifiers, character }: Key): string | undefined {
  if (character !== undefined) return character;
  if (code === KEY_CODES.PadStar || modifiers > Modifier.Shift) return undefined;
  const text = (modifiers ? SHIFTED : PLAIN)[code];
  return text > ' ' || (text === ' ' && modifiers === 0) ? text : undefined;
}

function nameOf({ code, modifiers }: Key): string {
  const name = Object.keys(KEY_CODES).find((candidate) => KEY_CODES[candidate] === code);
  const held = ['Ctrl', 'Alt', 'Shift'].filter((modifier) => modifiers & MODIFIERS[modifier]);
  return [...held, name ?? (modifiers ? PLAIN[code].toUpperCase() : PLAIN[code])].join('+');
}

function formatKey(key: Key): string {
  return textOf(key)?.replace('{', '{{') ?? `{${nameOf(key)}}`;
}

function formatPlace(place: Place): string {
  if ('text' in place) return place.text;
  return 'x' in place ? `x=${place.x},y=${place.y}` : `${place.row},${place.column}`;
}

function formatEvent(event: InputEvent): string {
  if ('key' in event) {
    const { key, action } = event;
    // A national character is typed whole as it goes down, and has nothing to release.
    if (key.character !== undefined) return action === 'up' ? '' : key.character;
    return action === 'tap' ? formatKey(key) : `{${action === 'down' ? 'hold' : 'release'}:${nameOf(key)}}`;
  }
  const { row, column, x, y, buttons } = event.pointer;
  const names = BUTTONS.filter((_, bit) => buttons & (1 << bit)).join('+') || 'none';
  return `{mouse:${formatPlace(x === undefined || y === undefined ? { row, column } : { x, y })},${names}}`;
}

function formatStep(step: ScriptStep): string {
  if ('key' in step) return formatKey(step.key);
  if ('event' in step) return formatEvent(step.event);
  if ('gesture' in step) return `{${step.gesture}:${step.places.map(formatPlace).join('>')}}`;
  if ('wait' in step) return `{wait:${step.wait}}`;
  return 'at' in step ? `{at:${step.at}}` : `{sleep:${step.sleep}}`;
}

export function formatKeyScript(steps: readonly ScriptStep[]): string {
  const parts = steps.map(formatStep);
  let script = '';
  for (let i = 0, count = 1; i < parts.length; i += count) {
    const step = steps[i];
    for (count = 1; parts[i + count] === parts[i]; ) count++;
    const isCounted = count >= WORTH_A_COUNT && 'key' in step && textOf(step.key) === undefined;
    script += isCounted ? `{${nameOf(step.key)}*${count}}` : parts[i].repeat(count);
  }
  return script;
}
