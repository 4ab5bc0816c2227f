/** ANSI.SYS's output sequences. Key redefinition is read and ignored, since a text file could abuse it. */
import type { Bios } from '../../bios/bios.js';
import { Control, NORMAL_ATTRIBUTE, type Window } from '../../bios/video/display.js';
import { isVideoMode } from './display-info.js';

const MAX_SEQUENCE = 128;
const SEQUENCE_CLOCKS = 400;
/** ANSI numbers its colours with red and blue the other way round. */
export const ANSI_TO_CGA = [0, 4, 2, 6, 1, 5, 3, 7];

function applyRendition(attribute: number, code: number): number {
  if (code >= 30 && code <= 37) return (attribute & 0xf8) | ANSI_TO_CGA[code - 30];
  if (code >= 40 && code <= 47) return (attribute & 0x8f) | (ANSI_TO_CGA[code - 40] << 4);
  const others: Record<number, number> = {
    0: NORMAL_ATTRIBUTE,
    1: attribute | 0x08,
    4: (attribute & 0xf8) | 1,
    5: attribute | 0x80,
    7: (attribute & 0x88) | 0x70,
    8: attribute & 0x88,
  };
  return others[code] ?? attribute;
}

function isInString(sequence: string): boolean {
  return /["']/.test(sequence.replace(/"[^"]*"|'[^']*'/g, ''));
}

export class Ansi {
  /** Undefined until a sequence sets one. Till then, characters take the colour of the cell that they land in. */
  attribute: number | undefined;
  wraps = true;
  /** What has come after ESC. */
  private sequence: string | undefined;
  private saved = { row: 0, column: 0 };

  constructor(
    private readonly bios: Bios,
    private readonly reply: (text: string) => void,
  ) {}

  /** Returns true if the byte belongs to a sequence, and false if it is to be shown. */
  consume(byte: number): boolean {
    const { sequence } = this;
    const character = String.fromCharCode(byte);
    this.sequence = undefined;
    if (byte === Control.Escape) this.sequence = '';
    else if (sequence === undefined || (sequence === '' && character !== '[') || sequence.length > MAX_SEQUENCE)
      return false;
    else if (sequence === '' || /[\d;=?"']/.test(character) || isInString(sequence))
      this.sequence = sequence + character;
    else
      this.perform(
        character,
        sequence
          .replace(/[[=?]/g, '')
          .split(';')
          .map((digits) => Number(digits) || 0),
      );
    return true;
  }

  private perform(command: string, parameters: number[]): void {
    const { display, cpu } = this.bios;
    cpu.charge(SEQUENCE_CLOCKS);
    const { row, column } = display.getCursor();
    const [first, second = 0] = parameters;
    const count = first || 1;
    const moves: Record<string, [number, number]> = {
      A: [row - count, column],
      B: [row + count, column],
      C: [row, column + count],
      D: [row, column - count],
      H: [first - 1, second - 1],
      f: [first - 1, second - 1],
      u: [this.saved.row, this.saved.column],
    };
    if (command in moves) this.moveTo(...moves[command]);
    else if (command === 'm') this.attribute = parameters.reduce(applyRendition, this.attribute ?? NORMAL_ATTRIBUTE);
    else if (command === 's') this.saved = { row, column };
    else if (command === 'n')
      this.reply(`\x1b[${[row, column].map((at) => String(at + 1).padStart(2, '0')).join(';')}R\r`);
    else if (command === 'K') this.erase({ top: row, bottom: row, left: column, right: display.columns - 1 });
    else if (command === 'J') this.clearScreen();
    else if ((command === 'h' || command === 'l') && first === 7) this.wraps = command === 'h';
    else if ((command === 'h' || command === 'l') && isVideoMode(first)) {
      display.adapter.noteAddressed();
      display.setMode(first);
    }
  }

  clearScreen(): void {
    this.erase(this.bios.display.wholeScreen);
    this.moveTo(0, 0);
  }

  private erase(window: Window): void {
    const { display, data } = this.bios;
    display.adapter.noteAddressed();
    display.scroll(data.page, window, 0, this.attribute ?? NORMAL_ATTRIBUTE);
  }

  private moveTo(row: number, column: number): void {
    const { display, data } = this.bios;
    const within = (value: number, count: number): number => Math.max(0, Math.min(value, count - 1));
    display.adapter.noteAddressed();
    display.setCursor(data.page, within(row, display.rows), within(column, display.columns));
  }
}
