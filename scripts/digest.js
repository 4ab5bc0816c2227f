import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Holds the digest of the sources that dist/ was built from. */
export const STAMP = 'dist/.sources';

export function sourceDigest() {
  const folders = ['bin', 'session', 'dos', 'bios', 'core', 'scripts'];
  const sources = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256').update(process.version);
  for (const file of [
    'index.ts',
    'package.json',
    'schema/scenario.json',
    ...sources.filter((name) => /\.[jt]s$/.test(name)).sort(),
  ]) {
    hash.update(file).update(readFileSync(file));
  }
  return hash.digest('hex');
}
