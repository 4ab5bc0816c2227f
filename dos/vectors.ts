/** The interrupts by which DOS calls programs. */
export const enum DosVector {
  Terminate = 0x22,
  CtrlC = 0x23,
  CriticalError = 0x24,
  Idle = 0x28,
  FastOutput = 0x29,
}
