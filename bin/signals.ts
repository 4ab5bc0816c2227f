import type { Session } from '../session/session.js';

/** These numbers are the same on every system that Node runs on. */
const SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGPIPE: 13, SIGTERM: 15 } as const;
export const INTERRUPTED = 128 + SIGNALS.SIGINT;
/** What kill(2) takes for the caller's own process group. */
const OWN_GROUP = 0;

/** The run was ended from outside, by a signal or by something that a shell would report as one. */
export class Interruption extends Error {
  readonly exitCode: number;

  constructor(signal: keyof typeof SIGNALS, message = `stopped by ${signal}`) {
    super(message);
    this.exitCode = 128 + SIGNALS[signal];
  }
}

/**
 * make deletes a half-written target, and a shell leaves its loop, only if the command died of SIGINT, which a status
 * of 130 does not tell them. So a process that is exiting with that status dies of the signal instead. `toGroup` also
 * sends the signal to those who would have had it from the terminal, had Ctrl-C not been read as a key.
 */
export function passOnInterrupt(status: number, toGroup = false): void {
  if (process.platform === 'win32') return;
  if (toGroup) process.kill(OWN_GROUP, 'SIGINT');
  if (status === INTERRUPTED) process.removeAllListeners('SIGINT').kill(process.pid, 'SIGINT');
}

/**
 * Lets a signal end the run in good order, with files written and the terminal restored. `takesInterrupt` may give
 * SIGINT to the program instead.
 */
export function stopOnSignals(current: () => Session | undefined, takesInterrupt = (): boolean => false): void {
  for (const signal of ['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGTERM'] as const) {
    process.on(signal, () => {
      const session = current();
      if (signal === 'SIGINT') process.once('exit', (status) => passOnInterrupt(status));
      if (session === undefined || session.hasEnded) process.exit(new Interruption(signal).exitCode);
      if (signal !== 'SIGINT' || !takesInterrupt()) session.stop(new Interruption(signal));
    });
  }
}
