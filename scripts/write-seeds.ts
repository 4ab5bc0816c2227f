// Writes and optimises the whole quick loop for the default machine in real mode, so that no run has to.
import { openCompilers } from '../bin/compilers.js';
import { writeSeeds } from '../core/jit/seeds.js';
import { Assembly } from '../session/assembly.js';
import { Seeds } from '../session/host/seeds.js';
import { checkOptions } from '../session/options.js';

const FOLDER = 'dist/seeds';

async function main(): Promise<void> {
  const compilers = openCompilers();
  if (compilers === undefined) return;
  const nowhere = { isTerminal: false, write: () => undefined };
  const streams = { stdout: nowhere, stderr: nowhere, watchesScreen: false, keyboardOpen: false };
  const { machine } = new Assembly({}, checkOptions({}), streams).dos.pc;
  writeSeeds(machine, compilers, new Seeds(FOLDER));
}

main();
