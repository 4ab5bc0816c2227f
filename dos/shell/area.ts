/** Offsets in the segment of a shell or a utility. Its stack lies below End. */
export const enum ShellArea {
  Start = 0x100,
  /** INT 21h and RETF. A child's terminate address then lies in this segment, which is one way to find the shell. */
  CallDos = 0x10c,
  /** From here to Jumps is room for the arguments of one call. */
  Scratch = 0x110,
  FirstFcb = 0x130,
  SecondFcb = 0x140,
  Tail = 0x150,
  Path = 0x1d0,
  Jumps = 0x2d0,
  /** The last of the jumps. */
  Parser = 0x2df,
  End = 0x500,
}
