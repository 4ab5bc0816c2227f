import { Code } from '../../bios/rom.js';
import type { CallResult, Routine } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { Flag } from '../../core/cpu/flags.js';
import type { SavedRegisters } from '../../core/cpu/registers.js';
import { farPointer, linear } from '../../core/memory.js';
import type { LineRequest } from '../console/standard-io.js';
import type { Dos } from '../dos.js';
import { attempt, BreakRequest, DosError, ERRORS, type Errno } from '../errors.js';
import { Handle } from '../files/handles.js';
import { paragraphs } from '../kernel/arena.js';
import type { Psp } from '../kernel/psp.js';
import { toBytes } from '../text.js';
import { ShellArea } from './area.js';
import { capitalised } from './syntax.js';

export const SCRATCH_SIZE = ShellArea.Jumps - ShellArea.Scratch;
const MAX_TRANSFER = 0xf000;
const MAX_TYPED = 127;
/** INT 2Fh/4810h: DOSKEY reads the line instead. */
const READ_COMMAND = 0x4810;
export const MULTIPLEX_VECTOR = 0x2f;

/** AX for INT 21h. */
const enum Call {
  ReadKey = 0x0800,
  ReadLine = 0x0a00,
  FlushInput = 0x0c00,
  FlushAndReadKey = 0x0c08,
  SetDta = 0x1a00,
  Read = 0x3f00,
  Write = 0x4000,
  FindFirst = 0x4e00,
}

const HARMLESS: ReadonlySet<number | undefined> = new Set([Call.SetDta, Call.FindFirst, Call.Write]);

/** Ctrl-C has come in the middle of a call, and DOS has shown it. */
export class Interruption extends BreakRequest {}

/** Returns what a routine returns, or undefined if DOS refuses it. */
export function* attempting<T>(routine: Routine<T>): Routine<T | undefined> {
  try {
    return yield* routine;
  } catch (error) {
    if (error instanceof DosError) return undefined;
    throw error;
  }
}

/**
 * INT 21h for a process whose work is done on the host. Each call is a real one, through the vector, since resident
 * programs such as APPEND work by watching them.
 */
export class DosCalls {
  /** Set by the process's INT 23h handler, if it has one, to give up the call that is under way. */
  isInterrupted = false;
  /** Counts the calls after which files may be different: all but searches and writes, which follow an opening. */
  disturbances = 0;

  constructor(
    readonly dos: Dos,
    readonly psp: Psp,
  ) {
    dos.memory.writeBytes(psp.address + ShellArea.CallDos, [...Code.int(0x21), ...Code.retf]);
  }

  /** DS and ES are the process's own, unless they are given. Throws if the call sets carry. */
  *call(inputs: Partial<SavedRegisters>): Routine<CallResult> {
    const { dos } = this;
    const { segment } = this.psp;
    const earlier = dos.lastError;
    if (!HARMLESS.has(inputs.ax)) this.disturbances++;
    dos.cpu.flags.carry = 0;
    const stub = farPointer(segment, ShellArea.CallDos);
    const result = yield* dos.services.callFar(stub, { ds: segment, es: segment, ...inputs });
    if (this.isInterrupted) {
      this.isInterrupted = false;
      throw new Interruption();
    }
    if (!(result.flags & Flag.Carry)) return result;
    // DOS's own error may say more than its number. Without one, it is a resident program that has refused.
    if (dos.lastError && dos.lastError !== earlier) throw dos.lastError;
    throw new DosError(result.ax, ERRORS[result.ax as Errno]?.[0] ?? `extended error ${result.ax}`);
  }

  /** Returns nothing at the end of the file. */
  *read(handle: number, count = MAX_TRANSFER): Routine<Uint8Array> {
    const { memory } = this.dos;
    const buffer = this.borrow(count);
    try {
      const { ax } = yield* this.call({ ax: Call.Read, bx: handle, ...buffer });
      return memory.readBytes(linear(buffer.ds, buffer.dx), Math.min(ax, buffer.cx)).slice();
    } finally {
      this.giveBack(buffer.ds);
    }
  }

  /** Returns false if not all was taken. Writing nothing ends the file at its position. */
  *write(handle: number, bytes: Uint8Array): Routine<boolean> {
    const buffer = this.borrow(bytes.length);
    try {
      let at = 0;
      do {
        const piece = bytes.subarray(at, at + buffer.cx);
        this.dos.memory.writeBytes(linear(buffer.ds, buffer.dx), piece);
        const { ax } = yield* this.call({ ax: Call.Write, bx: handle, ...buffer, cx: piece.length });
        if (ax < piece.length) return false;
        at += piece.length;
      } while (at < bytes.length);
      return true;
    } finally {
      this.giveBack(buffer.ds);
    }
  }

  /** There is nobody to tell if it fails. */
  *print(text: string, handle: number = Handle.Output): Routine {
    if (text !== '') yield* attempting(this.write(handle, toBytes(text)));
  }

  /** Writes a line to standard error. */
  complain(message: string): Routine {
    return this.print(`${capitalised(message)}\r\n`, Handle.Error);
  }

  /** The next key, even if it was typed ahead. An extended one is zero. */
  *readTypedKey(): Routine<number> {
    const key = (yield* this.call({ ax: Call.ReadKey })).ax & 0xff;
    if (key === 0) yield* this.call({ ax: Call.ReadKey });
    return key;
  }

  /** Waits for a key that is pressed from now on. */
  *readKey(): Routine<number> {
    const { ax } = yield* this.call({ ax: Call.FlushAndReadKey });
    yield* this.call({ ax: Call.FlushInput });
    return ax & 0xff;
  }

  /** A line with conveniences is a command, and others are answers to questions. */
  *readLine(template = '', request?: Omit<LineRequest, 'buffer'>): Routine<string> {
    const { memory, services, standardIo } = this.dos;
    const buffer = this.psp.address + ShellArea.Scratch;
    const inputs = { ds: this.psp.segment, dx: ShellArea.Scratch };
    memory.writeText(buffer, `${String.fromCharCode(MAX_TYPED + 1, template.length)}${template}\r`);
    standardIo.lineRequest = { ...request, buffer };
    try {
      const offers = request?.conveniences && services.isHooked(MULTIPLEX_VECTOR);
      const isRead =
        offers && (yield* services.callInterrupt(MULTIPLEX_VECTOR, { ax: READ_COMMAND, ...inputs })).ax === 0;
      if (!isRead) yield* this.call({ ax: Call.ReadLine, ...inputs });
    } finally {
      standardIo.lineRequest = undefined;
    }
    yield* standardIo.echo('\n');
    return memory.readTerminated(buffer + 2, Math.min(memory.read8(buffer + 1), MAX_TYPED), Control.Return);
  }

  /** Asks until the answer begins with Y or N. */
  *confirm(question: string): Routine<boolean> {
    for (;;) {
      yield* this.print(question);
      const letter = /^[ \t]*([yn])/i.exec(yield* this.readLine())?.[1];
      if (letter) return letter.toUpperCase() === 'Y';
    }
  }

  /** A buffer for a transfer: free memory while there is some, so that the process itself stays small. */
  private borrow(count: number): { ds: number; dx: number; cx: number } {
    const { segment } = this.psp;
    const size = Math.min(count, MAX_TRANSFER);
    const block = size > SCRATCH_SIZE ? attempt(() => this.dos.arena.allocate(paragraphs(size), segment)) : undefined;
    if (block !== undefined) return { ds: block, dx: 0, cx: size };
    return { ds: segment, dx: ShellArea.Scratch, cx: Math.min(size, SCRATCH_SIZE) };
  }

  private giveBack(block: number): void {
    if (block !== this.psp.segment) attempt(() => this.dos.arena.free(block));
  }
}
