/** The mistakes that the schema cannot see: above all, tests that could never fail. */
import path from 'node:path';
import { flawInArea, flawInScreenTests, flawInTests } from '../../session/text-tests.js';
import {
  type ColourTest,
  type Contents,
  type Expectations,
  expectationsOf,
  type Fields,
  type Mask,
  outputTestsOf,
  screenTestsOf,
  snapshotTestOf,
  type Tests,
} from './format.js';
import type { Scenario } from './scenario.js';

/** The path of a value, and what is wrong with it, if anything. */
type Finding = [path: string, flaw: string | undefined];

function flawInStart({ program, command, steps = [], expect }: Fields): string | undefined {
  if (!program === !command) return "a scenario needs either 'program' or 'command'";
  if (expect || steps.some((step) => step.expect ?? step.wait)) return undefined;
  return "a scenario that has no 'expect' and no 'wait' tests nothing";
}

function flawInContents(contents: Contents | undefined): string | undefined {
  if (typeof contents !== 'object') return undefined;
  if ((contents.hex === undefined) === (contents.from === undefined)) return "give either 'hex' or 'from'";
  return contents.hex !== undefined && contents.text !== undefined ? "'text' goes with 'from'" : undefined;
}

function flawInColour({ text, row, column, ...look }: ColourTest): string | undefined {
  const hasPlace = [row, column].every((part) => (part === undefined) === Boolean(text)) && text !== '';
  if (!hasPlace) return "give either 'text', or 'row' and 'column'";
  return Object.keys(look).length === 0 ? "give 'foreground', 'background' or 'blink'" : undefined;
}

/** An update writes there, so it may not be just anywhere, nor something that the scenario reads. */
function flawInStored(stored: string, { file, fields }: Scenario): string | undefined {
  const folder = path.resolve(path.dirname(file));
  const target = path.resolve(folder, stored);
  if (!target.startsWith(path.join(folder, path.sep)))
    return "'stored' must name a file in the scenario's folder or below it";
  const inputs = [fields.stdin, ...Object.values(fields.files ?? {})].map((contents) =>
    typeof contents === 'object' ? contents.from : undefined,
  );
  const isRead = [path.basename(file), fields.program, ...inputs].some(
    (name) => name && path.resolve(folder, name) === target,
  );
  return isRead ? `${stored} is an input of this scenario, so it cannot store an output` : undefined;
}

function flawInOutput(subject: string, { exists, ...tests }: Tests, scenario: Scenario): string | undefined {
  if (exists !== undefined && !subject.startsWith('files.')) return "only files can be tested with 'exists'";
  if (exists === false && Object.keys(tests).length > 0) return 'a file that does not exist has no contents to test';
  return flawInTests(tests) ?? (tests.stored === undefined ? undefined : flawInStored(tests.stored, scenario));
}

function maskFindings(at: string, masks: readonly Mask[] = []): Finding[] {
  return masks.map((mask, i) => {
    return [
      `${at}.${i}`,
      mask.matches === '' ? 'a mask of no text hides nothing' : (flawInArea(mask) ?? flawInTests(mask)),
    ];
  });
}

function expectationFindings(expected: Expectations, scenario: Scenario): Finding[] {
  const { colours = [], screen, snapshot } = expected;
  return [
    ...colours.map((test, i): Finding => [`colours.${i}`, flawInColour(test)]),
    ...outputTestsOf(expected).map(([at, tests]): Finding => [at, flawInOutput(at, tests, scenario)]),
    ['screen', screen === undefined ? undefined : flawInScreenTests(screenTestsOf(screen))],
    ...maskFindings('snapshot.mask', snapshot === undefined ? [] : snapshotTestOf(snapshot).mask),
  ];
}

export function checkSense(scenario: Scenario): void {
  const { fields } = scenario;
  const { command, args, stdin, files = {}, steps = [] } = fields;
  const findings: Finding[] = [
    ['', flawInStart(fields)],
    ['args', command && args ? "the arguments of a 'command' go in its line" : undefined],
    ['stdin', flawInContents(stdin)],
    ...Object.entries(files).map(([name, contents]): Finding => [`files.${name}`, flawInContents(contents)]),
    ...maskFindings('mask', fields.mask),
    ...steps.map(
      ({ wait }, i): Finding => [`steps.${i}`, typeof wait === 'object' ? flawInScreenTests(wait) : undefined],
    ),
    ...expectationsOf(fields).flatMap(([outer, expected]) =>
      expectationFindings(expected, scenario).map(([at, flaw]): Finding => [`${outer}.${at}`, flaw]),
    ),
  ];
  for (const [at, flaw] of findings) if (flaw) throw scenario.mistake(at, flaw);
}
