#!/usr/bin/env node
import { Bundle } from './bundle.js';

new Bundle(__dirname).main.main(process.argv.slice(2)).then((status) => process.exit(status));
