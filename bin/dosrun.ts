#!/usr/bin/env node
import { Bundle } from './bundle.js';

const argv = process.argv.slice(2);
// The options cannot be parsed until the code has been loaded. A program's own --no-cache costs only a little time.
const bundle = new Bundle(__dirname, !argv.some((argument) => /^--?no-cache$/.test(argument)));

bundle.main.main(argv).then((status) => {
  bundle.storeCaches();
  process.exit(status);
});
