/** Runs the built command as a user would, in folders that are removed afterwards. */
import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const COMMAND = join(ROOT, 'dist', 'dosrun.cjs');
export const PROGRAMS = join(ROOT, 'programs');

let scratch: string | undefined;

/** A new folder holding `files`, whose names may include folders. */
export function folderWith(files: Record<string, string | Uint8Array> = {}) {
  if (!scratch) {
    const made = realpathSync(mkdtempSync(join(tmpdir(), 'dosrun-test-')));
    process.on('exit', () => rmSync(made, { recursive: true, force: true }));
    scratch = made;
  }
  const folder = mkdtempSync(join(scratch, 'f'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs dosrun to its end. */
export function dosrun(args: string[], { cwd = folderWith(), input = '' as string | Uint8Array } = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], { cwd, input, timeout: 50_000 });
  return { status, bytes: stdout, stdout: stdout.toString(), stderr: stderr.toString() };
}

/** Starts dosrun with pipes for all three streams. */
export function startDosrun(args: string[], cwd = folderWith()) {
  return spawn(process.execPath, [COMMAND, ...args], { cwd });
}
