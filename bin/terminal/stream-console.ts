import { Control, NORMAL_ATTRIBUTE } from '../../bios/video/display.js';
import type { Codepage } from '../../dos/codepage.js';
import { type ColourCode, lookOf, renditionOf } from '../../session/screen.js';

const PASSED_ON: readonly number[] = [Control.Bell, Control.Backspace, Control.LineFeed, Control.Return];

/**
 * Teletype output as text for a scrolling terminal. Every other control code is a picture, as it is on a PC, so a
 * guest has no way to send the terminal a sequence. Plain text keeps the user's own colours.
 */
export function teletypeText(
  bytes: Uint8Array,
  attribute: number,
  codepage: Codepage,
  colours: () => ColourCode,
): string {
  const text = Array.from(bytes, (byte) =>
    PASSED_ON.includes(byte) ? String.fromCharCode(byte) : codepage.glyph(byte),
  ).join('');
  if (attribute === NORMAL_ATTRIBUTE) return text;
  const rendition = renditionOf(lookOf(attribute, { blink: true, monochrome: false }), colours());
  return text.replace(/[^\r\n]+/g, (line) => `${rendition}${line}\x1b[0m`);
}
