/** Keys by name, and how characters are typed on a US keyboard. */
import { KEYPAD, PLAIN, Scan, SHIFTED } from '../../bios/keyboard/layout.js';
import type { PointerState } from '../../bios/mouse/mouse.js';

export const enum Modifier {
  Shift = 1,
  Alt = 2,
  Ctrl = 4,
}

/** One key, with the modifiers that are held for it. */
export interface Key {
  /** The scan code, plus EXTENDED for the grey keys. For a character that has no key, 0. */
  readonly code: number;
  readonly modifiers: number;
  /** A character beyond ASCII, which is typed as Alt and its number on the keypad. */
  readonly character?: string;
}

/** A key from a real keyboard. Most terminals report only taps. */
export interface KeyEvent {
  readonly key: Key;
  readonly action: 'tap' | 'down' | 'up';
}

/** Something that a person does. */
export type InputEvent = KeyEvent | { readonly pointer: PointerState };

export const EXTENDED = 0x100;
export const MODIFIERS: Readonly<Record<string, Modifier>> = {
  Shift: Modifier.Shift,
  Alt: Modifier.Alt,
  Ctrl: Modifier.Ctrl,
};
/** The Pause key, which sends a sequence of its own, and is Break with Ctrl. */
export const PAUSE = EXTENDED + Scan.NumLock;

const KEYPAD_NAMES: Readonly<Record<string, string>> = { '-': 'Minus', '+': 'Plus', '.': 'Dot' };

export const KEY_CODES: Readonly<Record<string, number>> = {
  Enter: Scan.Enter,
  Esc: Scan.Escape,
  Tab: Scan.Tab,
  Backspace: Scan.Backspace,
  Space: Scan.Space,
  Up: EXTENDED + Scan.Up,
  Down: EXTENDED + Scan.Down,
  Left: EXTENDED + Scan.Left,
  Right: EXTENDED + Scan.Right,
  Home: EXTENDED + Scan.Home,
  End: EXTENDED + Scan.End,
  PgUp: EXTENDED + 0x49,
  PgDn: EXTENDED + 0x51,
  Ins: EXTENDED + Scan.Insert,
  Del: EXTENDED + Scan.Delete,
  ...Object.fromEntries(Array.from({ length: 10 }, (_, i) => [`F${i + 1}`, Scan.F1 + i])),
  F11: Scan.F11,
  F12: Scan.F12,
  ...Object.fromEntries(Array.from(KEYPAD, (key, i) => [`Pad${KEYPAD_NAMES[key] ?? key}`, Scan.Home + i])),
  PadStar: Scan.KeypadStar,
  PadSlash: EXTENDED + Scan.Slash,
  PadEnter: EXTENDED + Scan.Enter,
  Shift: Scan.LeftShift,
  RightShift: Scan.RightShift,
  Ctrl: Scan.Ctrl,
  Alt: Scan.Alt,
  CapsLock: Scan.CapsLock,
  NumLock: Scan.NumLock,
  ScrollLock: Scan.ScrollLock,
  PrtSc: EXTENDED + Scan.KeypadStar,
  Pause: PAUSE,
  Break: PAUSE,
};

const SHIFT_KEYS: readonly number[] = [Scan.LeftShift, Scan.RightShift, Scan.Ctrl, Scan.Alt];

/** Whether it is Shift, Ctrl or Alt itself. */
export function isShiftKey({ code }: Key): boolean {
  return SHIFT_KEYS.includes(code);
}

/** Whether it types a character that tells, without the shift flags, all that there is to know about it. */
export function isText({ code, modifiers, character }: Key): boolean {
  if (character !== undefined) return true;
  if (modifiers === 0) return PLAIN.charCodeAt(code) > 0;
  return modifiers === Modifier.Shift && SHIFTED[code] > ' ';
}

export function namedKey(name: string, modifiers = 0): Key {
  return { code: KEY_CODES[name], modifiers };
}

/** A control character is typed with Ctrl, and either line end with Enter. */
export function characterKey(character: string, modifiers = 0): Key {
  if (character === '\n') return namedKey('Enter', modifiers);
  if (character === '\x7f') return namedKey('Backspace', modifiers | Modifier.Ctrl);
  if (character > '\x7f') return { code: 0, modifiers: 0, character };
  const plain = character === '\0' || character === '*' ? -1 : PLAIN.indexOf(character);
  if (plain >= 0) return { code: plain, modifiers };
  if (character >= ' ') return { code: SHIFTED.indexOf(character), modifiers: modifiers | Modifier.Shift };
  const { code } = characterKey(String.fromCharCode(character.charCodeAt(0) + 0x40));
  return { code, modifiers: modifiers | Modifier.Ctrl };
}
