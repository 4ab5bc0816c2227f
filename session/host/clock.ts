/** The host's monotonic clock, in microseconds. */
export function hostNow(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e6 + nanoseconds / 1e3;
}

/** Timers are no finer than a millisecond, so a sleep shorter than this many microseconds only yields. */
const SHORTEST_SLEEP = 300;

/**
 * Calls `wake` on a later turn of the event loop, after some microseconds. Returns a function that calls it at once
 * instead, unless it is about to be called anyway.
 */
export function sleep(time: number, keepsProcessAlive: boolean, wake: () => void): (() => void) | undefined {
  // An immediate that does not keep the process alive would wait for some other event.
  if (time < SHORTEST_SLEEP && keepsProcessAlive) {
    setImmediate(wake);
    return undefined;
  }
  const timer = setTimeout(wake, Math.max(1, Math.ceil(time / 1000)));
  if (!keepsProcessAlive) timer.unref();
  return () => {
    clearTimeout(timer);
    wake();
  };
}
