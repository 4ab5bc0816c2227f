import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

const NEWLINE = 10;
const SHARED = new URL('../../../shared/', import.meta.url);

/** Declares a suite, or skips it aloud if there is a `reason` to. */
export function describeUnless(reason, title, body) {
  if (reason) console.log(`Skipped, because ${reason}: ${title}`);
  (reason ? describe.skip : describe)(title, body);
}

/** Declares a suite that needs the hardware vectors in ../shared. Without them it is skipped, or fails if required. */
export function describeWithVectors(title, body) {
  const runs = existsSync(new URL('vectors', SHARED)) || process.env.DOSRUN_REQUIRE_SHARED;
  describeUnless(!runs && '../shared is absent', title, body);
}

/** Parses every `stride`th line. */
export function* jsonLines(buffer, stride = 1) {
  for (let line = 0, at = 0; at < buffer.length; line++) {
    const end = buffer.indexOf(NEWLINE, at) + 1 || buffer.length;
    if (line % stride === 0) yield JSON.parse(buffer.toString('latin1', at, end));
    at = end;
  }
}

export function readVectors(name, stride = 1) {
  return jsonLines(
    gunzipSync(readFileSync(new URL(`vectors/${name}.jsonl.gz`, SHARED)), { chunkSize: 2 ** 22 }),
    stride,
  );
}

/** The stride of a sample of cases that are too slow to run all of, unless DOSRUN_FUZZ asks for it. */
export function sampled(stride) {
  return process.env.DOSRUN_FUZZ ? 1 : stride;
}

function complaints(check, test) {
  try {
    return check(test);
  } catch (error) {
    return [error.message];
  }
}

/** Runs `check`, which lists what is wrong with a case. Returns the number of cases and the first few failures. */
export function checkAll(cases, check) {
  const result = { count: 0, failures: [] };
  for (const test of cases) {
    const wrong = complaints(check, test);
    if (wrong.length > 0 && result.failures.length < 10)
      result.failures.push(`case ${result.count}, ${test.name}: ${wrong.join('; ')}`);
    result.count++;
  }
  return result;
}
