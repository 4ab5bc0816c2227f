// Runs the command once and saves V8's code cache, so that the cache holds the functions that a run needs.
import { resolve } from 'node:path';
import { loadBundle } from '../bin/bundle.js';

const { exports, saveCache } = loadBundle(resolve('dist'));
exports.main(['--mount', 'C=programs/bench:ro', 'programs/bench/hello.com']).then(() => {
  saveCache();
  process.exit(0);
});
