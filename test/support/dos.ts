/** A booted machine with a program standing by, so that a test can set registers, issue an interrupt and look. */
import { Code } from '../../bios/rom.ts';
import { Flag } from '../../core/cpu/flags.ts';
import { farPointer, linear } from '../../core/memory.ts';
import * as seldom from '../../dos/services/seldom.ts';
import { MemoryDrive } from '../../session/host/memory-drive.ts';
import { parseKeyScript } from '../../session/input/key-script.ts';
import { checkOptions } from '../../session/options.ts';
import { Session } from '../../session/session.ts';
import { assemble } from './asm.ts';
import { attachEngine } from './engines.ts';

/** Offsets in the program's one segment. */
const CODE = 0x100;
const RESIDENT_CODE = 0x800;
const DATA = 0x2000;
const DATA_END = 0xf000;
const STACK = 0xfffe;
const MAX_SLICES = 100_000;
const MAX_CLOCKS = 100_000_000;
const REGISTERS = 'ax bx cx dx si di bp sp ds es al ah bl bh cl ch dl dh'.split(' ');

export const latin1 = (text: string) => Buffer.from(text, 'latin1');

/** Little-endian bytes, for parameter blocks. */
export const words = (...values: number[]) => values.flatMap((value) => [value & 0xff, (value >> 8) & 0xff]);

function recorder(isTerminal: boolean) {
  return {
    isTerminal,
    text: '',
    write(bytes) {
      this.text += Buffer.from(bytes).toString('latin1');
    },
  };
}

/**
 * The program is Y:\TEST.COM, and owns 64 KB. C: is a drive in memory that holds `files`, unless `mounts` says
 * otherwise. Standard output is a pipe, unless `terminal` is set. `translated` turns the translator on for all code. Other options are
 * the library's.
 */
export class TestDos {
  readonly drive: MemoryDrive;
  readonly session: Session;
  /** The program's PSP, and the first value of every segment register. */
  readonly segment: number;
  private readonly sinks;
  private readonly stop: number[];
  private stopped = false;
  private nextData = DATA;
  private nextCode = RESIDENT_CODE;

  constructor({
    files = {},
    args = [],
    stdin = undefined,
    terminal = false,
    mounts = {},
    translated = false,
    confined = true,
    ...options
  } = {}) {
    const own = new MemoryDrive({ 'TEST.COM': '' });
    this.drive = new MemoryDrive(files);
    this.sinks = { stdout: recorder(terminal), stderr: recorder(terminal) };
    this.session = new Session(
      { program: 'Y:\\TEST.COM', args, isConfined: confined },
      checkOptions({ clock: '1991-06-11T09:00:00', ...options, mounts: { C: this.drive, Y: own, ...mounts } }),
      { ...this.sinks, stdin: typeof stdin === 'string' ? latin1(stdin) : stdin, watchesScreen: false },
    );
    const { services, pc } = this.kernel;
    // These tests cannot wait for an import.
    this.kernel.seldom.part = seldom;
    // These tests do not wait for the engines to be loaded.
    pc.machine.interpreter.untilBusy = 0;
    if (translated) attachEngine(pc.machine, 'mixture');
    const stop = services.install(() => {
      this.stopped = true;
      pc.suspend();
    }, Code.hlt);
    this.stop = Code.jumpFar(stop);
    own.writeFile('TEST.COM', Uint8Array.of(...assemble('mov ah,4Ah | mov bx,1000h | int 21h'), ...this.stop));
    this.proceed();
    this.segment = this.kernel.state.psp;
  }

  get kernel() {
    return this.session.dos;
  }

  /** By linear address. */
  get memory() {
    return this.kernel.memory;
  }

  get screen() {
    return this.session.screen;
  }

  /** One character for each byte written so far. */
  get stdout(): string {
    return this.sinks.stdout.text;
  }

  get stderr(): string {
    return this.sinks.stderr.text;
  }

  /** A file on the drive in memory, one character for each byte. */
  file(path: string) {
    this.session.flush();
    return this.drive.readFile(path)?.toString('latin1');
  }

  /**
   * Runs assembly source, or bytes, to their end. Registers that are not given start at zero. One that is given as
   * text or bytes gets the offset of a copy. The result has all the registers, `carry`, `zero`, `exited` if the
   * program ended instead, and `error`, which is AX if carry is set.
   */
  run(code: string | number[], inputs = {}) {
    const { regs, cpu, services } = this.kernel;
    const { segment } = this;
    const { carry = false, ...given } = inputs;
    this.write(CODE, [...(typeof code === 'string' ? assemble(code) : code), ...this.stop]);
    Object.assign(regs, { ax: 0, bx: 0, cx: 0, dx: 0, si: 0, di: 0, bp: 0, sp: STACK });
    Object.assign(regs, { ds: segment, es: segment, ss: segment });
    for (const [name, value] of Object.entries(given)) {
      if (!REGISTERS.includes(name)) throw new Error(`there is no register ${name}`);
      regs[name] = typeof value === 'number' ? value : this.put(value);
    }
    cpu.loadFlags(cpu.writableFlags(2), Flag.Interrupt | (carry ? Flag.Carry : 0));
    services.jump(farPointer(segment, CODE));
    this.proceed();
    const [failed, zero] = [Flag.Carry, Flag.Zero].map((flag) => (cpu.flags.value & flag) !== 0);
    const registers = Object.fromEntries(REGISTERS.map((name) => [name, regs[name]]));
    return { ...registers, carry: failed, zero, error: failed ? regs.ax : undefined, exited: !this.stopped };
  }

  interrupt(vector: number, inputs = {}) {
    return this.run(Code.int(vector), inputs);
  }

  int21(inputs) {
    return this.interrupt(0x21, inputs);
  }

  callFar(segment: number, offset: number, inputs = {}) {
    return this.run(Code.callFar(farPointer(segment, offset)), inputs);
  }

  /** Assembles code that stays in the program's segment, and returns its offset. */
  resident(source: string): number {
    const at = this.nextCode;
    const code = assemble(source, at);
    this.write(at, code);
    this.nextCode += code.length;
    return at;
  }

  /** Points a vector at a handler, and returns the old far pointer. */
  hook(vector: number, source: string): number {
    const old = this.kernel.services.getVector(vector);
    this.kernel.services.setVector(vector, farPointer(this.segment, this.resident(source)));
    return old;
  }

  /** Chains a handler onto a vector, and returns a function that tells how often it has been called. */
  spy(vector: number): () => number {
    const [count, old] = [this.buffer(2), this.buffer(4)];
    const previous = this.hook(vector, `inc word ptr cs:[${count}] | jmp dword ptr cs:[${old}]`);
    this.write(old, words(previous, previous >>> 16));
    return () => this.word(count);
  }

  /** Queues keys in the notation of --keys. Each is typed when the program is ready for it. */
  type(keys: string) {
    this.session.typist.addScript(parseKeyScript(keys, this.kernel.codepage));
    return this;
  }

  /** Copies bytes, or text and a zero, to the program's segment. The oldest copies give way to new ones. */
  put(data: string | ArrayLike<number>): number {
    const bytes = typeof data === 'string' ? latin1(`${data}\0`) : data;
    if (this.nextData + bytes.length > DATA_END) this.nextData = DATA;
    this.write(this.nextData, bytes);
    this.nextData += bytes.length;
    return this.nextData - bytes.length;
  }

  /** The offset of a new buffer. */
  buffer(size: number, fill = 0): number {
    return this.put(Buffer.alloc(size, fill));
  }

  write(offset: number, data: string | ArrayLike<number>, segment = this.segment) {
    this.memory.writeBytes(linear(segment, offset), typeof data === 'string' ? latin1(data) : data);
  }

  bytes(offset: number, length: number, segment = this.segment): number[] {
    return [...this.memory.readBytes(linear(segment, offset), length)];
  }

  byte(offset: number, segment = this.segment): number {
    return this.memory.read8(linear(segment, offset));
  }

  word(offset: number, segment = this.segment): number {
    return this.memory.read16(linear(segment, offset));
  }

  dword(offset: number, segment = this.segment): number {
    return this.memory.read32(linear(segment, offset));
  }

  text(offset: number, length: number, segment = this.segment): string {
    return this.memory.readText(linear(segment, offset), length);
  }

  /** The text before a zero. */
  string(offset: number, segment = this.segment): string {
    return this.memory.readTerminated(linear(segment, offset), 0x1000);
  }

  private proceed() {
    const { pc, typist } = this.session;
    const lastClock = pc.clock.cycles + MAX_CLOCKS;
    this.stopped = false;
    for (let slice = 0; !this.stopped && !this.session.isFinishing; slice++) {
      if (slice > MAX_SLICES || pc.clock.cycles > lastClock) throw new Error('the code does not come to its end');
      if (!pc.isSuspended) {
        typist.update();
        if (typist.isStarved) throw new Error('the code is waiting for a key');
      }
      pc.runSlice();
    }
    this.kernel.output.flush();
  }
}

export function startDos(options = {}) {
  return new TestDos(options);
}
