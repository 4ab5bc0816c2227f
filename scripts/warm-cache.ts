// Runs the command and saves V8's code caches, so that they hold the functions that a run needs.
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Bundle } from '../bin/bundle.js';

const bundle = new Bundle(resolve('dist'));
const scratch = mkdtempSync(join(tmpdir(), 'dosrun-'));

async function warm(): Promise<void> {
  process.env.XDG_CACHE_HOME = join(scratch, 'cache');
  for (const name of ['calls.com', 'errands.com']) copyFileSync(`programs/bench/${name}`, join(scratch, name));
  writeFileSync(join(scratch, 'job.bat'), 'IF EXIST errands.com errands again\r\n');
  // The first is translated, and then found in the cache.
  for (const program of ['calls.com', 'calls.com', 'errands.com', 'job.bat']) {
    const status = await bundle.main.main(['--mount', `C=${scratch}`, '--env', 'TMP=C:\\', program]);
    if (status !== 0) throw new Error(`${program} ended with status ${status}`);
  }
  for (const name of bundle.scripts.keys()) bundle.saveCache(name);
}

warm()
  .finally(() => rmSync(scratch, { recursive: true }))
  .then(() => process.exit(0));
