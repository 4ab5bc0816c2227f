// Runs the command and saves V8's code caches, so that they hold the functions that a run needs.
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import tty from 'node:tty';
import { Bundle } from '../bin/bundle.js';

const bundle = new Bundle(resolve('dist'));
const scratch = fs.mkdtempSync(join(tmpdir(), 'dosrun-'));

async function run(program: string, ...args: string[]): Promise<void> {
  const status = await bundle.main.main(['--mount', `C=${scratch}`, '--env', 'TMP=C:\\', program, ...args]);
  if (status !== 0) throw new Error(`${program} ended with status ${status}`);
}

/** Most people's runs are in one, and a build has none. */
function pretendToBeInTerminal(): void {
  const { fstatSync } = fs;
  const device = { isCharacterDevice: () => true, isFile: () => false, rdev: -1 };
  Object.assign(fs, { fstatSync: (descriptor: number) => (descriptor <= 2 ? device : fstatSync(descriptor)) });
  Object.assign(tty, { isatty: () => true });
}

async function warm(): Promise<void> {
  process.env.XDG_CACHE_HOME = join(scratch, 'cache');
  for (const name of ['calls.com', 'errands.com']) fs.copyFileSync(`programs/bench/${name}`, join(scratch, name));
  fs.writeFileSync(join(scratch, 'job.bat'), 'IF EXIST errands.com errands again\r\n');
  // The first is translated, and then found in the cache.
  for (const program of ['calls.com', 'calls.com', 'errands.com']) await run(program);
  pretendToBeInTerminal();
  await run('job.bat', '/c', 'job.bat');
  for (const name of bundle.scripts.keys()) bundle.saveCache(name);
}

warm()
  .finally(() => fs.rmSync(scratch, { recursive: true }))
  .then(() => process.exit(0));
