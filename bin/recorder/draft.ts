/** The text of a recorded scenario. */
import { Document, isScalar, visit } from 'yaml';
import type { Screen } from '../../session/screen.js';
import type { Expectations, Fields } from '../test-runner/format.js';
import type { Change } from '../test-runner/scratch-drive.js';
import { actionsOf, type Style } from './actions.js';
import type { Keepsakes } from './keepsakes.js';
import { newText } from './landmarks.js';
import { stepsOf } from './steps.js';
import type { Entry } from './tape.js';

export interface Recording {
  readonly opening: Fields;
  readonly entries: readonly Entry[];
  readonly beforeLastInput: Screen | undefined;
  /** The moment at which it stopped. */
  readonly end: Entry;
  /** Missing if the person left the program running. */
  readonly exitCode: number | undefined;
  readonly changes: readonly Change[];
}

/** A mapping with just one of these reads better on one line. */
const ON_ONE_LINE = ['matches', 'from', 'stored', 'exists'];

function mappingOf<T>(entries: [string, T][]): Record<string, T> | undefined {
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function toYaml(fields: Fields): string {
  const document = new Document(fields, { aliasDuplicateObjects: false });
  visit(document, {
    Map(_, map): void {
      map.flow = map.items.length === 1 && ON_ONE_LINE.some((name) => map.has(name));
      // Readers of YAML 1.1 take a question mark between braces for the start of a key.
      const value = map.items[0]?.value;
      if (map.flow && isScalar(value) && String(value.value).includes('?')) value.type = 'QUOTE_SINGLE';
    },
  });
  return document.toString({ lineWidth: 0, singleQuote: true });
}

export function draft({ opening, entries, end, exitCode, changes }: Recording, style: Style, kept: Keepsakes): string {
  const snapshots = entries.filter(({ event }) => event === undefined);
  const actions = actionsOf(exitCode === undefined ? [...entries, end] : entries, style);
  const steps = stepsOf(actions, style === 'timed', (entry) =>
    kept.screen(entry === end ? 'end' : `screen${snapshots.indexOf(entry) + 1}`, entry),
  );
  const lastSeen = entries.findLast(({ event }) => event !== undefined)?.screen;
  const farewell = newText(lastSeen, end.screen);
  const ending: Expectations | undefined =
    exitCode === undefined ? steps.pop()?.expect : { exitCode, screen: farewell?.newWords ? farewell.text : undefined };
  return toYaml({
    ...opening,
    files: mappingOf(changes.flatMap(({ path, before }) => (before ? [[path, kept.input(path, before)]] : []))),
    steps: steps.length > 0 ? steps : undefined,
    expect: { ...ending, files: mappingOf(changes.map(({ path, after }) => [path, kept.output(path, after)])) },
  });
}
