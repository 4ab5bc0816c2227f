import { existsSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';

const SHARED = new URL('../../../shared/', import.meta.url);

/** Declares a suite that needs the hardware vectors in ../shared. Without them it is skipped, or fails if required. */
export function describeWithVectors(title, body) {
  if (existsSync(new URL('vectors', SHARED)) || process.env.DOSRUN_REQUIRE_SHARED) describe(title, body);
  else {
    console.log(`Skipped, because ../shared is absent: ${title}`);
    describe.skip(title, body);
  }
}

export function* jsonLines(text) {
  for (const line of text.split('\n')) if (line !== '') yield JSON.parse(line);
}

export function readVectors(name) {
  return jsonLines(gunzipSync(readFileSync(new URL(`vectors/${name}.jsonl.gz`, SHARED))).toString());
}
