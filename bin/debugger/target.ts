import type { Disassembly } from '../../core/asm/disassembler.js';
import {
  type Address,
  addressIn,
  addressOf,
  advance,
  disassembleAt,
  formatAddress,
  linearOf,
  peek,
  physicalOf,
} from '../../core/asm/inspect.js';
import { hex } from '../../core/asm/syntax.js';
import type { Cpu } from '../../core/cpu/cpu.js';
import { SEGMENT_NAMES } from '../../core/cpu/decoder.js';
import { Seg } from '../../core/layout.js';
import type { Machine, RegisterValues } from '../../core/machine.js';
import { DebugError, evaluate, type Quantity, type Scope } from './expression.js';
import { Symbols } from './symbols.js';

export interface Range {
  readonly start: Address;
  readonly length: number;
}

const MAX_RANGE = 0x100000;

/** Splits a command's arguments at blanks and commas, except in quotes and brackets. */
export function splitArguments(text: string): string[] {
  return text.match(/(?:"[^"]*"|'[^']*'|\((?:[^()]|\([^()]*\))*\)|[^\s,])+/g) ?? [];
}

/** The machine as the debugger's commands see it: by names, addresses and ranges. */
export class Target implements Scope {
  radix = 16;
  symbols = new Symbols();
  readonly cpu: Cpu;

  constructor(readonly machine: Machine) {
    this.cpu = machine.cpu;
  }

  get here(): Address {
    return addressIn(this.cpu, Seg.CS, this.cpu.eip);
  }

  /** Also AL to DH. A name may begin with @, to tell it from a symbol. */
  register(name: string): number | undefined {
    const registers: Partial<Record<string, number>> = this.machine.getRegisters();
    const [, letter, half] = /^([a-d])([lh])$/.exec(name) ?? [];
    if (half) return ((registers[`${letter}x`] ?? 0) >> (half === 'h' ? 8 : 0)) & 0xff;
    return Object.hasOwn(registers, name) ? registers[name] : undefined;
  }

  setRegister(name: string, value: number): void {
    const [, letter, half] = /^([a-d])([lh])$/.exec(name) ?? [];
    const shift = half === 'h' ? 8 : 0;
    const merged = ((this.register(`${letter}x`) ?? 0) & ~(0xff << shift)) | ((value & 0xff) << shift);
    this.machine.setRegisters((half ? { [`${letter}x`]: merged } : { [name]: value }) as Partial<RegisterValues>);
  }

  lookUp(token: string): Quantity | undefined {
    const name = token.replace(/^@/, '').toLowerCase();
    const value = this.register(name);
    if (value !== undefined) return { value };
    const address = this.symbols.find(token);
    return address && { value: address.offset, segment: address };
  }

  /** A selector that is in a segment register means what the processor has cached for it. */
  segmentOf(selector: number): Address {
    const seg = SEGMENT_NAMES.findIndex((_, i) => this.cpu.selector(i) === selector && selector > 0);
    const address = seg < 0 ? addressOf(this.cpu, selector, 0) : addressIn(this.cpu, seg, 0);
    if (address === undefined) throw new DebugError(`${hex(selector, 4)} is not a valid selector`);
    return address;
  }

  read(place: Quantity, size: number): number {
    return this.bytes({ start: this.resolve(place, Seg.DS), length: size }).readUIntLE(0, size);
  }

  number(text: string | undefined): number {
    return evaluate(text ?? '', this).value;
  }

  /** `seg` is for an offset that names no segment. */
  address(text: string | undefined, seg: Seg): Address {
    return this.resolve(evaluate(text ?? '', this), seg);
  }

  /** Takes "start end" or "start L count" from the front of the arguments; with `usual`, a start alone too. */
  takeRange(args: string[], seg: Seg, unit = 1, usual?: number): Range {
    const start = this.address(args.shift(), seg);
    const second = args.shift();
    if (second === undefined && usual !== undefined) return { start, length: usual };
    const isCount = /^l/i.test(second ?? '') && this.symbols.find(second ?? '') === undefined;
    const length = isCount
      ? unit * this.number(second?.slice(1) || args.shift())
      : this.number(second) - start.offset + 1;
    if (!(length > 0 && length <= MAX_RANGE)) throw new DebugError('bad range');
    return { start, length };
  }

  bytes({ start, length }: Range): Buffer {
    return Buffer.from(Array.from({ length }, (_, i) => this.cpu.memory.read8(this.physical(advance(start, i)))));
  }

  /** It goes through the memory bus, so translated code that it changes is dropped. */
  write(start: Address, bytes: Iterable<number>): void {
    for (const [i, byte] of [...bytes].entries()) this.cpu.memory.write8(this.physical(advance(start, i)), byte);
  }

  /** Undefined if the byte is not in memory. */
  peek(address: Address): number | undefined {
    return peek(this.cpu, linearOf(address));
  }

  disassemble(address: Address): Disassembly {
    const { cpu, symbols } = this;
    return disassembleAt(cpu, this.machine.decoder, address, (offset, segment) => {
      if (segment === 'data') return symbols.nameAt(addressIn(cpu, Seg.DS, offset));
      return symbols.nameAt(
        segment === undefined ? { ...address, offset } : { ...address, base: segment << 4, offset },
      );
    });
  }

  /** An address, with the symbol that it is near. */
  describe(address: Address): string {
    return [formatAddress(address), this.symbols.describe(address)].filter(Boolean).join(' ');
  }

  private resolve({ value, segment }: Quantity, seg: Seg): Address {
    return { ...(segment ?? addressIn(this.cpu, seg, 0)), offset: value >>> 0 };
  }

  private physical(address: Address): number {
    const physical = physicalOf(this.cpu, linearOf(address));
    if (physical === undefined) throw new DebugError(`the page at ${formatAddress(address)} is not present`);
    return physical;
  }
}
