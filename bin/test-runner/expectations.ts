import type { Codepage } from '../../dos/codepage.js';
import { COLOUR_NAMES, type Screen } from '../../session/screen.js';
import {
  chomp,
  describeArea,
  linesIn,
  type ScreenTests,
  type Shortfall,
  screenShortfalls,
  shortfalls,
  textOf,
} from '../../session/text-tests.js';
import { diff } from './diff.js';
import {
  type ColourTest,
  companionOf,
  type Expectations,
  fromHex,
  hostPathOf,
  outputTestsOf,
  screenTestsOf,
  snapshotTestOf,
  type Tests,
} from './format.js';
import { compareOutput, decodeText, hexLines } from './outputs.js';
import { comparePicture } from './pictures.js';
import type { Scenario } from './scenario.js';
import { compareSnapshot } from './snapshots.js';
import type { Store } from './store.js';

/** What a scenario can look at. */
export interface Observation {
  readonly exitCode: number | undefined;
  readonly screen: Screen;
  readonly codepage: Codepage;
  readonly streams: Readonly<Record<string, Uint8Array>>;
  readFile(path: string): Uint8Array | undefined;
}

const MAX_SHOWN = 2000;

function describeShortfall(what: string, text: string, { test, wanted }: Shortfall, quotesText: boolean): string {
  if (test === 'area') return `the screen has no ${wanted}`;
  if (test === 'equals') return `${what} differs\n${diff(wanted, chomp(text))}`;
  const complaint = {
    contains: `lacks "${wanted}"`,
    lacks: `should not contain "${wanted}"`,
    matches: `does not match ${wanted}`,
  }[test];
  return `${what} ${complaint}${quotesText ? `; it is:\n${chomp(text).slice(-MAX_SHOWN)}` : ''}`;
}

function testOutput(subject: string, tests: Tests, seen: Observation, scenario: Scenario, store: Store): string[] {
  const what = subject.replace(/^files\./, '');
  const bytes = what === subject ? seen.streams[subject] : seen.readFile(what);
  if ((bytes !== undefined) !== (tests.exists ?? true))
    return [`${what} ${bytes ? 'exists, and should not' : 'does not exist'}`];
  if (bytes === undefined) return [];
  const exact = tests.hex === undefined ? bytes : fromHex(tests.hex);
  const isTranscript = subject === 'stdout' && scenario.settings.display === 'transcript';
  const text = isTranscript ? Buffer.from(bytes).toString() : decodeText(bytes, seen.codepage);
  const stored = tests.stored && hostPathOf(scenario.file, tests.stored);
  return [
    ...shortfalls(text, tests).map((shortfall) => describeShortfall(what, text, shortfall, true)),
    ...(Buffer.compare(exact, bytes) === 0 ? [] : [`${what} differs\n${diff(hexLines(exact), hexLines(bytes))}`]),
    ...(stored ? store.check(compareOutput(what, stored, bytes, seen.codepage)) : []),
  ];
}

export function testScreen(screen: Screen, tests: ScreenTests): string[] {
  const area = describeArea(tests);
  const [what, text] = [area ? `the screen, in ${area},` : 'the screen', textOf(linesIn(screen, tests))];
  return screenShortfalls(screen, tests).map((shortfall) => describeShortfall(what, text, shortfall, area !== ''));
}

function testColour(screen: Screen, { text, row = 0, column = 0, ...wanted }: ColourTest): string[] {
  const start = text === undefined ? row * screen.columns + column : screen.lines().join('').indexOf(text);
  if (start < 0) return [`the screen lacks "${text}"`];
  if (row >= screen.rows || column >= screen.columns) return [`row ${row}, column ${column} is not on the screen`];
  for (let at = start; at < start + (text?.length ?? 1); at++) {
    const place = [Math.floor(at / screen.columns), at % screen.columns] as const;
    const { foreground, background, blink } = screen.cell(...place);
    const what = `${text === undefined ? '' : `"${text}" at `}row ${place[0]}, column ${place[1]}`;
    const wrong = testFields(
      what,
      { foreground: COLOUR_NAMES[foreground], background: COLOUR_NAMES[background], blink },
      wanted,
    );
    if (wrong.length > 0) return wrong;
  }
  return [];
}

function testFields(what: string, actual: Record<string, unknown>, wanted: object): string[] {
  return Object.entries(wanted).flatMap(([name, value]) =>
    actual[name] === value ? [] : [`${what}: ${name} is ${actual[name]}, not ${value}`],
  );
}

function testStoredScreens(
  { snapshot, picture }: Expectations,
  screen: Screen,
  { file, fields }: Scenario,
  store: Store,
): string[] {
  const problems =
    picture === undefined ? [] : store.check(comparePicture(companionOf(file, `${picture}.png`), screen));
  if (snapshot === undefined) return problems;
  const test = snapshotTestOf(snapshot);
  const mask = [...(fields.mask ?? []), ...(test.mask ?? [])];
  return [
    ...store.check(compareSnapshot(companionOf(file, `${test.name}.snap`), screen, { ...test, mask })),
    ...problems,
  ];
}

export function looksAtScreen({ screen, cursor, colours, snapshot, picture }: Expectations): boolean {
  return [screen, cursor, colours, snapshot, picture].some((expectation) => expectation !== undefined);
}

/** Lists all that is not as expected. A program that has exited is expected to have done so with 0. */
export function unmet(expected: Expectations, seen: Observation, scenario: Scenario, store: Store): string[] {
  const { screen, exitCode } = seen;
  const wantedCode = expected.exitCode ?? (exitCode === undefined ? undefined : 0);
  const ending = exitCode === undefined ? 'the program has not exited' : `the exit code is ${exitCode}`;
  return [
    ...(exitCode === wantedCode ? [] : [`${ending}, and ${wantedCode} was expected`]),
    ...outputTestsOf(expected).flatMap(([subject, tests]) => testOutput(subject, tests, seen, scenario, store)),
    ...(expected.screen === undefined ? [] : testScreen(screen, screenTestsOf(expected.screen))),
    ...testFields('the cursor', screen.cursor, expected.cursor ?? {}),
    ...(expected.colours ?? []).flatMap((test) => testColour(screen, test)),
    ...testStoredScreens(expected, screen, scenario, store),
  ];
}
