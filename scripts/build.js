// Builds dist/: the command as CommonJS, which starts soonest, and the library as ES modules with types.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { STAMP, sourceDigest } from './digest.js';
import { link } from './link.js';

const digest = sourceDigest();
const common = {
  define: { SOURCE_DIGEST: `'${digest.slice(0, 12)}'` },
  bundle: true,
  platform: 'node',
  target: 'node20',
  minifySyntax: true,
  external: ['yaml'],
};
const command = {
  ...common,
  external: [...common.external, 'iconv-lite/*'],
  define: {
    ...common.define,
    BUILT_BY: `'${process.version}'`,
    'import.meta.url': '__filename',
    'import.meta.filename': '__filename',
  },
  alias: { 'node:module': './scripts/cjs-require.js', 'fast-png': './scripts/built-png.cjs' },
};
const launcher = { ...command, format: 'cjs', minify: true };

rmSync('dist', { recursive: true, force: true });
buildSync({
  ...launcher,
  entryPoints: {
    dosrun: 'bin/dosrun.ts',
    'user-cache': 'session/host/user-cache.ts',
    worker: 'bin/test-runner/worker.ts',
  },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
});
buildSync({ ...launcher, alias: {}, entryPoints: ['fast-png'], outfile: 'dist/png.cjs' });
for (const [name, text] of await link('bin/main.ts', command)) writeFileSync(`dist/${name}.cjs`, text);
chmodSync('dist/dosrun.cjs', 0o755);
buildSync({ ...common, entryPoints: ['index.ts', 'core/index.ts'], outdir: 'dist', format: 'esm', splitting: true });

const [seeder] = buildSync({ ...launcher, entryPoints: ['scripts/write-seeds.ts'], write: false }).outputFiles;
writeFileSync('dist/write-seeds.cjs', seeder.text);
execFileSync(process.execPath, ['dist/write-seeds.cjs'], { stdio: 'inherit' });
rmSync('dist/write-seeds.cjs');

const [warmUp] = buildSync({ ...launcher, entryPoints: ['scripts/warm-cache.ts'], write: false }).outputFiles;
// It is run from a file because V8 rejects a cache that was made under other flags.
writeFileSync('dist/warm-cache.cjs', warmUp.text);
execFileSync(process.execPath, ['dist/warm-cache.cjs'], { input: '' });
rmSync('dist/warm-cache.cjs');

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '-p', 'tsconfig.types.json'], { stdio: 'inherit' });
writeFileSync(STAMP, digest);
