/** INT 09h: from scan codes to shift states and buffered keys. */
import { Flag } from '../../core/cpu/flags.js';
import { Irq } from '../../core/devices/pic.js';
import { Poll } from '../../core/idle.js';
import type { Bios } from '../bios.js';
import { endInterrupt, irqVector } from '../exceptions.js';
import { type Routine, WAIT } from '../services.js';
import { KEYPAD, type Modifiers, Scan, translateKey } from './layout.js';

/** Bits of DataArea.keyFlags. In heldKeys, the upper four say that the lock key itself is down. */
const enum KeyFlag {
  RightShift = 0x01,
  LeftShift = 0x02,
  Ctrl = 0x04,
  Alt = 0x08,
  ScrollLock = 0x10,
  NumLock = 0x20,
  CapsLock = 0x40,
  Insert = 0x80,
}

const PAUSED = 0x08;

/** Bits of DataArea.keyboardMode. */
const enum Mode {
  AfterPausePrefix = 0x01,
  AfterExtended = 0x02,
}

const LOCKS: Readonly<Record<number, KeyFlag>> = {
  [Scan.ScrollLock]: KeyFlag.ScrollLock,
  [Scan.NumLock]: KeyFlag.NumLock,
  [Scan.CapsLock]: KeyFlag.CapsLock,
};
export const BREAK_VECTOR = 0x1b;
const PRINT_SCREEN_VECTOR = 0x05;

function withBits(value: number, bits: number, on: boolean): number {
  return on ? value | bits : value & ~bits;
}

export function modifiersOf(flags: number): Modifiers {
  return {
    shift: (flags & (KeyFlag.LeftShift | KeyFlag.RightShift)) !== 0,
    ctrl: (flags & KeyFlag.Ctrl) !== 0,
    alt: (flags & KeyFlag.Alt) !== 0,
    capsLock: (flags & KeyFlag.CapsLock) !== 0,
    numLock: (flags & KeyFlag.NumLock) !== 0,
  };
}

function* keyboardInterrupt(bios: Bios): Routine {
  const { pc, services, data } = bios;
  let code: number | undefined = pc.ports.read(0x60);
  if (services.isHooked(0x15)) {
    pc.cpu.flags.carry = 1;
    const { flags, ax } = yield* services.callInterrupt(0x15, { ax: 0x4f00 | code });
    code = flags & Flag.Carry ? ax & 0xff : undefined;
  }
  const wasPaused = data.heldKeys & PAUSED;
  const vector = code === undefined ? undefined : processCode(bios, code);
  endInterrupt(bios, Irq.Keyboard);
  if (vector !== undefined) yield* services.callInterrupt(vector);
  while (!wasPaused && data.heldKeys & PAUSED) {
    pc.idle.note(Poll.BlockedOnKey);
    yield WAIT;
  }
}

/** Returns the interrupt, if any, that the key calls for. */
function processCode(bios: Bios, code: number): number | undefined {
  const { data } = bios;
  const mode = data.keyboardMode;
  const scan = code & ~Scan.Released;
  const pressed = code === scan;
  const inPause = code === Scan.PausePrefix || (mode & Mode.AfterPausePrefix && scan === Scan.Ctrl);
  data.keyboardMode =
    (mode & ~3) | (code === Scan.Extended ? Mode.AfterExtended : 0) | (inPause ? Mode.AfterPausePrefix : 0);
  if (code === Scan.Extended || inPause) return undefined;
  if (code === Scan.NumLock && (mode & Mode.AfterPausePrefix || data.keyFlags & KeyFlag.Ctrl)) {
    data.heldKeys |= PAUSED;
    return undefined;
  }
  const extended = (mode & Mode.AfterExtended) !== 0;
  if (code === Scan.ScrollLock && data.keyFlags & KeyFlag.Ctrl) {
    bios.keys.clear();
    bios.keys.add(0);
    data.breakFlag = 0x80;
    data.heldKeys &= ~PAUSED;
    return BREAK_VECTOR;
  }
  return trackModifier(bios, scan, extended, pressed) || !pressed ? undefined : pressKey(bios, scan, extended);
}

/** Returns whether the key is a shift or lock key. */
function trackModifier({ data, keys }: Bios, scan: number, extended: boolean, pressed: boolean): boolean {
  if (scan === Scan.LeftShift || scan === Scan.RightShift) {
    const flag = scan === Scan.LeftShift ? KeyFlag.LeftShift : KeyFlag.RightShift;
    if (!extended) data.keyFlags = withBits(data.keyFlags, flag, pressed);
  } else if (scan === Scan.Ctrl || scan === Scan.Alt) {
    // The right-hand keys are kept in keyboardMode, and the left-hand ones two bits lower in heldKeys.
    const flag = scan === Scan.Ctrl ? KeyFlag.Ctrl : KeyFlag.Alt;
    if (extended) data.keyboardMode = withBits(data.keyboardMode, flag, pressed);
    else data.heldKeys = withBits(data.heldKeys, flag >> 2, pressed);
    data.keyFlags = withBits(data.keyFlags, flag, ((data.keyboardMode | (data.heldKeys << 2)) & flag) !== 0);
    if (scan === Scan.Alt && !pressed) {
      if (data.altKeypad !== 0) keys.add(data.altKeypad);
      data.altKeypad = 0;
    }
  } else if (scan in LOCKS) {
    if (pressed && !(data.heldKeys & LOCKS[scan])) data.keyFlags ^= LOCKS[scan];
    data.heldKeys = withBits(data.heldKeys, LOCKS[scan], pressed);
  } else return false;
  return true;
}

function pressKey({ data, keys, pc }: Bios, scan: number, extended: boolean): number | undefined {
  pc.idle.checksAtKey = pc.idle.keyChecks;
  if (data.heldKeys & PAUSED) {
    data.heldKeys &= ~PAUSED;
    return undefined;
  }
  const modifiers = modifiersOf(data.keyFlags);
  if (scan === Scan.KeypadStar && extended) {
    if (!modifiers.ctrl) return PRINT_SCREEN_VECTOR;
    keys.add(0x7200);
    return undefined;
  }
  const digit = Number.parseInt(KEYPAD[scan - Scan.Home], 10);
  data.altKeypad = modifiers.alt && !extended && digit >= 0 ? 10 * data.altKeypad + digit : 0;
  const key = translateKey(scan, extended, modifiers);
  if (key === undefined) return undefined;
  if (key === Scan.Insert << 8 || key === ((Scan.Insert << 8) | Scan.Extended)) data.keyFlags ^= KeyFlag.Insert;
  keys.add(key);
  return undefined;
}

export function installKeyboardInterrupt(bios: Bios): void {
  bios.services.handle(irqVector(Irq.Keyboard), () => keyboardInterrupt(bios), 0xe987);
}
