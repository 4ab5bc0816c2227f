/** Registers, instructions, the coprocessor and the call stack, as text. */
import { type Address, addressIn, advance, formatAddress } from '../../core/asm/inspect.js';
import { hex } from '../../core/asm/syntax.js';
import { SEGMENT_NAMES } from '../../core/cpu/decoder.js';
import { Flag } from '../../core/cpu/flags.js';
import { Kind } from '../../core/cpu/instruction.js';
import { tagWord } from '../../core/fpu/environment.js';
import type { Fpu } from '../../core/fpu/fpu.js';
import { Reg, Seg } from '../../core/layout.js';
import { showExtended } from './formats.js';
import type { Target } from './target.js';

/** Each flag's name when set, and when clear. */
export const FLAG_NAMES: readonly (readonly [Flag, string, string])[] = [
  [Flag.Overflow, 'OV', 'NV'],
  [Flag.Direction, 'DN', 'UP'],
  [Flag.Interrupt, 'EI', 'DI'],
  [Flag.Sign, 'NG', 'PL'],
  [Flag.Zero, 'ZR', 'NZ'],
  [Flag.Adjust, 'AC', 'NA'],
  [Flag.Parity, 'PE', 'PO'],
  [Flag.Carry, 'CY', 'NC'],
];
const MAX_FRAMES = 64;

export function flagsText({ cpu }: Target): string {
  return FLAG_NAMES.map(([flag, set, clear]) => (cpu.flags.value & flag ? set : clear)).join(' ');
}

export function instructionLines(target: Target, address: Address): { lines: string[]; length: number } {
  const { bytes, text } = target.disassemble(address);
  const label = target.symbols.nameAt(address);
  const line = `${formatAddress(address)} ${bytes
    .map((byte) => hex(byte, 2))
    .join('')
    .padEnd(14)} ${text}`;
  return { lines: label ? [`${label}:`, line] : [line], length: bytes.length };
}

/** What the next instruction's memory operand holds. */
function operandText(target: Target): string {
  const { a, b } = target.disassemble(target.here).instruction;
  const operand = [b, a].find(({ kind, size }) => kind === Kind.Memory && size > 0 && size <= 4);
  if (operand === undefined) return '';
  const address = addressIn(target.cpu, operand.segment, target.cpu.offsetOf(operand));
  const bytes = Array.from({ length: operand.size }, (_, i) => target.peek(advance(address, i)));
  const value = bytes
    .reverse()
    .map((byte) => (byte === undefined ? '??' : hex(byte, 2)))
    .join('');
  return `  ;${SEGMENT_NAMES[operand.segment]}:${hex(address.offset, operand.mask === -1 ? 8 : 4)}=${value}`;
}

/** `wide` asks for the 386's registers in 16-bit code too. */
export function registerLines(target: Target, wide: boolean): string[] {
  const is32 = target.register('eax') !== undefined && (wide || target.here.codeSize === 4);
  const show = (names: string, digits: number): string =>
    names
      .split(' ')
      .map((name) => `${name}=${hex(target.register(name.toLowerCase()) ?? 0, digits)}`)
      .join('  ');
  const { lines } = instructionLines(target, target.here);
  const registers = is32
    ? [
        show('EAX EBX ECX EDX', 8),
        show('ESP EBP ESI EDI', 8),
        show('DS ES FS GS SS CS', 4),
        `${show('EIP', 8)}  ${flagsText(target)}`,
      ]
    : [show('AX BX CX DX SP BP SI DI', 4), `${show('DS ES SS CS IP', 4)}  ${flagsText(target)}`];
  return [...registers, ...lines.slice(0, -1), lines[lines.length - 1] + operandText(target)];
}

export function fpuLines(fpu: Fpu): string[] {
  const { control, cells } = fpu;
  const rounding = ['nearest', 'down', 'up', 'chop'][(control >> 10) & 3];
  const stack = [0, 1, 2, 3, 4, 5, 6, 7]
    .filter((i) => !fpu.isEmpty(i))
    .map((i) => {
      const bytes = Buffer.from(cells.words.buffer, fpu.st(i), 10);
      return `ST(${i})  ${hex(bytes.readUInt16LE(8), 4)} ${hex(cells.high(fpu.st(i)), 8)}${hex(cells.low(fpu.st(i)), 8)}  ${showExtended(bytes)}`;
    });
  return [
    `Control ${hex(control, 4)}  (round ${rounding}, ${[24, 64, 53, 64][(control >> 8) & 3]}-bit precision)`,
    `Status  ${hex(fpu.statusWord, 4)}  (top ${fpu.top})`,
    `Tag     ${hex(tagWord(fpu), 4)}`,
    ...(stack.length > 0 ? stack : ['The stack is empty.']),
  ];
}

/** The call, if there is one of the given kind, that a return address follows. */
function callBefore(target: Target, address: Address, operation: string): Address | undefined {
  for (const length of [3, 5, 2, 4, 6, 7]) {
    const start = advance(address, -length);
    const { instruction } = target.disassemble(start);
    if (instruction.opcode.operation === operation && instruction.length === length) return start;
  }
  return undefined;
}

/** Follows the frames that BP links. A routine that has yet to make its frame has its return address on top. */
export function stackLines(target: Target): string[] {
  const { cpu } = target;
  let code = target.here;
  const size = code.codeSize;
  const word = (offset: number, length = size): number =>
    target.bytes({ start: addressIn(cpu, Seg.SS, offset), length }).readUIntLE(0, length);
  function caller(offset: number): Address | undefined {
    const near = callBefore(target, { ...code, offset: word(offset) }, 'call');
    const far = cpu.usesDescriptors ? code : target.segmentOf(word(offset + size, 2));
    return near ?? callBefore(target, { ...far, offset: word(offset) }, 'callFar');
  }
  const lines = [target.describe(code)];
  const top = cpu.state[Reg.SP] & cpu.stackMask;
  let frame = cpu.state[Reg.BP] & cpu.stackMask;
  for (
    let at = frame === top || caller(top) === undefined ? frame + size : top;
    lines.length < MAX_FRAMES && at >= top;
    at = frame + size
  ) {
    const call = caller(at);
    if (call === undefined) break;
    code = call;
    lines.push(target.describe(call));
    if (at === top) continue;
    if (word(frame) <= frame) break;
    frame = word(frame);
  }
  return lines;
}
