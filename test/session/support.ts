import { expect } from 'chai';
import { launch, MemoryDrive, run } from '../../index.ts';
import { assemble } from '../support/asm.ts';
import { SAMPLES } from '../support/samples.ts';

export const CLOCK = '1991-06-11T09:00:00';

/** Options for the repeatable clock and a drive C: in memory, with the samples and `files`. */
export function inMemory(options = {}, files = {}) {
  return { clock: CLOCK, mounts: { C: new MemoryDrive({ ...SAMPLES, ...files }) }, ...options };
}

export function runSource(source, options = {}, files = {}) {
  return run('TEST.COM', inMemory(options, { 'TEST.COM': assemble(source), ...files }));
}

export function launchSample(name, options = {}) {
  return launch(name, inMemory(options));
}

/** The error that a promise is rejected with, which has to be of the given class. */
export async function failureOf(promise, kind) {
  const error = await promise.then(
    () => undefined,
    (reason) => reason,
  );
  expect(error).to.be.instanceOf(kind);
  return error;
}
