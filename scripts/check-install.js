// Installs the package outside the checkout, from a tarball and from a git URL, and uses it as a newcomer would.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

const SAMPLE = 'node_modules/dosrun/programs/welcome.com';
const FOR_USERS = /^(dist\/|docs\/|schema\/|programs\/\w+\.com$|README\.md$|LICENSE$|package\.json$)/;
const CONSUMER = `
import { run, type Result } from 'dosrun';
import { Machine } from 'dosrun/core';

const result: Result = await run('${SAMPLE}');
const machine = new Machine({ cpu: '8086' });
machine.reset();
console.log(result.exitCode, machine.getRegisters().cs.toString(16));
// @ts-expect-error The types must be exact enough to refuse this.
export const wrong = () => run('X.COM', { cpu: '586' });
`;

const call = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 2] });

function tryOut(folder, source) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module", "private": true }');
  writeFileSync(join(folder, 'use.ts'), CONSUMER);
  call(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source);
  assert.match(call(folder, 'npx', '--no', 'dosrun', SAMPLE), /^Hello from an 8086/);
  const types = ['--typeRoots', resolve('node_modules/@types'), '--types', 'node'];
  call(folder, resolve('node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', ...types, 'use.ts');
  assert.equal(call(folder, process.execPath, 'use.js'), '0 ffff\n');
}

const scratch = mkdtempSync(join(tmpdir(), 'dosrun-install-'));
try {
  const [{ filename, files }] = JSON.parse(call('.', 'npm', 'pack', '--json', '--pack-destination', scratch));
  assert.deepEqual(
    files.filter(({ path }) => !FOR_USERS.test(path)),
    [],
  );
  tryOut(join(scratch, 'packed'), join(scratch, filename));
  tryOut(join(scratch, 'cloned'), `git+${pathToFileURL('.')}`);
  console.log('The package installs and works from a tarball and from git.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
