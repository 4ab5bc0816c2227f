/** What --display transcript writes: each row of the screen as it is lost, and what is left at the end. */
import type { Window } from '../bios/video/display.js';
import type { Sink } from '../dos/console/output.js';
import type { Dos } from '../dos/dos.js';
import { toBytes, toUtf8 } from '../dos/text.js';
import { Sweeps } from './sweeps.js';

export class Transcript {
  private readonly sweeps: Sweeps;

  constructor(
    private readonly dos: Dos,
    private readonly sink: Sink,
  ) {
    dos.bios.display.eraseListeners.push((window, lines) => this.beforeErasing(window, lines));
    this.sweeps = new Sweeps(dos.bios, (lost, wereCleared) => {
      const rows = lost.map((row) =>
        Array.from(toBytes(row), (byte) => dos.codepage.glyph(byte))
          .join('')
          .trimEnd(),
      );
      this.write(wereCleared ? withoutEmptyEnd(rows) : rows);
    });
  }

  finish(): void {
    this.sweeps.end();
    const { display } = this.dos.bios;
    const { cells, columns, rows } = display.frame();
    const whole = { top: 0, left: 0, bottom: rows - 1, right: columns - 1 };
    this.write(withoutEmptyEnd(this.rowsOf(whole, (row, column) => cells[row * columns + column])));
    this.dos.output.flush();
  }

  /** Rows that scroll off are written even if empty, as they are lines of the output. Empty space that is cleared is not. */
  private beforeErasing(window: Window, lines: number): void {
    const { display, data } = this.dos.bios;
    const { top, bottom } = window;
    this.sweeps.end();
    const clears = lines === 0 || Math.abs(lines) > bottom - top;
    const lost = clears ? {} : lines > 0 ? { bottom: top + lines - 1 } : { top: bottom + lines + 1 };
    const rows = this.rowsOf({ ...window, ...lost }, (row, column) => display.readCell(data.page, row, column));
    this.write(clears || lines < 0 ? withoutEmptyEnd(rows) : rows);
  }

  private rowsOf({ top, left, bottom, right }: Window, cellAt: (row: number, column: number) => number): string[] {
    const { codepage } = this.dos;
    const rows: string[] = [];
    for (let row = top; row <= bottom; row++) {
      let text = '';
      for (let column = left; column <= right; column++) text += codepage.glyph(cellAt(row, column) & 0xff);
      rows.push(text.trimEnd());
    }
    return rows;
  }

  private write(rows: readonly string[]): void {
    const { sink } = this;
    const { output, codepage } = this.dos;
    for (const row of rows)
      output.write(sink, sink.isTerminal ? toBytes(`${codepage.encode(row)}\r\n`) : toUtf8(`${row}\n`));
  }
}

function withoutEmptyEnd(rows: readonly string[]): readonly string[] {
  return rows.slice(0, rows.findLastIndex((row) => row !== '') + 1);
}
