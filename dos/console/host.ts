import type { InputPipe } from './input-pipe.js';
import type { Sink } from './output.js';

/** The host's side of the standard streams. */
export interface DosHost {
  readonly stdout: Sink;
  readonly stderr: Sink;
  /** Missing if standard input is the keyboard. */
  readonly stdin: InputPipe | undefined;
  /** Whether someone looks at the screen although stdout is no terminal, so that output must appear there too. */
  readonly watchesScreen: boolean;
  /** Whether a poll of stdin should stop the clock until the answer is certain. */
  holdsForInput(): boolean;
}
