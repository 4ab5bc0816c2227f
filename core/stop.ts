/** The machine cannot go on. Whoever runs it adds the program's name and the instruction to the message. */
export class MachineStop extends Error {
  constructor(
    reason: string,
    readonly remedy?: string,
    /** The instruction at fault, as a real-mode far pointer, if it is not the one at CS:IP. */
    readonly at?: number,
  ) {
    super(reason);
  }
}
