import { isAscii, upperAscii } from './text.js';

/** The single-byte code pages of DOS. */
export const CODEPAGES = [
  437, 720, 737, 775, 808, 850, 852, 855, 856, 857, 858, 860, 861, 862, 863, 864, 865, 866, 869, 874, 922, 1125,
];

/** What the screen shows for the control codes. */
const CONTROL_GLYPHS = ' ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼';
const DELETE_GLYPH = '⌂';
const NOT_ASCII = /[\u0080-\uffff]/g;

/** Converts between DOS text and Unicode. The table is loaded only when something beyond ASCII turns up. */
export class Codepage {
  private upperHalf: string | undefined;

  /** `upperHalfOf` gives the characters of a code page's bytes from 80h on. */
  constructor(
    private current: number,
    private readonly upperHalfOf: (codepage: number) => string,
  ) {}

  get number(): number {
    return this.current;
  }

  set number(value: number) {
    this.current = value;
    this.upperHalf = undefined;
  }

  decode(text: string): string {
    if (isAscii(text)) return text;
    return text.replace(NOT_ASCII, (byte) => this.table[byte.charCodeAt(0) - 0x80]);
  }

  /** Characters that the code page lacks become `missing`. */
  encode(text: string, missing = '?'): string {
    if (isAscii(text)) return text;
    return text.normalize().replace(/[^\0-\x7f]/gu, (character) => {
      const index = this.table.indexOf(character);
      return index < 0 ? missing : String.fromCharCode(0x80 + index);
    });
  }

  canEncode(text: string): boolean {
    return isAscii(text) || this.decode(this.encode(text)) === text.normalize();
  }

  /** A byte as the screen draws it. */
  glyph(byte: number): string {
    if (byte < 0x20) return CONTROL_GLYPHS[byte];
    if (byte < 0x7f) return String.fromCharCode(byte);
    // A terminal gives the soft hyphen no width.
    return byte === 0x7f ? DELETE_GLYPH : this.table[byte - 0x80].replace('\u00ad', '-');
  }

  /** A letter whose capital the code page lacks stays as it is. */
  toUpper(text: string): string {
    if (isAscii(text)) return text.toUpperCase();
    return upperAscii(text).replace(NOT_ASCII, (byte) => {
      const letter = this.decode(byte);
      const capital = letter.toUpperCase();
      return capital.toLowerCase() === letter ? this.encode(capital, byte) : byte;
    });
  }

  private get table(): string {
    if (this.upperHalf === undefined) {
      // Some code pages have gaps, which map to control codes that a terminal would obey.
      this.upperHalf = this.upperHalfOf(this.current).replace(/\p{Cc}/gu, '\ufffd');
    }
    return this.upperHalf;
  }
}
