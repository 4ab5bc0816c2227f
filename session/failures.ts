/** The errors that users of the command and the library see. Exit statuses follow timeout(1). */
export class DosrunError extends Error {
  override readonly name: string = 'DosrunError';
  /** The command's exit status for this failure. */
  readonly exitCode: number = 125;
  /** The text on the screen at the time, if a machine was running. */
  screen?: string;
}

/** An option, a key script or a scenario is wrong. */
export class UsageError extends DosrunError {
  override readonly name = 'UsageError';
}

/** The guest cannot go on: it crashed, or it waits for input that will never come. */
export class MachineError extends DosrunError {
  override readonly name = 'MachineError';
}

export class TimeoutError extends DosrunError {
  override readonly name = 'TimeoutError';
  override readonly exitCode = 124;
}

/** The program's file is damaged, unreadable or too big. */
export class LoadError extends DosrunError {
  override readonly name = 'LoadError';
  override readonly exitCode = 126;
}

export class NotFoundError extends DosrunError {
  override readonly name = 'NotFoundError';
  override readonly exitCode = 127;
}

/** The caller ended the run, by an AbortSignal or by closing the session. */
export class AbortError extends DosrunError {
  override readonly name = 'AbortError';
  override readonly exitCode = 130;
}

/** The plain part of one of Node's system errors: "no such file or directory". */
export function describeHostError(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^E[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
