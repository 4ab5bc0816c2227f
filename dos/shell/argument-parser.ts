/**
 * The routine that COMMAND 4.0 lends to installable commands. Each call takes one argument from DS:SI, by the tables at
 * ES:DI. It knows strings, and switches with a word from a list, which is what APPEND asks of it.
 */
import { byte, dword, struct, word } from '../../bios/struct.js';
import { Control } from '../../bios/video/display.js';
import { farPointer, linear, type Memory } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { ShellArea } from './area.js';

/** In AX. */
const enum Verdict {
  Accepted = 0,
  TooMany = 1,
  Missing = 2,
  UnknownSwitch = 3,
  NotInList = 8,
  Malformed = 9,
  EndOfLine = 0xffff,
}

const enum Kind {
  FromList = 2,
  String = 3,
}

const OPTIONAL = 0x0001;
const CAPITALS = 0x0003;
const HAS_STRING_LIST = 3;
const RANGE_SIZE = 9;
const NUMBER_SIZE = 5;
const NO_TAG = 0xff;
const MAX_TEXT = 0x80;

/** Describes one argument. A switch's names follow it. */
class Description extends struct({
  matches: word(0),
  conversions: word(2),
  result: word(4),
  values: word(6),
  nameCount: byte(8),
}) {}
const NAMES_AT = 9;

class Result extends struct({ kind: byte(0), tag: byte(1), name: word(2), value: dword(4) }) {}

/** The caller's tables, which are all in one segment. */
class Tables {
  constructor(
    private readonly memory: Memory,
    private readonly base: number,
  ) {}

  /** The descriptions in a list that begins with their count. */
  listAt(at: number): Description[] {
    const { memory, base } = this;
    const describe = (_: unknown, i: number): Description =>
      new Description(memory, base + memory.read16(base + at + 1 + 2 * i));
    return Array.from({ length: memory.read8(base + at) }, describe);
  }

  /** The offset of a name among a switch's. */
  findName({ address, nameCount }: Description, wanted: string): number | undefined {
    for (let i = 0, at = address + NAMES_AT; i < nameCount; i++) {
      const name = this.memory.readTerminated(at, MAX_TEXT);
      if (name === wanted) return at - this.base;
      at += name.length + 1;
    }
    return undefined;
  }

  /** The tags of the words that are allowed, or undefined if any is. */
  choicesOf({ values }: Description): Map<string, number> | undefined {
    const { memory, base } = this;
    if (memory.read8(base + values) !== HAS_STRING_LIST) return undefined;
    let at = base + values + 1;
    for (const size of [RANGE_SIZE, NUMBER_SIZE]) at += 1 + size * memory.read8(at);
    const entries = Array.from({ length: memory.read8(at) }, (_, i) => at + 1 + 3 * i);
    return new Map(
      entries.map((entry) => [memory.readTerminated(base + memory.read16(entry + 1), MAX_TEXT), memory.read8(entry)]),
    );
  }
}

function accept(dos: Dos, tables: Tables, description: Description, text: string, name = 0): Verdict {
  const { regs, memory, codepage, psp } = dos;
  const capitals = codepage.toUpper(text);
  const choices = text === '' ? undefined : tables.choicesOf(description);
  const result = new Result(memory, linear(regs.es, description.result));
  memory.writeText(psp.address + ShellArea.Path, `${description.conversions & CAPITALS ? capitals : text}\0`);
  result.kind = choices ? Kind.FromList : Kind.String;
  result.tag = choices?.get(capitals) ?? NO_TAG;
  result.name = name;
  result.value = farPointer(psp.segment, ShellArea.Path);
  regs.dx = description.result;
  if (choices && !choices.has(capitals)) return Verdict.NotInList;
  const { matches } = description;
  return (text === '' ? matches === 0 || matches & OPTIONAL : matches !== 0) ? Verdict.Accepted : Verdict.Malformed;
}

function nextArgument(dos: Dos): Verdict {
  const { regs, memory, codepage } = dos;
  const tables = new Tables(memory, linear(regs.es));
  const lists = memory.read16(linear(regs.es, regs.di));
  const positional = tables.listAt(lists + 1);
  const rest = memory.readTerminated(regs.dsSi, MAX_TEXT, Control.Return);
  const [whole, text] = /^[ \t,]*(\/?[^ \t,/]*)/.exec(rest) ?? ['', ''];
  regs.si += whole.length;
  if (text === '') return regs.cx < memory.read8(linear(regs.es, lists)) ? Verdict.Missing : Verdict.EndOfLine;
  if (text[0] !== '/')
    return regs.cx < positional.length ? accept(dos, tables, positional[regs.cx++], text) : Verdict.TooMany;
  const [wanted, ...value] = text.split(':');
  for (const description of tables.listAt(lists + 2 + 2 * positional.length)) {
    const name = tables.findName(description, codepage.toUpper(wanted));
    if (name !== undefined) return accept(dos, tables, description, value.join(':'), name);
  }
  return Verdict.UnknownSwitch;
}

export function parseArgument(dos: Dos): void {
  dos.regs.ax = nextArgument(dos);
}
