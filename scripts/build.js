// Builds dist/: the command as one CommonJS bundle, which starts soonest, and the library as ES modules with types.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';

const common = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  outdir: 'dist',
  minifySyntax: true,
  external: ['yaml'],
};

rmSync('dist', { recursive: true, force: true });
buildSync({
  ...common,
  entryPoints: { dosrun: 'bin/dosrun.ts' },
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  minifyWhitespace: true,
  define: { 'import.meta.url': '__filename' },
});
chmodSync('dist/dosrun.cjs', 0o755);
buildSync({ ...common, entryPoints: ['index.ts', 'core/index.ts'], format: 'esm', splitting: true });

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '--emitDeclarationOnly'], { stdio: 'inherit' });
