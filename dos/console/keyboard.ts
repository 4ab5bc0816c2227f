import type { Bios } from '../../bios/bios.js';
import { BREAK_VECTOR } from '../../bios/keyboard/interrupt.js';
import { Scan } from '../../bios/keyboard/layout.js';
import { KEYBOARD_VECTOR, peekKey } from '../../bios/keyboard/services.js';
import { type Routine, WAIT } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { Flag } from '../../core/cpu/flags.js';
import { Poll } from '../../core/idle.js';
import { BreakRequest } from '../errors.js';
import type { OpenFile } from '../files/open-file.js';
import { toBytes } from '../text.js';
import { DosVector } from '../vectors.js';

const MAX_INSERTED = 256;
const CTRL_P = 0x10;
const CTRL_S = 0x13;
/** INT 2Ah/84h tells network software that DOS is waiting for a key. */
const NETWORK_VECTOR = 0x2a;
const KEYBOARD_LOOP = 0x8400;

/** A CON that has been loaded in place of ours, opened raw. */
export interface ConsoleDriver extends OpenFile {
  flush(): void;
}

export interface KeyboardParts {
  readonly consoleDriver?: ConsoleDriver;
  readonly bios: Bios;
  readonly state: { readonly inCriticalError: number };
}

/** The input side of CON: keys from INT 16h as bytes. An extended key is a zero and then its scan code. */
export class Keyboard {
  /** What is left of a line that a cooked read has taken in, and the last line, for F3. */
  unreadLine = '';
  lastLine = '';
  /** Ctrl-P turns it on and off. */
  echoesToPrinter = false;
  private pending: number[] = [];
  /** Whether the last byte was a zero, so that the next is a scan code and no control key. */
  private isMidKey = false;

  constructor(private readonly parts: KeyboardParts) {
    parts.bios.services.handle(BREAK_VECTOR, () => {
      this.pending = [Control.CtrlC];
    });
  }

  /** Puts text ahead of the keys in the BIOS's buffer. */
  insert(text: string): void {
    if (this.pending.length < MAX_INSERTED) this.pending.push(...toBytes(text));
  }

  /** Throws if the next key is Ctrl-C. This is no sign that the program wants a key, so it is not a poll. */
  checkBreak(): void {
    const { keys } = this.parts.bios;
    if (this.waiting !== Control.CtrlC) return;
    if (this.pending.shift() === undefined) keys.drop();
    if (keys.peek() === 0) keys.drop();
    throw new BreakRequest();
  }

  /** Acts on a Ctrl-C, Ctrl-S or Ctrl-P that has been typed. Nearly always there is none, and nothing to wait for. */
  heed(): Routine | undefined {
    this.checkBreak();
    return this.isFlowKey(this.waiting) ? this.takeFlowKey() : undefined;
  }

  /** Lets resident programs work. */
  *idle(): Routine {
    if (!this.parts.state.inCriticalError) yield* this.parts.bios.services.notify(DosVector.Idle);
  }

  *peek(): Routine<number | undefined> {
    const byte = yield* this.look();
    if (byte === undefined) this.parts.bios.pc.idle.poll(Poll.Keyboard);
    return byte;
  }

  /** Only the calls up to 0Ch `idle` while they wait, since in the others DOS could not be entered again. */
  *read(idles = false): Routine<number> {
    const { services, pc, keys } = this.parts.bios;
    while ((yield* this.look()) === undefined) {
      if (idles) yield* this.idle();
      yield* services.notify(NETWORK_VECTOR, { ax: KEYBOARD_LOOP });
      if (!keys.isEmpty) continue;
      pc.idle.note(Poll.BlockedOnKey);
      yield WAIT;
    }
    const driver = this.parts.consoleDriver;
    if (this.pending.length === 0)
      this.pending = driver ? [...(yield* driver.read(1))] : bytesOf(yield* this.takeKey());
    const byte = this.pending.shift() ?? 0;
    this.isMidKey = byte === 0;
    return byte;
  }

  /** The next key but Ctrl-C, Ctrl-S and Ctrl-P, which it acts on. */
  *readChecked(idles = false): Routine<number> {
    for (;;) {
      const { isMidKey } = this;
      const key = yield* this.read(idles);
      if (key === Control.CtrlC) throw new BreakRequest();
      if (isMidKey || !this.isFlowKey(key)) return key;
      yield* this.obey(key);
    }
  }

  flush(): void {
    this.pending = [];
    this.isMidKey = false;
    this.parts.bios.keys.clear();
    this.parts.consoleDriver?.flush();
  }

  /** The next byte, as far as that can be told without calling the guest. */
  private get waiting(): number {
    return this.pending[0] ?? (this.parts.bios.keys.peek() ?? 0) & 0xff;
  }

  private isFlowKey(key: number): boolean {
    return (key === CTRL_S || key === CTRL_P) && !this.isMidKey;
  }

  private *takeFlowKey(): Routine {
    yield* this.obey(yield* this.read());
  }

  /** Ctrl-S holds everything up until another key comes, which is lost. */
  private *obey(flowKey: number): Routine {
    const key = flowKey === CTRL_S ? yield* this.read(true) : flowKey;
    if (key === 0) yield* this.read();
    if (key === Control.CtrlC) throw new BreakRequest();
    if (key === CTRL_P) this.echoesToPrinter = !this.echoesToPrinter;
  }

  private *look(): Routine<number | undefined> {
    if (this.parts.consoleDriver) return this.pending[0] ?? (yield* this.parts.consoleDriver.peek());
    while (this.pending.length === 0) {
      const key = yield* this.nextKey();
      if (key !== 0) return key && bytesOf(key)[0];
      // Ctrl-Break leaves this in the buffer, only to end a wait.
      yield* this.takeKey();
    }
    return this.pending[0];
  }

  private *nextKey(): Routine<number | undefined> {
    const { bios } = this.parts;
    const { services } = bios;
    if (!services.isHooked(KEYBOARD_VECTOR)) return peekKey(bios, true);
    const { flags, ax } = yield* services.callInterrupt(KEYBOARD_VECTOR, { ax: 0x1100 });
    return flags & Flag.Zero ? undefined : ax;
  }

  private *takeKey(): Routine<number> {
    const { bios } = this.parts;
    const { services } = bios;
    if (services.isHooked(KEYBOARD_VECTOR)) return (yield* services.callInterrupt(KEYBOARD_VECTOR, { ax: 0x1000 })).ax;
    const key = peekKey(bios, true) ?? 0;
    bios.keys.drop();
    yield* services.giveWay();
    return key;
  }
}

function bytesOf(key: number): number[] {
  const character = key & 0xff;
  return character === 0 || (character === Scan.Extended && key > 0xff) ? [0, key >> 8] : [character];
}
