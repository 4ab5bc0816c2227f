/** Commands that look at memory, registers and ports, and change them. */
import { Assembler } from '../../core/asm/assembler.js';
import { type Address, addressIn, advance, formatAddress } from '../../core/asm/inspect.js';
import { AssemblyError } from '../../core/asm/statement.js';
import { hex } from '../../core/asm/syntax.js';
import { Seg } from '../../core/layout.js';
import type { Commands, Workbench } from './commands.js';
import { DebugError } from './expression.js';
import { type DataType, display, dumpLines, TYPES } from './formats.js';
import { splitArguments, type Target } from './target.js';
import { FLAG_NAMES, flagsText, fpuLines, instructionLines, registerLines, stackLines } from './views.js';

const DUMP_LINES = 8;
const UNASSEMBLED = 8;

function parseList(target: Target, items: readonly string[], type: DataType): Buffer {
  if (items.length === 0) throw new DebugError('a list of values is missing');
  return Buffer.concat(items.map((item) => type.parse(item, target)));
}

function dump(d: Workbench, text: string, letter: string): void {
  const { target } = d;
  const args = splitArguments(text);
  d.type = TYPES[letter] ?? d.type;
  const { size, perLine } = d.type;
  const usual = perLine === 1 ? size : d.type === TYPES.A ? perLine : size * perLine * DUMP_LINES;
  const range =
    args.length > 0
      ? target.takeRange(args, Seg.DS, size, usual)
      : { start: d.nextData ?? addressIn(target.cpu, Seg.DS, 0), length: usual };
  d.print(...dumpLines(target, range, d.type));
  d.nextData = advance(range.start, range.length);
}

/** With no list, it asks for one value after another until an empty line. */
async function enter(d: Workbench, text: string, letter: string): Promise<void> {
  const { target } = d;
  const [place, ...items] = splitArguments(text);
  d.type = TYPES[letter] ?? d.type;
  let start = target.address(place, Seg.DS);
  if (items.length > 0) return target.write(start, parseList(target, items, d.type));
  for (;;) {
    const answer = await d.dialogue.ask(
      `${formatAddress(start)}  ${d.type.show(target.bytes({ start, length: d.type.size }))}. `,
    );
    if (!answer?.trim()) return;
    const bytes = parseList(target, splitArguments(answer), d.type);
    target.write(start, bytes);
    start = advance(start, bytes.length);
  }
}

function unassemble(d: Workbench, text: string): void {
  const { target } = d;
  const args = splitArguments(text);
  const counts = args.length < 2 || (/^l/i.test(args[1]) && !target.symbols.find(args[1]));
  const { start, length } =
    args.length > 0
      ? target.takeRange(args, Seg.CS, 1, UNASSEMBLED)
      : { start: d.nextCode ?? target.here, length: UNASSEMBLED };
  let address = start;
  for (let done = 0; done < length; ) {
    const instruction = instructionLines(target, address);
    d.print(...instruction.lines);
    address = advance(address, instruction.length);
    done += counts ? 1 : instruction.length;
  }
  d.nextCode = address;
}

async function assemble(d: Workbench, text: string): Promise<void> {
  const { target } = d;
  const assembler = new Assembler();
  let address: Address = text ? target.address(text, Seg.CS) : (d.nextAssembly ?? target.here);
  for (;;) {
    d.nextAssembly = address;
    const line = (await d.dialogue.ask(`${formatAddress(address)} `))?.replace(/;[^'"]*$/, '');
    if (!line?.trim()) return;
    try {
      const bytes = assembler.assemble(line, address.offset, address.codeSize, (expression) =>
        target.number(expression),
      );
      target.write(address, bytes);
      address = advance(address, bytes.length);
    } catch (error) {
      if (!(error instanceof AssemblyError || error instanceof DebugError)) throw error;
      d.print(`Error: ${error.message}`);
    }
  }
}

function setFlags(target: Target, text: string): void {
  let { value } = target.cpu.flags;
  for (const name of splitArguments(text.toUpperCase())) {
    const [flag, set] = FLAG_NAMES.find((names) => names.includes(name)) ?? [];
    if (flag === undefined) throw new DebugError(`unknown flag '${name}'`);
    value = name === set ? value | flag : value & ~flag;
  }
  target.setRegister('flags', value);
}

async function registers(d: Workbench, text: string): Promise<void> {
  const { target } = d;
  const [, word, given] = /^@?(\w*)\s*=?\s*(.*)$/s.exec(text) ?? [];
  const name = word.toLowerCase();
  if (name === '') return d.print(...registerLines(target, d.showsWideRegisters));
  const old = target.register(name);
  if (old === undefined && name !== 'f') throw new DebugError(`unknown register '${word}'`);
  const value =
    given ||
    (await d.dialogue.ask(old === undefined ? `${flagsText(target)} -` : `${name.toUpperCase()} ${hex(old, 4)}\n:`));
  if (!value?.trim()) return;
  if (name === 'f') setFlags(target, value);
  else target.setRegister(name, target.number(value));
}

/** For the commands that take a range and then something else. */
function withRange(action: (d: Workbench, bytes: Buffer, start: Address, rest: string[]) => void): Commands[string] {
  return (d, text) => {
    const args = splitArguments(text);
    const range = d.target.takeRange(args, Seg.DS);
    action(d, d.target.bytes(range), range.start, args);
  };
}

const withTypes = (letter: string, command: typeof dump | typeof enter): Commands =>
  Object.fromEntries(
    ['', ...Object.keys(TYPES)].map((type) => [letter + type, (d: Workbench, text: string) => command(d, text, type)]),
  );

export const memoryCommands: Commands = {
  ...withTypes('D', dump),
  ...withTypes('E', enter),
  A: assemble,
  U: unassemble,
  R: registers,
  F: withRange(({ target }, bytes, start, list) => target.write(start, bytes.fill(parseList(target, list, TYPES.B)))),
  M: withRange(({ target }, bytes, _, [to]) => target.write(target.address(to, Seg.DS), bytes)),
  C: withRange((d, bytes, start, [place]) => {
    const other = d.target.address(place, Seg.DS);
    for (const [i, byte] of d.target.bytes({ start: other, length: bytes.length }).entries()) {
      if (byte !== bytes[i])
        d.print(
          `${formatAddress(advance(start, i))}  ${hex(bytes[i], 2)}  ${hex(byte, 2)}  ${formatAddress(advance(other, i))}`,
        );
    }
  }),
  S: withRange((d, bytes, start, list) => {
    const wanted = parseList(d.target, list, TYPES.B);
    for (let at = bytes.indexOf(wanted); at >= 0 && at < bytes.length; at = bytes.indexOf(wanted, at + 1))
      d.print(formatAddress(advance(start, at)));
  }),
  I: (d, text) => d.print(hex(d.target.cpu.ports.read(d.target.number(text) & 0xffff), 2)),
  O(d, text): void {
    const [port, value] = splitArguments(text);
    if (/^3[+-]?$/.test(text)) d.showsWideRegisters = text.length > 1 ? text[1] === '+' : !d.showsWideRegisters;
    else d.target.cpu.ports.write(d.target.number(port) & 0xffff, d.target.number(value));
  },
  7: (d) => d.print(...(d.target.machine.fpu ? fpuLines(d.target.machine.fpu) : ['There is no coprocessor.'])),
  K: (d) => d.print(...stackLines(d.target)),
  X(d, text): void {
    const pattern = new RegExp(
      `^_?${(text.replace(/^\?\s*/, '') || '*').replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '.*')}$`,
      'i',
    );
    const symbols = d.target.symbols.all.filter(({ name }) => pattern.test(name));
    d.print(
      ...(symbols.length > 0
        ? symbols.map(({ name, address }) => `${formatAddress(address)}  ${name}`)
        : ['No such symbols. They come from a .MAP file beside the program.']),
    );
  },
  N(d, text): void {
    if (text === '') d.print(String(d.target.radix));
    else if (/^(8|10|16)$/.test(text)) d.target.radix = Number(text);
    else throw new DebugError('the radix is 8, 10 or 16');
  },
  '?': (d, text) => d.print(display(d.target, text)),
};
