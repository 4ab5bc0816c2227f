/** --trace: a line for each call, port access or instruction. Each hangs on a hook that is empty without it. */
import type { Entry } from '../../bios/services.js';
import { addressIn, disassembleAt, formatAddress } from '../../core/asm/inspect.js';
import { hex } from '../../core/asm/syntax.js';
import { REGISTER_NAMES } from '../../core/cpu/decoder.js';
import type { Registers } from '../../core/cpu/registers.js';
import { type Reg, Seg } from '../../core/layout.js';
import { farToLinear } from '../../core/memory.js';
import type { Sink } from '../../dos/console/output.js';
import type { Dos } from '../../dos/dos.js';
import { ERRORS, type Errno } from '../../dos/errors.js';
import { Fcb } from '../../dos/files/fcb.js';
import { unpadName } from '../../dos/files/names.js';
import { OpenMode } from '../../dos/files/open-file.js';
import { toBytes } from '../../dos/text.js';
import type { TraceTopic } from '../options.js';
import { DPMI, DPMI_ERRORS } from './dpmi-signatures.js';
import { SIGNATURES, UNNAMED } from './signatures.js';

const MAX_SHOWN = 40;
const FOUND_NAME_AT = 0x1e;
const ESCAPES: Readonly<Record<string, string>> = { '\r': '\\r', '\n': '\\n', '\t': '\\t', '"': '\\"' };
const SHARING = ['', '|deny-all', '|deny-write', '|deny-read', '|deny-none'];

/** Only printable ASCII comes out, so a trace cannot carry a guest's escape sequences to a terminal. */
function quote(text: string, limit = MAX_SHOWN): string {
  const escaped = text
    .slice(0, limit)
    .replace(/[^ !#-~]/g, (byte) => ESCAPES[byte] ?? `\\x${hex(byte.charCodeAt(0), 2)}`);
  return `"${escaped}"${text.length > limit ? '...' : ''}`;
}

function counted({ memory }: Dos, address: number): string {
  return quote(memory.readText(address + 1, memory.read8(address)), 0xff);
}

const FORMATS: Readonly<Record<string, (dos: Dos, value: number, register: string) => string>> = {
  hex: (_, value, register) => hex(value, register.length > 2 ? 8 : /^.[lh]$/.test(register) ? 2 : 4),
  offset: ({ dpmi }, value) => (dpmi?.host.part?.client.wordSize === 4 ? hex(value, 8) : hex(value & 0xffff, 4)),
  two: (_, value) => String(value).padStart(2, '0'),
  signed: (_, value) => String(value | 0),
  long: ({ regs }, low) => String(regs.dx * 0x10000 + low),
  char: (_, value) => quote(String.fromCharCode(value)),
  key: ({ cpu }, value) => (cpu.flags.zero ? 'none' : hex(value, 4)),
  mode: (_, value) =>
    (['read', 'write', 'read-write'][value & OpenMode.AccessMask] ?? value) + (SHARING[(value >> 4) & 7] ?? ''),
  origin: (_, value) => ['start', 'current', 'end'][value] ?? String(value),
  path: ({ memory }, address) => quote(memory.readTerminated(address, 260), 260),
  dollar: ({ memory }, address) => quote(memory.readTerminated(address, MAX_SHOWN + 1, 0x24)),
  tail: ({ memory }, address) => quote(memory.readTerminated(address, MAX_SHOWN + 1, 0x0d)),
  data: ({ memory, regs }, count) => quote(memory.readText(regs.dsDx, Math.min(count, MAX_SHOWN + 1))),
  fcb: ({ memory }, address) => quote(unpadName(Fcb.at(memory, address).name)),
  found: ({ memory, dta }) => quote(memory.readTerminated(dta + FOUND_NAME_AT, 12)),
  counted,
  line: (dos, address) => counted(dos, address + 1),
  arguments: (dos, address) => counted(dos, farToLinear(dos.memory.read32(address + 2))),
};

/** What a signature may name besides the members of `Registers`. */
const WIDE_VALUES: Readonly<Record<string, (dos: Dos) => number>> = {
  bxCx: ({ regs }) => regs.bx * 0x10000 + regs.cx,
  siDi: ({ regs }) => regs.si * 0x10000 + regs.di,
  ...Object.fromEntries(
    REGISTER_NAMES.map((name, reg: Reg) => [`e${name.toLowerCase()}`, ({ cpu }: Dos) => cpu.state[reg] >>> 0]),
  ),
};

function fill(dos: Dos, template: string): string {
  return template.replace(/\{(\w+)(?::(\w+))?\}/g, (_, register: string, format?: string) => {
    const value = WIDE_VALUES[register]?.(dos) ?? (dos.regs[register as keyof Registers] as number);
    return format ? FORMATS[format](dos, value, register) : String(value);
  });
}

function topicOf(vector: number): TraceTopic {
  return vector < 0x20 || vector === 0x33 ? 'bios' : 'dos';
}

/** The line is written when the call ends, which for a read may be much later. */
function describeCall(dos: Dos, vector: number): () => string {
  const { regs, services, lastError } = dos;
  const signatures = SIGNATURES[vector] ?? {};
  const isWhole = typeof signatures === 'string';
  const signature = isWhole
    ? signatures
    : ((regs.ah === 0 ? undefined : signatures[regs.ax]) ?? signatures[regs.ah] ?? UNNAMED);
  const [call, result = 'ok'] = signature.split(' = ');
  const head = `${hex(vector, 2)}${isWhole ? '' : `/${hex(regs.ah, 2)}`} ${fill(dos, call)}`;
  services.unimplemented = false;
  return () => {
    const error = vector === 0x21 && dos.lastError !== lastError ? dos.lastError : undefined;
    const outcome = services.unimplemented
      ? 'not implemented'
      : error
        ? `error ${error.code}, ${ERRORS[error.code][0]}`
        : fill(dos, result);
    services.unimplemented = false;
    return `${head} = ${outcome}`;
  };
}

function describeDpmiCall(dos: Dos): (error: number | undefined) => string {
  const [call, result = 'ok'] = (DPMI[dos.regs.ax] ?? UNNAMED).split(' = ');
  const head = `31/${hex(dos.regs.ax, 4)} ${fill(dos, call)}`;
  return (error) =>
    `${head} = ${error === undefined ? fill(dos, result) : `error ${hex(error, 4)}, ${DPMI_ERRORS[error] ?? ERRORS[error as Errno]?.[0]}`}`;
}

function describeInstruction({ cpu, pc }: Dos): string {
  const address = addressIn(cpu, Seg.CS, cpu.eip);
  const size = address.codeSize;
  const registers = REGISTER_NAMES.map(
    (name, reg) => `${size === 4 ? 'E' : ''}${name}=${hex(cpu.getRegister(reg, size), 2 * size)}`,
  );
  return `${formatAddress(address)} ${disassembleAt(cpu, pc.machine.decoder, address).text.padEnd(32)} ${registers.join(' ')} FL=${hex(cpu.flags.value, 4)}`;
}

export function trace(dos: Dos, topics: readonly TraceTopic[], sink: Sink): void {
  const { interpreter } = dos.pc.machine;
  const log = (line: string): void => dos.output.write(sink, toBytes(`${line}\n`));
  dos.services.observer = ({ vector }: Entry) => {
    if (vector === undefined || !topics.includes(topicOf(vector))) return undefined;
    const describe = describeCall(dos, vector);
    return () => log(describe());
  };
  if (dos.dpmi && topics.includes('dos')) {
    dos.dpmi.observer = () => {
      const describe = describeDpmiCall(dos);
      return (error) => log(describe(error));
    };
  }
  if (topics.includes('ports')) {
    dos.pc.ports.observers.push((direction, port, value) =>
      log(`${direction.padEnd(3)} ${hex(port, 4)} ${direction === 'in' ? '=' : '<'} ${hex(value, 2)}`),
    );
  }
  if (topics.includes('cpu')) {
    const monitor = (): boolean => {
      log(describeInstruction(dos));
      return true;
    };
    interpreter.monitors = [...interpreter.monitors, monitor];
  }
}
