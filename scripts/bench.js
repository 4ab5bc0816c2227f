// `npm run bench` runs every part, and `npm run bench -- NAME...` those that are named.
import { everyday } from './bench/everyday.js';
import * as scale from './bench/scale.js';
import * as speed from './bench/speed.js';
import * as terminal from './bench/terminal.js';

const parts = { everyday, ...speed, ...scale, ...terminal };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts);
const unknown = names.find((name) => !Object.hasOwn(parts, name));
if (unknown !== undefined) {
  console.error(`There is no part '${unknown}'. The parts are ${Object.keys(parts).join(', ')}.`);
  process.exit(2);
}
for (const name of names) {
  await parts[name]();
  console.log();
}
