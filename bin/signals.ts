import type { Session } from '../session/session.js';

/** These numbers are the same on every system that Node runs on. */
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGPIPE: 13, SIGTERM: 15 } as const;

/** The run was ended from outside, by a signal or by something that a shell would report as one. */
export class Interruption extends Error {
  readonly exitCode: number;

  constructor(signal: keyof typeof SIGNALS, message = `stopped by ${signal}`) {
    super(message);
    this.exitCode = 128 + SIGNALS[signal];
  }
}

/** Lets a signal end the run in good order, with files written and the terminal restored. */
export function stopOnSignals(current: () => Session | undefined): void {
  for (const signal of ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM'] as const) {
    process.on(signal, () => {
      const session = current();
      if (session === undefined || session.hasEnded) process.exit(new Interruption(signal).exitCode);
      session.stop(new Interruption(signal));
    });
  }
}
