// Assembles programs/ with NASM. With --check, it only makes sure that each binary matches its source.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

const checks = process.argv.includes('--check');
const files = readdirSync('programs', { recursive: true }).map((name) => join('programs', name));
const scratch = mkdtempSync(join(tmpdir(), 'dosrun-'));
const faults = files
  .filter((file) => /\.(com|exe)$/i.test(file) && !files.includes(`${file.slice(0, -4)}.asm`))
  .map((file) => `${file} has no source`);

for (const source of files.filter((file) => file.endsWith('.asm'))) {
  const binary = source.replace(/asm$/, 'com');
  execFileSync('nasm', ['-f', 'bin', '-Werror', '-i', `${dirname(source)}/`, '-o', join(scratch, 'out'), source], {
    stdio: 'inherit',
  });
  const bytes = readFileSync(join(scratch, 'out'));
  if (!checks) writeFileSync(binary, bytes);
  else if (!existsSync(binary) || !bytes.equals(readFileSync(binary)))
    faults.push(`${binary} does not match its source; run npm run programs`);
}
rmSync(scratch, { recursive: true });
console.log(faults.length > 0 ? faults.join('\n') : 'Each binary in programs/ matches its source.');
process.exitCode = faults.length > 0 ? 1 : 0;
