// Runs the command and saves V8's code caches, so that they hold the functions that a run needs.
import { resolve } from 'node:path';
import { Bundle } from '../bin/bundle.js';

const bundle = new Bundle(resolve('dist'));

/** A file keeps the cache of the first run that loads it, because a larger one takes longer to read. */
async function warm(program: string): Promise<void> {
  const saved = [...bundle.scripts.keys()];
  const status = await bundle.main.main(['--no-cache', '--mount', 'C=.:ro', `programs/${program}`]);
  if (status !== 0) throw new Error(`${program} ended with status ${status}`);
  for (const name of bundle.scripts.keys()) if (!saved.includes(name)) bundle.saveCache(name);
}

// The second is there to be translated.
warm('bench/hello.com')
  .then(() => warm('bench/calls.com'))
  .then(() => process.exit(0));
