import readline from 'node:readline';
import { isTerminal, STDIN, STDOUT, writeNow } from '../host-streams.js';

/** The debugger's lines, in and out: at a terminal with editing and history, or through pipes with an echo. */
export class Dialogue {
  private readonly isInteractive = isTerminal(STDIN);
  private history: string[] = [];
  private piped: AsyncIterator<string> | undefined;

  print(...lines: string[]): void {
    writeNow(STDOUT, lines.map((line) => `${line.replace(/[^\P{Cc}\n]/gu, '?')}\n`).join(''));
  }

  /** Undefined at the end of the input. */
  async ask(prompt: string): Promise<string | undefined> {
    if (this.isInteractive) return this.askUser(prompt);
    this.piped ??= readline
      .createInterface({ input: process.stdin, crlfDelay: Number.POSITIVE_INFINITY })
      [Symbol.asyncIterator]();
    writeNow(STDOUT, prompt);
    const line: string | undefined = (await this.piped.next()).value?.replace(/^\ufeff/, '');
    this.print(line ?? '');
    return line;
  }

  /** The terminal is held only for one line, since the program gets it back between them. */
  private askUser(prompt: string): Promise<string | undefined> {
    const editor = readline.createInterface({
      input: process.stdin,
      output: process.stdout,
      history: this.history,
      historySize: 500,
    });
    editor.on('history', (history) => {
      this.history = history;
    });
    return new Promise((resolve) => {
      const finish = (line?: string): void => {
        resolve(line);
        editor.close();
      };
      editor.on('close', finish).on('SIGINT', () => {
        this.print('');
        finish('');
      });
      editor.question(prompt, finish);
    });
  }
}
