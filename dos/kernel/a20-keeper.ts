import type { KernelState } from '../layout.js';

/** What DOS uses of the XMS driver. */
export interface A20Gate {
  /** Set whenever a program asks for the gate to be opened. */
  wasAsked: boolean;
  /** Makes a local request, or takes one back. */
  requestA20(opens: boolean): void;
}

/**
 * Under DOS=HIGH, DOS has a request of its own for the A20 gate, so it never closes, and Blinker's extender counts on
 * that. Older programs count on addresses wrapping. So DOS makes its request when it is first called by a process that
 * has asked XMS for the gate, and takes it back when that process starts another or ends.
 */
export class A20Keeper {
  gate: A20Gate | undefined;
  private holder: number | undefined;

  constructor(private readonly state: KernelState) {}

  /** For each DOS call. */
  check(): void {
    const { gate } = this;
    if (!gate?.wasAsked) return;
    if (this.holder === undefined) gate.requestA20(true);
    this.holder ??= this.state.psp;
    gate.wasAsked = false;
  }

  giveUp(process: number): void {
    if (process !== this.holder) return;
    this.holder = undefined;
    this.gate?.requestA20(false);
  }
}
