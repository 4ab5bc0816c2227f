#!/usr/bin/env node
import { loadBundle } from './bundle.js';

loadBundle(__dirname)
  .exports.main(process.argv.slice(2))
  .then((status) => process.exit(status));
