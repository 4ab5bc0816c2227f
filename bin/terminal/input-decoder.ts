/** What a terminal sends, as keys and mouse reports. It knows xterm, tmux, the Linux console and the kitty protocol. */
import {
  characterKey,
  type Key,
  Modifier,
  namedKey,
  type InputEvent as PersonsInput,
} from '../../session/input/keys.js';

/** A reply is the terminal's answer to a question, whole. */
export type InputEvent = PersonsInput | { readonly reply: string };

const ESC = '\x1b';
/** After ESC: a Linux function key, a legacy mouse report, CSI, or SS3. */
const SEQUENCE = /^(?:\[\[([A-E])|\[M([^\x1b]{3})|\[(?!\[|M)([0-?]*)[ -/]*([@-~])|O(\d?)([A-Za-z]))/;
const UNFINISHED =
  /^(?:\[\[?|\[M[^\x1b]{0,2}|\[[0-?]{0,64}[ -/]{0,2}|O\d?|\x1b(?:\[[\d;]{0,16}|O)?|_|P[>01]?|\]\d{0,4})?$/;

/** After ESC: the strings that answer questions (APC, DCS, OSC), and what tells CSI's answers from keys. */
const REPLY_START = /^(?:_G|P[>01][|$+]|\]\d+;)/;
const REPLY_END = /^[^\x1b\x07]*(?:\x07|\x1b\\)/;
const UNFINISHED_REPLY = /^[^\x1b\x07]*\x1b?$/;
const MAX_REPLY = 4096;
const CSI_REPLY = /^\[(?:[?>=][\d;]*[cnS]|[\d;]+[nt]|\??[\d;]*\$y)/;

function numbered(first: number, names: string): Record<number, string> {
  return Object.fromEntries(names.split(' ').flatMap((name, i) => (name === '-' ? [] : [[first + i, name]])));
}

const BY_LETTER: Readonly<Record<string, string>> = {
  ...{ A: 'Up', B: 'Down', C: 'Right', D: 'Left', E: 'Pad5', F: 'End', G: 'Pad5', H: 'Home' },
  ...{ M: 'PadEnter', P: 'F1', Q: 'F2', R: 'F3', S: 'F4', j: 'PadStar', k: 'PadPlus', m: 'PadMinus', o: 'PadSlash' },
};
const BY_NUMBER = numbered(1, 'Home Ins Del End PgUp PgDn Home End - - F1 F2 F3 F4 F5 - F6 F7 F8 F9 F10 - F11 F12');
/** The Linux console's Shift with F1 to F8. */
const SHIFTED_BY_NUMBER = numbered(25, 'F1 F2 - F3 F4 - F5 F6 F7 F8');
const KITTY_KEYS: Readonly<Record<number, string>> = {
  ...{ 9: 'Tab', 13: 'Enter', 27: 'Esc', 127: 'Backspace' },
  ...numbered(57359, 'ScrollLock - PrtSc Pause'),
  ...numbered(
    57409,
    '- PadSlash PadStar PadMinus PadPlus PadEnter - - Pad4 Pad6 Pad8 Pad2 Pad9 Pad3 Pad7 Pad1 Pad0 PadDot Pad5',
  ),
  ...numbered(57441, 'Shift Ctrl Alt - - - RightShift Ctrl Alt'),
};
const KITTY_KEYPAD = { first: 57399, characters: '0123456789.' };
const PRIVATE_USE = { first: 0xe000, last: 0xf8ff };
const RELEASE = 3;
/** A terminal's mouse buttons, in its order, as INT 33h's bits. */
const BUTTON_BITS = [1, 4, 2];

function isCharacter(code: number): boolean {
  return code > 0 && code <= 0x10ffff && (code < PRIVATE_USE.first || code > PRIVATE_USE.last);
}

export class InputDecoder {
  /** Whether the terminal has confirmed that it reports releases. */
  private reportsReleases = false;
  private pending = '';
  private afterReturn = false;
  private buttons = 0;
  /** The keys that are down, by the terminal's name for them. */
  private readonly pressed = new Map<string, Key>();

  constructor(private readonly emit: (event: InputEvent) => void) {}

  /** Whether what has come so far could be the start of a sequence. If no more comes soon, call `flush`. */
  get isUnsure(): boolean {
    return this.pending !== '';
  }

  /** Whether that start could also be a whole key: Esc, or Alt with one. */
  get isAmbiguous(): boolean {
    return this.pending.length <= 2;
  }

  feed(text: string): void {
    this.pending += text;
    this.decode(false);
  }

  flush(): void {
    this.decode(true);
  }

  /** The terminal has left the kitty protocol, so the releases that are owed will never come. */
  releaseAll(): void {
    for (const key of this.pressed.values()) this.emit({ key, action: 'up' });
    this.pressed.clear();
    this.reportsReleases = false;
  }

  private decode(final: boolean): void {
    const text = this.pending;
    let at = 0;
    while (at < text.length) {
      if (text[at] !== ESC) {
        at += this.character(text, at, 0);
        continue;
      }
      const rest = text.slice(at + 1, at + MAX_REPLY);
      const isString = REPLY_START.test(rest);
      if (!final && (isString ? UNFINISHED_REPLY.test(rest) && rest.length < MAX_REPLY - 1 : UNFINISHED.test(rest)))
        break;
      const [reply] = (isString ? REPLY_END : CSI_REPLY).exec(rest) ?? [];
      if (reply !== undefined) this.emit({ reply: ESC + reply });
      at += 1 + (reply?.length ?? this.escaped(rest, 0));
    }
    this.pending = text.slice(at);
  }

  /** These two return the length that they took. */
  private character(text: string, at: number, modifiers: number): number {
    const character = String.fromCodePoint(text.codePointAt(at) ?? 0);
    if (character === '\x7f') this.tap(namedKey('Backspace', modifiers));
    else if (character === '\b') this.tap(characterKey('h', modifiers | Modifier.Ctrl));
    else if (character !== '\n' || !this.afterReturn) this.tap(characterKey(character, modifiers));
    this.afterReturn = character === '\r';
    return character.length;
  }

  private escaped(rest: string, modifiers: number): number {
    const [whole, linux, mouse, parameters, final, shifts, letter] = SEQUENCE.exec(rest) ?? [];
    if (whole === undefined) {
      if (rest[0] === ESC && modifiers === 0 && SEQUENCE.test(rest.slice(1)) && rest[2] !== '<')
        return 1 + this.escaped(rest.slice(1), Modifier.Alt);
      if (rest !== '' && rest[0] !== ESC) return this.character(rest, 0, Modifier.Alt);
      this.tap(namedKey('Esc'));
      return 0;
    }
    if (linux) this.tap(namedKey(`F${linux.charCodeAt(0) - 0x40}`, modifiers));
    else if (mouse)
      this.mouse(
        Array.from(mouse, (character) => character.charCodeAt(0) - 32),
        false,
      );
    else if (letter) this.control(`1;${shifts || 1}`, letter, modifiers);
    else if (parameters[0] === '<') this.mouse(parameters.slice(1).split(';').map(Number), final === 'm');
    else if (parameters[0] === '?') this.reportsReleases ||= final === 'u' && (Number(parameters.slice(1)) & 2) !== 0;
    else this.control(parameters, final, modifiers);
    return whole.length;
  }

  private control(parameters: string, final: string, extra: number): void {
    const [[code], [shifts = 1, action] = [], [text] = []] = parameters
      .split(';')
      .map((field) => field.split(':').map(Number));
    const modifiers = (((shifts || 1) - 1) & 7) | extra;
    const identity = final === 'u' || final === '~' ? code + final : final;
    const held = this.pressed.get(identity);
    if (action === RELEASE) {
      if (held) this.emit({ key: held, action: 'up' });
      this.pressed.delete(identity);
      return;
    }
    const key = keyOf(final, code, modifiers, text);
    if (key === undefined) return;
    if (!this.reportsReleases && action === undefined) this.tap(key);
    else {
      this.pressed.set(identity, key);
      this.emit({ key, action: 'down' });
    }
  }

  private mouse([code, column, row]: number[], released: boolean): void {
    const MOTION = 32;
    const WHEEL = 64;
    if (code >= WHEEL || !(column > 0 && row > 0)) return;
    const bit = BUTTON_BITS[code & 3];
    if (bit === undefined) this.buttons = 0;
    else if (!(code & MOTION)) this.buttons = released ? this.buttons & ~bit : this.buttons | bit;
    this.emit({ pointer: { row: row - 1, column: column - 1, buttons: this.buttons } });
  }

  private tap(key: Key): void {
    this.emit({ key, action: 'tap' });
  }
}

function keyOf(final: string, code: number, modifiers: number, text: number | undefined): Key | undefined {
  const OTHER_KEY = 27;
  if (final === 'Z') return namedKey('Tab', modifiers | Modifier.Shift);
  if (final === 'u') return keyOfCode(code, modifiers, text);
  if (final === '~' && code === OTHER_KEY) return keyOfCode(text ?? 0, modifiers, undefined);
  if (final === '~' && code in SHIFTED_BY_NUMBER) return namedKey(SHIFTED_BY_NUMBER[code], modifiers | Modifier.Shift);
  const name = final === '~' ? (BY_NUMBER[code] ?? KITTY_KEYS[code]) : BY_LETTER[final];
  return name === undefined ? undefined : namedKey(name, modifiers);
}

/** `text` is what the key types on the user's own layout, with Shift and Caps Lock already in it. */
function keyOfCode(code: number, modifiers: number, text: number | undefined): Key | undefined {
  if (code in KITTY_KEYS) return namedKey(KITTY_KEYS[code], modifiers);
  if (text !== undefined && isCharacter(text) && modifiers <= Modifier.Shift)
    return characterKey(String.fromCodePoint(text));
  const character = isCharacter(code) ? String.fromCodePoint(code) : KITTY_KEYPAD.characters[code - KITTY_KEYPAD.first];
  return character === undefined ? undefined : characterKey(character, modifiers);
}
