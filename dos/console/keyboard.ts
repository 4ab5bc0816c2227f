import { BREAK_VECTOR } from '../../bios/keyboard/interrupt.js';
import { Scan } from '../../bios/keyboard/layout.js';
import { KEYBOARD_VECTOR, peekKey } from '../../bios/keyboard/services.js';
import { type Routine, WAIT } from '../../bios/services.js';
import { Control } from '../../bios/video/display.js';
import { Flag } from '../../core/cpu/flags.js';
import { Poll } from '../../core/idle.js';
import type { Dos } from '../dos.js';
import { BreakRequest } from '../errors.js';
import { DosVector } from '../kernel/processes.js';
import { toBytes } from '../text.js';

const MAX_INSERTED = 256;

/** The input side of CON: keys from INT 16h as bytes. An extended key is a zero and then its scan code. */
export class Keyboard {
  /** What is left of a line that a cooked read has taken in, and the last line, for F3. */
  unreadLine = '';
  lastLine = '';
  private pending: number[] = [];

  constructor(private readonly dos: Dos) {
    dos.services.handle(BREAK_VECTOR, () => {
      this.pending = [Control.CtrlC];
    });
  }

  /** Puts text ahead of the keys in the BIOS's buffer. */
  insert(text: string): void {
    if (this.pending.length < MAX_INSERTED) this.pending.push(...toBytes(text));
  }

  /** Throws if the next key is Ctrl-C. This is no sign that the program wants a key, so it is not a poll. */
  checkBreak(): void {
    const { keys } = this.dos.bios;
    if (this.pending[0] === Control.CtrlC) this.pending.shift();
    else if (this.pending.length === 0 && ((keys.peek() ?? 0) & 0xff) === Control.CtrlC) keys.drop();
    else return;
    if (keys.peek() === 0) keys.drop();
    throw new BreakRequest();
  }

  *peek(): Routine<number | undefined> {
    const byte = yield* this.look();
    if (byte === undefined) this.dos.pc.idle.poll(Poll.Keyboard);
    return byte;
  }

  *read(): Routine<number> {
    const { services, pc } = this.dos;
    while ((yield* this.look()) === undefined) {
      yield* services.notify(DosVector.Idle);
      if (!this.dos.bios.keys.isEmpty) continue;
      pc.idle.note(Poll.BlockedOnKey);
      yield WAIT;
    }
    if (this.pending.length === 0) this.pending = bytesOf(yield* this.takeKey());
    return this.pending.shift() ?? 0;
  }

  flush(): void {
    this.pending = [];
    this.dos.bios.keys.clear();
  }

  private *look(): Routine<number | undefined> {
    while (this.pending.length === 0) {
      const key = yield* this.nextKey();
      if (key !== 0) return key && bytesOf(key)[0];
      // Ctrl-Break leaves this in the buffer, only to end a wait.
      yield* this.takeKey();
    }
    return this.pending[0];
  }

  private *nextKey(): Routine<number | undefined> {
    const { services, bios } = this.dos;
    if (!services.isHooked(KEYBOARD_VECTOR)) return peekKey(bios, true);
    const { flags, ax } = yield* services.callInterrupt(KEYBOARD_VECTOR, { ax: 0x1100 });
    return flags & Flag.Zero ? undefined : ax;
  }

  private *takeKey(): Routine<number> {
    const { services, bios } = this.dos;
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
