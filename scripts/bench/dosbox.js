// DOSBox at its fastest settings, where it is installed.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { newFolder, race, timed } from './measure.js';

export const hasDosbox = spawnSync('dosbox', ['--version']).status === 0;

const SETTINGS = `[cpu]\ncore=dynamic\ncycles=fixed 20000000\n[mixer]\nnosound=true\n[midi]\nmididevice=none
[serial]\nserial1=disabled\nserial2=disabled\n[autoexec]\nmount c .\nc:`;

/** The time includes DOSBox's start-up. */
export function runInDosbox(lines, cwd) {
  const settings = join(newFolder(), 'dosbox.conf');
  writeFileSync(settings, [SETTINGS, ...lines, 'exit\n'].join('\n'));
  return timed('dosbox', ['-conf', settings], cwd);
}

function runLine(line, cwd) {
  const { seconds } = runInDosbox([`${line} > OUTPUT.TXT`], cwd);
  return { seconds, output: readFileSync(join(cwd, 'OUTPUT.TXT'), 'latin1') };
}

let startUp;

/** Runs a DOS line in a folder. The time leaves out DOSBox's start-up. */
export function timedDosbox(line, cwd) {
  startUp ??= race([() => runLine('echo.', newFolder())], 5)[0];
  const { seconds, output } = runLine(line, cwd);
  return { seconds: seconds - startUp, output };
}
