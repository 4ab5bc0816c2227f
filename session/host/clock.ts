/** The host's monotonic clock, in microseconds. */
export function hostNow(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e6 + nanoseconds / 1e3;
}
