// DOSBox at its fastest settings, where it is installed.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { newFolder, race, timed } from './measure.js';

export const hasDosbox = spawnSync('dosbox', ['--version']).status === 0;

const settings = join(newFolder(), 'dosbox.conf');
writeFileSync(settings, '[cpu]\ncore=dynamic\ncycles=fixed 20000000\n[mixer]\nnosound=true\n');

function runLine(line, cwd) {
  const lines = ['mount c .', 'c:', `${line} > OUTPUT.TXT`, 'exit'];
  const { seconds } = timed('dosbox', ['-conf', settings, ...lines.flatMap((each) => ['-c', each])], cwd);
  return { seconds, output: readFileSync(join(cwd, 'OUTPUT.TXT'), 'latin1') };
}

let startUp;

/** Runs a DOS line in a folder. The time leaves out DOSBox's start-up. */
export function timedDosbox(line, cwd) {
  startUp ??= race([() => runLine('echo.', newFolder())], 5)[0];
  const { seconds, output } = runLine(line, cwd);
  return { seconds: seconds - startUp, output };
}
