/** Reads a file of one scenario or several, and gives each the settings that they share. */
import { type Document, isScalar, LineCounter, parseAllDocuments, type YAMLError } from 'yaml';
import { UsageError } from '../../session/failures.js';
import { companionOf, expectationsOf, type Fields, hostPathOf, outputTestsOf } from './format.js';
import { readUserText } from './user-text.js';
import { Mistake, Validator } from './validate.js';

/** Where a value is written. The text of a block begins on the next line. */
export interface Position {
  readonly line: number;
  readonly isBlock: boolean;
}

/** One scenario as it was read. It is plain data, so that it can be sent to a thread. */
export interface Source {
  readonly file: string;
  readonly name: string;
  readonly fields: Fields;
  /** By a value's path with dots. */
  readonly positions: ReadonlyMap<string, Position>;
  /** The host paths of the pictures and outputs that the file's scenarios store. */
  readonly stored: readonly string[];
  /** With the file and the line. */
  readonly mistake?: string;
}

type Part = Pick<Source, 'fields' | 'positions' | 'mistake'>;

/** Key names, labels and DOS paths are where YAML's own notation gets in the way. */
function describeSyntaxError({ code, message, pos: [offset] }: YAMLError, text: string): string {
  if (code === 'BAD_DQ_ESCAPE') return `${message}; put single quotes round text that has a backslash`;
  if (code === 'BLOCK_IN_FLOW') return `${message}; put quotes round text that has a colon`;
  const start = text.lastIndexOf('\n', offset) + 1;
  if (/\b(type|wait): +\{/.test(text.slice(start, offset)))
    return `${message}; put quotes round text that begins with {`;
  const [, name, value] = /^[ -]*([^\s:]+): +(.*?:(?: .*?)?) *(?:\n|$)/.exec(text.slice(start, start + 500)) ?? [];
  if (code !== 'BLOCK_AS_IMPLICIT_KEY' || value === undefined) return message;
  return `put quotes round text that has a colon, as in ${name}: '${value.replaceAll("'", "''")}'`;
}

function readDocument(document: Document, text: string, isFirst: boolean, validator: Validator): Fields {
  const [error] = document.errors;
  const pasted = error ? text.search(/^(```|[ -]*(\w+:)?\u00a0)/m) : -1;
  if (pasted >= 0)
    throw new Mistake('this line has a no-break space or a ``` fence, as if pasted from a web page', pasted);
  if (error) throw new Mistake(describeSyntaxError(error, text), error.pos[0]);
  const fields = validator.read() as Fields;
  if (isFirst && fields.version === undefined)
    throw new Mistake("a scenario needs 'version: 1'", validator.offsets.get('') ?? 0);
  return fields;
}

function isEmpty({ contents, errors }: Document): boolean {
  return errors.length === 0 && (contents === null || (isScalar(contents) && !contents.value));
}

function readParts(file: string, text: string): Part[] {
  const lineCounter = new LineCounter();
  const options = { schema: 'failsafe', prettyErrors: false, uniqueKeys: false, lineCounter };
  const documents = parseAllDocuments(text, options).filter((document) => !isEmpty(document));
  if (documents.length === 0) throw new UsageError(`${file}:1: the file is empty; a scenario begins with 'version: 1'`);
  const lineAt = (offset: number): number => Math.max(1, lineCounter.linePos(offset).line);
  return documents.map((document, i) => {
    const validator = new Validator(document);
    try {
      const fields = readDocument(document, text, i === 0, validator);
      const positions = Array.from(validator.offsets, ([name, offset]) => {
        return [name, { line: lineAt(offset), isBlock: text[offset] === '|' }] as const;
      });
      return { fields, positions: new Map(positions) };
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      const start = { line: lineAt(document.contents?.range[0] ?? 0), isBlock: false };
      const mistake = `${file}:${lineAt(error.offset)}: ${error.message}`;
      return { fields: {}, positions: new Map([['', start]]), mistake };
    }
  });
}

/** Mappings are merged name by name, to a depth. */
function merge<T>(shared: T, own: T, depth: number): T {
  const isMapping = (value: unknown): value is Record<string, unknown> =>
    typeof value === 'object' && !Array.isArray(value);
  if (depth === 0 || !isMapping(shared) || !isMapping(own)) return own ?? shared;
  const merged = Object.entries(own).map(([name, value]) => [name, merge(shared[name], value, depth - 1)]);
  return { ...shared, ...Object.fromEntries(merged) };
}

function inherit({ fields: shared, positions }: Part, own: Part): Part {
  const { program, command, options, files } = own.fields;
  const start = command ? { program: undefined, args: undefined } : program ? { command: undefined } : {};
  const merged = { options: merge(shared.options, options, 2), files: merge(shared.files, files, 1) };
  return {
    ...own,
    fields: { ...shared, ...start, ...own.fields, ...merged },
    positions: new Map([...positions, ...own.positions]),
  };
}

function storedBy(file: string, fields: Fields): string[] {
  return expectationsOf(fields).flatMap(([, expected]) => [
    ...(expected.picture === undefined ? [] : [companionOf(file, `${expected.picture}.png`)]),
    ...outputTestsOf(expected).flatMap(([, { stored }]) => (stored ? hostPathOf(file, stored) : [])),
  ]);
}

/** A mistake spoils only its own scenario, unless it is in the first document, which the others may depend on. */
export function readScenarios(file: string, text?: string): Source[] {
  let parts: Part[];
  try {
    parts = readParts(file, text ?? readUserText(file));
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    parts = [{ fields: {}, positions: new Map(), mistake: error.message }];
  }
  const [first, ...others] = parts;
  const { name, steps, expect } = first.fields;
  if (first.mistake) parts = [first];
  else if (others.length > 0 && !(name ?? steps ?? expect)) parts = others.map((own) => inherit(first, own));
  const stored = parts.flatMap(({ fields }) => storedBy(file, fields));
  return parts.map((part) => {
    const place = others.length > 0 ? `${file}:${part.positions.get('')?.line}` : file;
    return { ...part, file, name: part.fields.name || place, stored };
  });
}
