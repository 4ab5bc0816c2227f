import fs from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { run } from '../../index.ts';
import { DosrunError } from '../../session/failures.ts';
import { fuzzing } from './fuzz.ts';
import { yard } from './host.ts';

const TIMEOUT = 0.1;
export const word = fc.oneof(fc.nat(0xffff), fc.nat(8), fc.constantFrom(0x21, 0x80, 0x7fff, 0x8000, 0xfffe, 0xffff));

/** Checks a property of a new yard each time, and that nothing outside it has changed. */
export function contained(runs: number, arbitrary, attempt) {
  const property = fc.asyncProperty(arbitrary, async (value) => {
    const { mount, outside } = yard();
    const before = outside();
    await attempt(value, mount);
    expect(outside()).to.eql(before);
    fs.rmSync(join(mount, '..'), { recursive: true });
  });
  return fc.assert(property, fuzzing(runs));
}

/** A program may end, fail with a message or be timed out, but nothing else. */
export async function runToSomeEnd(image: Uint8Array, mount: string, options = {}) {
  fs.writeFileSync(join(mount, 'p.com'), image);
  try {
    await run('P.COM', { mounts: { C: mount }, timeout: TIMEOUT, clock: '1991-06-11', onStdout() {}, ...options });
  } catch (error) {
    if (!(error instanceof DosrunError)) throw error;
  }
}
