/** The notation of --keys. */
import type { Codepage } from '../../dos/codepage.js';
import { UsageError } from '../failures.js';
import { suggestion } from '../suggest.js';
import { characterKey, type InputEvent, KEY_CODES, type Key, MODIFIERS, namedKey } from './keys.js';

/** A cell, a pixel, or the middle of some text on the screen. */
export type Place = { row: number; column: number } | { x: number; y: number } | { text: string };

const GESTURES = ['click', 'rightclick', 'doubleclick', 'move', 'drag'] as const;

/** Only a drag can have two places. With one, it starts where the pointer is. */
export interface Gesture {
  gesture: (typeof GESTURES)[number];
  places: readonly Place[];
}

export type InputStep = { key: Key } | { event: InputEvent } | Gesture;
/** `sleep` and `at` are in guest milliseconds, the latter since power-on. */
export type ScriptStep = InputStep | { wait: string } | { sleep: number } | { at: number };

export function isInput(step: ScriptStep): step is InputStep {
  return 'key' in step || 'event' in step || 'gesture' in step;
}

/** In the order of their bits. */
export const BUTTONS = ['left', 'right', 'middle'];
const MAX_REPEATS = 10_000;

/** A mistake in a key script, with its place. */
export class KeyScriptError extends UsageError {
  constructor(
    readonly reason: string,
    readonly line: number,
    column: number,
  ) {
    super(`keys, line ${line}, column ${column}: ${reason}`);
  }
}

const SYNONYMS: Readonly<Record<string, string>> = {
  Escape: 'Esc',
  Return: 'Enter',
  Insert: 'Ins',
  Delete: 'Del',
  PageUp: 'PgUp',
  PageDown: 'PgDn',
  Control: 'Ctrl',
};

function spelling(name: string, names: readonly string[]): string | undefined {
  const found =
    [...names, ...Object.keys(SYNONYMS)].find((candidate) => candidate.toLowerCase() === name.toLowerCase()) ?? '';
  return names.find((candidate) => candidate === (SYNONYMS[found] ?? found));
}

/** Reads "Ctrl+Left". Returns what is wrong with it, if it is no key. */
export function parseKey(text: string): Key | string {
  const names = text.split(/\+(?!$)/);
  const last = names.pop() ?? '';
  let modifiers = 0;
  for (const name of names) {
    const modifier = spelling(name, Object.keys(MODIFIERS));
    if (modifier === undefined)
      return `unknown modifier '${name}'${suggestion(name, Object.keys(MODIFIERS), (guess) => `'${guess}'`)}`;
    modifiers |= MODIFIERS[modifier];
  }
  if (/^[ -~]$/.test(last)) return characterKey(modifiers ? last.toLowerCase() : last, modifiers);
  const name = spelling(last, Object.keys(KEY_CODES));
  if (name !== undefined) return namedKey(name, modifiers);
  const hint = suggestion(last, Object.keys(KEY_CODES), (guess) => `{${[...names, guess].join('+')}}`);
  return `unknown key {${text}}${hint}`;
}

function parsePlace(text: string): Place | undefined {
  const [, row, column] = /^ *(\d+) *, *(\d+) *$/.exec(text) ?? [];
  if (row !== undefined) return { row: Number(row), column: Number(column) };
  const [, x, y] = /^ *x *= *(\d+) *, *y *= *(\d+) *$/i.exec(text) ?? [];
  if (x !== undefined) return { x: Number(x), y: Number(y) };
  return text.trim() === '' ? undefined : { text };
}

/** Each of these reads what follows a colon, and returns what it needs if that is wrong. */
type Reader = (argument: string) => ScriptStep | string;

function gestureReader(gesture: Gesture['gesture']): Reader {
  return (argument) => {
    const ends = /^( *\d+ *, *\d+ *),( *\d+ *, *\d+ *)$/.exec(argument) ?? /^(.+?)>(.*)$/s.exec(argument);
    const places = (gesture === 'drag' && ends ? ends.slice(1) : [argument]).map(parsePlace);
    if (places.every((place) => place !== undefined)) return { gesture, places };
    const example = gesture === 'drag' ? '{drag:2,0>4,10}' : `{${gesture}:OK} or {${gesture}:12,40}`;
    return `needs text or a row and column, as in ${example}`;
  };
}

function timeReader(name: 'sleep' | 'at'): Reader {
  return (argument) => {
    if (!/^ *\d+ *$/.test(argument)) return `needs a number of milliseconds, as in {${name}:500}`;
    return name === 'at' ? { at: Number(argument) } : { sleep: Number(argument) };
  };
}

function keyReader(action: 'down' | 'up'): Reader {
  return (argument) => {
    const key = parseKey(argument);
    return typeof key === 'string' ? `needs a key: ${key}` : { event: { key, action } };
  };
}

function readMouse(argument: string): ScriptStep | string {
  const [, where = '', names = ''] = /^(.*),([^,]*)$/.exec(argument.toLowerCase().replaceAll(' ', '')) ?? [];
  const place = parsePlace(where);
  const bits = names === 'none' ? [] : names.split('+').map((name) => BUTTONS.indexOf(name));
  if (place === undefined || 'text' in place || bits.includes(-1))
    return `needs a row, a column and none or some of ${BUTTONS.join('+')}, as in {mouse:12,40,left}`;
  const buttons = bits.reduce((all, bit) => all | (1 << bit), 0);
  return { event: { pointer: { row: 0, column: 0, ...place, buttons } } };
}

const READERS = new Map<string, Reader>([
  ['wait', (wait) => (wait === '' ? 'needs the text to wait for' : { wait })],
  ['sleep', timeReader('sleep')],
  ['at', timeReader('at')],
  ['hold', keyReader('down')],
  ['release', keyReader('up')],
  ['mouse', readMouse],
  ...GESTURES.map((gesture) => [gesture, gestureReader(gesture)] as const),
]);

function parseBraces(text: string): ScriptStep[] | string {
  const [, word, argument] = /^([a-z]+):(.*)$/is.exec(text) ?? [];
  if (word !== undefined) {
    const step = READERS.get(word.toLowerCase())?.(argument);
    if (step === undefined)
      return `unknown key {${text}}${suggestion(word, [...READERS.keys()], (guess) => `{${guess}:${argument}}`)}`;
    return typeof step === 'string' ? `{${text}} ${step}` : [step];
  }
  if (READERS.has(text.toLowerCase())) return parseBraces(`${text}:`);
  const [, name = text, count = '1'] = /^(.+?) *\* *(\d+)$/s.exec(text) ?? [];
  const key = parseKey(name);
  if (typeof key === 'string') return key;
  if (Number(count) < 1 || Number(count) > MAX_REPEATS) return `{${text}} needs a count from 1 to ${MAX_REPEATS}`;
  return Array.from({ length: Number(count) }, () => ({ key }));
}

export function parseKeyScript(source: string, codepage: Codepage): ScriptStep[] {
  const script = source
    .replace(/^\ufeff/, '')
    .replace(/\r\n/g, '\n')
    .normalize();
  return Array.from(script.matchAll(/\{\{|\{([^}]*)\}|./gsu)).flatMap(({ 0: whole, 1: braced, index }) => {
    let steps: ScriptStep[] | string = [{ key: characterKey(whole === '{{' ? '{' : whole) }];
    if (braced !== undefined) steps = parseBraces(braced);
    else if (whole === '{') steps = "this '{' is never closed; write '{{' to type a brace";
    else if (!codepage.canEncode(whole)) steps = `'${whole}' is not in code page ${codepage.number}`;
    if (typeof steps !== 'string') return steps;
    const lines = script.slice(0, index).split('\n');
    throw new KeyScriptError(steps, lines.length, lines[lines.length - 1].length + 1);
  });
}
