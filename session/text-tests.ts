/** The tests that waits and expectations put to a text, or to a part of the screen. */
import type { Screen } from './screen.js';
import type { Condition } from './screen-history.js';

export interface TextTests {
  equals?: string;
  contains?: string | readonly string[];
  lacks?: string | readonly string[];
  /** In a string, ^ and $ match at each line. */
  matches?: string | RegExp;
}

/** A rectangle of the screen. Each pair is the first and the last, from 0. What is not given is not limited. */
export interface Area {
  row?: number;
  rows?: readonly [number, number];
  column?: number;
  columns?: readonly [number, number];
}

export interface ScreenTests extends TextTests, Area {}

/** A test that failed, and what it asked for. */
export interface Shortfall {
  readonly test: keyof TextTests | 'area';
  readonly wanted: string;
}

const TEST_NAMES = ['equals', 'contains', 'lacks', 'matches'] as const;
export const SCREEN_TEST_NAMES = [...TEST_NAMES, 'row', 'rows', 'column', 'columns'];

/** Whether the last line has its line end makes no difference, since YAML has too many ways to say. */
export function chomp(text: string): string {
  return text.replace(/\n$/, '');
}

function listOf(texts: TextTests['contains'] = []): string[] {
  return [texts].flat().map(chomp);
}

function patternOf(matches: string | RegExp): RegExp {
  return typeof matches === 'string' ? new RegExp(matches, 'm') : matches;
}

export function shortfalls(
  text: string,
  { equals, contains, lacks, matches }: TextTests,
  shows = (part: string): boolean => text.includes(part),
): Shortfall[] {
  const found: Shortfall[] = [];
  if (equals !== undefined && chomp(equals) !== chomp(text)) found.push({ test: 'equals', wanted: chomp(equals) });
  for (const wanted of listOf(contains)) if (!shows(wanted)) found.push({ test: 'contains', wanted });
  for (const wanted of listOf(lacks)) if (text.includes(wanted)) found.push({ test: 'lacks', wanted });
  if (matches !== undefined && text.search(patternOf(matches)) < 0)
    found.push({ test: 'matches', wanted: typeof matches === 'string' ? `/${matches}/` : String(matches) });
  return found;
}

type Span = readonly [first: number, last: number];

export function spansOf({ row, rows, column, columns }: Area): { rows?: Span; columns?: Span } {
  return { rows: row === undefined ? rows : [row, row], columns: column === undefined ? columns : [column, column] };
}

/** As in "row 3, columns 0 to 9". It is empty for the whole screen. */
export function describeArea(area: Area): string {
  return Object.entries(spansOf(area))
    .flatMap(([name, span]) => {
      if (span === undefined) return [];
      return span[0] === span[1] ? `${name.slice(0, -1)} ${span[0]}` : `${name} ${span[0]} to ${span[1]}`;
    })
    .join(', ');
}

/** The rows of an area, at its full width. */
export function linesIn(screen: Screen, area: Area): string[] {
  const { rows = [0, screen.rows], columns = [0, screen.columns] } = spansOf(area);
  return screen
    .lines()
    .slice(rows[0], rows[1] + 1)
    .map((line) => line.slice(columns[0], columns[1] + 1));
}

/** As `Screen.text`. */
export function textOf(lines: readonly string[]): string {
  return lines
    .map((line) => line.replace(/ +$/, ''))
    .join('\n')
    .replace(/\n+$/, '');
}

/** Text runs on from one row to the next only where the rows are whole. */
export function screenShortfalls(screen: Screen, tests: ScreenTests): Shortfall[] {
  const lines = linesIn(screen, tests);
  if (!lines[0]) return [{ test: 'area', wanted: describeArea(tests) }];
  const text = textOf(lines);
  const padded = lines.join(spansOf(tests).columns ? '\n' : '');
  return shortfalls(text, tests, (part) => (part.includes('\n') ? text : padded).includes(part));
}

export function describeTests(tests: ScreenTests): string {
  const parts = TEST_NAMES.flatMap((name) =>
    [tests[name] ?? []].flat().map((wanted) => {
      if (typeof wanted !== 'string') return `${name} ${wanted}`;
      return `${name} ${name === 'matches' ? `/${wanted}/` : JSON.stringify(chomp(wanted))}`;
    }),
  );
  const area = describeArea(tests);
  return `${parts.join(' and ')}${area && ` in ${area}`}`;
}

export function passing(tests: ScreenTests): Condition {
  return {
    name: `a screen that ${describeTests(tests)}`,
    isAboutAbsence: tests.lacks !== undefined,
    holds: (screen) => screenShortfalls(screen, tests).length === 0,
  };
}

/** What is wrong with an area, if anything. */
export function flawInArea(area: Area): string | undefined {
  for (const name of ['row', 'column'] as const) {
    if (area[name] !== undefined && area[`${name}s`] !== undefined) return `give either '${name}' or '${name}s'`;
    const span = spansOf(area)[`${name}s`] ?? [0, 0];
    if (!Array.isArray(span) || span.length !== 2 || span[0] > span[1])
      return `${name}s must be the first and the last, as in [0, 9]`;
    if (!span.every((end) => Number.isInteger(end) && end >= 0)) return `a ${name} must be a whole number`;
  }
  return undefined;
}

/** Finds the tests that could never fail, or that cannot be read. */
export function flawInTests(tests: ScreenTests): string | undefined {
  const { contains = [], lacks = [], matches } = tests;
  if ([contains, matches ?? []].flat().some((text) => text === '' || text === '\n'))
    return 'empty text is found everywhere, so this could never fail';
  try {
    patternOf(matches ?? '');
  } catch (error) {
    return (error as Error).message;
  }
  const { columns: [first, last] = [0, Number.POSITIVE_INFINITY] } = flawInArea(tests) ? {} : spansOf(tests);
  const tooWide = listOf(lacks).find((text) => text.split('\n').some((line) => line.length > last - first + 1));
  return tooWide === undefined ? flawInArea(tests) : `"${tooWide}" is wider than its area, so this could never fail`;
}

export function flawInScreenTests(tests: ScreenTests): string | undefined {
  const hasTest = TEST_NAMES.some((name) => tests[name] !== undefined);
  return hasTest ? flawInTests(tests) : `give one of ${TEST_NAMES.join(', ')}`;
}
