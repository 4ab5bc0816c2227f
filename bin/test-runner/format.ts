/** The shapes of schema/scenario.json. */
import path from 'node:path';
import type { Area, ScreenTests, TextTests } from '../../session/text-tests.js';

export type Texts = string | string[];
export type Contents = string | { hex?: string; from?: string; text?: boolean };

export interface Tests extends TextTests {
  hex?: string;
  exists?: boolean;
  stored?: string;
}

export interface ColourTest {
  text?: string;
  row?: number;
  column?: number;
  foreground?: string;
  background?: string;
  blink?: boolean;
}

export interface Mask extends Area {
  matches?: string;
}

export interface SnapshotTest {
  name: string;
  mask?: Mask[];
  cursor?: boolean;
}

export interface Expectations {
  exitCode?: number;
  stdout?: string | Tests;
  stderr?: string | Tests;
  printer?: string | Tests;
  files?: Record<string, string | Tests>;
  screen?: Texts | ScreenTests;
  cursor?: { row?: number; column?: number; visible?: boolean };
  colours?: ColourTest[];
  snapshot?: string | SnapshotTest;
  picture?: string;
}

export interface Step {
  type?: string;
  wait?: string | ScreenTests;
  sleep?: number;
  at?: number;
  expect?: Expectations;
}

export interface Fields {
  version?: number;
  name?: string;
  /** 'true', 'false' or a reason. */
  skip?: string;
  only?: boolean;
  program?: string;
  command?: string;
  args?: Texts;
  stdin?: Contents;
  options?: Record<string, unknown>;
  files?: Record<string, Contents>;
  hide?: Texts;
  mask?: Mask[];
  steps?: Step[];
  expect?: Expectations;
}

export function screenTestsOf(screen: NonNullable<Expectations['screen']>): ScreenTests {
  return typeof screen === 'string' || Array.isArray(screen) ? { contains: screen } : screen;
}

export function snapshotTestOf(snapshot: string | SnapshotTest): SnapshotTest {
  return typeof snapshot === 'string' ? { name: snapshot } : snapshot;
}

/** What an expectation says of streams and files, each by its path within the expectation. */
export function outputTestsOf({ stdout, stderr, printer, files = {} }: Expectations): [path: string, tests: Tests][] {
  const named = Object.entries(files).map(([name, tests]) => [`files.${name}`, tests] as const);
  return [...Object.entries({ stdout, stderr, printer }), ...named].flatMap(([path, tests]): [string, Tests][] =>
    tests === undefined ? [] : [[path, typeof tests === 'string' ? { equals: tests } : tests]],
  );
}

/** Every expectation of a scenario, by its path. */
export function expectationsOf({ steps = [], expect }: Fields): [path: string, expected: Expectations][] {
  return [...steps, { expect }].flatMap((step, i): [string, Expectations][] =>
    step.expect ? [[i < steps.length ? `steps.${i}.expect` : 'expect', step.expect]] : [],
  );
}

export function fromHex(text: string): Buffer {
  return Buffer.from(text.replace(/\s/g, ''), 'hex');
}

/** A file that goes with a scenario's: "menu.dos.yaml" and "chart.snap" give "menu.chart.snap". */
export function companionOf(scenarioFile: string, ending: string): string {
  return `${scenarioFile.replace(/(\.dos)?(\.ya?ml)?$/i, '')}.${ending}`;
}

/** A path that a scenario gives counts from its own folder. */
export function hostPathOf(scenarioFile: string, given: string): string {
  return path.isAbsolute(given) ? given : path.join(path.dirname(scenarioFile), given);
}
