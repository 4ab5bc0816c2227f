import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describeUnless } from './shared.ts';

export function isInstalled(command, option) {
  return spawnSync(command, [option]).status === 0;
}

/** Declares a suite that compares with the host's own processor. */
export function describeWithRecorder(title, body) {
  const canRecord = process.arch === 'x64' && process.platform === 'linux' && isInstalled('cc', '--version');
  describeUnless(!canRecord && 'it needs a C compiler on x86-64 Linux', title, body);
}

/** Compiles one of the C programs in this folder, runs it and returns its output. */
export function record(name, args, input) {
  const folder = mkdtempSync(join(tmpdir(), 'dosrun-'));
  try {
    const [source, program] = [fileURLToPath(new URL(`${name}.c`, import.meta.url)), join(folder, name)];
    execFileSync('cc', ['-O1', '-mno-red-zone', source, '-o', program]);
    return execFileSync(program, args.map(String), { input, maxBuffer: 2 ** 30 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
