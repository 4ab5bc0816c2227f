/** The processor's connections to the board. */
export interface Pins {
  /** Returns the vector of the interrupt that INTR announced. */
  acknowledgeInterrupt(): number;
  /** A fault while entering the double-fault handler. */
  shutdown(): void;
  /** Runs the service installed at a linear address, or returns false. */
  service(address: number): boolean;
}

/** How an interrupt came about. */
export const enum Cause {
  Instruction,
  Hardware,
  Exception,
}

/** An operating system's ring 0, written in TypeScript. */
export interface Supervisor {
  /** Is offered every interrupt, in any mode, before the interrupt table is. Returns whether it has taken it. */
  interrupt(vector: number, cause: Cause, errorCode: number): boolean;
  /** As `Pins.service`, in protected mode. */
  service(address: number): boolean;
  /** Whether a program has asked it for an interrupt, which the vector table does not show. */
  hooks(vector: number): boolean;
}
