// Writes and optimises the quick loops for the default machine, so that no run has to.
import { openCompilers, seedCompilers } from '../bin/compilers.js';
import { writeSeeds } from '../core/jit/seeds.js';
import { Assembly } from '../session/assembly.js';
import { Seeds } from '../session/host/seeds.js';
import { checkOptions } from '../session/options.js';
import { NOWHERE } from '../session/streams.js';

const compilers = openCompilers();
if (compilers) {
  const seeds = new Seeds('dist/seeds');
  const streams = { stdout: NOWHERE, stderr: NOWHERE, watchesScreen: false, keyboardOpen: false };
  seedCompilers(seeds);
  writeSeeds(new Assembly({}, checkOptions({}), streams).dos.pc.machine, compilers, seeds);
}
