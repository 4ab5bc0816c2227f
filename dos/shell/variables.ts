import { linear } from '../../core/memory.js';
import type { Dos } from '../dos.js';
import { attempt } from '../errors.js';
import { paragraphs } from '../kernel/arena.js';
import { formatEnvironment, MAX_ENVIRONMENT, readEnvironment, valueIn } from '../kernel/environment.js';
import type { Psp } from '../kernel/psp.js';
import { CommandError } from './syntax.js';

/** Room kept for SET, and for programs that edit the master environment. */
export const SPARE_ENVIRONMENT = 1024;

/** A shell's environment. The block in guest memory is the only copy. */
export class Variables {
  constructor(
    private readonly dos: Dos,
    private readonly psp: Psp,
  ) {}

  get all(): string[] {
    return readEnvironment(this.dos.memory, this.psp.environment);
  }

  get(name: string): string | undefined {
    return valueIn(this.all, this.dos.codepage.toUpper(name));
  }

  /** An empty value removes the variable. */
  set(name: string, value: string): void {
    const prefix = `${this.dos.codepage.toUpper(name)}=`;
    const others = this.all.filter((string) => !string.startsWith(prefix));
    this.store(value === '' ? others : [...others, prefix + value]);
  }

  /** Moves to a larger block if the strings and `spare` more bytes do not fit. */
  store(strings: readonly string[], spare = 0): void {
    const { arena, memory } = this.dos;
    const { psp } = this;
    const text = `${formatEnvironment(strings)}\0`;
    const room = 16 * (attempt(() => arena.headerOf(psp.environment).size) ?? 0);
    if (text.length + spare > room) {
      const size = paragraphs(Math.min(text.length + Math.max(spare, SPARE_ENVIRONMENT), MAX_ENVIRONMENT));
      const block = text.length < MAX_ENVIRONMENT ? attempt(() => arena.allocate(size, psp.segment)) : undefined;
      if (block === undefined && text.length > room) throw new CommandError('Out of environment space');
      if (block !== undefined) {
        if (room > 0) arena.free(psp.environment);
        memory.fill(linear(block), 16 * size, 0);
        psp.environment = block;
      }
    }
    memory.writeText(linear(psp.environment), text);
  }
}
