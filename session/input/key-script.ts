/** The notation of --keys. */
import type { Codepage } from '../../dos/codepage.js';
import { UsageError } from '../failures.js';
import { nearest } from '../suggest.js';
import { characterKey, KEY_CODES, type Key, MODIFIERS, namedKey } from './keys.js';

export type ScriptStep = { key: Key } | { wait: string } | { sleep: number };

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
      return `unknown modifier '${name}'; did you mean '${nearest(name, Object.keys(MODIFIERS))}'?`;
    modifiers |= MODIFIERS[modifier];
  }
  if (/^[ -~]$/.test(last)) return characterKey(modifiers ? last.toLowerCase() : last, modifiers);
  const name = spelling(last, Object.keys(KEY_CODES));
  if (name !== undefined) return namedKey(name, modifiers);
  const guess = last.includes(':')
    ? last.replace(/[^:]*/, (word) => nearest(word, ['wait', 'sleep']))
    : nearest(last, Object.keys(KEY_CODES));
  return `unknown key {${text}}; did you mean {${[...names, guess].join('+')}}?`;
}

function parseBraces(text: string): ScriptStep | string {
  const [, word, argument] = /^(wait|sleep):(.*)$/is.exec(text) ?? [];
  if (word === undefined) {
    const key = parseKey(text);
    return typeof key === 'string' ? key : { key };
  }
  if (word.toLowerCase() === 'wait') return argument === '' ? '{wait:} needs the text to wait for' : { wait: argument };
  return /^ *\d+ *$/.test(argument)
    ? { sleep: Number(argument) }
    : `{${text}} needs a number of milliseconds, as in {sleep:500}`;
}

export function parseKeyScript(source: string, codepage: Codepage): ScriptStep[] {
  const script = source
    .replace(/^\ufeff/, '')
    .replace(/\r\n/g, '\n')
    .normalize();
  return Array.from(script.matchAll(/\{\{|\{([^}]*)\}|./gsu), ({ 0: whole, 1: braced, index }) => {
    let step: ScriptStep | string = { key: characterKey(whole === '{{' ? '{' : whole) };
    if (braced !== undefined) step = parseBraces(braced);
    else if (whole === '{') step = "this '{' is never closed; write '{{' to type a brace";
    else if (!codepage.canEncode(whole)) step = `'${whole}' is not in code page ${codepage.number}`;
    if (typeof step !== 'string') return step;
    const lines = script.slice(0, index).split('\n');
    throw new KeyScriptError(step, lines.length, lines[lines.length - 1].length + 1);
  });
}
