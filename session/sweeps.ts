/** Noticing that a program has scrolled or cleared the screen by writing to video memory itself. */
import type { Bios } from '../bios/bios.js';
import { Watch } from '../core/memory.js';

const CELL_SIZE = 2;

/** A run of writes to one address after another, from the start of a row. Rows are text, one character for each cell. */
interface Sweep {
  next: number;
  /** Each row that it has reached, as it was; and each that it has finished, as it is now. */
  readonly before: string[];
  readonly after: string[];
}

function isBlank(row: string): boolean {
  return /^[\0 \xff]*$/.test(row);
}

export class Sweeps {
  private sweep: Sweep | undefined;

  /** `onLoss` gets the rows that have gone, and whether they were cleared rather than scrolled off. */
  constructor(
    private readonly bios: Bios,
    private readonly onLoss: (rows: readonly string[], wereCleared: boolean) => void,
  ) {
    const { memory, display } = bios;
    memory.onTripwire = (address) => this.beforeWrite(address);
    memory.setWatch(display.adapter.base, display.adapter.size, Watch.Tripwire, true);
  }

  /** Judges the sweep that is under way. One that has only drawn new text over old has lost nothing that counts. */
  end(): void {
    const { before = [], after = [] } = this.sweep ?? {};
    this.sweep = undefined;
    if (after.length < 2) return;
    if (after.every(isBlank)) this.onLoss(before.slice(0, after.length), true);
    else {
      const movedBy = (lines: number): boolean => {
        const kept = after.slice(0, -lines);
        return kept.every((row, i) => row === before[i + lines]) && !kept.every(isBlank);
      };
      const lines = after.findIndex((_, count) => count > 0 && 2 * count <= after.length && movedBy(count));
      if (lines > 0) this.onLoss(before.slice(0, lines), false);
    }
  }

  private beforeWrite(address: number): void {
    const { display, data } = this.bios;
    if (address !== this.sweep?.next) this.end();
    const offset = address - display.adapter.base - data.pageStart;
    const rowSize = CELL_SIZE * display.columns;
    const row = Math.floor(offset / rowSize);
    if (display.canvas || row < 0 || row >= display.rows) return;
    if (offset % rowSize === 0) {
      this.sweep ??= { next: address, before: [], after: [] };
      this.sweep.before.push(this.textOf(row));
    }
    if (this.sweep === undefined) return;
    this.sweep.next = address + 1;
    // The last byte of a row is an attribute, so its characters are all in place.
    if (offset % rowSize === rowSize - 1) this.sweep.after.push(this.textOf(row));
  }

  private textOf(row: number): string {
    const { display, data } = this.bios;
    let text = '';
    for (let column = 0; column < display.columns; column++)
      text += String.fromCharCode(display.readCell(data.page, row, column) & 0xff);
    return text;
  }
}
