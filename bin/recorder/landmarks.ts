/** Picks the text of a screen that a person would name: something new to wait for, or a word to click on. */
import type { Screen } from '../../session/screen.js';

const MAX_LENGTH = 40;
/** Words and punctuation with single blanks between them. Frames and wider gaps set phrases apart. */
const PHRASE = /[!-~\p{L}]+(?: [!-~\p{L}]+)*/gu;
const WORD = /\p{L}{2,}/gu;
/** Numbers are apt to be sizes and addresses, which change for no reason that a test cares about. */
const NUMBER = / ?(?<!\S)[^\s\p{L}]*\d\S* ?/u;
/** It has a word of some length, and is not just the name of a key, as beside a menu's items. */
const PROSE = /^(?!\w+\+\w+$).*\p{L}{4}/u;
const TIME_OR_DATE = /\d[:/.-]\d/;

interface Phrase {
  readonly text: string;
  readonly row: number;
}

export interface Landmark {
  readonly text: string;
  /** How many of its words were neither on the earlier screen nor typed. */
  readonly newWords: number;
}

function shorten(text: string): string {
  return text.length > MAX_LENGTH ? text.slice(0, MAX_LENGTH + 1).replace(/ \S*$|.$/, '') : text;
}

function phrasesOf(lines: readonly string[]): Phrase[] {
  return lines.flatMap((line, row) => Array.from(line.matchAll(PHRASE), ([text]) => ({ text, row })));
}

/** The word that is being typed is no answer from the program. */
function withoutEcho(screen: Screen): string[] {
  const { row, column } = screen.cursor;
  return screen.lines().map((line, i) => {
    if (i !== row) return line;
    return `${line.slice(0, column).replace(/\S+$/, '')}  ${line.slice(column).replace(/^\S+/, '')}`;
  });
}

/**
 * The text that best shows that `screen` has followed `earlier`. `typed` is the latest text, if the key between the two
 * was a part of it.
 */
export function newText(earlier: Screen | undefined, screen: Screen, typed = ''): Landmark | undefined {
  const known = earlier?.lines().join('') ?? '';
  const isNew = (text: string): boolean => !known.includes(text) && !typed.toLowerCase().includes(text.toLowerCase());
  const distance = (row: number): number => (screen.cursor.visible ? Math.abs(row - screen.cursor.row) : row);
  const candidates = phrasesOf(typed ? withoutEcho(screen) : screen.lines()).flatMap(({ text: whole, row }) =>
    [...whole.split(NUMBER), whole]
      .map(shorten)
      .filter((text) => text.length > 1 && /[\p{L}\d]/u.test(text) && isNew(text) && !TIME_OR_DATE.test(text))
      .map((text) => {
        const newWords = (text.match(WORD) ?? []).filter(isNew).length;
        const worth = (newWords > 0 ? 4 : 0) + (NUMBER.test(text) ? 0 : 2) + (PROSE.test(text) ? 1 : 0);
        return { text, newWords, worth, distance: distance(row) };
      }),
  );
  return candidates.sort((a, b) => b.worth - a.worth || a.distance - b.distance || b.newWords - a.newWords)[0];
}

/** The word at a place, if a click on that text would find it there. */
export function wordAt(screen: Screen, row: number, column: number): string | undefined {
  const lines = screen.lines();
  const found = [...(lines[row] ?? '').matchAll(/\p{L}[\p{L}\d.]*[\p{L}\d]/gu)].find(
    ({ 0: word, index }) => column >= index && column < index + word.length,
  );
  return found && lines.join('').indexOf(found[0]) === row * screen.columns + found.index ? found[0] : undefined;
}
