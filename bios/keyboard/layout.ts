/** The US keyboard: what each key is called, and what the BIOS makes of it. */

export const enum Scan {
  Escape = 0x01,
  Backspace = 0x0e,
  Tab = 0x0f,
  Enter = 0x1c,
  Ctrl = 0x1d,
  LeftShift = 0x2a,
  Slash = 0x35,
  RightShift = 0x36,
  /** Print Screen after the Extended prefix. */
  KeypadStar = 0x37,
  Alt = 0x38,
  Space = 0x39,
  CapsLock = 0x3a,
  F1 = 0x3b,
  F3 = 0x3d,
  F6 = 0x40,
  F10 = 0x44,
  NumLock = 0x45,
  /** Ctrl-Break after the Extended prefix. */
  ScrollLock = 0x46,
  Home = 0x47,
  Up = 0x48,
  KeypadMinus = 0x4a,
  Left = 0x4b,
  Right = 0x4d,
  KeypadPlus = 0x4e,
  End = 0x4f,
  Down = 0x50,
  Insert = 0x52,
  Delete = 0x53,
  F11 = 0x57,
  F12 = 0x58,
  Released = 0x80,
  Extended = 0xe0,
  PausePrefix = 0xe1,
}

/** The character on each key from scan code 0, without and with Shift. A NUL stands for a key that has none. */
export const PLAIN = "\0\x1b1234567890-=\b\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0*\0 ";
export const SHIFTED = '\0\x1b!@#$%^&*()_+\b\0QWERTYUIOP{}\r\0ASDFGHJKL:"~\0|ZXCVBNM<>?\0*\0 ';
/** The keypad's characters, from Scan.Home. */
export const KEYPAD = '789-456+1230.';

const KEYPAD_WITH_CTRL = [0x77, 0x8d, 0x84, 0x8e, 0x73, 0x8f, 0x74, 0x90, 0x75, 0x91, 0x76, 0x92, 0x93];
const OTHERS_WITH_CTRL: Readonly<Record<string, number>> = {
  '\x1b': 0x011b,
  '2': 0x0300,
  '6': 0x071e,
  '-': 0x0c1f,
  '\b': 0x0e7f,
  '\t': 0x9400,
  '\r': 0x1c0a,
  '*': 0x9600,
  ' ': 0x3920,
};

/** In the low byte of a buffered key: only INT 16h's enhanced functions return it, and with 0 there. */
export const ENHANCED_ONLY = 0xf0;

export interface Modifiers {
  shift: boolean;
  ctrl: boolean;
  alt: boolean;
  capsLock: boolean;
  numLock: boolean;
}

/** The word that goes into the key buffer, the scan code above the character, or undefined if there is none. */
export function translateKey(scan: number, extended: boolean, modifiers: Modifiers): number | undefined {
  const level = modifiers.alt ? 3 : modifiers.ctrl ? 2 : Number(modifiers.shift);
  if (scan >= Scan.F1 && scan <= Scan.F10) return (scan + [0, 0x19, 0x23, 0x2d][level]) << 8;
  if (scan === Scan.F11 || scan === Scan.F12) return (0x85 + scan - Scan.F11 + 2 * level) << 8;
  if (scan >= Scan.Home && scan <= Scan.Delete) return translateKeypad(scan, extended, modifiers);
  if (extended && scan === Scan.Enter) return [0xe00d, 0xe00d, 0xe00a, 0xa600][level];
  if (extended && scan === Scan.Slash) return [0xe02f, 0xe02f, 0x9500, 0xa400][level];
  const plain = PLAIN[scan];
  if (plain === undefined || plain === '\0') return undefined;
  const isLetter = plain >= 'a' && plain <= 'z';
  if (modifiers.alt) return translateAlt(scan, isLetter);
  if (modifiers.ctrl)
    return isLetter || '[]\\'.includes(plain) ? (scan << 8) | (plain.charCodeAt(0) & 31) : OTHERS_WITH_CTRL[plain];
  const shifted = modifiers.shift !== (isLetter && modifiers.capsLock);
  return (scan << 8) | (shifted ? SHIFTED : PLAIN).charCodeAt(scan);
}

function translateAlt(scan: number, isLetter: boolean): number {
  if (scan === Scan.Space) return 0x3920;
  if (scan === Scan.Tab) return 0xa500;
  if (scan > Scan.Escape && scan < Scan.Backspace) return (scan + 0x76) << 8;
  return (scan << 8) | (isLetter ? 0 : ENHANCED_ONLY);
}

function translateKeypad(
  scan: number,
  extended: boolean,
  { alt, ctrl, shift, numLock }: Modifiers,
): number | undefined {
  const character = KEYPAD[scan - Scan.Home];
  const isSign = scan === Scan.KeypadMinus || scan === Scan.KeypadPlus;
  const marker = extended ? Scan.Extended : 0;
  if (alt && extended) return (scan + 0x50) << 8;
  if (alt) return isSign ? (scan << 8) | ENHANCED_ONLY : undefined;
  if (ctrl) return (KEYPAD_WITH_CTRL[scan - Scan.Home] << 8) | marker;
  if (isSign || (!extended && shift !== numLock)) return (scan << 8) | character.charCodeAt(0);
  return (scan << 8) | (character === '5' ? ENHANCED_ONLY : marker);
}
