import type { Outcome } from '../../../bios/services.js';
import type { Shell } from '../shell.js';

export interface InternalCommand {
  /** What follows the name, for /?. */
  readonly usage: string;
  /** `text` is all that follows the name, with its first blank. */
  run(shell: Shell, text: string): Outcome;
}

export type Commands = Readonly<Record<string, InternalCommand>>;
