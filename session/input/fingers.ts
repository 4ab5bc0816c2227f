import { KEYPAD, Scan } from '../../bios/keyboard/layout.js';
import type { KeyboardController } from '../../core/devices/keyboard-controller.js';
import type { Codepage } from '../../dos/codepage.js';
import { EXTENDED, type Key, Modifier, PAUSE } from './keys.js';

const MODIFIER_CODES = new Map([
  [Scan.LeftShift, Modifier.Shift],
  [Scan.Ctrl, Modifier.Ctrl],
  [Scan.Alt, Modifier.Alt],
]);
const PAUSE_CODES = [Scan.PausePrefix, Scan.Ctrl, Scan.NumLock];
const BREAK = EXTENDED + Scan.ScrollLock;

/** Turns keys into make and break codes, and keeps track of which modifiers are down. */
export class Fingers {
  /** The modifiers that the guest believes are down, and those that the user is really holding. */
  down = 0;
  held = 0;

  constructor(
    private readonly controller: KeyboardController,
    private readonly codepage: Codepage,
  ) {}

  press({ code, modifiers, character }: Key): void {
    this.held |= MODIFIER_CODES.get(code) ?? 0;
    this.setModifiers(modifiers | (MODIFIER_CODES.has(code) ? this.held : 0));
    if (character !== undefined) this.typeByNumber(character);
    else if (MODIFIER_CODES.has(code)) return;
    else if (code !== PAUSE) this.send(code, true);
    else if (modifiers & Modifier.Ctrl) this.tap(BREAK);
    else this.controller.send([...PAUSE_CODES, ...PAUSE_CODES.map((byte) => byte | Scan.Released)]);
  }

  /** The modifiers that were pressed for the sake of an ordinary key stay down. */
  release({ code }: Key): void {
    this.held &= ~(MODIFIER_CODES.get(code) ?? 0);
    if (MODIFIER_CODES.has(code)) this.setModifiers(this.held);
    else if (code !== 0 && code !== PAUSE) this.send(code, false);
  }

  setModifiers(wanted: number): void {
    for (const [code, modifier] of MODIFIER_CODES)
      if ((wanted ^ this.down) & modifier) this.send(code, (wanted & modifier) !== 0);
    this.down = wanted;
  }

  private typeByNumber(character: string): void {
    this.setModifiers(Modifier.Alt);
    for (const digit of String(this.codepage.encode(character).charCodeAt(0)))
      this.tap(Scan.Home + KEYPAD.indexOf(digit));
    this.setModifiers(0);
  }

  private tap(code: number): void {
    this.send(code, true);
    this.send(code, false);
  }

  private send(code: number, pressed: boolean): void {
    this.controller.send([...(code & EXTENDED ? [Scan.Extended] : []), (code & 0x7f) | (pressed ? 0 : Scan.Released)]);
  }
}
