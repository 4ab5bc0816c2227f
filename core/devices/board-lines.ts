/** The processor's lines that both the keyboard controller and system port A drive. */
export interface BoardLines {
  /** Whether address line 20 is let through. */
  a20: boolean;
  reset(): void;
}
