import type { Codepage } from '../../dos/codepage.js';
import { fromBytes } from '../../dos/text.js';
import { COLOUR_NAMES, type Screen } from '../../session/screen.js';
import { diff } from './diff.js';
import type { ColourTest, Expectations, Tests } from './scenario.js';

/** What a scenario can look at. */
export interface Observation {
  readonly exitCode: number | undefined;
  readonly screen: Screen;
  readonly codepage: Codepage;
  readonly streams: Readonly<Record<'stdout' | 'stderr' | 'printer', Uint8Array>>;
  readFile(path: string): Uint8Array | undefined;
  checkSnapshot(name: string): string | undefined;
}

const MAX_SHOWN = 2000;

export function fromHex(text: string): Buffer {
  return Buffer.from(text.replace(/\s/g, ''), 'hex');
}

function hexLines(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString('hex')
    .replace(/../g, '$& ')
    .replace(/(.{47}) /g, '$1\n')
    .trimEnd();
}

/** Whether the last line has its line end makes no difference, since YAML has too many ways to say. */
function chomp(text: string): string {
  return text.replace(/\n$/, '');
}

function testText(
  what: string,
  text: string,
  { equals, contains = [], lacks = [], matches }: Tests,
  shows = true,
): string[] {
  const seen = shows ? `; it is:\n${chomp(text).slice(-MAX_SHOWN)}` : '';
  return [
    ...(equals === undefined || chomp(equals) === chomp(text)
      ? []
      : [`${what} differs\n${diff(chomp(equals), chomp(text))}`]),
    ...[contains]
      .flat()
      .filter((part) => !text.includes(chomp(part)))
      .map((part) => `${what} lacks "${chomp(part)}"${seen}`),
    ...[lacks]
      .flat()
      .filter((part) => text.includes(chomp(part)))
      .map((part) => `${what} should not contain "${chomp(part)}"${seen}`),
    ...(matches === undefined || new RegExp(matches, 'm').test(text)
      ? []
      : [`${what} does not match /${matches}/${seen}`]),
  ];
}

function testBytes(what: string, bytes: Uint8Array | undefined, wanted: string | Tests, codepage: Codepage): string[] {
  const tests = typeof wanted === 'string' ? { equals: wanted } : wanted;
  if ((bytes !== undefined) !== (tests.exists ?? true))
    return [`${what} ${bytes ? 'exists, and should not' : 'does not exist'}`];
  if (bytes === undefined) return [];
  const exact = tests.hex === undefined ? bytes : fromHex(tests.hex);
  const text = codepage.decode(fromBytes(bytes)).replaceAll('\r\n', '\n').replace(/\cZ+$/, '');
  return [
    ...testText(what, text, tests),
    ...(Buffer.compare(exact, bytes) === 0 ? [] : [`${what} differs\n${diff(hexLines(exact), hexLines(bytes))}`]),
  ];
}

function testScreen(screen: Screen, wanted: NonNullable<Expectations['screen']>): string[] {
  const { contains = [], ...others }: Tests =
    typeof wanted === 'string' || Array.isArray(wanted) ? { contains: wanted } : wanted;
  const missing = [contains]
    .flat()
    .map(chomp)
    .filter((part) => !screen.shows(part));
  return [
    ...missing.map((part) => `the screen lacks "${part}"`),
    ...testText('the screen', screen.text(), others, false),
  ];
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

export function looksAtScreen({ screen, cursor, colours, snapshot }: Expectations): boolean {
  return [screen, cursor, colours, snapshot].some((expectation) => expectation !== undefined);
}

/** Lists all that is not as expected. A program that has exited is expected to have done so with 0. */
export function unmet(expected: Expectations, seen: Observation): string[] {
  const { screen, codepage, exitCode } = seen;
  const wantedCode = expected.exitCode ?? (exitCode === undefined ? undefined : 0);
  const ending = exitCode === undefined ? 'the program has not exited' : `the exit code is ${exitCode}`;
  return [
    ...(exitCode === wantedCode ? [] : [`${ending}, and ${wantedCode} was expected`]),
    ...(['stdout', 'stderr', 'printer'] as const).flatMap((name) =>
      expected[name] === undefined ? [] : testBytes(name, seen.streams[name], expected[name], codepage),
    ),
    ...Object.entries(expected.files ?? {}).flatMap(([path, wanted]) =>
      testBytes(path, seen.readFile(path), wanted, codepage),
    ),
    ...(expected.screen === undefined ? [] : testScreen(screen, expected.screen)),
    ...testFields('the cursor', screen.cursor, expected.cursor ?? {}),
    ...(expected.colours ?? []).flatMap((test) => testColour(screen, test)),
    ...[(expected.snapshot && seen.checkSnapshot(expected.snapshot)) || []].flat(),
  ];
}
