/** What the tables of commands are given to work with. */
import type { Address } from '../../core/asm/inspect.js';
import type { Dialogue } from './dialogue.js';
import type { Execution, Halt } from './execution.js';
import type { DataType } from './formats.js';
import type { Stops } from './stops.js';
import type { Target } from './target.js';

export interface Workbench {
  readonly target: Target;
  readonly stops: Stops;
  readonly dialogue: Dialogue;
  /** Where D, U and A go on from, and the type that D and E used last. */
  nextData: Address | undefined;
  nextCode: Address | undefined;
  nextAssembly: Address | undefined;
  type: DataType;
  showsWideRegisters: boolean;
  print(...lines: string[]): void;
  /** Gives the terminal to the program, lets it run, and reports where it stops. */
  run(start: (execution: Execution) => Promise<Halt>): Promise<Halt>;
}

/** By name, in capitals. Each gets the rest of its line. */
export type Commands<Context = Workbench> = Readonly<
  Record<string, (d: Context, text: string) => void | Promise<void>>
>;
