/** The built command in a real pseudo-terminal, with a terminal emulator reading what it draws. */
import { createRequire } from 'node:module';
import { spawn } from '@lydell/node-pty';

import { COMMAND, folderWith } from './command.js';

// Its named exports cannot be seen from an ES module.
const { Terminal } = createRequire(import.meta.url)('@xterm/headless');
const PATIENCE = 30_000;

export class Pty {
  /** Everything that was sent to the terminal. */
  raw = '';
  readonly terminal;
  readonly child;
  readonly exited: Promise<number>;

  constructor(args: string[], { cwd = folderWith(), cols = 80, rows = 25, env = {}, file = process.execPath } = {}) {
    this.terminal = new Terminal({ cols, rows, allowProposedApi: true });
    this.child = spawn(file, file === process.execPath ? [COMMAND, ...args] : args, {
      cwd,
      cols,
      rows,
      env: { PATH: process.env.PATH, TERM: 'xterm-256color', COLORTERM: 'truecolor', ...env },
    });
    this.child.onData((text) => {
      this.raw += text;
      this.terminal.write(text);
    });
    this.exited = new Promise((resolve) =>
      this.child.onExit(({ exitCode, signal }) => this.terminal.write('', () => resolve(signal ? -signal : exitCode))),
    );
  }

  get buffer() {
    return this.terminal.buffer.active;
  }

  get text() {
    const { buffer } = this;
    return Array.from({ length: buffer.length }, (_, y) => buffer.getLine(y).translateToString(true)).join('\n');
  }

  cell(row: number, column: number) {
    return this.buffer.getLine(this.buffer.baseY + row).getCell(column);
  }

  type(text: string) {
    this.child.write(text);
  }

  resize(cols: number, rows: number) {
    this.terminal.resize(cols, rows);
    this.child.resize(cols, rows);
  }

  /** Resolves when the text is shown or the condition holds, and fails with the screen if that never happens. */
  until(wanted: string | (() => boolean)) {
    const holds = typeof wanted === 'string' ? () => this.text.includes(wanted) : wanted;
    return new Promise<void>((resolve, reject) => {
      const timer = setTimeout(() => reject(new Error(`never saw ${wanted} in:\n${this.text}`)), PATIENCE);
      const check = () => {
        if (!holds()) return;
        clearTimeout(timer);
        listener.dispose();
        resolve();
      };
      const listener = this.terminal.onWriteParsed(check);
      check();
    });
  }

  close() {
    this.child.kill('SIGKILL');
  }
}
