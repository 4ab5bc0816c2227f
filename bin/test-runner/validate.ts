/** Reads YAML against the scenario's JSON Schema, so that editors and the runner hold files to the same rules. */
import { type Document, isAlias, isMap, isScalar, isSeq, type Node, type YAMLMap } from 'yaml';
import root from '../../schema/scenario.json' with { type: 'json' };
import { suggestion } from '../../session/suggest.js';

/** The part of JSON Schema that ours uses. */
interface Schema {
  readonly $ref?: string;
  readonly anyOf?: readonly Schema[];
  readonly type?: string | readonly string[];
  readonly enum?: readonly (string | number)[];
  readonly pattern?: string;
  readonly description?: string;
  readonly items?: Schema;
  readonly minItems?: number;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: boolean | Schema;
  readonly required?: readonly string[];
  readonly minProperties?: number;
  readonly maxProperties?: number;
}

/** A mistake, and how far into the file it is. */
export class Mistake extends Error {
  constructor(
    message: string,
    readonly offset: number,
  ) {
    super(message);
  }
}

/** Aliases can make a small file into a huge value. */
const MAX_VALUES = 100_000;
/** Each use of an alias searches the whole document. */
const MAX_ALIASES = 1000;
const DEFINITIONS: Readonly<Record<string, Schema>> = root.definitions;

function alternatives(schema: Schema): Schema[] {
  if (schema.$ref) return alternatives(DEFINITIONS[schema.$ref.replace('#/definitions/', '')]);
  return schema.anyOf?.flatMap(alternatives) ?? [schema];
}

function shapeOf({ type }: Schema): string {
  return type === 'object' ? 'a mapping' : type === 'array' ? 'a list' : 'a single value';
}

function guess(mistake: string, names: readonly string[]): string {
  return suggestion(mistake, names, (name) => `'${name}'`);
}

function choicesOf(names: readonly string[]): string {
  return `; the choices are ${names.join(', ')}`;
}

export class Validator {
  /** Where each value begins, by its path with dots. */
  readonly offsets = new Map<string, number>();
  private aliases = 0;

  /** The document's scalars have to be strings: the schema says which are numbers, so that 3.30 and 007 stay whole. */
  constructor(private readonly document: Document) {}

  read(): unknown {
    const { contents } = this.document;
    // A later format may have names that are unknown here, so its version is the only useful thing to report.
    const version = isMap(contents) ? contents.get('version', true) : undefined;
    if (Number(version?.value) > 1)
      throw new Mistake(`format version ${version?.value} needs a newer dosrun`, version?.range?.[0] ?? 0);
    return this.value(contents, root, [], 0);
  }

  private value(source: unknown, schema: Schema, path: readonly string[], near: number): unknown {
    const node = this.resolve(source);
    const offset = node?.range?.[0] ?? near;
    const name = path.findLast((part) => !/^\d+$/.test(part)) ?? 'a scenario';
    if (this.offsets.set(path.join('.'), offset).size > MAX_VALUES)
      throw new Mistake(`a scenario may have ${MAX_VALUES} values at most`, offset);
    const shape = isMap(node) ? 'a mapping' : isSeq(node) ? 'a list' : 'a single value';
    const choices = alternatives(schema);
    const chosen = choices.find((choice) => shapeOf(choice) === shape);
    if (chosen === undefined) {
      const hint = isMap(node) && node.flow ? '; put quotes round text that begins with {' : '';
      throw new Mistake(`${name} must be ${choices.map(shapeOf).join(' or ')}${hint}`, offset);
    }
    if (isMap(node)) return this.mapping(node, chosen, path, name, offset, choices.length > 1);
    if (isSeq(node) && node.items.length === 0 && chosen.minItems) throw new Mistake(`${name} is empty`, offset);
    if (isSeq(node))
      return node.items.map((item, i) => this.value(item, chosen.items ?? {}, [...path, String(i)], offset));
    return scalar(isScalar(node) ? String(node.value ?? '') : '', chosen, name, offset);
  }

  private resolve(source: unknown): Node | null {
    if (!isAlias(source)) return source as Node | null;
    const offset = source.range?.[0] ?? 0;
    if (++this.aliases > MAX_ALIASES) throw new Mistake(`a scenario may use ${MAX_ALIASES} aliases at most`, offset);
    const node = source.resolve(this.document);
    if (node) return node;
    throw new Mistake(`there is no anchor for *${source.source}; put quotes round text that begins with *`, offset);
  }

  private mapping(
    node: YAMLMap,
    schema: Schema,
    path: readonly string[],
    name: string,
    offset: number,
    mayBeText: boolean,
  ): object {
    const { properties = {}, additionalProperties, required = [], minProperties = 0, maxProperties } = schema;
    const names = Object.keys(properties);
    const seen = new Set<string>();
    const entries = node.items.map(({ key, value }) => {
      const text = String(isScalar(key) ? key.value : key);
      const at = (key as Node | null)?.range?.[0] ?? offset;
      if (seen.has(text)) throw new Mistake(`'${text}' is given twice`, at);
      seen.add(text);
      const inner = names.includes(text) ? properties[text] : additionalProperties;
      if (typeof inner !== 'object') {
        const quoting = mayBeText ? `; put quotes round text that ${node.flow ? 'begins with {' : 'has a colon'}` : '';
        throw new Mistake(`unknown name '${text}'${guess(text, names) || `${choicesOf(names)}${quoting}`}`, at);
      }
      return [text, this.value(value, inner, [...path, text], at)] as const;
    });
    const missing = required.find((key) => !seen.has(key));
    if (missing) throw new Mistake(`${name} needs '${missing}'`, offset);
    if (entries.length < minProperties) throw new Mistake(`${name} is empty`, offset);
    if (entries.length > (maxProperties ?? entries.length))
      throw new Mistake(`each of the ${name} does one thing; put a dash before '${entries[1][0]}'`, offset);
    return Object.fromEntries(entries);
  }
}

function scalar(text: string, schema: Schema, name: string, offset: number): string | number | boolean {
  const choices = schema.type === 'boolean' ? ['true', 'false'] : schema.enum?.map(String);
  const choice = choices?.find((candidate) => candidate === text.toLowerCase());
  if (choices && choice === undefined)
    throw new Mistake(`${name} cannot be '${text}'${guess(text, choices) || choicesOf(choices)}`, offset);
  if (schema.type === 'integer' && !/^\d+$/.test(text))
    throw new Mistake(`${name} must be a whole number, not '${text}'`, offset);
  if (schema.pattern && !new RegExp(schema.pattern).test(text))
    throw new Mistake(`${name} must be ${schema.description}`, offset);
  if (schema.type === 'boolean') return choice === 'true';
  return schema.type === 'integer' ? Number(text) : (choice ?? text);
}
