import type { Label, Local } from '../wasm/function.js';
import type { Value } from '../wasm/value.js';

/** How the code for one instruction comes to its end, and has its clocks counted. */
export interface Flow {
  readonly budget: Local;
  /** The offsets of the instruction, and of the next. */
  readonly offset: Value;
  readonly next: Value;
  /** Leaves the instruction to the executors. Nothing that it does may have been done yet. */
  bailIf(condition: Value): void;
  /** Returns where to branch for the same, by whether the check is sure or only a guess. */
  prepareToBail(): { sure: Label; guessed: Label };
  /** Ends it with a jump to its relative target. */
  jump(extraClocks?: number): void;
  /** The same for any target. `staysInSegment` is the condition for looking in this region. */
  jumpTo(target: Value, staysInSegment?: Value): void;
  /** Stores EIP and the budget as they are after it, for a helper that finishes it. */
  storeEnd(): void;
  /** Ends such an instruction at a checkpoint, wherever the helper has left EIP and the budget. */
  resume(staysInSegment: Value): void;
  /** Makes its start a checkpoint if the budget is spent, as a suspended REP does. */
  suspendIfSpent(): void;
  /** Brings the budget up to date with the instructions before it. */
  settle(): void;
}
